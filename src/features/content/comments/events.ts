import { type Audience, type EventType, recordEvent } from '../../../core/events.js';
import type { Change } from '../../../core/write.js';
import type { CommentRow } from './entity.js';

export type ChangedComment = Pick<CommentRow, 'id' | 'publicationId' | 'postId' | 'status' | 'version'>;

/** `isApproved` says whether the comment was approved just before or just after the change. */
export async function recordCommentEvent(
  change: Change,
  type: EventType,
  comment: ChangedComment,
  isApproved: boolean,
): Promise<void> {
  const post = await change.prisma.post.findUniqueOrThrow({
    where: { id: comment.postId },
    select: { status: true, visibility: true },
  });
  const readers: Audience = post.visibility === 'PUBLIC' ? 'public' : { scope: 'posts:read' };
  const audience: Audience = isApproved && post.status === 'PUBLISHED' ? readers : { scope: 'comments:moderate' };
  await recordEvent(change, { type, publicationId: comment.publicationId, subject: comment, audience });
}
