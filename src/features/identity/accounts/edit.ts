import { z } from 'zod';
import { recordAction } from '../../../core/actions.js';
import { ACCESS_CHANGED } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import { badInput, CatchwordError, notFound } from '../../../core/errors.js';
import { authorize } from '../../../core/policy.js';
import type { Parsed } from '../../../core/rules.js';
import { idOf } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import { takeLock } from '../../../platform/postgres/locks.js';
import { giveUpAdmin, leaveAllPublications } from '../members/roster.js';
import { checkCode, givenCode, lockAccount, spendCode } from '../second-factor/codes.js';
import { userName } from './create.js';
import { confirmPassword, ownAccountId, wrongPassword } from './own-account.js';
import { givenPassword, lockIfPasswordUnchanged } from './passwords.js';

export const updateAccountRules = z.strictObject({ name: userName.nullish() });

export async function updateAccount(
  context: Context,
  data: Parsed<typeof updateAccountRules>,
): Promise<{ id: string }> {
  const id = ownAccountId(context.actor);
  return write(context, async (change) => {
    await change.prisma.user.updateMany({ where: { id }, data });
    await recordAction(change, { action: 'account.updated' });
    return { id };
  });
}

export const deleteAccountRules = z.strictObject({ password: givenPassword, code: givenCode.nullish() });

export async function deleteOwnAccount(
  context: Context,
  { password, code }: Parsed<typeof deleteAccountRules>,
): Promise<{ id: string }> {
  const user = await confirmPassword(context, password, 'password');
  const checked = await checkCode(context, user.id, code);
  return write(context, async (change) => {
    if (!(await lockIfPasswordUnchanged(change, user))) throw wrongPassword('password');
    await spendCode(change, checked);
    return erase(change, user.id, 'By its user');
  });
}

export const deleteUserRules = z.strictObject({ id: idOf('User') });

export async function deleteUser(context: Context, { id }: Parsed<typeof deleteUserRules>): Promise<{ id: string }> {
  authorize(context.actor, 'instance:admin', {});
  if (id === context.actor.userId) {
    throw badInput([{ path: ['id'], message: 'Must be another user; accountDelete deletes your own account' }]);
  }
  return write(context, (change) => erase(change, id, 'By an instance admin'));
}

/** Sign-ins, keys and memberships go with the account. Posts, bylines and comments stay, owned by nobody. */
async function erase(change: Change, id: string, reason: string): Promise<{ id: string }> {
  await lockAccount(change, id);
  if (await change.prisma.user.count({ where: { id, isAdmin: true } })) {
    await requireOtherAdmin(change, id);
    await giveUpAdmin(change, id);
  }
  await leaveAllPublications(change, id);
  if ((await change.prisma.user.deleteMany({ where: { id } })).count === 0) throw notFound('User');
  await recordAction(change, { action: 'account.deleted', userId: id, reason });
  change.announce(ACCESS_CHANGED, id);
  return { id };
}

async function requireOtherAdmin({ db, prisma }: Change, id: string): Promise<void> {
  // So that two admins cannot each count on the other to stay.
  await takeLock(db, 'instance admins');
  if (await prisma.user.findFirst({ where: { isAdmin: true, id: { not: id } }, select: { id: true } })) return;
  const remedy = 'Make another one first, with catchword user grant --admin.';
  throw new CatchwordError('CONFLICT', `The server would have no instance admin. ${remedy}`);
}
