import type { Actor } from '../../../core/actor.js';
import { allowedWhere } from '../../../core/policy.js';
import { or, raw, type Sql, sql } from '../../../platform/postgres/sql.js';
import { isAdmitted } from '../publishing/publishable.js';

/** How posts are tied to tags or to authors. A link row holds copies of its post's status and sort keys. */
export interface LinkTable {
  table: string;
  column: string;
  /** The table at the link's other end, and its alias. */
  target: string;
  alias: string;
}

export const MAX_AUTHORS_PER_POST = 20;
export const MAX_TAGS_PER_POST = 100;

export const TAG_LINKS: LinkTable = { table: 'post_tags', column: 'tag_id', target: 'tags', alias: 'tag' };
export const AUTHOR_LINKS: LinkTable = {
  table: 'post_authors',
  column: 'author_id',
  target: 'authors',
  alias: 'author',
};

/** By their names in an input. */
export const POST_LINKS = { tagIds: TAG_LINKS, authorIds: AUTHOR_LINKS };

export function linkedIdBySlug({ target }: LinkTable, publicationId: Sql, slug: string): Sql {
  return sql`(SELECT id FROM ${raw(target)} WHERE publication_id = ${publicationId} AND slug = ${slug})`;
}

/**
 * The visibility rule of tags and of authors. One that only drafts use would give those drafts away, so it is
 * public once a published post uses it. Whoever writes posts sees them all, in order to choose from them.
 */
export function linkedVisibleTo(
  { table, column, alias }: LinkTable,
  actor: Actor,
  manage: 'tags:write' | 'authors:write',
): Sql {
  const subject = { publicationId: raw(`${alias}.publication_id`), ownerId: sql`${actor.userId}::uuid` };
  const isOpen = or(raw("usage.status = 'PUBLISHED'"), isAdmitted(actor, raw('usage.post_id')));
  return or(
    ...([manage, 'posts:write', 'drafts:read'] as const).map((scope) => allowedWhere(actor, scope, subject)),
    // OFFSET keeps this one index probe for each row: an EXISTS alone may be turned into a scan of all links.
    sql`EXISTS (SELECT FROM ${raw(table)} usage WHERE ${raw(`usage.${column} = ${alias}.id`)} AND ${isOpen} OFFSET 0)`,
  );
}
