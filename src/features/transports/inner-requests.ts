import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { CatchwordError } from '../../core/errors.js';
import type { RequestContext } from '../../graphql/context.js';
import { type CallerConnection, connectionOf } from '../../server/caller-connection.js';
import { sendInProcess } from '../../server/in-process.js';
import type { Plugin } from '../../server/phases.js';
import { GRAPHQL_PATH } from '../../server/routes.js';

export interface InnerRequest {
  body: string;
  /** They replace the outer request's. `undefined` removes one. */
  headers: IncomingHttpHeaders;
  /** Runs before the request is screened, to tell the guards what they need to know of the outer one. */
  prepare(context: RequestContext): void;
  signal: AbortSignal;
}

/** These describe the outer request's body or its handshake. */
const NOT_INHERITED = /^(?:content-|signature|sec-websocket-|accept-encoding$)/;
/** Leaves room for a number within the 64 characters of a request id. */
const MAX_ID_PREFIX = 50;

/** By request id, for each outer request. No client can reach these: only an inner request shares its connection. */
const preparations = new WeakMap<CallerConnection, Map<string, InnerRequest['prepare']>>();

/** Sends operations through every phase on behalf of one outer request, with its address and its credential. */
export class InnerRequests {
  private readonly underWay = new Map<string, InnerRequest['prepare']>();
  private readonly inherited: IncomingHttpHeaders;
  private count = 0;

  constructor(private readonly outer: RequestContext) {
    preparations.set(connectionOf(outer.req), this.underWay);
    this.inherited = Object.fromEntries(
      Object.entries(outer.req.headers).filter(([name]) => !NOT_INHERITED.test(name)),
    );
  }

  /** Resolves with the answer's head. Its body must be read. */
  async send({ body, headers, prepare, signal }: InnerRequest): Promise<IncomingMessage> {
    const { platform, req, requestId } = this.outer;
    const id = `${requestId.slice(0, MAX_ID_PREFIX)}.${++this.count}`;
    this.underWay.set(id, prepare);
    try {
      return await sendInProcess(platform, {
        method: 'POST',
        // With the query, so that a credential in it is refused and not ignored.
        url: GRAPHQL_PATH + (req.url?.match(/\?.*/)?.[0] ?? ''),
        headers: { ...this.inherited, ...headers, 'content-type': 'application/json', 'x-request-id': id },
        body,
        from: req,
        signal,
      });
    } finally {
      this.underWay.delete(id);
    }
  }
}

export function useInnerRequests(): Plugin {
  return {
    onRequest({ serverContext: context }) {
      const connection = connectionOf(context.req);
      if (connection !== context.req) preparations.get(connection)?.get(context.requestId)?.(context);
    },
  };
}

/** An operation's parameters as JSON again. Throws if that would change them. */
export function bodyOf(params: unknown): string {
  try {
    return JSON.stringify(params, (_key, value) => {
      // `1e999` was parsed as Infinity, and would be written as null.
      if (typeof value === 'number' && !Number.isFinite(value)) throw new RangeError();
      return value;
    });
  } catch {
    throw new CatchwordError('BAD_REQUEST', 'An operation is nested too deeply, or has a number that is too large.');
  }
}

/** For an answer that is no GraphQL result, such as Node's own to headers that are too long. */
export function unexpectedAnswer({ statusCode }: IncomingMessage): CatchwordError {
  return new CatchwordError('BAD_REQUEST', `The operation was answered with HTTP ${statusCode}. Send it alone.`);
}
