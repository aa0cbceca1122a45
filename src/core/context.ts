import type { Platform } from '../platform/platform.js';
import type { Actor } from './actor.js';
import { ANONYMOUS } from './actor.js';
import type { Change } from './write.js';

/** What all callers draw on: the database's connections, and the threads that render text. */
export type SharedResource = 'connection' | 'renderer';

/** What every use case is given, whether a request, a command or a job calls it. */
export interface Context {
  readonly platform: Platform;
  actor: Actor;
  /** Null outside a request. */
  readonly requestId: string | null;
  /** The caller's network address. Null outside a request. */
  readonly address: string | null;
  /** Runs last in each transaction that `write` opens for this context. */
  beforeCommit?(change: Change): Promise<void>;
  /** Runs work once the caller is within its share of the resource. Absent outside a request. */
  inTurn?<Result>(resource: SharedResource, work: () => Promise<Result>): Promise<Result>;
}

/** For the command line and the jobs, which hold the database's own credentials anyway. */
export function systemContext(platform: Platform): Context {
  const actor = { ...ANONYMOUS, isAdmin: true, permissions: platform.registry.permissions };
  return { platform, actor, requestId: null, address: null };
}

/** The work must not ask for another turn at the same resource: it could wait for itself. */
export function inTurn<Result>(
  context: Context,
  resource: SharedResource,
  work: () => Promise<Result>,
): Promise<Result> {
  return context.inTurn ? context.inTurn(resource, work) : work();
}
