import { type DocumentNode, getOperationAST } from 'graphql';
import { noteRefusal } from '../../features/audit/anomalies/refusals.js';
import type { RequestContext } from '../../graphql/context.js';
import type { Route } from '../../graphql/route.js';
import { metrics } from '../../platform/metrics.js';
import type { Platform } from '../../platform/platform.js';
import type { Plugin } from '../plugins/plugin.js';
import { GRAPHQL_PATH } from '../routes.js';
import { outcomeOf } from './outcome.js';
import { requestLog } from './request-log.js';
import { requestMetrics } from './request-metrics.js';

const MAX_NAME_LENGTH = 64;

/** Echoes the request's id, and logs and measures the request when it ends, however it ends. */
export function useObservation(platform: Platform, routes: Route[]): Plugin {
  const kept = metrics(platform);
  const log = requestLog(platform.log);
  const measure = kept && requestMetrics(kept, new Set([GRAPHQL_PATH, ...routes.map(({ path }) => path)]));
  let open = 0;
  kept?.gauge('open_requests', 'Requests that have not ended, event streams included.', () => open);

  return {
    onRequest({ serverContext: context }) {
      const startedAt = performance.now();
      open++;
      context.res.setHeader('X-Request-Id', context.requestId);
      context.res.on('close', () => {
        open--;
        const outcome = outcomeOf(context, startedAt);
        log(context, outcome);
        measure?.(context, outcome);
        if (context.errorCodes.length > 0) noteRefusal(context);
      });
    },
    onValidate({ context, params, extendContext }) {
      extendContext({ operation: operationIn(params.documentAST, context.params.operationName) });
    },
  };
}

function operationIn(document: DocumentNode, name: string | undefined): RequestContext['operation'] {
  const operation = getOperationAST(document, name);
  return operation ? { type: operation.operation, name: operation.name?.value.slice(0, MAX_NAME_LENGTH) } : undefined;
}
