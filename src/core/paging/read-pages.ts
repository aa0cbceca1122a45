import { FALSE, NOTHING, raw, type Sql, sql, TRUE } from '../../platform/postgres/sql.js';
import type { Actor } from '../actor.js';
import type { Identified } from '../reading/entity.js';
import { joinedColumns, joinedTables, nestJoined } from '../reading/joins.js';
import {
  groupByParent,
  MAX_SEEK_ROWS,
  type OfParent,
  PARENT_NUMBER,
  parentTable,
  type Read,
  visibleRows,
} from '../reading/relation.js';
import type { Position } from './cursor.js';
import type { List } from './list.js';

export interface PageRange {
  size: number;
  fromEnd: boolean;
  offset: number;
  after: Position | null;
  before: Position | null;
}

interface Flags {
  hasPreviousPage: boolean;
  hasNextPage: boolean;
}

/** What is wanted besides the rows. A flag that is not may come back false, and rows without their `sortKey`. */
export interface Wanted extends Partial<Flags> {
  sortKeys?: boolean;
}

export type Keyed<Row> = Row & { sortKey: string };

export interface Page<Row> extends Flags {
  rows: Keyed<Row>[];
}

/** A page of a list that is followed as it grows. */
export interface FeedPage<Row> extends Page<Row> {
  /** Where to go on from, even if the page is empty. */
  resume: Position;
}

/** What it takes to find that place. */
export const FEED_NEEDS: Wanted = { hasNextPage: true, sortKeys: true };

interface Probes {
  rowsBefore?: true | null;
  rowsAfter?: true | null;
}

const PAGE_ID = raw('page.id');

/**
 * Reads one page for each parent in one statement, whose cost does not depend on where the page lies.
 *
 * The page is read with one row to spare, which tells whether the list goes on in the direction of travel. What lies
 * on the far side of a cursor or an offset is not guessed either: a one-row probe looks, in the same snapshot.
 */
export async function readPages<Row extends Identified>(
  { db, actor, fields, joins }: Read,
  list: List<Row>,
  parentIds: readonly string[],
  range: PageRange,
  wanted: Wanted,
): Promise<Page<Row>[]> {
  const { size, fromEnd, offset, after, before } = range;
  const inRange = [after ? compare(list, '>', after) : TRUE, before ? compare(list, '<', before) : TRUE];
  const skipped = after ? compare(list, '<=', after) : offset > 0 ? TRUE : FALSE;
  const cutOff = before ? compare(list, '>=', before) : FALSE;
  const behind = probe('rowsBefore', list, actor, wanted.hasPreviousPage ? skipped : FALSE);
  const ahead = probe('rowsAfter', list, actor, wanted.hasNextPage ? cutOff : FALSE);
  const limit = size + ((fromEnd ? wanted.hasPreviousPage : wanted.hasNextPage) ? 1 : 0);
  const sortKey = wanted.sortKeys ? sql`, (${list.order.key})::text AS "sortKey"` : NOTHING;
  // A page size in the text, not a parameter, lets PostgreSQL keep one plan instead of planning each call.
  const query = sql`
    SELECT ${PARENT_NUMBER}${behind.column}${ahead.column}, page.*${joinedColumns(joins)}
    FROM ${parentTable(parentIds)}${behind.table}${ahead.table}
    LEFT JOIN LATERAL (
      SELECT ${list.entity.select(actor, fields)}${sortKey}
      ${firstRows(list, actor, inRange, fromEnd, offset + limit)} LIMIT ${raw(String(limit))} ${offset > 0 ? sql`OFFSET ${offset}` : NOTHING}
    ) page ON TRUE${joinedTables(joins, actor, PAGE_ID)}`;
  const seeks = typeof list.isSeek === 'function' ? parentIds.every(list.isSeek) : list.isSeek;
  const isSeek = seeks && parentIds.length * (offset + limit) <= MAX_SEEK_ROWS;
  const rows = await db.query<Keyed<Row> & OfParent & Probes>(query, { isSeek });

  return groupByParent(parentIds, nestJoined(joins, rows)).map((group) => {
    // A parent with an empty page still has one row, which carries the probes.
    const found = group[0]?.id ? group : [];
    const goesOn = found.length > size;
    const page = found.slice(0, size);
    return {
      rows: fromEnd ? page.reverse() : page,
      hasPreviousPage: Boolean(group[0]?.rowsBefore) || (fromEnd && goesOn),
      hasNextPage: Boolean(group[0]?.rowsAfter) || (!fromEnd && goesOn),
    };
  });
}

const MIRRORED = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;

/**
 * Compares rows with a position, in the list's own order. A row comparison is one index seek, where the equivalent
 * `key < k OR (key = k AND id < i)` scans from the start.
 */
function compare({ entity, order }: List<Identified>, operator: keyof typeof MIRRORED, { key, id }: Position): Sql {
  const comparison = raw(order.descending ? MIRRORED[operator] : operator);
  return sql`(${order.key}, ${order.id ?? entity.id}) ${comparison} (${key}::${raw(order.keyType)}, ${id}::uuid)`;
}

function orderBy({ entity, order }: List<Identified>, reversed: boolean): Sql {
  const direction = raw(Boolean(order.descending) === reversed ? 'ASC' : 'DESC');
  return sql`ORDER BY ${order.key} ${direction}, ${order.id ?? entity.id} ${direction}`;
}

/** FROM, WHERE and ORDER BY, for at least a list's first `count` rows. Those of a list in parts are among each part's. */
function firstRows(list: List<Identified>, actor: Actor, conditions: Sql[], reversed: boolean, count: number): Sql {
  const { entity, parts } = list;
  const order = orderBy(list, reversed);
  if (!parts) return sql`${visibleRows(list, actor, ...conditions)} ${order}`;
  const ofPart = visibleRows(list, actor, ...conditions, sql`${parts.key} = part.value`);
  return sql`FROM ${entity.table} WHERE ${entity.id} = ANY(ARRAY(
    SELECT found.id FROM unnest(${parts.values}) part (value)
    CROSS JOIN LATERAL (SELECT ${entity.id} ${ofPart} ${order} LIMIT ${raw(String(count))}) found)) ${order}`;
}

const NO_PROBE = { column: NOTHING, table: NOTHING };

/** Ordered, because EXISTS would let the planner scan the table in the hope of an early match. */
function probe(name: keyof Probes, list: List<Identified>, actor: Actor, condition: Sql): typeof NO_PROBE {
  if (condition === FALSE) return NO_PROBE;
  const label = raw(`"${name}"`);
  return {
    column: sql`, ${label}.found AS ${label}`,
    table: sql` LEFT JOIN LATERAL (
      SELECT TRUE AS found ${firstRows(list, actor, [condition], name === 'rowsBefore', 1)} LIMIT 1
    ) ${label} ON TRUE`,
  };
}
