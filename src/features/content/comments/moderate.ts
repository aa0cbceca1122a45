import { z } from 'zod';
import type { Context } from '../../../core/context.js';
import type { Target } from '../../../core/lock.js';
import { lockForChange, NEXT_VERSION, targetRules } from '../../../core/lock.js';
import type { Parsed } from '../../../core/rules.js';
import { write } from '../../../core/write.js';
import { CommentStatus } from '../../../generated/prisma/enums.js';
import { comments } from './entity.js';
import { type ChangedComment, recordCommentEvent } from './events.js';

export const deleteCommentRules = z.strictObject(targetRules(comments));
export const moderateCommentRules = deleteCommentRules.extend({ status: z.enum(CommentStatus) });

const LOCKED_STATE = ['postId', 'status'] as const;

export async function moderateComment(
  context: Context,
  input: Parsed<typeof moderateCommentRules>,
): Promise<ChangedComment> {
  const { status, ...target } = input;
  return write(context, async (change) => {
    const before = await lockForChange(change, comments, { ...target, select: LOCKED_STATE }, 'comments:moderate');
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

export async function deleteComment(context: Context, target: Target): Promise<ChangedComment> {
  return write(context, async (change) => {
    const comment = await lockForChange(change, comments, { ...target, select: LOCKED_STATE }, ...DELETING_SCOPES);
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
