import { z } from 'zod';
import type { Actor } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import { badInput, CatchwordError, notFound } from '../../../core/errors.js';
import { allowedWhere, authorize, can, Denial } from '../../../core/policy.js';
import { PARENT_ID, readOne, type ShortRelation } from '../../../core/reading/relation.js';
import type { Parsed } from '../../../core/rules.js';
import { idOf, line, MAX_EMAIL_LENGTH, text, webUrl } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import { and, raw, sql } from '../../../platform/postgres/sql.js';
import { requireRoom } from '../../limits/caps.js';
import { COMMENTS_CAP, GUEST_COMMENTS_CAP } from '../caps.js';
import { render } from '../html/index.js';
import { canReadBody, type PostRow, posts } from '../posts/entity.js';
import { comments } from './entity.js';
import { type ChangedComment, recordCommentEvent } from './events.js';

export const MAX_COMMENT_LENGTH = 10_000;
export const MAX_COMMENTER_NAME_LENGTH = 100;

export const createCommentRules = z.strictObject({
  postId: idOf('Post'),
  parentId: idOf('Comment').nullish(),
  text: text(MAX_COMMENT_LENGTH).trim().min(1, 'Must not be blank'),
  authorName: line(MAX_COMMENTER_NAME_LENGTH).nullish(),
  authorEmail: z
    .email('Must be an e-mail address')
    .max(MAX_EMAIL_LENGTH, `Must be at most ${MAX_EMAIL_LENGTH} characters`)
    .nullish(),
  authorUrl: webUrl.nullish(),
});

/** A moderator's comment is approved at once. Any other waits. */
export async function createComment(
  context: Context,
  input: Parsed<typeof createCommentRules>,
): Promise<ChangedComment> {
  const { text: plainText, authorName, authorEmail, ...fields } = input;
  const { actor, platform } = context;
  const html = await render(context, 'comment', plainText);
  return write(context, async (change) => {
    const publicationId = await authorizeComment(change, fields.postId);
    if (fields.parentId) {
      const onPost = sql`comment.id = ${fields.parentId}::uuid AND comment.post_id = ${fields.postId}::uuid`;
      if (!(await readOne({ db: change.db, actor, fields: new Set<never>() }, comments, onPost))) {
        throw badInput([{ path: ['parentId'], message: 'No such comment on this post' }]);
      }
    }
    const status = can(actor, 'comments:moderate', { publicationId }) ? 'APPROVED' : 'PENDING';
    await requireRoom(change, actor.userId ? COMMENTS_CAP : GUEST_COMMENTS_CAP, actor.userId ?? publicationId);
    const comment = await change.prisma.comment.create({
      data: {
        ...fields,
        publicationId,
        status,
        ownerId: actor.userId,
        authorName: authorName ?? (await accountName(change)),
        // An account's address is looked up when it is shown, so that it goes when the account does.
        authorEmail: actor.userId ? null : authorEmail,
        html,
        createdAt: platform.clock.now(),
      },
    });
    await recordCommentEvent(change, 'comment.created', comment, status === 'APPROVED');
    return comment;
  });
}

/** Returns the id of the post's publication. */
async function authorizeComment({ db, prisma, context: { actor } }: Change, postId: string): Promise<string> {
  const fields = new Set(['publicationId', 'ownerId', 'status', 'viewerCanRead', 'commentsClosed'] as const);
  const post = await readOne({ db, actor, fields }, posts, sql`post.id = ${postId}::uuid`);
  if (!post) throw notFound(posts.name);
  const { publicationId } = post;
  const { commenting } = await prisma.publication.findUniqueOrThrow({ where: { id: publicationId } });
  if (commenting === 'OFF') throw new CatchwordError('FORBIDDEN', 'This publication takes no comments.');
  if (post.commentsClosed) throw new CatchwordError('FORBIDDEN', 'This post takes no more comments.');
  if (commenting === 'USERS' || actor.userId)
    authorize(actor, 'comments:write', { publicationId, ownerId: actor.userId });
  if (!post.viewerCanRead) throw new Denial(actor, 'posts:read', post);
  if (post.status !== 'PUBLISHED') throw new CatchwordError('CONFLICT', 'Only a published post takes comments.');
  return publicationId;
}

async function accountName({ prisma, context: { actor } }: Change): Promise<string> {
  const user = actor.userId
    ? await prisma.user.findUnique({ where: { id: actor.userId }, select: { name: true } })
    : null;
  if (!user?.name) throw badInput([{ path: ['authorName'], message: 'Must be given, unless your account has a name' }]);
  return user.name;
}

/** The parent post, if `createComment` would take the actor's comment on it. */
export function commentablePost(actor: Actor): ShortRelation<PostRow> {
  const newComment = { publicationId: raw('post.publication_id'), ownerId: sql`${actor.userId}::uuid` };
  const isInvited = actor.userId
    ? and(raw("publication.commenting <> 'OFF'"), allowedWhere(actor, 'comments:write', newComment))
    : raw("publication.commenting = 'ANYONE'");
  return {
    entity: posts,
    join: raw('JOIN publications publication ON publication.id = post.publication_id'),
    where: and(
      sql`post.id = ${PARENT_ID} AND post.status = 'PUBLISHED' AND NOT post.comments_closed`,
      canReadBody(actor),
      isInvited,
    ),
    limit: 1,
  };
}
