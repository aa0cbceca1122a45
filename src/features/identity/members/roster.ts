import { ACCESS_CHANGED } from '../../../core/actor.js';
import { CatchwordError } from '../../../core/errors.js';
import { recordEvent } from '../../../core/events.js';
import { NEXT_VERSION } from '../../../core/lock.js';
import type { Change } from '../../../core/write.js';
import type { Member } from '../../../generated/prisma/client.js';
import type { Role } from '../../../generated/prisma/enums.js';
import { sql } from '../../../platform/postgres/sql.js';
import { recordAudit } from '../../audit/log/store.js';
import { handOverFromMember } from '../../delivery/webhooks/handover.js';
import { requireRoom } from '../../limits/caps.js';

// Every change to a publication's members goes through this file. Its callers authorize it.

export type Membership = Pick<Member, 'publicationId' | 'userId' | 'role'>;

const AUDIT_ACTIONS = {
  'member.added': 'member.added',
  'member.updated': 'member.role_changed',
  'member.removed': 'member.removed',
} as const;

/** Makes changes to one publication's members take turns, so that two owners cannot each count on the other to stay. */
export async function lockRoster({ db }: Change, publicationId: string): Promise<void> {
  await db.query(sql`SELECT 1 FROM publications WHERE id = ${publicationId}::uuid FOR NO KEY UPDATE`);
}

export async function addMember(change: Change, membership: Membership, reason: string): Promise<Member> {
  const { publicationId, userId, role } = membership;
  await requireRoom(change, 'members', publicationId);
  const [member] = await change.prisma.member.createManyAndReturn({
    data: { publicationId, userId, role, createdAt: change.context.platform.clock.now() },
    skipDuplicates: true,
  });
  if (!member) throw new CatchwordError('CONFLICT', 'This user is a member of the publication already.');
  await recordMemberChange(change, 'member.added', member, `${reason}, as ${role}`);
  return member;
}

/** `before` must have been read under `lockRoster`. */
export async function setRole(change: Change, before: Member, role: Role): Promise<Member> {
  if (role === before.role) return before;
  await giveUpOwnership(change, before);
  const member = await change.prisma.member.update({ where: { id: before.id }, data: { role, version: NEXT_VERSION } });
  if (before.role === 'OWNER') await handOverFromMember(change, before, 'an owner');
  await recordMemberChange(change, 'member.updated', member, `From ${before.role} to ${role}`);
  return member;
}

/** `member` must have been read under `lockRoster`. */
export async function dropMember(change: Change, member: Member, reason: string): Promise<void> {
  await giveUpOwnership(change, member);
  await change.prisma.member.delete({ where: { id: member.id } });
  await handOverFromMember(change, member, 'a member');
  const removed = { ...member, version: member.version + 1 };
  await recordMemberChange(change, 'member.removed', removed, `${reason}, as ${member.role}`);
}

/** For an account that is about to be deleted. */
export async function leaveAllPublications(change: Change, userId: string): Promise<void> {
  const { db, prisma } = change;
  // Holds back new memberships, which the deletion would take along unchecked.
  await db.query(sql`SELECT 1 FROM users WHERE id = ${userId}::uuid FOR UPDATE`);
  const held = await prisma.member.findMany({ where: { userId }, orderBy: { publicationId: 'asc' } });
  for (const { publicationId } of held) await lockRoster(change, publicationId);
  for (const member of await prisma.member.findMany({ where: { userId } })) {
    await dropMember(change, member, 'The account was deleted');
  }
  await prisma.invitation.deleteMany({ where: { invitedById: userId } });
}

async function giveUpOwnership({ prisma }: Change, { publicationId, userId, role }: Member): Promise<void> {
  if (role !== 'OWNER') return;
  if ((await prisma.member.count({ where: { publicationId, role } })) === 1) {
    const { slug } = await prisma.publication.findUniqueOrThrow({ where: { id: publicationId } });
    const message = `The publication ${slug} would have no owner. Make another member an owner first, or delete it.`;
    throw new CatchwordError('CONFLICT', message);
  }
  // Or an owner who is sent away could come back through an invitation to another address of theirs.
  await prisma.invitation.deleteMany({ where: { publicationId, invitedById: userId } });
}

async function recordMemberChange(
  change: Change,
  type: keyof typeof AUDIT_ACTIONS,
  member: Member,
  reason: string,
): Promise<void> {
  const { id, publicationId, userId } = member;
  const audience = { scope: 'members:read', ownerId: userId } as const;
  await recordEvent(change, { type, publicationId, subject: member, audience });
  const subject = { typename: 'Member', id };
  await recordAudit(change, { action: AUDIT_ACTIONS[type], publicationId, userId, subject, reason });
  change.announce(ACCESS_CHANGED, userId);
}
