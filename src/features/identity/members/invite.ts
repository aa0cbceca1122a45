import { z } from 'zod';
import { recordAction } from '../../../core/actions.js';
import type { Context } from '../../../core/context.js';
import { CatchwordError, notFound } from '../../../core/errors.js';
import { can } from '../../../core/policy.js';
import type { Parsed } from '../../../core/rules.js';
import { digestOf, newSecret } from '../../../core/secret-token.js';
import { emailAddress, idOf } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import type { Invitation } from '../../../generated/prisma/client.js';
import { Role } from '../../../generated/prisma/enums.js';
import { definePurge } from '../../../platform/jobs/purge.js';
import { canSendMail, sendMail } from '../../../platform/mail/index.js';
import { DAY_MS } from '../../../platform/time.js';
import { requireRoom } from '../../limits/caps.js';
import { authorizeNew } from '../../publications/authorize-new.js';
import { instructionFor } from '../accounts/mail-texts.js';
import { INVITATIONS_CAP } from '../caps.js';
import { invitations } from './entity.js';
import { lockRoster } from './roster.js';

export const INVITATION_DAYS = 7;

export const createInvitationRules = z.strictObject({
  publicationId: idOf('Publication'),
  email: emailAddress,
  role: z.enum(Role),
});

/** The token goes to the address and nowhere else, so whoever holds it has shown that the address is theirs. */
export async function createInvitation(
  context: Context,
  { publicationId, email, role }: Parsed<typeof createInvitationRules>,
): Promise<Invitation> {
  return write(context, async (change) => {
    const { prisma } = change;
    await authorizeNew(change, 'members:write', publicationId);
    if (!canSendMail(context.platform)) {
      const remedy = 'Set SMTP_URL, or use catchword user create or catchword user grant.';
      throw new CatchwordError('FORBIDDEN', `This server sends no mail. ${remedy}`);
    }
    await lockRoster(change, publicationId);
    if ((await prisma.member.count({ where: { publicationId, user: { email } } })) > 0) {
      throw new CatchwordError('CONFLICT', 'This address belongs to a member already.');
    }
    await prisma.invitation.deleteMany({ where: { publicationId, email } });
    await requireRoom(change, INVITATIONS_CAP, publicationId);
    const token = newSecret('cwi_');
    const tokenHash = digestOf(token);
    const createdAt = context.platform.clock.now();
    const expiresAt = new Date(createdAt.getTime() + INVITATION_DAYS * DAY_MS);
    const invitation = await prisma.invitation.create({
      data: { publicationId, email, role, tokenHash, invitedById: context.actor.userId, createdAt, expiresAt },
    });
    await auditInvitation(change, 'invitation.created', invitation);
    await mailInvitation(change, invitation, token);
    return invitation;
  });
}

export const revokeInvitationRules = z.strictObject({ id: idOf(invitations.name) });

export async function revokeInvitation(
  context: Context,
  where: Parsed<typeof revokeInvitationRules>,
): Promise<Invitation> {
  return write(context, async (change) => {
    const invitation = await change.prisma.invitation.findUnique({ where });
    // One permission both shows and revokes an invitation, so to anyone else it does not exist.
    if (!invitation || !can(context.actor, 'members:write', invitation)) throw notFound(invitations.name);
    await change.prisma.invitation.delete({ where });
    await auditInvitation(change, 'invitation.revoked', invitation);
    return invitation;
  });
}

async function mailInvitation({ db, prisma, context }: Change, invitation: Invitation, token: string): Promise<void> {
  const { platform } = context;
  const { title } = await prisma.publication.findUniqueOrThrow({ where: { id: invitation.publicationId } });
  const paragraphs = [
    `You are invited to join "${title}", with the role ${invitation.role.toLowerCase()}.`,
    instructionFor(platform, 'invitation', token),
    `The invitation lasts ${INVITATION_DAYS} days. If you do not want to join, ignore this mail.`,
  ];
  await sendMail(db, platform, { to: invitation.email, subject: `Join ${title}`, text: paragraphs.join('\n\n') });
}

function auditInvitation(change: Change, action: string, invitation: Invitation): Promise<void> {
  const { id, publicationId, email, role } = invitation;
  const subject = { typename: invitations.name, id };
  return recordAction(change, { action, publicationId, subject, reason: `For ${email}, as ${role}` });
}

export const purgeInvitations = definePurge({
  name: 'invitations.purge',
  cron: '29 3 * * *',
  table: 'invitations',
  column: 'expires_at',
  // Long enough for an owner to notice that nobody came.
  keepMs: () => 30 * DAY_MS,
});
