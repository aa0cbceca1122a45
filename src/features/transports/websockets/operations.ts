import type { IncomingHttpHeaders } from 'node:http';
import type { ExecutionResult } from 'graphql';
import { isAsyncIterable } from 'graphql-yoga';
import { CatchwordError } from '../../../core/errors.js';
import type { RequestContext } from '../../../graphql/context.js';
import type { Plugin } from '../../../server/phases.js';
import { type InnerRequests, unexpectedAnswer } from '../inner-requests.js';

export type Outcome = ExecutionResult | AsyncIterableIterator<ExecutionResult>;

declare module '../../../graphql/context.js' {
  interface RequestContext {
    /** For an operation of a WebSocket. It takes the result, in the place of the HTTP body. */
    deliver?(outcome: Outcome): void;
    /** For the request that stands for `connection_init`, which ends once its credential is checked. */
    isConnectionInit?: boolean;
  }
}

export interface SocketOperation {
  /** Without one, only the credential is checked. */
  body?: string;
  credential: IncomingHttpHeaders;
  /** The request stays open, and holds its share of every limit, until this is aborted. */
  signal: AbortSignal;
}

/** Runs an operation as a request for an event stream, and takes its results before they are written as one. */
export async function runOperation(
  requests: InnerRequests,
  { body, credential, signal }: SocketOperation,
): Promise<{ context: RequestContext; outcome: Outcome }> {
  let delivered: { context: RequestContext; outcome: Outcome } | undefined;
  const answer = await requests.send({
    body: body ?? '',
    headers: { ...credential, accept: 'text/event-stream' },
    signal,
    prepare(context) {
      context.isMultiplexed = true;
      context.isConnectionInit = body === undefined;
      context.deliver = (outcome) => {
        delivered = { context, outcome };
      };
    },
  });
  answer.resume();
  if (!delivered) throw unexpectedAnswer(answer);
  return delivered;
}

/** The side of `runOperation` that is inside the request. */
export function useWebSocketOperations(): Plugin {
  return {
    onRequestParse({ serverContext: context, fetchAPI, endResponse }) {
      if (!context.isConnectionInit) return;
      if (context.staleCredential) throw context.staleCredential;
      context.deliver?.({});
      endResponse(new fetchAPI.Response(null, { status: 204 }));
    },
    onValidate({ context }) {
      if (!context.deliver || context.operation?.type !== 'mutation') return;
      // A message can neither set a cookie nor carry an `Idempotency-Key`, and clients send it again when they reconnect.
      throw new CatchwordError('METHOD_NOT_ALLOWED', 'A WebSocket takes subscriptions and queries. POST a mutation.');
    },
    onResultProcess({ serverContext, setResultProcessor }) {
      const context = serverContext as RequestContext;
      if (context.deliver) setResultProcessor((outcome) => handOver(context, outcome as Outcome), 'text/event-stream');
    },
  };
}

async function handOver({ res, deliver }: RequestContext, outcome: Outcome): Promise<Response> {
  const isStream = isAsyncIterable(outcome);
  if (!res.destroyed) {
    deliver?.(outcome);
    // The request log reads these.
    if (isStream) res.setHeader('Content-Type', 'text/event-stream');
    else if (outcome.data === undefined) res.statusCode = Number(outcome.errors?.[0]?.extensions.status ?? 200);
    res.flushHeaders();
    await new Promise((resolve) => res.once('close', resolve));
  }
  if (isStream) await outcome.return?.();
  // Yoga leaves alone a response that has closed.
  return new Response();
}
