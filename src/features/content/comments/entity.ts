import { z } from 'zod';
import type { Actor } from '../../../core/actor.js';
import type { List } from '../../../core/paging/list.js';
import { allowedWhere } from '../../../core/policy.js';
import { defineEntity, perActor } from '../../../core/reading/entity.js';
import { PARENT_ID } from '../../../core/reading/relation.js';
import { CommentStatus } from '../../../generated/prisma/enums.js';
import { and, enumLiteral, or, raw, type Sql, sql } from '../../../platform/postgres/sql.js';
import { canReadBody, posts } from '../posts/entity.js';

export interface CommentRow {
  id: string;
  publicationId: string;
  /** The commenter's account. */
  ownerId: string | null;
  postId: string;
  parentId: string | null;
  status: CommentStatus;
  authorName: string;
  authorEmail: string | null;
  authorUrl: string | null;
  html: string;
  createdAt: Date;
  version: number;
}

const SUBJECT = { publicationId: raw('comment.publication_id'), ownerId: raw('comment.owner_id') };

/** Comments may quote the body, so they are as closed as it is. */
function postIsOpen(actor: Actor): Sql {
  return and(posts.visibleTo(actor), canReadBody(actor));
}

function visibleTo(actor: Actor): Sql {
  return or(
    allowedWhere(actor, 'comments:moderate', SUBJECT),
    and(
      or(raw("comment.status = 'APPROVED'"), allowedWhere(actor, 'comments:write', SUBJECT)),
      sql`EXISTS (SELECT FROM posts post WHERE post.id = comment.post_id AND ${postIsOpen(actor)})`,
    ),
  );
}

const EMAIL = raw('coalesce(comment.author_email, (SELECT email FROM users WHERE id = comment.owner_id))');

function authorEmail(actor: Actor): Sql {
  const masked = sql`left(${EMAIL}, 1) || '***@' || split_part(${EMAIL}, '@', -1)`;
  return sql`CASE WHEN ${allowedWhere(actor, 'emails:read', SUBJECT)} THEN ${EMAIL} ELSE ${masked} END`;
}

export const comments = defineEntity<CommentRow>({
  name: 'Comment',
  table: 'comments',
  alias: 'comment',
  visibleTo,
  always: ['publicationId', 'ownerId', 'postId', 'parentId'],
  columns: {
    id: 'id',
    publicationId: 'publication_id',
    ownerId: 'owner_id',
    postId: 'post_id',
    parentId: 'parent_id',
    status: 'status',
    authorName: 'author_name',
    authorEmail,
    authorUrl: 'author_url',
    html: 'html',
    createdAt: 'created_at',
    version: 'version',
  },
});

export const commentListRules = z.object({
  direction: z.enum(['ASC', 'DESC']).nullish(),
  filter: z.object({ status: z.enum(CommentStatus).nullish(), topLevel: z.boolean().nullish() }).nullish(),
});

export type CommentParent = 'publication_id' | 'post_id' | 'parent_id';

/** The visibility rule implies this. Asked once for the parent post, it spares reading every comment of a closed one. */
const mayShowAny = perActor((actor) => {
  const subject = { publicationId: raw('post.publication_id'), ownerId: sql`${actor.userId}::uuid` };
  const isOpen = or(postIsOpen(actor), allowedWhere(actor, 'comments:moderate', subject));
  return sql`(SELECT TRUE FROM posts post WHERE post.id = ${PARENT_ID} AND ${isOpen})`;
});

export function commentList(
  parent: CommentParent,
  { direction, filter }: z.output<typeof commentListRules>,
  actor: Actor,
): List<CommentRow> {
  const status = filter?.status ?? 'APPROVED';
  // A reply to a hidden comment counts as top-level, just as it would if that comment did not exist.
  const isReply = sql`EXISTS (
    SELECT FROM (SELECT comment.parent_id) reply JOIN comments comment ON comment.id = reply.parent_id
    WHERE ${visibleTo(actor)} OFFSET 0)`;
  return {
    entity: comments,
    where: and(
      sql`${raw(`comment.${parent}`)} = ${PARENT_ID} AND comment.status = ${enumLiteral(status)}`,
      parent === 'post_id' && mayShowAny(actor),
      filter?.topLevel != null && (filter.topLevel ? sql`NOT ${isReply}` : isReply),
    ),
    order: {
      name: 'CREATED_AT',
      key: raw('comment.created_at'),
      keyType: 'timestamptz',
      descending: direction === 'DESC',
    },
    isSeek: parent !== 'publication_id' && status === 'APPROVED' && filter?.topLevel == null,
  };
}
