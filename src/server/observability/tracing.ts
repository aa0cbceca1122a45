import type { Span } from '@opentelemetry/api';
import type { RequestContext } from '../../graphql/context.js';
import type { Platform } from '../../platform/platform.js';
import type { Plugin } from '../phases.js';
import { isProbe, knownPaths, pathOf } from '../routes.js';
import { statusOf } from './outcome.js';
import { type Tracer, tracer } from './tracer.js';

/** A span for each request, with one inside it for each step of GraphQL. Like the log, they hold no content. */
export function useTracing(platform: Platform): Plugin {
  const traces = tracer(platform);
  if (!traces) return {};
  const paths = knownPaths(platform);
  const requestSpans = new WeakMap<object, Span>();

  const step =
    (name: string) =>
    <Done extends void | PromiseLike<void>>({ context }: { context: object }, run: () => Done): Done => {
      const parent = requestSpans.get(context);
      return parent?.isRecording() ? within(traces.startStep(name, parent), run) : run();
    };

  return {
    onRequest({ serverContext: context }) {
      const path = pathOf(context);
      if (isProbe(path)) return;
      const { method = '', headers } = context.req;
      const route = paths.has(path) ? path : undefined;
      const span = traces.startRequest(route ? `${method} ${route}` : method, headers, {
        'http.request.method': method,
        'http.route': route,
        'client.address': context.address,
        'catchword.request_id': context.requestId,
      });
      context.traceId = span.spanContext().traceId;
      requestSpans.set(context, span);
      context.res.on('close', () => endRequest(traces, span, context));
    },
    instrumentation: {
      parse: step('graphql.parse'),
      validate: step('graphql.validate'),
      execute: step('graphql.execute'),
      subscribe: step('graphql.subscribe'),
    },
  };
}

function within<Done extends void | PromiseLike<void>>(span: Span, run: () => Done): Done {
  const end = (): void => span.end();
  let done: Done | undefined;
  try {
    done = run();
    return done;
  } finally {
    if (done) done.then(end, end);
    else end();
  }
}

function endRequest(traces: Tracer, span: Span, context: RequestContext): void {
  const status = statusOf(context);
  const codes = [...new Set(context.errorCodes)];
  span.setAttributes({
    'http.response.status_code': status,
    'graphql.operation.type': context.operation?.type,
    'graphql.operation.name': context.operation?.name,
    'catchword.error_codes': codes.length > 0 ? codes : undefined,
  });
  if (status >= 500 || codes.includes('INTERNAL_SERVER_ERROR') || codes.includes('UNAVAILABLE')) {
    traces.markFailed(span);
  }
  span.end();
}
