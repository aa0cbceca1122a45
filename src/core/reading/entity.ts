import { and, flatten, raw, Sql, sql, TRUE } from '../../platform/postgres/sql.js';
import type { Actor } from '../actor.js';

export interface Identified {
  id: string;
}

/** A column's name, an expression, or an expression that depends on who is asking. */
type Column = string | Sql | ((actor: Actor) => Sql);

export interface EntityDefinition<Row extends Identified> {
  /** The GraphQL type's name, which global ids carry. */
  name: string;
  table: string;
  /** What the entity's SQL calls its table. */
  alias: string;
  /** Which rows are of this type, in a table that several share. */
  ofType?: Sql;
  /** The type's one visibility rule. Every read applies it, by whatever path the rows are reached. */
  visibleTo(actor: Actor): Sql;
  columns: Record<keyof Row, Column> & { id: string };
  /** Columns that resolvers and the policy may count on. Any other is read only when a field of its name is selected. */
  always?: (keyof Row & string)[];
}

export interface Entity<Row extends Identified = Identified> {
  readonly name: string;
  readonly tableName: string;
  readonly alias: string;
  /** With its alias. */
  readonly table: Sql;
  readonly ofType: Sql;
  readonly id: Sql;
  visibleTo(actor: Actor): Sql;
  /** The select list for some fields, or for all of them. */
  select(actor: Actor, fields?: ReadonlySet<string>): Sql;
  /** The names in that list, `id` among them. */
  columnsFor(fields?: ReadonlySet<string>): string[];
  /** Never set: it only carries the type. */
  readonly row?: Row;
}

/** Fields that count on no column but their own, so that an entity's `always` can be left out. */
export class ExactFields extends Set<string> {}

/** The columns that some fields need. */
interface SelectList {
  names: string[];
  /** Those that are the same for every actor, as one piece of text. */
  plain: Sql;
  computed: ((actor: Actor) => Sql)[];
}

export function defineEntity<Row extends Identified>(definition: EntityDefinition<Row>): Entity<Row> {
  const { name, table, alias, ofType = TRUE, visibleTo, always = [] } = definition;
  const columns = Object.entries<Column>(definition.columns).map(([field, column]) => labelled(alias, field, column));
  const allFields: ReadonlySet<string> = new Set(Object.keys(definition.columns));
  // A known document brings the same set on every run.
  const lists = new WeakMap<ReadonlySet<string>, SelectList>();

  function listFor(fields = allFields): SelectList {
    let list = lists.get(fields);
    if (!list) {
      const wanted = new Set(['id', ...fields, ...(fields instanceof ExactFields ? [] : always)]);
      list = selectList(columns.filter(({ field }) => wanted.has(field)));
      lists.set(fields, list);
    }
    return list;
  }

  return {
    name,
    tableName: table,
    alias,
    table: raw(`${table} ${alias}`),
    ofType,
    id: raw(`${alias}.id`),
    visibleTo: perActor((actor) => and(ofType, visibleTo(actor))),
    columnsFor: (fields) => listFor(fields).names,
    select(actor: Actor, fields?: ReadonlySet<string>): Sql {
      const { plain, computed } = listFor(fields);
      return computed.reduce((list, column) => sql`${list}, ${column(actor)}`, plain);
    },
  };
}

interface Labelled {
  field: string;
  /** Its entry in a select list. */
  entry: string | ((actor: Actor) => Sql);
}

function labelled(alias: string, field: string, column: Column): Labelled {
  const label = ` AS "${field}"`;
  if (typeof column === 'string') return { field, entry: `${alias}.${column}${label}` };
  return { field, entry: perActor((actor) => sql`${column instanceof Sql ? column : column(actor)}${raw(label)}`) };
}

function selectList(columns: Labelled[]): SelectList {
  const entries = columns.map(({ entry }) => entry);
  return {
    names: columns.map(({ field }) => field),
    plain: raw(entries.filter((entry) => typeof entry === 'string').join(', ')),
    computed: entries.filter((entry) => typeof entry !== 'string'),
  };
}

/** Builds a condition once for each actor. An actor never changes: one whose rights do is replaced. */
export function perActor(build: (actor: Actor) => Sql): (actor: Actor) => Sql {
  const known = new WeakMap<Actor, Sql>();
  return (actor) => {
    let condition = known.get(actor);
    if (!condition) {
      condition = flatten(build(actor));
      known.set(actor, condition);
    }
    return condition;
  };
}
