import type { List } from '../../../core/paging/list.js';
import type { Page, PageRange, Wanted } from '../../../core/paging/read-pages.js';
import { defineEntity, type Identified } from '../../../core/reading/entity.js';
import { PARENT_ID, type Read } from '../../../core/reading/relation.js';
import type { RequestContext } from '../../../graphql/context.js';
import { FALSE, raw, sql } from '../../../platform/postgres/sql.js';
import { PRICES } from '../../limits/cost/prices.js';
import { relevanceTo } from './list.js';
import { Matcher } from './match.js';
import { type Clause, parseQuery } from './parse-query.js';
import { chargeForCounts, chargeForTypes, chargeForWords } from './prices.js';
import { type Hit, Ranking, sourceOf } from './ranking.js';
import { openIndexes, type SearchIndex } from './scopes.js';
import { type Searchable, searchableOf } from './searchable.js';
import { countMatches, type Rows } from './strategy.js';

export interface SearchResult extends Hit {
  clauses: Clause[];
}

/** Never read by itself. A result is found through the entity of its own type, under that one's visibility rule. */
export const searchResults = defineEntity<SearchResult>({
  name: 'SearchResult',
  table: 'search_documents',
  alias: 'doc',
  visibleTo: () => FALSE,
  columns: { id: 'id', type: 'type', clauses: raw('NULL') },
});

export function publishedIn({ entity, publicationId }: Searchable): Rows<Identified> {
  return { entity, where: sql`${publicationId} = ${PARENT_ID} AND ${raw(entity.alias)}.status = 'PUBLISHED'` };
}

/** A publication's published objects of several types that match a query, the best first. */
export function resultList(query: string, types: string[]): List<SearchResult> {
  const clauses = parseQuery(query);
  const order = { ...relevanceTo(query), descending: true };

  async function inEach<Result>(
    context: RequestContext,
    ids: readonly string[],
    read: (index: SearchIndex, searchables: Searchable[]) => Promise<Result>,
  ): Promise<Result[]> {
    const searchables = types.map((type) => searchableOf(context.platform, type));
    await chargeForTypes(context, types, ids.length * PRICES.search);
    await chargeForWords(context, clauses, ids.length * types.length);
    const indexes = await openIndexes(context, clauses, PARENT_ID, ids);
    const results: Result[] = [];
    for (const id of ids)
      results.push(await read(indexes.find(({ publicationId }) => publicationId === id) as SearchIndex, searchables));
    return results;
  }

  async function readPage(
    read: Read,
    index: SearchIndex,
    searchables: Searchable[],
    range: PageRange,
    wanted: Wanted,
  ): Promise<Page<SearchResult>> {
    const sources = searchables.map((searchable) => ({
      ...sourceOf(new Matcher(index, searchable, read.actor), clauses),
      relation: publishedIn(searchable),
    }));
    const [page] = await new Ranking(read, index, sources).readPages([index.publicationId], true, range, wanted);
    return { ...(page as Page<Hit>), rows: page?.rows.map((hit) => ({ ...hit, clauses })) ?? [] };
  }

  async function count(read: Read, index: SearchIndex, searchables: Searchable[]): Promise<number> {
    let total = 0;
    for (const searchable of searchables) {
      const [matcher, list] = [new Matcher(index, searchable, read.actor), { ...publishedIn(searchable), order }];
      total += (await countMatches(read, index, list, [matcher, clauses], [index.publicationId]))[0] ?? 0;
    }
    return total;
  }

  return {
    entity: searchResults,
    where: FALSE,
    order,
    reader: (context: RequestContext) => ({
      readPages: (read, ids, range, wanted) =>
        inEach(context, ids, (index, all) => readPage(read, index, all, range, wanted)),
      countRows: async (read, ids) =>
        chargeForCounts(context, await inEach(context, ids, (index, all) => count(read, index, all))),
    }),
  };
}
