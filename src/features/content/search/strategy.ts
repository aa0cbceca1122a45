import { countRows } from '../../../core/paging/count.js';
import type { List } from '../../../core/paging/list.js';
import type { Identified } from '../../../core/reading/entity.js';
import type { Read } from '../../../core/reading/relation.js';
import type { Reader } from '../../../platform/postgres/database.js';
import { and, FALSE, NOTHING, raw, type Sql, sql, TRUE } from '../../../platform/postgres/sql.js';
import { holds, type Match, type Matcher } from './match.js';
import type { Clause } from './parse-query.js';
import type { SearchIndex } from './scopes.js';

// There are two ways to a query's matches. The index of words gives all of them at once, which suits a rare word.
// Going through the list in its order can stop early, which suits a common one. The wrong way reads every row, and the
// planner's statistics know neither publications nor phrases, nor a rare word from an absent one. So a sample decides.

export type Rows<Row extends Identified> = Pick<List<Row>, 'entity' | 'join' | 'where'>;

const SAMPLE_SIZE = 256;
/** In characters of a tsquery. Trying one this short is quick enough to share a round trip. */
const SHORT_QUERY = 200;
/** Fewer could be chance. */
const MIN_HITS = 3;
/** With this share of the documents matching, the index saves nothing even if all matches are wanted. */
const ALWAYS_COMMON = 0.1;

/** Sets `isCommon` on some matches, for a statement that stops after about `wanted` of them. */
export async function findCommon(db: Reader, index: SearchIndex, matches: Match[], wanted: number): Promise<void> {
  const tried = matches.filter(
    ({ exact, broad, isCommon }) => exact !== FALSE && broad !== null && isCommon === undefined,
  );
  if (tried.length === 0) return;
  const rows = await db.query<{ hits: number; lastHash: number }>(
    sql`
    SELECT hits, "lastHash"
    FROM unnest(${tried.map(({ type }) => type)}::text[], ${tried.map(({ broad }) => broad)}::tsquery[])
      WITH ORDINALITY tried (type, query, number)
    CROSS JOIN LATERAL (
      SELECT count(*) FILTER (WHERE words @@ tried.query)::int AS hits, max(hash) AS "lastHash" FROM (
        SELECT words, uuid_hash(id) AS hash FROM search_documents
        WHERE publication_id = ${index.publicationId}::uuid AND type = tried.type
        ORDER BY uuid_hash(id) LIMIT ${raw(String(SAMPLE_SIZE))}
      ) sample
    ) counted ORDER BY number`,
    { isSeek: tried.length === 1 && String(tried[0]?.broad).length <= SHORT_QUERY },
  );
  for (const [number, { hits, lastHash }] of rows.entries()) {
    // The hashes are spread evenly, so how far the sample reaches tells how many documents there are.
    const total = (SAMPLE_SIZE * 2 ** 32) / (lastHash + 2 ** 31 + 1);
    // The index reads `share * total` rows, and the list `wanted / share`.
    const share = hits / SAMPLE_SIZE;
    (tried[number] as Match).isCommon = hits >= MIN_HITS && share >= Math.min(ALWAYS_COMMON, Math.sqrt(wanted / total));
  }
}

/** Hides a condition from the planner, which then neither looks it up in an index nor takes it for a narrow one. */
const opaque = (condition: Sql): Sql => sql`CASE WHEN ${condition} THEN TRUE ELSE FALSE END`;

/** A rare match's candidates. The subquery hides the words from the planner, which then always takes the index. */
function candidatesOf({ broad, isCommon }: Match): Sql | null {
  return broad && !isCommon
    ? sql`ARRAY(SELECT id FROM search_documents WHERE words @@ (SELECT ${broad}::tsquery))`
    : null;
}

/** By id alone. With the publication too, a new one would look like one row, and be read again for each of its posts. */
function isDocumentOf({ exact, broad }: Match, id: Sql): Sql {
  return and(sql`doc.id = ${id}`, broad && opaque(holds(broad)), opaque(exact));
}

/** The rows of a list that match, in any order. */
export async function narrowToMatches<Row extends Identified>(
  db: Reader,
  index: SearchIndex,
  { entity, join, where }: Rows<Row>,
  match: Match,
  wanted: number,
): Promise<Rows<Row>> {
  if (match.exact === FALSE) return { entity, where: FALSE };
  await findCommon(db, index, [match], wanted);
  const candidates = candidatesOf(match);
  const matches = and(
    candidates && sql`${entity.id} IN (SELECT unnest(${candidates}))`,
    sql`EXISTS (SELECT FROM search_documents doc WHERE ${isDocumentOf(match, entity.id)})`,
  );
  return { entity, join, where: and(where, matches) };
}

/** For a common word, a join that had to carry every document's words to their row would spill them all to disk. */
export async function countMatches(
  read: Read,
  index: SearchIndex,
  list: Rows<Identified> & Pick<List<Identified>, 'order'>,
  [matcher, clauses]: [Matcher, Clause[]],
  parentIds: readonly string[],
): Promise<number[]> {
  const whole = matcher.match(clauses);
  await findCommon(read.db, index, [whole], Infinity);
  const parts = whole.isCommon === false ? [{ rows: TRUE, match: whole }] : matcher.matchByRows(clauses);
  let totals = parentIds.map(() => 0);
  for (const { rows, match } of parts) {
    const part = { ...list, where: and(list.where, rows) };
    const matches = await narrowToMatches(
      read.db,
      index,
      part,
      { ...match, isCommon: whole.isCommon ?? true },
      Infinity,
    );
    const counts = await countRows(read, { ...matches, order: list.order }, parentIds);
    totals = totals.map((total, number) => total + (counts[number] ?? 0));
  }
  return totals;
}

/** The matches with each row's `doc` joined, for a statement that ranks it. `findCommon` has seen the match. */
export function joinMatches({ entity, join, where }: Rows<Identified>, match: Match): Rows<Identified> {
  const candidates = candidatesOf(match);
  return {
    entity,
    join: sql`${join ?? NOTHING} CROSS JOIN search_documents doc`,
    where: and(where, candidates && sql`doc.id = ANY(${candidates})`, isDocumentOf(match, entity.id)),
  };
}
