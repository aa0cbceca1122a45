import { storedOf } from '../../../../core/custom/columns.js';
import { encodeGlobalId } from '../../../../core/global-id.js';
import type { Registry } from '../../../../platform/platform.js';
import type { Reader } from '../../../../platform/postgres/database.js';
import { and, raw, type Sql, sql, TRUE } from '../../../../platform/postgres/sql.js';
import { parentOf, type Shape } from './shape.js';

const IDS_SHOWN = 5;

export interface Found {
  count: number;
  /** The first few, as the API gives them. */
  ids: string[];
}

export function describeRows({ count, ids }: Found): string {
  return `${countRows(count)} (${ids.join(', ')}${count > ids.length ? ', …' : ''})`;
}

export const countRows = (count: number): string => `${count.toLocaleString('en')} ${count === 1 ? 'row' : 'rows'}`;

export const typeOf = (path: string): string => path.split('.')[0] as string;

/** The rows of a type, under the alias `stored`. One that is no longer declared was an own type. */
export function rowsOf({ collections }: Registry, type: string): { table: string; ofType: Sql } {
  const table = collections.get(type)?.entity.tableName ?? 'entries';
  return { table, ofType: table === 'entries' ? sql`stored.type = ${type}` : TRUE };
}

export const VALUES = storedOf('stored');

/** As a JSON path, which goes through lists by itself. Keys are checked names, and need no escaping. */
const jsonPathOf = (path: string): string => `$${path.replace(/^[^.]*/, '').replace(/\w+/g, '"$&"')}`;

/** Whether a row has a `value` at the path that passes the test. With `items`, each item of a list is one. */
export function hasValue(path: string, test: Sql = TRUE, { items = false } = {}): Sql {
  const query = `${jsonPathOf(path)}${items ? '[*]' : ''}`;
  const [, key] = path.split('.');
  return and(
    // Much faster, and for a new field it rules out every row.
    key && sql`(stored.custom ? ${key} OR stored.custom_nested ? ${key})`,
    sql`EXISTS (SELECT FROM jsonb_path_query(${VALUES}, ${query}::jsonpath) value WHERE ${test})`,
  );
}

/** An empty list counts as none, since every new row is given one. */
export function holdsValues(path: string, { items }: Shape): Sql {
  return hasValue(path, TRUE, { items: items !== undefined });
}

export function lacksValue(path: string, key: string): Sql {
  return hasValue(parentOf(path), sql`NOT value ? ${key}`, { items: true });
}

/** Finds stored rows of a type. It also works on a database whose migrations are pending. */
export class StoredRows {
  private constructor(
    private readonly db: Reader,
    private readonly registry: Registry,
    private readonly tables: Map<string, boolean>,
  ) {}

  static async of(db: Reader, registry: Registry): Promise<StoredRows> {
    const tables = await db.query<{ name: string; hasValues: boolean }>(sql`
      SELECT table_name::text AS name, bool_or(column_name = 'custom') AS "hasValues"
      FROM information_schema.columns WHERE table_schema = current_schema() GROUP BY table_name`);
    return new StoredRows(db, registry, new Map(tables.map(({ name, hasValues }) => [name, hasValues])));
  }

  where(type: string, condition: Sql): Promise<Found> {
    return this.find(type, (from) => sql`SELECT id ${from} AND ${condition}`);
  }

  /** Those whose `key` another in their publication has too. */
  sharing(type: string, key: Sql): Promise<Found> {
    return this.find(
      type,
      (from) => sql`SELECT id FROM (
        SELECT id, count(*) OVER (PARTITION BY publication_id, ${key}) ${from} AND ${key} IS NOT NULL
      ) counted WHERE count > 1`,
    );
  }

  private async find(type: string, select: (from: Sql) => Sql): Promise<Found> {
    const { table, ofType } = rowsOf(this.registry, type);
    if (!this.tables.has(table)) return { count: 0, ids: [] };
    const source = this.tables.get(table)
      ? table
      : `(SELECT *, NULL::jsonb AS custom, NULL::jsonb AS custom_nested FROM ${table})`;
    const rows = await this.db.query<{ id: string; count: number }>(sql`
      WITH found AS MATERIALIZED (${select(sql`FROM ${raw(source)} stored WHERE ${ofType}`)})
      SELECT id, (SELECT count(*)::int FROM found) AS count FROM found ORDER BY id LIMIT ${IDS_SHOWN}`);
    return { count: rows[0]?.count ?? 0, ids: rows.map(({ id }) => encodeGlobalId(type, id)) };
  }
}
