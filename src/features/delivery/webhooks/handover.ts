import { recordAction } from '../../../core/actions.js';
import { encodeGlobalId } from '../../../core/global-id.js';
import type { Change } from '../../../core/write.js';
import type { Member } from '../../../generated/prisma/client.js';
import { sendMail } from '../../../platform/mail/index.js';

// What becomes of the webhooks of a person who loses their say in a publication.

/** For an instance admin who is one no longer. What they did as an owner stands. */
export async function handOverFromAdmin(change: Change, { userId }: { userId: string }): Promise<void> {
  const { prisma } = change;
  const publication = { members: { none: { userId, role: 'OWNER' } } } as const;

  const concerned = await prisma.webhook.findMany({
    where: { publication, OR: [{ createdById: userId }, { urlChangedById: userId }] },
    distinct: 'publicationId',
    select: { publicationId: true },
  });
  for (const { publicationId } of concerned) {
    // Without a name: owners may not see an admin's address.
    await reportWebhooks(change, { publicationId, userId }, 'An instance admin has lost that role.', true);
  }
}

/** For a member who leaves, or who stops being an owner.  */
export async function handOverFromMember(
  change: Change,
  { before, lost }: { before: Member; lost: string },
): Promise<void> {
  const { email } = await change.prisma.user.findUniqueOrThrow({ where: { id: before.userId } });
  await reportWebhooks(change, before, `${email} is no longer ${lost}.`, before.role === 'OWNER');
}

/**
 * A webhook goes on sending events to an address that this person chose, and a site may depend on it, so the owners
 * decide. `couldMakeThem` adds the webhooks whose maker is not known.
 */
async function reportWebhooks(
  change: Change,
  { publicationId, userId }: { publicationId: string; userId: string },
  whatHappened: string,
  couldMakeThem: boolean,
): Promise<void> {
  const { prisma, db, context } = change;
  const unknown = couldMakeThem ? [{ createdById: null }] : [];
  const webhooks = await prisma.webhook.findMany({
    where: { publicationId, OR: [{ createdById: userId }, { urlChangedById: userId }, ...unknown] },
    orderBy: { createdAt: 'asc' },
  });
  if (webhooks.length === 0) return;

  const lines: string[] = [];
  for (const { id, url, createdById, urlChangedById } of webhooks) {
    let part = 'Its maker is not known';
    if (urlChangedById === userId) part = 'They chose its URL';
    if (createdById === userId) part = 'They made it';
    // The rest of a URL is often a secret.
    const reason = `${new URL(url).origin}: ${part}`;
    const subject = { typename: 'Webhook', id };
    await recordAction(change, { action: 'webhook.maker_left', publicationId, userId, subject, reason });
    lines.push(`${reason}. Its id is ${encodeGlobalId('Webhook', id)}`);
  }

  const { slug } = await prisma.publication.findUniqueOrThrow({ where: { id: publicationId } });
  const text = [
    `${whatHappened} These webhooks of ${slug} go on sending its events, and that person may control them or know their secrets:`,
    lines.join('\n'),
    'Use webhookDelete on each that you do not need, and webhookSecretRotate on the rest.',
  ].join('\n\n');
  const owners = await prisma.user.findMany({
    where: { id: { not: userId }, memberships: { some: { publicationId, role: 'OWNER' } } },
    select: { email: true },
  });
  for (const { email: to } of owners) {
    await sendMail(db, context.platform, { to, subject: `Review the webhooks of ${slug}`, text });
  }
}
