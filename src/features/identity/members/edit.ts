import { z } from 'zod';
import type { Context } from '../../../core/context.js';
import { notFound } from '../../../core/errors.js';
import { lockForChange, type Target, targetRules } from '../../../core/lock.js';
import { authorize } from '../../../core/policy.js';
import type { Parsed } from '../../../core/rules.js';
import { idOf } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import type { Member } from '../../../generated/prisma/client.js';
import { Role } from '../../../generated/prisma/enums.js';
import { members } from './entity.js';
import { dropMember, followOwnRole, lockRoster, setRole } from './roster.js';

export const removeMemberRules = z.strictObject(targetRules(members));
export const updateMemberRules = removeMemberRules.extend({ role: z.enum(Role) });
export const leaveRules = z.strictObject({ publicationId: idOf('Publication') });

export async function updateMember(
  context: Context,
  { role, ...target }: Parsed<typeof updateMemberRules>,
): Promise<Member> {
  const member = await write(context, async (change) => setRole(change, await lockMember(change, target), role));
  followOwnRole(context, member, role);
  return member;
}

export async function removeMember(context: Context, target: Parsed<typeof removeMemberRules>): Promise<Member> {
  return drop(context, 'Removed', (change) => lockMember(change, target));
}

export async function leavePublication(
  context: Context,
  { publicationId }: Parsed<typeof leaveRules>,
): Promise<Member> {
  const { userId } = context.actor;
  authorize(context.actor, 'account:write', { publicationId, ownerId: userId });
  return drop(context, 'Left', async (change) => {
    await lockRoster(change, publicationId);
    const member = userId && (await change.prisma.member.findFirst({ where: { publicationId, userId } }));
    if (!member) throw notFound(members.name);
    return member;
  });
}

async function drop(context: Context, reason: string, find: (change: Change) => Promise<Member>): Promise<Member> {
  const member = await write(context, async (change) => {
    const found = await find(change);
    await dropMember(change, found, reason);
    return found;
  });
  followOwnRole(context, member, null);
  return member;
}

/** The roster is always locked before the member, or two changes could wait for each other. */
async function lockMember(change: Change, target: Target): Promise<Member> {
  const where = { id: target.id };
  const found = await change.prisma.member.findUnique({ where });
  if (found) await lockRoster(change, found.publicationId);
  await lockForChange(change, members, target, 'members:write');
  return change.prisma.member.findUniqueOrThrow({ where });
}
