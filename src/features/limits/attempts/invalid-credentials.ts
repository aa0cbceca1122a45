import { randomUUID } from 'node:crypto';
import type { RequestContext } from '../../../graphql/context.js';
import { networkOf } from '../caller.js';
import { pauses, rateLimited } from '../refusals.js';
import { limitStore } from '../stores/index.js';

const WINDOW_MS = 60_000;
const REASON = 'Too many invalid credentials came from this address.';

const keyOf = ({ address }: RequestContext): string => `credentials:${networkOf(address)}`;

/** Throws `RATE_LIMITED` if this one is over the limit of its address. */
export async function countInvalidCredential(context: RequestContext): Promise<void> {
  const { platform } = context;
  const max = platform.config.limits.invalidCredentialsPerMinute;
  const key = keyOf(context);
  const { count, freeInMs } = await limitStore(platform).reserve({ key, id: randomUUID(), max, windowMs: WINDOW_MS });
  if (count < max) return;
  pauses(platform).start(key, freeInMs);
  throw rateLimited(REASON, freeInMs);
}

/** Call this before a look-up of an unknown credential. Known ones go on working, so a guesser locks nobody out. */
export function refuseIfGuessing(context: RequestContext): void {
  const waitMs = pauses(context.platform).msLeft(keyOf(context));
  if (waitMs > 0) throw rateLimited(REASON, waitMs);
}
