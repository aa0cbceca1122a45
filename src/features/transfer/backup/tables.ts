import pg from 'pg';
import { FEATURE_HISTORY } from '../../../platform/postgres/feature-migrations.js';
import { RESTORE_MARK } from '../../../platform/postgres/unfinished-restore.js';
import type { Table } from './format.js';

export const quote = (name: string): string => pg.escapeIdentifier(name);

export const columnList = ({ columns }: Table): string => columns.map(quote).join(', ');

/** Every table that holds data, with the columns that are not computed from others. */
export async function listTables(client: pg.Client): Promise<Table[]> {
  const { rows } = await client.query<Table>(`
    SELECT relname AS table, array_agg(attname::text ORDER BY attnum) AS columns
    FROM pg_class class JOIN pg_attribute ON attrelid = class.oid
    WHERE relnamespace = to_regnamespace(quote_ident(current_schema())) AND relkind = 'r'
      AND relname NOT IN ('_prisma_migrations', '${FEATURE_HISTORY}', '${RESTORE_MARK}')
      AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
      AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = class.oid AND deptype = 'e')
    GROUP BY relname ORDER BY relname`);
  return rows;
}

/** Any command that opens a database leaves rows there, which a restore replaces. */
export const FILLED_BY_OPENING = ['installation', 'content_models', 'content_fields'];

export async function tablesWithRows(client: pg.Client): Promise<string[]> {
  const found: string[] = [];
  for (const { table } of await listTables(client)) {
    if (FILLED_BY_OPENING.includes(table)) continue;
    if ((await client.query(`SELECT FROM ${quote(table)} LIMIT 1`)).rowCount) found.push(table);
  }
  return found;
}

/** A materialized view's rows are in no backup, since they follow from the tables. */
export async function refreshViews(client: pg.Client): Promise<void> {
  const { rows } = await client.query<{ view: string }>(`
    SELECT relname AS view FROM pg_class
    WHERE relnamespace = to_regnamespace(quote_ident(current_schema())) AND relkind = 'm' ORDER BY oid`);
  for (const { view } of rows) await client.query(`REFRESH MATERIALIZED VIEW ${quote(view)}`);
}

export async function readSequences(client: pg.Client): Promise<Record<string, string>> {
  const { rows } = await client.query(`
    SELECT coalesce(json_object_agg(sequencename, last_value::text), '{}') AS sequences
    FROM pg_sequences WHERE schemaname = current_schema() AND last_value IS NOT NULL
      AND NOT starts_with(sequencename, '${FEATURE_HISTORY}')`);
  return rows[0].sequences;
}

export async function setSequences(client: pg.Client, sequences: Record<string, string>): Promise<void> {
  await client.query(
    `SELECT setval(quote_ident(key), value::bigint) FROM json_each_text($1)
     WHERE to_regclass(quote_ident(key)) IS NOT NULL`,
    [sequences],
  );
}

/**
 * Lets rows be loaded as they are and in any order, with no right beyond the owner's. Returns the function that brings
 * the triggers and the foreign keys back, which checks every key.
 */
export async function suspendRules(client: pg.Client, tables: Table[]): Promise<() => Promise<unknown>> {
  const names = tables.map(({ table }) => quote(table));
  const { rows: keys } = await client.query<{ drop: string; add: string }>(
    `SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) AS drop,
       format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid)) AS add
     FROM pg_constraint WHERE contype = 'f' AND conparentid = 0
       AND (conrelid = ANY($1::regclass[]) OR conrelid IN (SELECT pg_partition_root(unnest($1::regclass[]))))
     ORDER BY oid`,
    [names],
  );
  const triggers = (verb: string): string[] => names.map((name) => `ALTER TABLE ${name} ${verb} TRIGGER USER`);
  await client.query([...triggers('DISABLE'), ...keys.map(({ drop }) => drop)].join(';'));
  return () => client.query([...keys.map(({ add }) => add), ...triggers('ENABLE')].join(';'));
}
