import { z } from 'zod';
import { recordAction } from '../../../core/actions.js';
import { ACCESS_CHANGED } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import { CatchwordError } from '../../../core/errors.js';
import { recordEvent } from '../../../core/events.js';
import { lockForChange, NEXT_VERSION, targetRules } from '../../../core/lock.js';
import type { Parsed } from '../../../core/rules.js';
import { write } from '../../../core/write.js';
import { sql } from '../../../platform/postgres/sql.js';
import { publications } from '../../publications/entity.js';
import { hasSecondFactor } from '../accounts/actor.js';

export const requireSecondFactorRules = z.strictObject({ ...targetRules(publications), isRequired: z.boolean() });

export async function requireSecondFactor(
  context: Context,
  { isRequired, ...target }: Parsed<typeof requireSecondFactorRules>,
): Promise<{ id: string }> {
  const { actor } = context;
  return write(context, async (change) => {
    const { id } = await lockForChange(change, publications, target, 'members:write');
    const members = await change.db.query<{ userId: string; hasOne: boolean }>(sql`
      SELECT user_id AS "userId", ${hasSecondFactor('member.user_id')} AS "hasOne"
      FROM members member WHERE publication_id = ${id}::uuid`);
    if (isRequired && !actor.isAdmin && members.some(({ userId, hasOne }) => userId === actor.userId && !hasOne)) {
      throw new CatchwordError('SECOND_FACTOR_SETUP_REQUIRED', 'Set up your own second factor before you require one.');
    }
    const subject = await change.prisma.publication.update({
      where: { id },
      data: { requiresSecondFactor: isRequired, version: NEXT_VERSION },
      select: { id: true, version: true },
    });
    const reason = isRequired ? 'Members need a second factor' : 'Members need no second factor';
    await recordAction(change, { action: 'publication.updated', publicationId: id, reason });
    await recordEvent(change, { type: 'publication.updated', publicationId: id, subject, audience: 'public' });
    // All of them, since one who has a second factor may remove it before this commits.
    for (const { userId } of members) change.announce(ACCESS_CHANGED, userId);
    return subject;
  });
}
