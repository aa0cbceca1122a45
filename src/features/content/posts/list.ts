import { z } from 'zod';
import type { Actor } from '../../../core/actor.js';
import type { List, Order } from '../../../core/paging/list.js';
import { PARENT_ID, type ShortRelation } from '../../../core/reading/relation.js';
import { dateTime, slugLookup, text } from '../../../core/validation.js';
import { PostKind, PostStatus } from '../../../generated/prisma/enums.js';
import { and, enumLiteral, raw, type Sql, sql } from '../../../platform/postgres/sql.js';
import { type PostRow, posts } from './entity.js';
import { AUTHOR_LINKS, type LinkTable, linkedIdBySlug, TAG_LINKS } from './links.js';
import { searchFor } from './search.js';

export const MAX_SEARCH_LENGTH = 200;

export const postListRules = z
  .object({
    orderBy: z
      .object({
        field: z.enum(['PUBLISHED_AT', 'UPDATED_AT', 'TITLE', 'RELEVANCE']),
        direction: z.enum(['ASC', 'DESC']),
      })
      .nullish(),
    filter: z
      .object({
        kind: z.enum(PostKind).nullish(),
        status: z.enum(PostStatus).nullish(),
        tag: slugLookup.nullish(),
        author: slugLookup.nullish(),
        isPinned: z.boolean().nullish(),
        search: text(MAX_SEARCH_LENGTH).trim().nullish(),
        publishedAfter: dateTime.nullish(),
        publishedBefore: dateTime.nullish(),
        updatedAfter: dateTime.nullish(),
      })
      .nullish(),
  })
  .refine(({ orderBy, filter }) => orderBy?.field !== 'RELEVANCE' || Boolean(filter?.search), {
    path: ['orderBy', 'field'],
    error: 'RELEVANCE needs filter.search',
    when: () => true,
  });

export type PostListArguments = z.output<typeof postListRules>;
type PostFilter = NonNullable<PostListArguments['filter']>;

/** Narrows a list to one tag's or one author's posts. */
interface Link {
  links: LinkTable;
  id: Sql;
}

/**
 * The posts of a publication or, when `parentLinks` is given, of a tag or an author. Where a tag or an author narrows
 * the list, its link table leads: it has the same indexes as `posts`, so a page is one seek however rare the tag.
 */
export function postList(args: PostListArguments, actor: Actor, parentLinks?: LinkTable): List<PostRow> {
  const filter = args.filter ?? {};
  const [leading, ...others] = linksOf(filter, parentLinks);
  const keys = leading ? 'link' : 'post';
  const kind = enumLiteral(filter.kind ?? 'POST');
  const status = filter.status ?? 'PUBLISHED';
  const search = filter.search ? searchFor(filter.search, actor) : null;
  const narrowing = [...others.map(isLinked), ...timeRange(filter, keys), ...(search ? [search.matches] : [])];
  // Everyone sees every published post, so neither their number nor the work of paging them depends on who asks.
  const isAllPublished = status === 'PUBLISHED' && narrowing.length === 0;

  const { field, direction } = args.orderBy ?? { field: 'PUBLISHED_AT', direction: 'DESC' };
  const sort: Pick<Order, 'name' | 'key' | 'keyType'> =
    field === 'RELEVANCE'
      ? { name: `${field} ${filter.search}`, key: search?.rank ?? raw('0'), keyType: 'real' }
      : { name: field, ...sortKeys(keys)[field] };

  return {
    entity: posts,
    join: leading && raw(`JOIN ${leading.links.table} link ON link.post_id = post.id`),
    where: and(
      leading ? sql`${raw(`link.${leading.links.column}`)} = ${leading.id}` : sql`post.publication_id = ${PARENT_ID}`,
      sql`${raw(keys)}.status = ${enumLiteral(status)} AND ${raw(keys)}.kind = ${kind}`,
      ...narrowing,
      // A literal, because a parameter would keep a prepared plan off the partial index.
      ...(filter.isPinned == null ? [] : [raw(filter.isPinned ? 'post.is_pinned' : 'NOT post.is_pinned')]),
    ),
    order: { ...sort, id: raw(leading ? 'link.post_id' : 'post.id'), descending: direction === 'DESC' },
    isSeek: isAllPublished && filter.isPinned == null,
    keptCount: isAllPublished ? keptCount(kind, leading, filter.isPinned) : undefined,
  };
}

