import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Actor } from '../core/actor.js';
import type { Context } from '../core/context.js';
import type { CredentialError } from '../core/credential-error.js';
import type { Reader } from '../platform/postgres/database.js';
import type { Sql } from '../platform/postgres/sql.js';

/** The state of one HTTP request. Plugins, routes and resolvers all see this one object. */
export interface RequestContext extends Context {
  readonly requestId: string;
  readonly address: string;
  /** The path under which clients reach the app, such as `/cms`, or empty. */
  readonly basePath: string;
  /** The request's path and query, without the base path. */
  readonly url: string;
  readonly req: IncomingMessage;
  readonly res: ServerResponse;
  /** Aborted when the server starts to shut down, so that long-lived answers can end. */
  readonly draining: AbortSignal;
  /** The codes of the errors answered so far. */
  readonly errorCodes: string[];
  /**
   * Asks again whom the request's credential stands for, and rejects as a new request would be refused. Whatever
   * outlasts a moment must ask, since `actor` is as of the request's start. Absent for an anonymous caller.
   */
  reauthenticate?(): Promise<Actor>;
  /** Whether the request has given the proof that its credential needs. */
  isProven?: boolean;
  /** Whether the request's credential came in a cookie. */
  isByCookie?: boolean;
  /** A refusal that waits for the document to be parsed, in case it only signs in or refreshes. */
  staleCredential?: CredentialError;
  /** Known once the document is parsed. */
  operation?: { type: string; name?: string };
  /** The points that this request was charged. */
  cost?: number;
  /** Set when traces are on. */
  traceId?: string;

  /** What resolvers read through. It counts the answer's bytes, and keeps the caller to its share of the pool. */
  reader: Reader;
  /** Rewrites each read of `readAs` and `readSelected`, as the draft view does. */
  view?(query: Sql): Sql;
  /** See `perField`. */
  readonly fieldState: Map<object, unknown>;
}
