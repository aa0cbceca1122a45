import pg from 'pg';
import type { Reader } from '../../../platform/postgres/database.js';
import { raw, sql } from '../../../platform/postgres/sql.js';

// History reads the shape of the tables from PostgreSQL, so a migration or a feature that adds to them needs no line here.

export interface Table {
  /** The type of each column by name, in their order. */
  columns: Record<string, string>;
  generated: string[];
  primaryKey: string[];
  foreignKeys: ForeignKey[];
}

export interface ForeignKey {
  name: string;
  table: string;
  columns: string[];
  target: string;
  targetColumns: string[];
  cascades: boolean;
  /** The columns that deleting the target sets to null. */
  cleared: string[];
}

export type Catalog = ReadonlyMap<string, Table>;

export const quote = (name: string): string => pg.escapeIdentifier(name);

const namesOf = (table: string, numbers: string): string => `ARRAY(
  SELECT attname FROM unnest(${numbers}) WITH ORDINALITY listed (number, place)
  JOIN pg_attribute ON attrelid = ${table} AND attnum = number ORDER BY place)`;

export async function readCatalog(db: Reader): Promise<Catalog> {
  const rows = await db.query<Table & { name: string }>(sql`
    SELECT relname::text AS name,
      (SELECT json_object_agg(attname, format_type(atttypid, atttypmod) ORDER BY attnum) FROM pg_attribute
        WHERE attrelid = class.oid AND attnum > 0 AND NOT attisdropped) AS columns,
      ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = class.oid AND attgenerated <> '') AS generated,
      coalesce((SELECT to_json(${raw(namesOf('conrelid', 'conkey'))}) FROM pg_constraint
        WHERE conrelid = class.oid AND contype = 'p'), '[]') AS "primaryKey",
      to_json(ARRAY(SELECT json_build_object(
          'name', conname, 'table', class.relname, 'columns', ${raw(namesOf('conrelid', 'conkey'))},
          'target', (SELECT relname FROM pg_class WHERE oid = confrelid),
          'targetColumns', ${raw(namesOf('confrelid', 'confkey'))}, 'cascades', confdeltype = 'c',
          'cleared', ${raw(namesOf('conrelid', "CASE confdeltype WHEN 'n' THEN coalesce(confdelsetcols, conkey) END"))})
        FROM pg_constraint WHERE conrelid = class.oid AND contype = 'f' ORDER BY conname)) AS "foreignKeys"
    FROM pg_class class
    WHERE relnamespace = to_regnamespace(quote_ident(current_schema())) AND relkind IN ('r', 'p') AND NOT relispartition
    ORDER BY relname`);
  return new Map(rows.map((row) => [row.name, row]));
}

export function tableIn(catalog: Catalog, name: string): Table {
  const table = catalog.get(name);
  if (!table) throw new Error(`Expected the database to have the table ${name}`);
  return table;
}
