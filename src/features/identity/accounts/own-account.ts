import { recordAction } from '../../../core/actions.js';
import type { Actor } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import { badInput, CatchwordError } from '../../../core/errors.js';
import { can, Denial } from '../../../core/policy.js';
import { type CheckedPassword, verifyPassword } from './passwords.js';

/** The actor's user, if the actor may change that account. */
export function ownAccountId(actor: Actor): string {
  const { userId } = actor;
  if (userId === null || !can(actor, 'account:write', { ownerId: userId })) throw new Denial(actor, 'account:write');
  return userId;
}

/** For what only a person may do, who has signed in here. */
export function ownSession(actor: Actor): { userId: string; sessionId: string } {
  const userId = ownAccountId(actor);
  if (actor.credential?.kind === 'session') return { userId, sessionId: actor.credential.id };
  throw new CatchwordError('FORBIDDEN', "Only a sign-in may do this, not a key or an app's token.");
}

export function wrongPassword(field: string): CatchwordError {
  return badInput([{ path: [field], message: "Must be the account's password" }]);
}

/** Asked before whatever would let a stolen token or key take the account over. `field` names the input. */
export async function confirmPassword(context: Context, password: string, field: string): Promise<CheckedPassword> {
  const where = { id: ownAccountId(context.actor) };
  const user = await context.platform.db.prisma.user.findUnique({ where, select: { id: true, passwordHash: true } });
  if (user && (await verifyPassword(user.passwordHash, password))) return user;
  await recordAction(context, { action: 'password.refused', reason: 'Wrong password' });
  throw wrongPassword(field);
}
