import type { Reader } from '../../../../platform/postgres/database.js';
import { NOTHING, raw, type Sql, sql } from '../../../../platform/postgres/sql.js';
import { type Catalog, type ForeignKey, quote, readCatalog, type Table, tableIn } from '../catalog.js';

// A deleted row leaves its table, with all that hangs on it by a foreign key. So no list, index, count or unique slug
// needs to know of the trash.

/** The options of a write that moves rows. A tag may be on every post. */
export const TRASH_WRITE = { timeoutMs: 600_000 };

async function prepare(db: Reader): Promise<Catalog> {
  await db.query(sql`SELECT set_config('statement_timeout', ${String(TRASH_WRITE.timeoutMs)}, TRUE)`);
  return readCatalog(db);
}

const listOf = (columns: string[], alias?: string): Sql =>
  raw(columns.map((column) => (alias ? `${alias}.${quote(column)}` : quote(column))).join(', '));

const writableColumns = ({ columns, generated }: Table): string[] =>
  Object.keys(columns).filter((column) => !generated.includes(column));

/** Copies a row and whatever deleting it will delete or clear. The locks hold back whoever would add to that. */
export async function keepRows(db: Reader, tableName: string, id: string): Promise<void> {
  const catalog = await prepare(db);
  const keys = [...catalog.values()].flatMap(({ foreignKeys }) => foreignKeys);

  const keep = (table: string, columns: string[], where: Sql, clearedKey: string | null = null): Promise<unknown> =>
    db.query(sql`
      INSERT INTO trashed_rows (trash_id, table_name, cleared_key, data)
      SELECT ${id}::uuid, ${table}, ${clearedKey}, to_jsonb(kept)
      FROM (SELECT ${listOf(columns)} FROM ${raw(quote(table))} WHERE ${where} FOR UPDATE) kept`);

  async function visit(table: string, where: Sql, above: string[]): Promise<void> {
    await keep(table, writableColumns(tableIn(catalog, table)), where);
    for (const key of keys.filter(({ target }) => target === table)) {
      const refers = sql`(${listOf(key.columns)}) IN (SELECT ${listOf(key.targetColumns)} FROM ${raw(quote(table))} WHERE ${where})`;
      const { primaryKey } = tableIn(catalog, key.table);
      if (key.cascades && ![...above, table].includes(key.table)) await visit(key.table, refers, [...above, table]);
      // A reply is kept whole with the other comments of its post.
      const isKeptWhole = key.table === table && above.length > 0;
      if (key.cleared.length > 0 && primaryKey.length > 0 && !isKeptWhole) {
        await keep(key.table, [...new Set([...primaryKey, ...key.cleared])], refers, key.name);
      }
    }
  }
  await visit(tableName, sql`id = ${id}::uuid`, []);
}

/** Puts back what `keepRows` copied. A table that is gone is skipped, and a column that is new gets its default. */
export async function restoreRows(db: Reader, tableName: string, id: string): Promise<void> {
  const catalog = await prepare(db);
  const groups = await db.query<{ table: string; clearedKey: string | null; columns: string[] }>(sql`
    SELECT table_name AS "table", cleared_key AS "clearedKey",
      ARRAY(SELECT jsonb_object_keys(data) FROM trashed_rows WHERE id = oldest) AS columns
    FROM (
      SELECT table_name, cleared_key, min(id) AS oldest, max(id) AS newest FROM trashed_rows
      WHERE trash_id = ${id}::uuid GROUP BY table_name, cleared_key
    ) kept ORDER BY cleared_key IS NOT NULL, table_name <> ${tableName}, newest`);

  for (const { table: name, clearedKey, columns } of groups) {
    const table = catalog.get(name);
    if (!table) continue;
    const kept = sql`trashed_rows kept, jsonb_populate_record(NULL::${raw(quote(name))}, kept.data) saved
      WHERE kept.trash_id = ${id}::uuid AND kept.table_name = ${name} AND kept.cleared_key IS NOT DISTINCT FROM ${clearedKey}`;
    if (clearedKey) {
      const key = table.foreignKeys.find((one) => one.name === clearedKey);
      if (key?.cleared.length) await relink(db, table, key, kept, id);
      continue;
    }
    const isRoot = name === tableName;
    for (const key of table.foreignKeys) if (isRoot || key.target !== name) await mendKey(db, catalog, key, kept);
    const known = columns.filter((column) => writableColumns(table).includes(column));
    // What has been made again meanwhile stays, such as a former slug that another post has left behind since.
    await db.query(sql`
      INSERT INTO ${raw(quote(name))} (${listOf(known)}) OVERRIDING SYSTEM VALUE
      SELECT ${listOf(known, 'saved')} FROM ${kept} ${raw(isRoot ? '' : 'ON CONFLICT DO NOTHING')}`);
  }
}

/** Sets a key again where it is still null. In a tree, a row that has been put above the restored one stays there. */
async function relink(db: Reader, { primaryKey }: Table, key: ForeignKey, kept: Sql, id: string): Promise<void> {
  const table = raw(quote(key.table));
  const isNoAncestor = sql`AND stayed.id NOT IN (
    WITH RECURSIVE above AS (
      SELECT id, ${listOf(key.columns)} FROM ${table} WHERE id = ${id}::uuid
      UNION SELECT ${listOf(['id', ...key.columns], 'parent')} FROM above
      JOIN ${table} parent ON (${listOf(key.targetColumns, 'parent')}) = (${listOf(key.columns, 'above')})
    ) SELECT id FROM above)`;
  await db.query(sql`
    UPDATE ${table} stayed SET (${listOf(key.cleared)}) = ROW(${listOf(key.cleared, 'saved')}) FROM ${kept}
      AND (${listOf(primaryKey, 'stayed')}) = (${listOf(primaryKey, 'saved')})
      AND (${listOf(key.cleared, 'stayed')}) IS NULL ${key.table === key.target ? isNoAncestor : NOTHING}`);
}

/** Does to kept rows what the key would have done when its target was deleted. */
async function mendKey(db: Reader, catalog: Catalog, key: ForeignKey, kept: Sql): Promise<void> {
  const saved = listOf(key.columns, 'saved');
  const orphans = sql`${kept} AND (${saved}) IS NOT NULL AND NOT EXISTS (
    SELECT FROM ${raw(quote(key.target))} target WHERE (${listOf(key.targetColumns, 'target')}) = (${saved}))`;
  const isOrphan = sql`id IN (SELECT kept.id FROM ${orphans})`;
  if (key.cleared.length > 0) {
    const nulls = JSON.stringify(Object.fromEntries(key.cleared.map((column) => [column, null])));
    await db.query(sql`UPDATE trashed_rows SET data = data || ${nulls}::jsonb WHERE ${isOrphan}`);
  }
  if (!key.cascades) return;
  const column = key.columns[key.targetColumns.indexOf('id')];
  if (column && tableIn(catalog, key.table).columns[column] === 'uuid') {
    // A link to what is in the trash too comes back with that.
    await db.query(sql`
      UPDATE trashed_rows SET trash_id = (data ->> ${column}::text)::uuid
      WHERE id IN (SELECT kept.id FROM ${orphans} AND EXISTS (SELECT FROM trash WHERE id = ${listOf([column], 'saved')}))`);
  }
  await db.query(sql`DELETE FROM trashed_rows WHERE ${isOrphan}`);
}
