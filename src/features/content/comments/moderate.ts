import { z } from 'zod';
import type { Context } from '../../../core/context.js';
import { lockForChange, NEXT_VERSION, targetRules } from '../../../core/lock.js';
import { parseInput } from '../../../core/validation.js';
import { write } from '../../../core/write.js';
import { CommentStatus } from '../../../generated/prisma/enums.js';
import { comments } from './entity.js';
import { type ChangedComment, recordCommentEvent } from './events.js';

const deleteRules = z.strictObject(targetRules(comments));
const moderateRules = deleteRules.extend({ status: z.enum(CommentStatus) });

export async function moderateComment(context: Context, input: unknown): Promise<ChangedComment> {
  const { status, ...target } = parseInput(moderateRules, input);
  return write(context, async (change) => {
    const before = await lockForChange(change, comments, target, 'comments:moderate');
    if (before.status === status) return before;
    const comment = await change.prisma.comment.update({
      where: { id: before.id },
      data: { status, version: NEXT_VERSION },
    });
    await recordCommentEvent(change, 'comment.moderated', comment, [before.status, status].includes('APPROVED'));
    return comment;
  });
}

/** Moderators delete any comment, and commenters their own. */
export const DELETING_SCOPES = ['comments:moderate', 'comments:write'] as const;

export async function deleteComment(context: Context, input: unknown): Promise<ChangedComment> {
  const target = parseInput(deleteRules, input);
  return write(context, async (change) => {
    const comment = await lockForChange(change, comments, target, ...DELETING_SCOPES);
    await change.prisma.comment.deleteMany({ where: { id: comment.id } });
    await recordCommentEvent(
      change,
      'comment.deleted',
      { ...comment, version: comment.version + 1 },
      comment.status === 'APPROVED',
    );
    return comment;
  });
}
