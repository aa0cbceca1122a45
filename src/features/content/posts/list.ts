import { z } from 'zod';
import type { Actor } from '../../../core/actor.js';
import type { Listing, OrderBy, Sort, Within } from '../../../core/custom/listing.js';
import { allOf, type Filter, filterRule } from '../../../core/filter.js';
import type { List } from '../../../core/paging/list.js';
import { PARENT_ID, type ShortRelation } from '../../../core/reading/relation.js';
import { PostKind, PostStatus } from '../../../generated/prisma/enums.js';
import { and, enumLiteral, raw, type Sql, sql, TRUE } from '../../../platform/postgres/sql.js';
import { type DATE_ORDERS, dateSorts, NEWEST_FIRST } from '../publishing/dates.js';
import { relevanceHasSearch, relevanceTo, searchRule, withSearch } from '../search/list.js';
import { languageOf, languageOfPublication } from '../translations/group.js';
import { inLanguages, languageKey, languagesRule } from '../translations/list.js';
import { type PostRow, posts } from './entity.js';
import { hasPin, timeConditions } from './filter.js';
import { AUTHOR_LINKS, type LinkTable, linkedIdBySlug, TAG_LINKS } from './links.js';

export interface PostListArguments {
  orderBy?: OrderBy | null;
  filter?: PostFilter | null;
}

interface PostFilter extends Filter {
  kind?: PostKind | null;
  status?: PostStatus | null;
  search?: string | null;
  languages?: string[] | null;
  tag?: string | null;
  tags?: { any?: string[] | null; all?: string[] | null } | null;
  author?: string | null;
  isPinned?: boolean | null;
}

export function postListRules(listing: Listing): z.ZodType<PostListArguments> {
  const filter = filterRule(listing.conditions, {
    kind: z.enum(PostKind).nullish(),
    status: z.enum(PostStatus).nullish(),
    search: searchRule.nullish(),
    languages: languagesRule.nullish(),
  });
  return z.object({ orderBy: listing.orderRule, filter: filter.nullish() }).check(relevanceHasSearch);
}

export interface PostListOptions {
  /** Without it, only the conditions that `PostFilter` names and those on dates are applied. */
  listing?: Listing;
  /** For the posts of a tag or an author. */
  links?: LinkTable;
  within?: Within;
}

const sortsOf = (alias: string): Record<keyof typeof DATE_ORDERS | 'TITLE' | 'POSITION', Sort> => ({
  ...dateSorts(alias),
  POSITION: { name: 'POSITION', key: raw('post.sort_order'), keyType: 'integer' },
  TITLE: { name: 'TITLE', key: raw(`${alias}.title_key`), keyType: 'text' },
});
const SORTS = { post: sortsOf('post'), link: sortsOf('link') };
const TIME_CONDITIONS = { post: timeConditions('post'), link: timeConditions('link') };
/** The keys that the list applies itself at the top of a filter, where they choose its index. */
const APPLIED = Object.fromEntries(
  ['tag', 'author', 'isPinned', ...Object.keys(TIME_CONDITIONS.post)].map((name) => [name, null]),
);

/** Narrows a list to one tag's or one author's posts. */
interface Link {
  links: LinkTable;
  id: Sql;
}

/**
 * The posts of a publication, a tag or an author. Where a tag or an author narrows the list, its link table leads: it
 * has the same indexes as `posts`, so a page is one seek however rare the tag.
 */
