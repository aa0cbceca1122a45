import { z } from 'zod';
import { ANONYMOUS } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import { badInput, CatchwordError } from '../../../core/errors.js';
import { authorize, can } from '../../../core/policy.js';
import type { Parsed } from '../../../core/rules.js';
import { digestOf } from '../../../core/secret-token.js';
import { text } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import type { Invitation, Member } from '../../../generated/prisma/client.js';
import { sql } from '../../../platform/postgres/sql.js';
import { actorOf, IS_WITHHELD, USER_ROLES, type UserRoles } from '../accounts/actor.js';
import { createAccount, userName } from '../accounts/create.js';
import { hashPassword, newPassword } from '../accounts/passwords.js';
import { type SignedIn, startSession } from '../sessions/start.js';
import { addMember, followOwnRole, lockRoster } from './roster.js';

export const acceptInvitationRules = z.strictObject({ token: text(200).trim() });
export const invitedSignUpRules = acceptInvitationRules.extend({ password: newPassword, name: userName.nullish() });

const REASON = 'Accepted an invitation';

const badToken = (message: string): CatchwordError => badInput([{ path: ['token'], message }]);

export async function acceptInvitation(
  context: Context,
  { token }: Parsed<typeof acceptInvitationRules>,
): Promise<Member> {
  const { actor } = context;
  const { member, isWithheld } = await write(context, async (change) => {
    const { publicationId, email, role } = await takeInvitation(change, token);
    authorize(actor, 'account:write', { publicationId, ownerId: actor.userId });
    const invited = await change.prisma.user.findUnique({ where: { email }, select: { id: true } });
    if (!invited || invited.id !== actor.userId) throw badToken('This invitation is for another e-mail address');
    const withheld = await change.db.query(sql`
      SELECT 1 FROM publications place, users account
      WHERE place.id = ${publicationId}::uuid AND account.id = ${invited.id}::uuid AND ${IS_WITHHELD}`);
    const added = await addMember(change, { publicationId, userId: invited.id, role }, REASON);
    return { member: added, isWithheld: withheld.length > 0 };
  });
  if (!isWithheld) followOwnRole(context, member, member.role);
  return member;
}

/** The token came by mail, so the new account's address needs no other proof. */
export async function signUpByInvitation(
  context: Context,
  { token, password, name }: Parsed<typeof invitedSignUpRules>,
  userAgent?: string,
): Promise<SignedIn> {
  const passwordHash = await hashPassword(password);
  // Whoever may be signed in on this device has no part in it.
  const stranger = { ...context, actor: ANONYMOUS };
  const { userId } = await write(stranger, async (change) => {
    const { publicationId, email, role } = await takeInvitation(change, token);
    if ((await change.prisma.user.count({ where: { email } })) > 0) {
      throw new CatchwordError('CONFLICT', 'An account has this address already. Sign in, then use invitationAccept.');
    }
    const { id } = await createAccount(change, { email, name, passwordHash });
    return addMember(change, { publicationId, userId: id, role }, REASON);
  });
  return startSession(context, userId, { method: 'Invitation', userAgent });
}

async function takeInvitation(change: Change, token: string): Promise<Invitation> {
  const { prisma, context } = change;
  const where = { tokenHash: digestOf(token), expiresAt: { gt: context.platform.clock.now() } };
  const invitation = await prisma.invitation.findUnique({ where });
  if (invitation) await lockRoster(change, invitation.publicationId);
  // Only the deletion settles a race with another use, or with a revocation.
  if (!invitation || (await prisma.invitation.deleteMany({ where })).count === 0) {
    throw badToken('No such invitation: it may be used, revoked or expired');
  }
  if (!(await senderMayInvite(change, invitation))) {
    throw badToken('Whoever sent this invitation may no longer invite. Ask an owner for a new one');
  }
  return invitation;
}

/** An invitation is its sender's act, and counts only for as long as they could make it again. */
async function senderMayInvite(
  { db, context: { platform } }: Change,
  { invitedById, publicationId }: Invitation,
): Promise<boolean> {
  if (invitedById === null) return true;
  const [sender] = await db.query<UserRoles>(
    sql`SELECT ${USER_ROLES} FROM users account WHERE account.id = ${invitedById}::uuid`,
  );
  return sender !== undefined && can(actorOf(platform, sender, null), 'members:write', { publicationId });
}
