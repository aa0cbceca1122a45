import type { Actor } from '../../../core/actor.js';
import type { RowOf } from '../../../core/field.js';
import { columnsOf } from '../../../core/field-storage.js';
import { allowedWhere } from '../../../core/policy.js';
import { defineEntity } from '../../../core/reading/entity.js';
import { FALSE, or, raw, type Sql, sql } from '../../../platform/postgres/sql.js';
import { postFields } from './fields.js';

export interface PostRow extends RowOf<typeof postFields> {
  id: string;
  publicationId: string;
  ownerId: string | null;

  viewerCanRead: boolean;

  html: string | null;
  markdown: string | null;
  readingMinutes: number | null;

  publishedAt: Date | null;
  updatedAt: Date;
  version: number;
}

const SUBJECT = { publicationId: raw('post.publication_id'), ownerId: raw('post.owner_id') };
const IS_PUBLISHED = raw("post.status = 'PUBLISHED'");
const IS_PUBLIC = raw("post.visibility = 'PUBLIC'");

/** Whether a post id is one that the actor was let into by name. */
export function isAdmitted({ admittedIds }: Actor, postId: Sql): Sql {
  return admittedIds.length > 0 ? sql`${postId} = ANY(${admittedIds}::uuid[])` : FALSE;
}

function seesUnpublished(actor: Actor): Sql {
  return or(allowedWhere(actor, 'drafts:read', SUBJECT), isAdmitted(actor, raw('post.id')));
}

/** Whether the actor gets the body of a `MEMBERS` post that it can see. */
export function isEntitled(actor: Actor): Sql {
  // A preview was made with `posts:read`. Having changed a post takes no such permission.
  const isPreviewed = actor.credential?.kind === 'preview' ? isAdmitted(actor, raw('post.id')) : FALSE;
  return or(allowedWhere(actor, 'posts:read', SUBJECT), isPreviewed);
}

/** Whether the actor gets the body of a post that it can see, and all that is made from the body. */
export function canReadBody(actor: Actor): Sql {
  return or(IS_PUBLIC, isEntitled(actor));
}

/** A closed body never leaves the database, so no resolver can leak it. */
function fromBody(column: string): (actor: Actor) => Sql {
  const value = raw(`post.${column}`);
  return (actor) => sql`CASE WHEN ${canReadBody(actor)} THEN ${value} END`;
}

const autoExcerpt = fromBody('auto_excerpt');

export const posts = defineEntity<PostRow>({
  name: 'Post',
  table: 'posts',
  alias: 'post',
  visibleTo: (actor) => or(IS_PUBLISHED, seesUnpublished(actor)),
  always: ['publicationId', 'ownerId'],
  columns: {
    id: 'id',
    publicationId: 'publication_id',
    ownerId: 'owner_id',
    ...columnsOf(postFields),
    viewerCanRead: (actor) => sql`coalesce(${canReadBody(actor)}, FALSE)`,
    excerpt: (actor) => sql`coalesce(post.custom_excerpt, ${autoExcerpt(actor)})`,
    html: fromBody('html'),
    markdown: fromBody('markdown'),
    readingMinutes: fromBody('reading_minutes'),

    publishedAt: 'published_at',
    updatedAt: 'updated_at',
    version: 'version',
  },
});
