import type { Reader } from '../../platform/postgres/database.js';
import { and, NOTHING, raw, type Sql, sql } from '../../platform/postgres/sql.js';
import type { Actor } from '../actor.js';
import type { Entity, Identified } from './entity.js';
import { Join, joinedColumns, joinedTables, nestJoined } from './joins.js';

/** The id of the object that a relation starts from, for use in its `where`. */
export const PARENT_ID = raw('parent.id');

/** The rows of an entity that belong to a parent. */
export interface Relation<Row extends Identified> {
  entity: Entity<Row>;
  /** Tables to join to the entity's own. */
  join?: Sql;
  where: Sql | ((actor: Actor) => Sql);
}

/** A relation of a few rows, all read at once. One that can grow is a `List`, and is paged. */
export interface ShortRelation<Row extends Identified> extends Relation<Row> {
  orderBy?: Sql;
  limit: number;
}

export interface Read {
  db: Reader;
  actor: Actor;
  /** The GraphQL fields wanted of each row. All, when absent. */
  fields?: ReadonlySet<string>;
  joins?: readonly Join[];
}

export function byId<Row extends Identified>(entity: Entity<Row>): ShortRelation<Row> {
  return { entity, where: sql`${entity.id} = ${PARENT_ID}`, limit: 1 };
}

/** The one place that turns a relation into FROM and WHERE, so no path can leave the visibility rule out. */
export function visibleRows({ entity, join, where }: Relation<Identified>, actor: Actor, ...more: Sql[]): Sql {
  const related = typeof where === 'function' ? where(actor) : where;
  return sql`FROM ${entity.table} ${join ?? NOTHING} WHERE ${and(related, entity.visibleTo(actor), ...more)}`;
}

/** A table of the parents, numbered from 1. A lone parent is a constant, which the planner has statistics for. */
export function parentTable(parentIds: readonly string[]): Sql {
  return parentIds.length === 1
    ? sql`(VALUES (${parentIds[0]}::uuid, 1)) parent (id, number)`
    : sql`unnest(${parentIds}::uuid[]) WITH ORDINALITY parent (id, number)`;
}

export const PARENT_NUMBER = raw('parent.number::int AS "parentNumber"');

export interface OfParent {
  parentNumber: number;
}

export function groupByParent<Row extends OfParent>(parentIds: readonly string[], rows: Row[]): Row[][] {
  const groups = parentIds.map((): Row[] => []);
  for (const row of rows) groups[row.parentNumber - 1]?.push(row);
  return groups;
}

function selectRelated(relation: ShortRelation<Identified>, actor: Actor, fields?: ReadonlySet<string>): Sql {
  return sql`SELECT ${relation.entity.select(actor, fields)} ${visibleRows(relation, actor)}
    ${relation.orderBy ? sql`ORDER BY ${relation.orderBy}` : NOTHING} LIMIT ${raw(String(relation.limit))}`;
}

/** Has a relation's first row read along with each parent. */
export function joinOf(field: string, relation: ShortRelation<Identified>, fields: ReadonlySet<string>): Join {
  const first = { ...relation, limit: 1 };
  return new Join(field, relation.entity.columnsFor(fields), (actor) => selectRelated(first, actor, fields));
}

/** A read of more rows than this is too slow to have others wait behind it. */
export const MAX_SEEK_ROWS = 500;

const FOUND_ID = raw('found.id');

/** Reads a relation for many parents in one statement. */
export async function readRelated<Row extends Identified>(
  { db, actor, fields, joins }: Read,
  relation: ShortRelation<Row>,
  parentIds: readonly string[],
): Promise<Row[][]> {
  const query = sql`
    SELECT ${PARENT_NUMBER}, found.*${joinedColumns(joins)} FROM ${parentTable(parentIds)}
    CROSS JOIN LATERAL (${selectRelated(relation, actor, fields)}) found${joinedTables(joins, actor, FOUND_ID)}`;
  const rows = await db.query<Row & OfParent>(query, { isSeek: parentIds.length * relation.limit <= MAX_SEEK_ROWS });
  return groupByParent(parentIds, nestJoined(joins, rows));
}

/** What a read of some fields gives. If their names are known only at run time, any of them may be missing. */
export type Selected<Row extends Identified, Name extends string> = Identified &
  (string extends Name ? Partial<Row> : Pick<Row, Name & keyof Row>);

/** The first row that the actor may see and that meets a condition. */
export async function readOne<Row extends Identified, Name extends string = keyof Row & string>(
  { db, actor, fields }: Omit<Read, 'fields'> & { fields?: ReadonlySet<Name> },
  entity: Entity<Row>,
  where: Sql,
): Promise<Selected<Row, Name> | null> {
  const [row] = await db.query<Selected<Row, Name>>(
    sql`SELECT ${entity.select(actor, fields)} ${visibleRows({ entity, where }, actor)} LIMIT 1`,
  );
  return row ?? null;
}