/** Pinned posts are few and have their own index, so they are counted, and the others are what remains. */
function keptCount(kind: Sql, link: Link | undefined, isPinned: boolean | null | undefined): Sql {
  const all = sql`(SELECT coalesce(sum(count), 0) FROM post_counts WHERE scope_id = ${link?.id ?? PARENT_ID} AND kind = ${kind})`;
  if (isPinned == null) return all;
  const inScope = link
    ? and(
        sql`post.publication_id = (SELECT publication_id FROM ${raw(link.links.target)} WHERE id = ${link.id})`,
        isLinked(link),
      )
    : sql`post.publication_id = ${PARENT_ID}`;
  const pinned = sql`(SELECT count(*) FROM posts post
    WHERE ${inScope} AND post.status = 'PUBLISHED' AND post.kind = ${kind} AND post.is_pinned)`;
  return isPinned ? pinned : sql`(${all} - ${pinned})`;
}

function linksOf({ tag, author }: PostFilter, parentLinks: LinkTable | undefined): Link[] {
  const publicationId = parentLinks
    ? sql`(SELECT publication_id FROM ${raw(parentLinks.target)} WHERE id = ${PARENT_ID})`
    : PARENT_ID;
  const links: Link[] = parentLinks ? [{ links: parentLinks, id: PARENT_ID }] : [];
  if (tag != null) links.push({ links: TAG_LINKS, id: linkedIdBySlug(TAG_LINKS, publicationId, tag) });
  if (author != null) links.push({ links: AUTHOR_LINKS, id: linkedIdBySlug(AUTHOR_LINKS, publicationId, author) });
  return links;
}

function isLinked({ links, id }: Link): Sql {
  return sql`EXISTS (SELECT FROM ${raw(links.table)} WHERE post_id = post.id AND ${raw(links.column)} = ${id})`;
}

function sortKeys(table: string): Record<'PUBLISHED_AT' | 'UPDATED_AT' | 'TITLE', Pick<Order, 'key' | 'keyType'>> {
  return {
    PUBLISHED_AT: { key: raw(`coalesce(${table}.published_at, 'infinity')`), keyType: 'timestamptz' },
    UPDATED_AT: { key: raw(`${table}.updated_at`), keyType: 'timestamptz' },
    TITLE: { key: raw(`${table}.title_key`), keyType: 'text' },
  };
}

function timeRange({ publishedAfter, publishedBefore, updatedAfter }: PostFilter, table: string): Sql[] {
  const { PUBLISHED_AT: published, UPDATED_AT: updated } = sortKeys(table);
  const instant = (date: Date): Sql => sql`${date.toISOString()}::timestamptz`;
  return [
    publishedAfter && sql`${published.key} > ${instant(publishedAfter)} AND ${published.key} < 'infinity'`,
    publishedBefore && sql`${published.key} < ${instant(publishedBefore)}`,
    updatedAfter && sql`${updated.key} > ${instant(updatedAfter)}`,
  ].filter((condition) => condition != null);
}

/** The published post of the same kind that comes just before or after the parent post, by date. */
export function neighbour(side: 'older' | 'newer'): ShortRelation<PostRow> {
  const { key } = sortKeys('post').PUBLISHED_AT;
  const direction = raw(side === 'older' ? 'DESC' : 'ASC');
  // Subqueries, not a join: only constants let the row comparison seek in the index.
  const own = (value: Sql): Sql => sql`(SELECT ${value} FROM posts post WHERE post.id = ${PARENT_ID})`;
  return {
    entity: posts,
    where: sql`post.publication_id = ${own(raw('post.publication_id'))} AND post.status = 'PUBLISHED'
      AND post.kind = ${own(raw('post.kind'))}
      AND (${key}, post.id) ${raw(side === 'older' ? '<' : '>')} (${own(key)}, ${PARENT_ID})`,
    orderBy: sql`${key} ${direction}, post.id ${direction}`,
    limit: 1,
  };
}

/** The post that has the slug or, failing that, the one that last had it. */
export function postWithSlug(slug: string): ShortRelation<PostRow> {
  const withSlug = sql`WHERE publication_id = ${PARENT_ID} AND slug = ${slug}`;
  return {
    entity: posts,
    where: sql`post.id = ANY(ARRAY[(SELECT id FROM posts ${withSlug}), (SELECT post_id FROM former_slugs ${withSlug})])`,
    orderBy: sql`post.slug <> ${slug}`,
    limit: 1,
  };
}