export function postList(
  args: PostListArguments,
  actor: Actor,
  { listing, links, within }: PostListOptions = {},
): List<PostRow> {
  const filter = args.filter ?? {};
  const publicationId = links
    ? sql`(SELECT publication_id FROM ${raw(links.target)} WHERE id = ${PARENT_ID})`
    : (within?.publicationId ?? PARENT_ID);
  const [leading, ...others] = linksOf(filter, links, publicationId);
  const keys = leading ? 'link' : 'post';
  const kind = enumLiteral(filter.kind ?? 'POST');
  const status = filter.status ?? 'PUBLISHED';
  const narrowed = listing?.narrow(args.filter && { ...filter, ...APPLIED }, args.orderBy, actor, publicationId);
  const narrowing = and(
    ...others.map(isLinked),
    ...allOf(TIME_CONDITIONS[keys], filter, { actor, publicationId, guards: [] }),
    narrowed?.where,
    within?.where,
  );
  // Everyone sees every published post, so neither their number nor the work of paging them depends on who asks.
  const isAllPublished = status === 'PUBLISHED' && narrowing === TRUE;

  const { field, direction } = args.orderBy ?? NEWEST_FIRST;
  const sort: Sort =
    narrowed?.sort ??
    (field === 'RELEVANCE' ? relevanceTo(filter.search) : SORTS[keys][field as keyof typeof SORTS.post]);

  const list = {
    entity: posts,
    join: leading && raw(`JOIN ${leading.links.table} link ON link.post_id = post.id`),
    where: and(
      leading
        ? sql`${raw(`link.${leading.links.column}`)} = ${leading.id}`
        : sql`post.publication_id = ${publicationId}`,
      sql`${raw(keys)}.status = ${enumLiteral(status)} AND ${raw(keys)}.kind = ${kind}`,
      narrowing,
      filter.isPinned != null && hasPin(filter.isPinned),
    ),
    order: {
      ...sort,
      id: raw(leading && !narrowed?.sort ? 'link.post_id' : 'post.id'),
      descending: direction === 'DESC',
    },
    isSeek:
      isAllPublished &&
      filter.isPinned == null &&
      field !== 'POSITION' &&
      !args.orderBy?.language &&
      !(leading && narrowed?.sort),
    keptCount: isAllPublished ? keptCount(kind, leading, filter.isPinned) : undefined,
  };
  const { languages, tag, tags, author } = filter;
  if (!languages) return withSearch(list, args, publicationId);
  const among = and(
    sql`post.status = ${enumLiteral(status)} AND post.kind = ${kind}`,
    links && isLinked({ links, id: PARENT_ID }),
    listing?.narrow({ tag, tags, author }, null, actor, publicationId).where,
    within?.where,
  );
  const isIndexed = field === 'PUBLISHED_AT' && !leading && !within && !filter.search && !filter.isPinned;
  return withSearch(inLanguages(list, { languages, actor, publicationId, among, isIndexed }), args, publicationId);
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

function linksOf({ tag, tags, author }: PostFilter, parentLinks: LinkTable | undefined, publicationId: Sql): Link[] {
  const links: Link[] = parentLinks ? [{ links: parentLinks, id: PARENT_ID }] : [];
  if (tag != null) links.push({ links: TAG_LINKS, id: linkedIdBySlug(TAG_LINKS, publicationId, tag) });
  if (author != null) links.push({ links: AUTHOR_LINKS, id: linkedIdBySlug(AUTHOR_LINKS, publicationId, author) });
  // The condition on `tags` stays. This only spares the list every post without a tag that all must have.
  const needed = tags?.all?.[0] ?? (tags?.any?.length === 1 ? tags.any[0] : undefined);
  if (needed && links.length === 0)
    links.push({ links: TAG_LINKS, id: linkedIdBySlug(TAG_LINKS, publicationId, needed) });
  return links;
}

function isLinked({ links, id }: Link): Sql {
  return sql`EXISTS (SELECT FROM ${raw(links.table)} WHERE post_id = post.id AND ${raw(links.column)} = ${id})`;
}

/** The published post of the same kind and language that comes just before or after the parent post, by date. */
export function neighbour(side: 'older' | 'newer'): ShortRelation<PostRow> {
  const { key } = SORTS.post.PUBLISHED_AT;
  const direction = raw(side === 'older' ? 'DESC' : 'ASC');
  // The index has a language in two parts if it is the publication's: the posts that name it, and those that name none.
  const nearest = sql`
    SELECT found.id FROM (
      SELECT post.publication_id, post.kind, ${key} AS key, lower(${languageOf('post')}) AS language,
        lower(${languageOfPublication(raw('post.publication_id'))}) AS inherited
      FROM posts post WHERE post.id = ${PARENT_ID} OFFSET 0
    ) own
    CROSS JOIN LATERAL (VALUES (split_part(own.language, '-', 1)),
      (CASE WHEN own.language IS NOT DISTINCT FROM own.inherited THEN '' END)) part (value)
    CROSS JOIN LATERAL (
      SELECT post.id, ${key} AS key FROM posts post
      WHERE post.publication_id = own.publication_id AND post.status = 'PUBLISHED' AND post.kind = own.kind
        AND ${languageKey('post')} = part.value AND (post.language IS NULL OR lower(post.language) = own.language)
        AND (${key}, post.id) ${raw(side === 'older' ? '<' : '>')} (own.key, ${PARENT_ID})
      ORDER BY ${key} ${direction}, post.id ${direction} LIMIT 1
    ) found
    ORDER BY found.key ${direction}, found.id ${direction} LIMIT 1`;
  return { entity: posts, where: sql`post.id = (${nearest})`, limit: 1 };
}

/** The post that has the slug or, failing that, the one that last had it. */
export function postWithSlug(slug: string): ShortRelation<PostRow> {
  // In the draft view, two posts can have one slug.
  const withSlug = sql`WHERE publication_id = ${PARENT_ID} AND slug = ${slug} LIMIT 1`;
  return {
    entity: posts,
    where: sql`post.id = ANY(ARRAY[(SELECT id FROM posts ${withSlug}), (SELECT post_id FROM former_slugs ${withSlug})])`,
    orderBy: sql`post.slug <> ${slug}`,
    limit: 1,
  };
}
