import { z } from 'zod';
import { customConditions, listConditions } from '../../../core/custom/conditions.js';
import { CUSTOM_ORDER, Listing } from '../../../core/custom/listing.js';
import { type Conditions, condition, conditionGroup, excludingIds, type FilterScope } from '../../../core/filter.js';
import { dateTime, slugLookup } from '../../../core/validation.js';
import type { Registry } from '../../../platform/platform.js';
import { raw, type Sql, sql } from '../../../platform/postgres/sql.js';
import { DATE_ORDERS, dateConditions, dateSorts } from '../publishing/dates.js';
import { SEARCH_ORDERS } from '../search/list.js';
import { treeConditions } from '../structure/tree.js';
import { POSTS, posts } from './entity.js';
import { AUTHOR_LINKS, type LinkTable, TAG_LINKS } from './links.js';

const ORDERS = {
  ...DATE_ORDERS,
  POSITION: 'The `position`, as among the pages below one parent.',
  TITLE: 'The title, by code point without regard to case or accents, or else as `language` sorts it.',
  ...SEARCH_ORDERS,
};

function hasAnySlug({ table, column, target }: LinkTable, slugs: string[], { publicationId }: FilterScope): Sql {
  const ids = sql`SELECT id FROM ${raw(target)} WHERE publication_id = ${publicationId} AND slug = ANY(${slugs}::text[])`;
  return sql`EXISTS (SELECT FROM ${raw(table)} WHERE post_id = post.id AND ${raw(column)} = ANY(ARRAY(${ids})))`;
}

/** Conditions on the dates in `posts` or, with the alias `link`, on their copies in a link table. */
export function timeConditions(alias: string): Conditions {
  const { PUBLISHED_AT: published, UPDATED_AT: updated } = dateSorts(alias);
  const instant = (date: Date): Sql => sql`${date.toISOString()}::timestamptz`;
  return {
    ...dateConditions(alias),
    publishedAfter: condition(
      dateTime,
      (date) => sql`(${published.key} > ${instant(date)} AND ${published.key} < 'infinity')`,
    ),
    publishedBefore: condition(dateTime, (date) => sql`${published.key} < ${instant(date)}`),
    updatedAfter: condition(dateTime, (date) => sql`${updated.key} > ${instant(date)}`),
  };
}

// A literal, because a parameter would keep a prepared plan off the partial index.
export const hasPin = (isPinned: boolean): Sql => raw(isPinned ? 'post.is_pinned' : 'NOT post.is_pinned');

export function postListing(registry: Registry): Listing {
  const conditions = {
    tag: condition(slugLookup, (slug, scope) => hasAnySlug(TAG_LINKS, [slug], scope)),
    tags: conditionGroup(listConditions(slugLookup, (slugs, scope) => hasAnySlug(TAG_LINKS, slugs, scope))),
    author: condition(slugLookup, (slug, scope) => hasAnySlug(AUTHOR_LINKS, [slug], scope)),
    isPinned: condition(z.boolean(), hasPin),
    ...treeConditions(posts),
    ...timeConditions('post'),
    ...customConditions(registry, POSTS),
    excludeIds: excludingIds(posts),
  };
  return new Listing(registry, POSTS, conditions, ORDERS, CUSTOM_ORDER);
}
