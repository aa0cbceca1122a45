import { recordAction } from '../../../core/actions.js';
import { ACCESS_CHANGED } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import { CatchwordError } from '../../../core/errors.js';
import { recordEvent } from '../../../core/events.js';
import { NEXT_VERSION } from '../../../core/lock.js';
import type { Identified } from '../../../core/reading/entity.js';
import type { Change } from '../../../core/write.js';
import type { Member } from '../../../generated/prisma/client.js';
import type { Role } from '../../../generated/prisma/enums.js';
import { sql } from '../../../platform/postgres/sql.js';
import { requireRoom } from '../../limits/caps.js';
import { MEMBERS_CAP } from '../caps.js';
import { adminRevoked, memberDemoted } from '../hooks.js';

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
  await requireRoom(change, MEMBERS_CAP, publicationId);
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
  if (before.role === 'OWNER') await memberDemoted.run(change, { before, lost: 'an owner' });
  await recordMemberChange(change, 'member.updated', member, `From ${before.role} to ${role}`);
  return member;
}

/** `member` must have been read under `lockRoster`. */
export async function dropMember(change: Change, member: Member, reason: string): Promise<void> {
  await giveUpOwnership(change, member);
  await change.prisma.member.delete({ where: { id: member.id } });
  await memberDemoted.run(change, { before: member, lost: 'a member' });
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
  await recordAction(change, { action: AUDIT_ACTIONS[type], publicationId, userId, subject, reason });
  change.announce(ACCESS_CHANGED, userId);
}

/** For an instance admin who is one no longer. What they did as an owner stands. */
export async function giveUpAdmin(change: Change, userId: string): Promise<void> {
  const publication = { members: { none: { userId, role: 'OWNER' } } } as const;
  await change.prisma.invitation.deleteMany({ where: { invitedById: userId, publication } });
  await adminRevoked.run(change, { userId });
}

/** The user who creates a publication becomes its first owner. */
export async function addFirstOwner({ prisma, context, announce }: Change, { id }: Identified): Promise<void> {
  const { userId } = context.actor;
  if (!userId) return;
  await prisma.member.createMany({ data: { publicationId: id, userId, role: 'OWNER' } });
  announce(ACCESS_CHANGED, userId);
}

/** Its memberships and keys go with a publication, and no cache may keep them. */
export async function forgetAccessTo({ prisma, announce }: Change, { id }: Identified): Promise<void> {
  const holders = { where: { publicationId: id }, select: { userId: true } };
  const members = await prisma.member.findMany(holders);
  const keys = await prisma.apiKey.findMany(holders);
  for (const { userId } of [...members, ...keys]) announce(ACCESS_CHANGED, userId);
}

/** A change to the caller's own role holds for the rest of the request: its payload, and the mutations after it. */
export function followOwnRole(context: Context, { publicationId, userId }: Membership, role: Role | null): void {
  if (userId !== context.actor.userId) return;
  const roles = new Map(context.actor.roles);
  if (role) roles.set(publicationId, role);
  else roles.delete(publicationId);
  context.actor = { ...context.actor, roles };
}
