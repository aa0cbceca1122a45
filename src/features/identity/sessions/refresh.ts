import { createHmac } from 'node:crypto';
import { recordAction } from '../../../core/actions.js';
import { ACCESS_CHANGED, ANONYMOUS } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import { CatchwordError } from '../../../core/errors.js';
import { digestOf } from '../../../core/secret-token.js';
import { text } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import type { Platform } from '../../../platform/platform.js';
import { sql } from '../../../platform/postgres/sql.js';
import { deriveKey } from '../../../platform/sealing.js';
import { requireRoom } from '../../limits/caps.js';
import { REFRESH_TOKENS_CAP } from '../caps.js';
import { refreshTokenReused } from '../hooks.js';
import { accountSettings } from '../settings.js';
import { REFRESH_TOKEN_PREFIX, renewal, type SignedIn, withAccessToken } from './start.js';

export const givenRefreshToken = text(200);

interface Session {
  id: string;
  userId: string;
}

export async function refreshSession(context: Context, refreshToken: string): Promise<SignedIn> {
  // A refusal is thrown after the transaction, which must commit when it revokes a family.
  const rotated = await write(context, async (change) => {
    const session = await lockSession(change, refreshToken);
    const next = session && (await rotate(change, session, refreshToken));
    return next ? { session, next } : null;
  });
  if (!rotated) throw new CatchwordError('UNAUTHENTICATED', 'The refresh token is not valid. Sign in again.');
  return withAccessToken(context.platform, rotated.session, rotated.next);
}

async function lockSession({ db, context }: Change, token: string): Promise<Session | undefined> {
  const [session] = await db.query<Session>(sql`
    SELECT id, user_id AS "userId" FROM sessions
    WHERE id = (SELECT session_id FROM refresh_tokens WHERE hash = ${digestOf(token)})
      AND expires_at > ${context.platform.clock.now().toISOString()}::timestamptz
    FOR UPDATE`);
  return session;
}

/**
 * Each token has one successor, which only the server can work out. Two tabs that refresh together thus get the same
 * one, and a family never forks into a branch that a thief could keep unnoticed.
 */
function successorOf(platform: Platform, token: string): string {
  const key = deriveKey(platform, 'refresh token');
  return REFRESH_TOKEN_PREFIX + createHmac('sha256', key).update(token).digest('base64url');
}

async function rotate(change: Change, session: Session, token: string): Promise<string | null> {
  const { prisma, context } = change;
  const { platform, address } = context;
  const now = platform.clock.now();
  const hash = digestOf(token);
  const stored = await prisma.refreshToken.findUnique({ where: { hash } });
  if (!stored) return null;
  if (stored.usedAt) {
    const isInGrace =
      now.getTime() - stored.usedAt.getTime() < accountSettings.of(platform.config).refreshGraceSeconds * 1000;
    return isInGrace ? newestAfter(change, session, token, stored.usedAt) : revokeFamily(change, session);
  }
  await requireRoom(change, REFRESH_TOKENS_CAP, session.id);
  const next = successorOf(platform, token);
  await prisma.refreshToken.updateMany({ where: { hash }, data: { usedAt: now } });
  await prisma.refreshToken.createMany({ data: { hash: digestOf(next), sessionId: session.id } });
  await prisma.session.updateMany({ where: { id: session.id }, data: { address, ...renewal(platform, now) } });
  return next;
}

/** The other tab may have refreshed more than once, and a late answer must not put a used token back in its place. */
async function newestAfter({ prisma, context }: Change, { id }: Session, token: string, usedAt: Date): Promise<string> {
  const used = await prisma.refreshToken.findMany({ where: { sessionId: id, usedAt: { gte: usedAt } } });
  const usedHashes = new Set(used.map(({ hash }) => hash));
  let newest = token;
  while (usedHashes.has(digestOf(newest))) newest = successorOf(context.platform, newest);
  return newest;
}

/** Two parties hold this token, and nothing tells which of them is the user. */
async function revokeFamily(change: Change, { id, userId }: Session): Promise<null> {
  await change.prisma.session.deleteMany({ where: { id } });
  const byStranger = { ...change, context: { ...change.context, actor: ANONYMOUS } };
  const fact = { userId, subject: { typename: 'Session', id }, reason: 'A refresh token was reused' };
  await recordAction(byStranger, { action: 'session.revoked', ...fact });
  await refreshTokenReused.run(byStranger, fact);
  change.announce(ACCESS_CHANGED, userId);
  return null;
}
