import { systemContext } from '../../../../core/context.js';
import { valuesPurged } from '../../../../core/custom/hidden-values.js';
import { write } from '../../../../core/write.js';
import type { Platform, Registry } from '../../../../platform/platform.js';
import type { Reader } from '../../../../platform/postgres/database.js';
import { join, raw, type Sql, sql, TRUE } from '../../../../platform/postgres/sql.js';
import { EXTENSIBLE } from '../content-type.js';
import { dropIndexes, readIndexNames, withIndexLock } from './build-indexes.js';
import { indexPrefixOf, listIndexesOf, topFields, valueIndexOf } from './indexes.js';
import { type ModelRecord, readRecord } from './record.js';
import { declarationsOf, isWithin, lastKeyOf, parentOf } from './shape.js';
import { hasValue, rowsOf, StoredRows, typeOf, VALUES } from './stored-rows.js';

const BATCH_SIZE = 500;
const HOUR_MS = 3_600_000;

/** A type or a field that this config does not declare, from an earlier config or an import. */
export interface Hidden {
  label: string;
  path: string;
  /** How many rows have a value of it, or are of the type. */
  count: number;
  /** Whether a config that came after this one declares it. */
  isInLaterConfig: boolean;
  isBlock: boolean;
}

/** What lies inside something hidden is not listed. With `label`, only those of that name are. */
export async function findHidden({ db, registry }: Platform, label?: string): Promise<Hidden[]> {
  const record = await readRecord(db);
  const labels = new Map(declarationsOf(registry).map((one) => [one.path, one.label]));
  // Without its own fields, a built-in type is still there.
  for (const type of registry.collections.keys()) labels.set(type, type);
  const rows = await StoredRows.of(db, registry);
  const hidden: Hidden[] = [];
  const candidates = [
    ...record.latest(),
    ...(label ? placesNamed(label, labels) : await storedPlaces(db, registry))
      .filter((path) => /^\w+(\.\w+)*$/.test(path) && record.at(path).length === 0)
      .map((path) => ({ path, name: lastKeyOf(path), modelId: 0 })),
  ];
  for (const { path, name, modelId } of candidates) {
    const parent = parentOf(path);
    const own = parent ? `${labels.get(parent)}.${name}` : name;
    if (labels.has(path) || (parent && !labels.has(parent)) || (label && own !== label)) continue;
    const { count } = await rows.where(typeOf(path), parent ? hasValue(path) : TRUE);
    if (count === 0 && modelId === 0) continue;
    hidden.push({
      label: own,
      path,
      count,
      isInLaterConfig: modelId > record.lastStartedId,
      isBlock: record.at(parent)[0]?.shape.kind === 'block',
    });
  }
  return hidden.sort((one, other) => one.label.localeCompare(other.label));
}

/** Where an import would have put the values of something that no config declares. */
function placesNamed(label: string, labels: Map<string, string>): string[] {
  if (!parentOf(label)) return [label];
  return [...labels].filter(([, one]) => one === parentOf(label)).map(([path]) => `${path}.${lastKeyOf(label)}`);
}

/** The types and top-level keys that rows have, whether or not a config has declared them. */
async function storedPlaces(db: Reader, registry: Registry): Promise<string[]> {
  const keysOf = (type: Sql, table: string): Sql =>
    sql`SELECT ${type} || '.' || key FROM ${raw(table)} stored, jsonb_object_keys(${VALUES}) key`;
  const selects = [
    raw('SELECT type AS path FROM entries'),
    keysOf(raw('type'), 'entries'),
    ...EXTENSIBLE.map((type) => keysOf(sql`${type}::text`, rowsOf(registry, type).table)),
  ];
  return (await db.query<{ path: string }>(join(selects, ' UNION '))).map(({ path }) => path);
}

/** Works in batches, so that no writer waits for long. If it is interrupted, running it again finishes it. */
export async function purge(platform: Platform, { path, isBlock }: Hidden): Promise<void> {
  const [type = '', ...keys] = path.split('.');
  const without =
    keys.length > 0 ? (stored: Sql): Sql => sql`without_field(${stored}, ${keys}::text[], ${isBlock})` : undefined;
  await dropIndexesWithin(platform, await readRecord(platform.db), path);
  await purgeRows(platform, path, without);
  await write(
    systemContext(platform),
    async (change) => {
      await valuesPurged.run(change, { type, keys, without });
      const within = (column: string): Sql => sql`starts_with(${raw(column)} || '.', ${`${path}.`})`;
      await change.db.query(sql`DELETE FROM content_references WHERE ${within('field')}`);
      await change.db.query(sql`UPDATE content_fields SET is_purged = TRUE WHERE ${within('path')}`);
    },
    { timeoutMs: HOUR_MS },
  );
}

async function purgeRows(platform: Platform, path: string, without?: (stored: Sql) => Sql): Promise<void> {
  const { db, registry } = platform;
  const { table, ofType } = rowsOf(registry, typeOf(path));
  const rows = raw(`${table} stored`);
  const emptied = (column: string): Sql => sql`${raw(column)} = nullif(${without?.(raw(column))}, '{}')`;
  let after = '00000000-0000-0000-0000-000000000000';
  for (;;) {
    const batch = await db.query<{ id: string }>(sql`
      SELECT id FROM ${rows} WHERE id > ${after}::uuid AND ${ofType} AND ${without ? hasValue(path) : TRUE}
      ORDER BY id LIMIT ${BATCH_SIZE}`);
    const ids = batch.map(({ id }) => id);
    if (ids.length === 0) return;
    const statement = without
      ? sql`UPDATE ${rows} SET ${emptied('custom')}, ${emptied('custom_nested')} WHERE id = ANY(${ids}::uuid[])`
      : sql`WITH links AS (DELETE FROM content_references WHERE target_id = ANY(${ids}::uuid[]))
          DELETE FROM ${rows} WHERE id = ANY(${ids}::uuid[])`;
    await write(systemContext(platform), (change) => change.db.query(statement), { timeoutMs: HOUR_MS });
    after = ids.at(-1) as string;
  }
}

function dropIndexesWithin(platform: Platform, record: ModelRecord, outer: string): Promise<void> {
  const prefixes = record
    .inside(typeOf(outer))
    .filter(({ path }) => isWithin(path, outer))
    .map(({ path }) => indexPrefixOf(typeOf(path), lastKeyOf(path)));
  return withIndexLock(platform, undefined, async (db) => {
    const names = [...(await readIndexNames(db))].filter((name) => prefixes.some((prefix) => name.startsWith(prefix)));
    await dropIndexes(db, names);
  });
}

/** The indexes that only other configs use. */
export async function findUnusedIndexes({ db, registry }: Platform): Promise<string[]> {
  const existing = await readIndexNames(db);
  for (const indexed of topFields(registry)) {
    for (const { name } of listIndexesOf(indexed)) existing.delete(name);
    const enforcing = valueIndexOf(indexed, true).name;
    if (indexed.field.unique && !existing.delete(enforcing)) existing.delete(valueIndexOf(indexed, false).name);
  }
  return [...existing];
}
