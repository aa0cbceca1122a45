import { createHmac, randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { NIL } from 'uuid';
import type { Actor } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import { CatchwordError } from '../../../core/errors.js';
import { definePurge } from '../../../platform/jobs/purge.js';
import { sql } from '../../../platform/postgres/sql.js';
import { deriveKey, unseal } from '../../../platform/sealing.js';
import { requireRoom } from '../caps.js';
import { type Claim, keepAnswer, NOT_KEPT, PURPOSE } from './answers.js';
import { IDEMPOTENCY_KEYS_CAP } from './caps.js';

/** For how long a key is remembered. */
export const KEY_LIFETIME_MS = 24 * 3_600_000;
/** An attempt that has not answered in this time is presumed dead. */
const LEASE_MS = 60_000;
/** For how long a retry waits for the answer of an attempt that is still running. */
const WAIT_MS = 5000;
const POLL_MS = 50;

/**
 * Runs work at most once for a key, and gives every retry its result. Each transaction of the work marks the key as
 * spent when it commits, so even a crash cannot make it run twice. Work that commits nothing leaves the key free.
 */
export async function runOnce(
  context: Context,
  key: string | readonly unknown[],
  request: string,
  work: () => Promise<string>,
): Promise<{ answer: string; isSpent: boolean }> {
  const { platform } = context;
  // Keyed, because the request may hold a password.
  const digest = (text: string): string =>
    createHmac('sha256', deriveKey(platform, PURPOSE)).update(text).digest('base64url');
  const id = digest(JSON.stringify([callerOf(context.actor, request), key]));
  const claim: Claim = { id, attempt: randomUUID(), userId: context.actor.userId ?? NIL };
  const stored = await claimOrAwait(context, claim, digest(request));
  if (stored !== null) return { answer: await unseal(platform, PURPOSE, stored), isSpent: true };

  let isSpent = false;
  context.beforeCommit = async (change) => {
    const since = new Date(platform.clock.now().getTime() - KEY_LIFETIME_MS).toISOString();
    if (!isSpent)
      await requireRoom(change, IDEMPOTENCY_KEYS_CAP, claim.userId, sql`started_at > ${since}::timestamptz`);
    const { count } = await change.prisma.idempotentRequest.updateMany({ where: claim, data: { isCommitted: true } });
    if (count === 0) throw new CatchwordError('CONFLICT', 'A retry with this Idempotency-Key has taken over.');
    isSpent = true;
  };
  try {
    const answer = await work();
    if (isSpent) await keepAnswer(platform, claim, answer);
    return { answer, isSpent };
  } finally {
    await platform.db.prisma.idempotentRequest.deleteMany({ where: { ...claim, isCommitted: false } });
  }
}

export function withoutAnswer(why: string): CatchwordError {
  return new CatchwordError(
    'CONFLICT',
    `The request with this Idempotency-Key was carried out, but its answer ${why}.`,
  );
}

/** Who shares keys, and so may be given a stored result. */
function callerOf({ userId, scopes, credential }: Actor, request: string): unknown[] {
  // Anonymous callers cannot be told apart, so a key is theirs only together with the very request.
  if (!userId) return [credential?.id, request];
  // Sign-ins of one user share their keys. Any other credential may see less, so it must not get their results.
  return scopes === null ? [userId] : [userId, credential?.id, ...scopes];
}

/** Null once this attempt holds the key, or else the sealed result of the attempt that held it. */
async function claimOrAwait(
  { platform: { db, clock } }: Context,
  { id, attempt, userId }: Claim,
  fingerprint: string,
): Promise<string | null> {
  for (let waited = 0; waited <= WAIT_MS; waited += POLL_MS) {
    const now = clock.now().getTime();
    const ago = (ms: number): string => new Date(now - ms).toISOString();
    const claimed = await db.query(sql`
      INSERT INTO idempotent_requests AS held (id, user_id, fingerprint, attempt, started_at)
      VALUES (${id}, ${userId}, ${fingerprint}, ${attempt}, ${ago(0)})
      ON CONFLICT (id) DO UPDATE
      SET (user_id, fingerprint, attempt, started_at, is_committed, sealed_result)
        = (excluded.user_id, excluded.fingerprint, excluded.attempt, excluded.started_at, FALSE, NULL)
      WHERE held.started_at < CASE WHEN held.is_committed THEN ${ago(KEY_LIFETIME_MS)}::timestamptz ELSE ${ago(LEASE_MS)} END
      RETURNING id`);
    if (claimed.length > 0) return null;

    const held = await db.prisma.idempotentRequest.findUnique({ where: { id } });
    if (held && held.fingerprint !== fingerprint) {
      throw new CatchwordError('CONFLICT', 'This Idempotency-Key was used for a different request.');
    }
    if (held?.sealedResult) return held.sealedResult;
    if (held?.sealedResult === NOT_KEPT) throw withoutAnswer('was not kept, for want of room');
    if (held && now - held.startedAt.getTime() > LEASE_MS) throw withoutAnswer('was lost');
    await setTimeout(POLL_MS);
  }
  throw new CatchwordError('CONFLICT', 'The request with this Idempotency-Key is still running.', {
    headers: { 'Retry-After': '1' },
  });
}

export const purgeClaims = definePurge({
  name: 'idempotency.purge',
  cron: '23 * * * *',
  table: 'idempotent_requests',
  column: 'started_at',
  keepMs: () => KEY_LIFETIME_MS,
});
