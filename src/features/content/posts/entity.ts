import type { Actor } from '../../../core/actor.js';
import type { RowOf } from '../../../core/field.js';
import { columnsOf } from '../../../core/field-storage.js';
import { defineEntity } from '../../../core/reading/entity.js';
import { or, raw, type Sql, sql } from '../../../platform/postgres/sql.js';
import { ADDRESSES } from '../paths/addresses.js';
import { holdsReadScope, type Publishable, type PublishableRow, seesUnpublished } from '../publishing/publishable.js';
import { languageOf } from '../translations/group.js';
import { COVER_ID } from './cover.js';
import { postFields, postInputFields } from './fields.js';
import { POST_LINKS } from './links.js';

export interface PostRow extends RowOf<typeof postFields>, PublishableRow {
  html: string | null;
  markdown: string | null;
  readingMinutes: number | null;
  position: number;
  /** The HTML, to find the headings in. */
  tableOfContents: string | null;
  /** An asset's id. */
  coverImage: string | null;
}

const ID = raw('post.id');
const SUBJECT = { publicationId: raw('post.publication_id'), ownerId: raw('post.owner_id') };
const IS_PUBLISHED = raw("post.status = 'PUBLISHED'");
const IS_PUBLIC = raw("post.visibility = 'PUBLIC'");

/** Whether the actor gets the body of a `MEMBERS` post that it can see. */
export function isEntitled(actor: Actor): Sql {
  return holdsReadScope(actor, 'posts:read', SUBJECT, ID);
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
  visibleTo: (actor) => or(IS_PUBLISHED, seesUnpublished(actor, SUBJECT, ID)),
  always: ['publicationId', 'ownerId'],
  columns: {
    id: 'id',
    publicationId: 'publication_id',
    ownerId: 'owner_id',
    ...columnsOf(postFields),
    viewerCanRead: (actor) => sql`coalesce(${canReadBody(actor)}, FALSE)`,
    excerpt: (actor) => sql`coalesce(post.custom_excerpt, ${autoExcerpt(actor)})`,
    path: ADDRESSES.posts.path,
    language: languageOf('post'),
    position: 'sort_order',
    tableOfContents: fromBody('html'),
    html: fromBody('html'),
    markdown: fromBody('markdown'),
    readingMinutes: fromBody('reading_minutes'),
    coverImage: COVER_ID,

    publishedAt: 'published_at',
    updatedAt: 'updated_at',
    version: 'version',
  },
});

export const POSTS: Publishable = {
  entity: posts,
  subject: SUBJECT,
  opensBody: canReadBody,
  textOrders: { TITLE: 'title' },
  columns: postInputFields,
  groups: [
    ['title', 'title_key'],
    ['markdown', 'html', 'auto_excerpt', 'reading_minutes'],
  ],
  links: POST_LINKS,
  valuesAt: ['custom'],
  noun: 'post',
  eventPrefix: 'post',
  one: 'a post',
  scopes: { read: 'posts:read', write: 'posts:write', publish: 'posts:publish' },
  audienceOf: ({ status, ownerId }) => (status === 'PUBLISHED' ? 'public' : { scope: 'drafts:read', ownerId }),
};
