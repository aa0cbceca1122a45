import { z } from 'zod';
import { ACCESS_CHANGED } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import { CatchwordError, notFound } from '../../../core/errors.js';
import { encodeGlobalId } from '../../../core/global-id.js';
import { can } from '../../../core/policy.js';
import type { Parsed } from '../../../core/rules.js';
import { idOf } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import type { ApiKey } from '../../../generated/prisma/client.js';
import type { Platform } from '../../../platform/platform.js';
import { sql } from '../../../platform/postgres/sql.js';
import { requireRoom } from '../../limits/caps.js';
import { ROTATED_KEYS_CAP } from '../caps.js';
import { actingKey, auditKey, expiryRule, type IssuedKey, storeKey } from './issue.js';
import { earliest } from './terms.js';

export const DEFAULT_OVERLAP_MINUTES = 1440;
export const MAX_OVERLAP_MINUTES = 43_200;

export const revokeKeyRules = z.strictObject({ id: idOf('ApiKey') });
const OVERLAP_RANGE = `Must be from 0 to ${MAX_OVERLAP_MINUTES}`;
export const rotateKeyRules = (platform: Platform) =>
  revokeKeyRules.extend({
    overlapMinutes: z.int().min(0, OVERLAP_RANGE).max(MAX_OVERLAP_MINUTES, OVERLAP_RANGE).nullish(),
    expiresAt: expiryRule(platform),
  });

/** Locks a key that is about to stop working, or to stop sooner. Another user's key does not exist. */
async function lockOwnKey({ db, prisma, context, announce }: Change, id: string): Promise<ApiKey> {
  await db.query(sql`SELECT 1 FROM api_keys WHERE id = ${id}::uuid FOR UPDATE`);
  const key = await prisma.apiKey.findUnique({ where: { id } });
  if (!key || !can(context.actor, 'keys:write', { publicationId: key.publicationId, ownerId: key.userId })) {
    throw notFound('ApiKey');
  }
  announce(ACCESS_CHANGED, key.userId);
  return key;
}

export async function rotateKey(context: Context, given: Parsed<typeof rotateKeyRules>): Promise<IssuedKey> {
  return write(context, async (change) => {
    const old = await lockOwnKey(change, given.id);
    // Its expiry no longer tells how long it was meant to last.
    if (old.isReplaced) throw new CatchwordError('CONFLICT', 'This key has been rotated already. Rotate the new one.');
    // Everything else carries over, so no term can be lost by being forgotten here.
    const { id, hash, hint, createdAt, lastUsedAt, ...kept } = old;
    const now = context.platform.clock.now().getTime();
    const parent = await actingKey(change);
    const sameLifetime = old.expiresAt && new Date(now + old.expiresAt.getTime() - old.createdAt.getTime());
    const expiresAt = given.expiresAt === undefined ? earliest(sameLifetime, parent?.expiresAt) : given.expiresAt;
    await requireRoom(change, ROTATED_KEYS_CAP, old.userId);
    const key = await storeKey(change, { ...kept, expiresAt }, parent);

    const overlapEnd = new Date(now + (given.overlapMinutes ?? DEFAULT_OVERLAP_MINUTES) * 60_000);
    await change.prisma.apiKey.update({
      where: { id: old.id },
      data: { isReplaced: true, expiresAt: earliest(old.expiresAt, overlapEnd) },
    });
    await auditKey(change, 'key.rotated', old, `Replaced by ${encodeGlobalId('ApiKey', key.id)}`);
    return key;
  });
}

export async function revokeKey(context: Context, { id }: Parsed<typeof revokeKeyRules>): Promise<{ id: string }> {
  return write(context, async (change) => {
    const key = await lockOwnKey(change, id);
    await change.prisma.apiKey.delete({ where: { id } });
    await auditKey(change, 'key.revoked', key, key.hint);
    return { id };
  });
}
