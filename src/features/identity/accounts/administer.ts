import { z } from 'zod';
import { recordAction } from '../../../core/actions.js';
import { ACCESS_CHANGED } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import { CatchwordError } from '../../../core/errors.js';
import { authorize } from '../../../core/policy.js';
import type { Parsed } from '../../../core/rules.js';
import { emailAddress, emailLookup, parseInput, slugLookup } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import { Role } from '../../../generated/prisma/enums.js';
import { addMember, giveUpAdmin, lockRoster, type Membership, setRole } from '../members/roster.js';
import { overridePassword } from './change-password.js';
import { createAccount, userName } from './create.js';
import { hashPassword, newPassword } from './passwords.js';

// What the operator does from the command line, who names things by address and by slug.

export async function userIdOf({ platform }: Context, email: string): Promise<string> {
  const where = { email: parseInput(emailLookup, email) };
  const user = await platform.db.prisma.user.findUnique({ where, select: { id: true } });
  if (!user) throw new CatchwordError('NOT_FOUND', `No account has the address ${email}.`);
  return user.id;
}

export async function publicationIdOf({ platform }: Context, slug: string): Promise<string> {
  const where = { slug: parseInput(slugLookup, slug) };
  const publication = await platform.db.prisma.publication.findUnique({ where, select: { id: true } });
  if (publication) return publication.id;
  const remedy = 'Import it first, or have an instance admin create it with publicationCreate.';
  throw new CatchwordError('NOT_FOUND', `No publication has the slug ${slug}. ${remedy}`);
}

const BY_OPERATOR = 'By the operator';

const roleRules = z.strictObject({
  isAdmin: z.boolean().optional(),
  membership: z.strictObject({ slug: z.string(), role: z.enum(Role) }).optional(),
});
export const createUserRules = roleRules.extend({
  email: emailAddress,
  password: newPassword,
  name: userName.optional(),
});

/** The operator vouches for the address. */
export async function createUser(
  context: Context,
  { password, membership, ...account }: Parsed<typeof createUserRules>,
): Promise<{ email: string }> {
  authorize(context.actor, 'instance:admin', {});
  const place = membership && { publicationId: await publicationIdOf(context, membership.slug), role: membership.role };
  const passwordHash = await hashPassword(password);
  await write(context, async (change) => {
    const { id: userId } = await createAccount(change, { ...account, passwordHash });
    if (place) await giveRole(change, { ...place, userId });
  });
  return account;
}

export const grantRolesRules = roleRules.extend({ email: z.string() });

/** Asking for what holds already changes nothing. */
export async function grantRoles(
  context: Context,
  { email, isAdmin, membership }: Parsed<typeof grantRolesRules>,
): Promise<void> {
  authorize(context.actor, 'instance:admin', {});
  const userId = await userIdOf(context, email);
  const place = membership && { publicationId: await publicationIdOf(context, membership.slug), role: membership.role };
  await write(context, async (change) => {
    if (isAdmin !== undefined) await setAdmin(change, userId, isAdmin);
    if (place) await giveRole(change, { ...place, userId });
  });
}

async function setAdmin(change: Change, userId: string, isAdmin: boolean): Promise<void> {
  const { count } = await change.prisma.user.updateMany({
    where: { id: userId, isAdmin: !isAdmin },
    data: { isAdmin },
  });
  if (count === 0) return;
  if (!isAdmin) await giveUpAdmin(change, userId);
  const action = isAdmin ? 'account.admin_granted' : 'account.admin_revoked';
  await recordAction(change, { action, userId, reason: BY_OPERATOR });
  change.announce(ACCESS_CHANGED, userId);
}

async function giveRole(change: Change, membership: Membership): Promise<void> {
  const { publicationId, userId, role } = membership;
  await lockRoster(change, publicationId);
  const member = await change.prisma.member.findFirst({ where: { publicationId, userId } });
  await (member ? setRole(change, member, role) : addMember(change, membership, 'Added by the operator'));
}

export const setPasswordRules = z.strictObject({ email: z.string(), password: newPassword });

export async function setPassword(
  context: Context,
  { email, password }: Parsed<typeof setPasswordRules>,
): Promise<{ email: string }> {
  authorize(context.actor, 'instance:admin', {});
  const userId = await userIdOf(context, email);
  const passwordHash = await hashPassword(password);
  return write(context, (change) => overridePassword(change, userId, passwordHash, BY_OPERATOR));
}
