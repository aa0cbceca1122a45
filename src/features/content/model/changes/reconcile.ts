import type { Platform, Registry } from '../../../../platform/platform.js';
import { readerOn, withMigrationLock } from '../../../../platform/postgres/migration-lock.js';
import { sql } from '../../../../platform/postgres/sql.js';
import { StartupError } from '../../../../platform/startup-error.js';
import type { Plan, Planning } from '../../../../server/feature.js';
import { applyIndexChanges, indexNames, readIndexNames, withIndexLock } from './build-indexes.js';
import { compareModel } from './compare.js';
import { indexChanges } from './indexes.js';
import { restoreKeys } from './keys.js';
import { LAST_START, type LastStart, ModelRecord, readRecord, recordStart, uniquePathsSince } from './record.js';
import { hashOf } from './shape.js';

/** Brings the config and the database together: keys, checks of stored rows, and indexes. */
export async function prepareModel(platform: Platform, signal?: AbortSignal): Promise<void> {
  if (await isUnchanged(platform)) return;
  const { registry, log } = platform;
  const { id, hasIndexes } = await adoptModel(platform, signal);
  if (hasIndexes) return;
  await withIndexLock(platform, signal, async (db) => {
    // A newer config may have started during the wait.
    const [row] = await db.query<{ paths: string[] }>(sql`SELECT ${uniquePathsSince(sql`${id}::int`)} AS paths`);
    await applyIndexChanges(db, indexChanges(registry, await readIndexNames(db), row?.paths ?? []), log);
  });
}

/** One query and no lock: the keys of a recorded config never change. */
async function isUnchanged({ db, registry }: Platform): Promise<boolean> {
  const [{ last, indexes }] = (await db.query(sql`SELECT ${LAST_START} AS last, ${indexNames(true)} AS indexes`)) as [
    { last: LastStart | null; indexes: string[] },
  ];
  if (!last) return registry.fields.size === 0;
  if (last.hash !== hashOf(registry) || last.fields.some(({ isPurged }) => isPurged)) return false;
  restoreKeys(registry, last.fields);
  return hasAllIndexes(registry, new Set(indexes), last.uniquePaths);
}

function hasAllIndexes(registry: Registry, existing: ReadonlySet<string>, uniquePaths: string[]): boolean {
  const { build, drop } = indexChanges(registry, existing, uniquePaths);
  return build.length + drop.length === 0;
}

function adoptModel(platform: Platform, signal?: AbortSignal): Promise<{ id: number; hasIndexes: boolean }> {
  const { registry, log, directDatabaseUrl } = platform;
  return withMigrationLock(directDatabaseUrl, { schema: platform.db.schema, log, signal }, async ({ client }) => {
    const db = readerOn(client);
    const [record, indexes] = [await readRecord(db), await readIndexNames(db)];
    const { model, uniquePaths, declared, overruledIds, ...plan } = await compareModel(db, registry, record, indexes);
    if (plan.problems.length > 0) {
      const title = 'Stored rows do not fit the config, so its types and fields were not applied:';
      throw new StartupError([title, ...plan.problems].join('\n  '));
    }
    await recordStart(db, model, declared, overruledIds);
    // On a new database this would only repeat the config.
    if (record.models.length > 0) for (const change of plan.changes) log.info(change);
    for (const warning of plan.warnings) log.warn(warning);
    return { id: model.id, hasIndexes: hasAllIndexes(registry, indexes, uniquePaths) };
  });
}

export async function planModel({ db, registry }: Planning): Promise<Plan> {
  const isMigrated = (await db.query(sql`SELECT WHERE to_regclass('content_models') IS NOT NULL`)).length > 0;
  const record = isMigrated ? await readRecord(db) : new ModelRecord();
  const indexes = await readIndexNames(db);
  const { changes, warnings, problems, uniquePaths } = await compareModel(db, registry, record, indexes);
  const { build, drop } = indexChanges(registry, indexes, uniquePaths);
  return {
    changes: [
      ...changes,
      ...build.map(({ purpose }) => `Build the index for ${purpose}`),
      ...drop.map(({ purpose }) => `Drop the index for ${purpose}`),
    ],
    warnings,
    problems,
  };
}
