import { z } from 'zod';
import type { OrderBy, Sort } from '../../../core/custom/listing.js';
import type { List, ListReader } from '../../../core/paging/list.js';
import { type Page, readPages } from '../../../core/paging/read-pages.js';
import type { Identified } from '../../../core/reading/entity.js';
import { byId, type Read, readRelated } from '../../../core/reading/relation.js';
import { text } from '../../../core/validation.js';
import type { RequestContext } from '../../../graphql/context.js';
import { FALSE, raw, type Sql } from '../../../platform/postgres/sql.js';
import { Matcher } from './match.js';
import { type Clause, MAX_SEARCH_LENGTH, parseQuery } from './parse-query.js';
import { chargeForCounts, chargeForWords } from './prices.js';
import { type Hit, Ranking, sourceOf } from './ranking.js';
import { openIndexes, type SearchIndex } from './scopes.js';
import { searchableOf } from './searchable.js';
import { countMatches, narrowToMatches } from './strategy.js';

export const searchRule = text(MAX_SEARCH_LENGTH).trim();
export const SEARCH_SYNTAX = `at most ${MAX_SEARCH_LENGTH} characters. Takes "phrases", \`or\`, \`-word\` and \`prefix*\`.`;
export const SEARCH_ORDERS = {
  RELEVANCE: 'How well it matches `filter.search`, which must be given. `DESC` puts the best first.',
};

export interface SearchArguments {
  orderBy?: OrderBy | null;
  filter?: { search?: string | null } | null;
}

export const relevanceHasSearch = z.refine<SearchArguments>(
  ({ orderBy, filter }) => orderBy?.field !== 'RELEVANCE' || Boolean(filter?.search),
  { path: ['orderBy', 'field'], error: 'RELEVANCE needs filter.search', when: () => true },
);

/** `Ranking` makes the keys. */
export function relevanceTo(query: string | null | undefined): Sort {
  return { name: `RELEVANCE ${query}`, key: raw('0'), keyType: 'text' };
}

/** Applies `filter.search` and `RELEVANCE` to a list of posts or entries. `publicationId` is that of its parent. */
export function withSearch<Row extends Identified>(
  list: List<Row>,
  { filter, orderBy }: SearchArguments,
  publicationId: Sql,
): List<Row> {
  if (!filter?.search) return list;
  const clauses = parseQuery(filter.search);
  const isRanked = orderBy?.field === 'RELEVANCE';
  return {
    entity: list.entity,
    order: list.order,
    where: FALSE,
    reader: (context: RequestContext) => searchReader(context, list, { clauses, isRanked, publicationId }),
  };
}

const NO_PAGE: Page<never> = { rows: [], hasNextPage: false, hasPreviousPage: false };

function searchReader<Row extends Identified>(
  context: RequestContext,
  list: List<Row>,
  { clauses, isRanked, publicationId }: { clauses: Clause[]; isRanked: boolean; publicationId: Sql },
): ListReader<Row> {
  const searchable = searchableOf(context.platform, list.entity.name);

  async function perPublication<Result>(
    parentIds: readonly string[],
    none: Result,
    read: (index: SearchIndex, parentIds: string[]) => Promise<Result[]>,
  ): Promise<Result[]> {
    await chargeForWords(context, clauses, parentIds.length);
    const results = new Map<string, Result | undefined>();
    for (const index of await openIndexes(context, clauses, publicationId, parentIds)) {
      const found = await read(index, index.parentIds);
      for (const [number, id] of index.parentIds.entries()) results.set(id, found[number]);
    }
    return parentIds.map((id) => results.get(id) ?? none);
  }

  return {
    readPages: (read, parentIds, range, wanted) =>
      perPublication<Page<Row>>(parentIds, NO_PAGE, async (index, ids) => {
        const matcher = new Matcher(index, searchable, read.actor);
        if (!isRanked) {
          const matches = await narrowToMatches(
            read.db,
            index,
            list,
            matcher.match(clauses),
            range.offset + range.size,
          );
          return readPages(read, { ...matches, order: list.order }, ids, range, wanted);
        }
        const source = { ...sourceOf(matcher, clauses), relation: list };
        const hits = await new Ranking(read, index, [source]).readPages(
          ids,
          Boolean(list.order.descending),
          range,
          wanted,
        );
        return withRows(read, list, hits);
      }),
    countRows: (read, parentIds) =>
      perPublication(parentIds, 0, async (index, ids) => {
        const matcher = new Matcher(index, searchable, read.actor);
        return chargeForCounts(context, await countMatches(read, index, list, [matcher, clauses], ids));
      }),
  };
}

async function withRows<Row extends Identified>(
  read: Read,
  { entity }: List<Row>,
  pages: Page<Hit>[],
): Promise<Page<Row>[]> {
  const ids = [...new Set(pages.flatMap(({ rows }) => rows.map(({ id }) => id)))];
  const found = ids.length > 0 ? await readRelated(read, byId(entity), ids) : [];
  const rows = new Map(found.flat().map((row) => [row.id, row]));
  return pages.map((page) => ({
    ...page,
    rows: page.rows.flatMap(({ id, sortKey }) => {
      const row = rows.get(id);
      return row ? { ...row, sortKey } : [];
    }),
  }));
}
