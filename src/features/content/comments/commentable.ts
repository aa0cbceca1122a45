import type { Actor } from '../../../core/actor.js';
import { allowedWhere } from '../../../core/policy.js';
import { PARENT_ID, type ShortRelation } from '../../../core/reading/relation.js';
import { and, raw, sql } from '../../../platform/postgres/sql.js';
import { canReadBody, type PostRow, posts } from '../posts/entity.js';

/** The parent post, if `createComment` would take the actor's comment on it. */
export function commentablePost(actor: Actor): ShortRelation<PostRow> {
  const newComment = { publicationId: raw('post.publication_id'), ownerId: sql`${actor.userId}::uuid` };
  const isInvited = actor.userId
    ? and(raw("publication.commenting <> 'OFF'"), allowedWhere(actor, 'comments:write', newComment))
    : raw("publication.commenting = 'ANYONE'");
  return {
    entity: posts,
    join: raw('JOIN publications publication ON publication.id = post.publication_id'),
    where: and(sql`post.id = ${PARENT_ID} AND post.status = 'PUBLISHED'`, canReadBody(actor), isInvited),
    limit: 1,
  };
}
