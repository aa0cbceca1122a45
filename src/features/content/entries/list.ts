import { z } from 'zod';
import type { Actor } from '../../../core/actor.js';
import { fieldConditions, textConditions } from '../../../core/custom/conditions.js';
import { Listing, type OrderBy, type Within } from '../../../core/custom/listing.js';
import { condition, conditionGroup, excludingIds, type Filter, filterRule } from '../../../core/filter.js';
import type { List } from '../../../core/paging/list.js';
import { allowedWhere, can, canSomewhere } from '../../../core/policy.js';
import { PARENT_ID, type ShortRelation } from '../../../core/reading/relation.js';
import { slugLookup } from '../../../core/validation.js';
import { PostStatus, PostVisibility } from '../../../generated/prisma/enums.js';
import type { Registry } from '../../../platform/platform.js';
import { and, enumLiteral, raw, type Sql, sql, TRUE } from '../../../platform/postgres/sql.js';
import { DATE_ORDERS, dateConditions, dateSorts, NEWEST_FIRST } from '../publishing/dates.js';
import type { PublishableRow } from '../publishing/publishable.js';
import { relevanceHasSearch, relevanceTo, SEARCH_ORDERS, searchRule, withSearch } from '../search/list.js';
import { isSearched } from '../search/searchable.js';
import { languageOf } from '../translations/group.js';
import { inLanguages, languagesRule, rankOf } from '../translations/list.js';
import type { EntryType } from './entry-type.js';

export interface EntryListArguments {
  orderBy?: OrderBy | null;
  filter?: (Filter & { status?: PostStatus | null; search?: string | null; languages?: string[] | null }) | null;
}

const SORTS = dateSorts('entry');
const slug = (): Sql => raw('entry.slug');
const slugBytes = (): Sql => raw('entry.slug COLLATE "C"');

export function entryListing(registry: Registry, type: EntryType): Listing {
  const conditions = {
    ...fieldConditions(registry, type),
    ...dateConditions('entry'),
    slug: conditionGroup(textConditions(slugBytes, slug, slugLookup)),
    visibility: condition(z.enum(PostVisibility), (value) => sql`entry.visibility = ${enumLiteral(value)}`),
    excludeIds: excludingIds(type.entity),
  };
  return new Listing(registry, type, conditions, { ...DATE_ORDERS, ...(isSearched(registry, type) && SEARCH_ORDERS) });
}

export function entryListRules(listing: Listing): z.ZodType<EntryListArguments> {
  const filter = filterRule(listing.conditions, {
    status: z.enum(PostStatus).nullish(),
    search: searchRule.nullish(),
    languages: languagesRule.nullish(),
  });
  return z.object({ orderBy: listing.orderRule, filter: filter.nullish() }).check(relevanceHasSearch);
}

/** The entries of one type in a publication or, with `within`, those that refer to the parent. */
export function entryList(
  type: EntryType,
  listing: Listing,
  { filter, orderBy }: EntryListArguments,
  actor: Actor,
  within?: Within,
): List<PublishableRow> {
  const publicationId = within?.publicationId ?? PARENT_ID;
  const status = filter?.status ?? 'PUBLISHED';
  const { field, direction } = orderBy ?? NEWEST_FIRST;
  const ownSort = field === 'RELEVANCE' ? relevanceTo(filter?.search) : SORTS[field as keyof typeof SORTS];
  const { where, sort = ownSort } = listing.narrow(filter, orderBy, actor, publicationId);
  const narrowing = and(where, within?.where);
  // A private type's rule depends on each row's owner, and a preview's on each row's id.
  const isAllPublished =
    status === 'PUBLISHED' && narrowing === TRUE && !type.declaration.private && actor.credential?.kind !== 'preview';
  const { read } = type.scopes;
  const list: List<PublishableRow> = {
    entity: type.entity,
    where: and(sql`entry.publication_id = ${publicationId} AND entry.status = ${enumLiteral(status)}`, narrowing),
    order: { ...sort, descending: direction === 'DESC' },
    // Someone who is a member only elsewhere gets neither index, and may pass over every closed entry.
    isSeek: (publicationId) =>
      isAllPublished &&
      !orderBy?.language &&
      (type.hasTeaser || can(actor, read, { publicationId }) || !canSomewhere(actor, read)),
    keptCount: isAllPublished ? keptCount(type, actor) : undefined,
  };
  const chosen = inLanguages(list, {
    languages: filter?.languages,
    actor,
    publicationId,
    among: and(sql`entry.status = ${enumLiteral(status)}`, within?.where),
    isIndexed: field === 'PUBLISHED_AT' && !within && !filter?.search,
  });
  return withSearch(chosen, { filter, orderBy }, publicationId);
}

function keptCount({ entity, hasTeaser, scopes }: EntryType, actor: Actor): Sql {
  const scopeOf = (visibility: PostVisibility): Sql =>
    sql`entry_scope(${PARENT_ID}, ${entity.name}, ${enumLiteral(visibility)})`;
  const seesClosed = hasTeaser ? TRUE : allowedWhere(actor, scopes.read, { publicationId: PARENT_ID });
  return sql`(SELECT coalesce(sum(count), 0) FROM post_counts
    WHERE scope_id IN (${scopeOf('PUBLIC')}, CASE WHEN ${seesClosed} THEN ${scopeOf('MEMBERS')} END))`;
}

export function entryOfPublication({ entity }: EntryType, wanted: string): ShortRelation<PublishableRow> {
  return { entity, where: sql`entry.publication_id = ${PARENT_ID} AND entry.slug = ${wanted}`, limit: 1 };
}

/** A singleton is one group of translations. */
export function singletonOf({ entity }: EntryType, languages?: string[] | null): ShortRelation<PublishableRow> {
  const rank = languages && rankOf(languageOf('entry'), languages);
  const sourceFirst = raw('entry.translation_of IS NOT NULL, entry.id');
  return {
    entity,
    where: and(sql`entry.publication_id = ${PARENT_ID}`, rank && sql`${rank} IS NOT NULL`),
    orderBy: rank ? sql`${rank}, ${sourceFirst}` : sourceFirst,
    limit: 1,
  };
}
