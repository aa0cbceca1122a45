import { parentTable } from '../../../core/reading/relation.js';
import type { RequestContext } from '../../../graphql/context.js';
import { raw, type Sql, sql } from '../../../platform/postgres/sql.js';
import { BATCH_SIZE, indexBatch } from './indexer.js';
import type { Clause } from './parse-query.js';
import { type Stems, stemsIn, toStems, wordsToStem } from './stemming.js';

/** The objects of one type and one language, with what a query's words mean in that language. */
export interface SearchScope {
  id: number;
  type: string;
  stems: Stems;
}

/** One publication's part of the index. */
export interface SearchIndex {
  publicationId: string;
  scopes: SearchScope[];
}

/** Stemming these is quick enough to share a round trip. */
const FEW_WORDS = 5;

interface Row {
  publicationId: string;
  parentIds: string[];
  backlog: number;
  scopes: (Omit<SearchScope, 'stems'> & { stems: (string | null)[] })[] | null;
}

/**
 * The index of each publication that some parents belong to. Writes only queue their objects, so what the background
 * job has not reached yet is indexed here, and a caller finds what it has just written.
 */
export async function openIndexes(
  context: RequestContext,
  clauses: Clause[],
  publicationId: Sql,
  parentIds: readonly string[],
): Promise<(SearchIndex & { parentIds: string[] })[]> {
  const words = wordsToStem(clauses.flat().map((term) => term.words));
  const query = sql`
    SELECT site.id AS "publicationId", json_agg(parent.id) AS "parentIds",
      (SELECT count(*)::int FROM (
        SELECT FROM search_queue WHERE publication_id = site.id ORDER BY id LIMIT ${raw(String(BATCH_SIZE + 1))}
      ) queued) AS backlog,
      (SELECT json_agg(json_build_object('id', id, 'type', type, 'stems', ${stemsIn(raw('dictionary'), words)}) ORDER BY id)
        FROM search_scopes WHERE publication_id = site.id) AS scopes
    FROM ${parentTable(parentIds)} CROSS JOIN LATERAL (SELECT ${publicationId} OFFSET 0) site (id)
    WHERE site.id IS NOT NULL GROUP BY site.id`;
  let rows = await context.reader.query<Row>(query, { isSeek: parentIds.length === 1 && words.length <= FEW_WORDS });
  const behind = rows.filter(({ backlog }) => backlog > 0 && backlog <= BATCH_SIZE);
  for (const row of behind) await indexBatch(context, row.publicationId);
  if (behind.length > 0) rows = await context.reader.query<Row>(query);
  return rows.map((row) => ({
    ...row,
    scopes: (row.scopes ?? []).map((scope) => ({ ...scope, stems: toStems(words, scope.stems) })),
  }));
}
