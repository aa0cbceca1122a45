import { z } from 'zod';
import { recordAction } from '../../../core/actions.js';
import { ACCESS_CHANGED } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import { CatchwordError, notFound } from '../../../core/errors.js';
import type { Parsed } from '../../../core/rules.js';
import { idOf } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import { ownAccountId } from '../accounts/own-account.js';

export const MAX_SESSIONS = 100;

export async function signOut(context: Context): Promise<void> {
  const userId = ownAccountId(context.actor);
  const { credential } = context.actor;
  if (credential?.kind !== 'session') {
    throw new CatchwordError('FORBIDDEN', 'Only a sign-in can be signed out of. Revoke a key with apiKeyRevoke.');
  }
  await write(context, (change) => endSession(change, userId, credential.id, 'session.ended'));
}

export const revokeSessionRules = z.strictObject({ id: idOf('Session') });

export async function revokeSession(
  context: Context,
  { id }: Parsed<typeof revokeSessionRules>,
): Promise<{ id: string }> {
  const userId = ownAccountId(context.actor);
  if (!(await write(context, (change) => endSession(change, userId, id, 'session.revoked')))) throw notFound('Session');
  return { id };
}

export async function revokeOtherSessions(context: Context): Promise<{ count: number }> {
  const userId = ownAccountId(context.actor);
  const { credential } = context.actor;
  return write(context, async (change) => {
    const count = await endSessionsOf(change, userId, credential?.kind === 'session' ? credential.id : undefined);
    await recordAction(change, { action: 'session.revoked', reason: `All others: ${count}` });
    return { count };
  });
}

export async function endSessionsOf({ prisma, announce }: Change, userId: string, exceptId?: string): Promise<number> {
  const { count } = await prisma.session.deleteMany({ where: { userId, id: { not: exceptId } } });
  announce(ACCESS_CHANGED, userId);
  return count;
}

/** Makes room for one more sign-in, since a refusal would lock the user out. Call it under `lockAccount`. */
export async function endIdlestSessions(change: Change, userId: string): Promise<void> {
  const idlest = await change.prisma.session.findMany({
    where: { userId },
    orderBy: [{ refreshedAt: 'desc' }, { id: 'desc' }],
    skip: MAX_SESSIONS - 1,
    select: { id: true },
  });
  if (idlest.length === 0) return;
  const { count } = await change.prisma.session.deleteMany({ where: { id: { in: idlest.map(({ id }) => id) } } });
  await recordAction(change, { action: 'session.revoked', reason: `The idlest, to stay at ${MAX_SESSIONS}: ${count}` });
  change.announce(ACCESS_CHANGED, userId);
}

async function endSession(change: Change, userId: string, id: string, action: string): Promise<boolean> {
  const { count } = await change.prisma.session.deleteMany({ where: { id, userId } });
  if (count === 0) return false;
  await recordAction(change, { action, subject: { typename: 'Session', id } });
  change.announce(ACCESS_CHANGED, userId);
  return true;
}
