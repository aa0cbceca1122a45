import { pipeline } from 'node:stream/promises';
import pg from 'pg';
import copy from 'pg-copy-streams';
import { CatchwordError } from '../../../core/errors.js';
import { migrateJobs } from '../../../platform/jobs/schema.js';
import type { Store } from '../../../platform/platform.js';
import {
  applySteps,
  type FeatureMigrations,
  isSameStep,
  migrateFeatures,
  readFeatureHistory,
  type Step,
  stepOf,
} from '../../../platform/postgres/feature-migrations.js';
import { hasChecksum, hasTable, type Migration, readHistory } from '../../../platform/postgres/history.js';
import { applyPending, readMigrations } from '../../../platform/postgres/migrate.js';
import { type LockedSession, withMigrationLock } from '../../../platform/postgres/migration-lock.js';
import { compile } from '../../../platform/postgres/sql.js';
import { markRestore, unmarkRestore } from '../../../platform/postgres/unfinished-restore.js';
import { adoptingSecret, fingerprintOf } from '../../../platform/secret.js';
import type { Storage } from '../../../platform/storage/index.js';
import { BackupFile } from './backup-file.js';
import { type Header, SESSION_SETTINGS } from './format.js';
import { RestoredFiles, STORED_FILE } from './stored-files.js';
import {
  columnList,
  FILLED_BY_OPENING,
  listTables,
  quote,
  refreshViews,
  setSequences,
  suspendRules,
  tablesWithRows,
} from './tables.js';
import { stageJobs, WAITING_JOBS } from './waiting-jobs.js';

const NEW_PLACE = 'Restore into a new database or schema, or into a new CATCHWORD_DATA_DIR.';
const OTHER_SECRET = `It was taken under another secret. Set CATCHWORD_SECRET to that one, or copy the file "secret" from the old data folder into this one. If it is lost, pass --new-secret.`;

export interface Restored {
  takenAt: string;
  rows: number;
  files: number;
  /** Tables in the backup that no migration creates. */
  skipped: string[];
}

export interface RestoreOptions {
  /** Go on although what was sealed under the backup's secret cannot be opened. */
  newSecret?: boolean;
  /** Where the backup's files go. */
  storage?: Storage;
  migrationsFolder?: string;
  features?: FeatureMigrations;
  /** The features whose tables may be left out, since the project no longer has them. */
  withoutFeature?: string[];
}

/** Builds the tables as they were at the backup, loads all of its rows or none, and then migrates them. */
export async function restore(store: Store, path: string, options: RestoreOptions = {}): Promise<Restored> {
  const { url, secret } = store;
  const file = new BackupFile(path);
  try {
    const header = await file.header();
    if (!secret || (!options.newSecret && header.secretFingerprint !== fingerprintOf(secret)))
      throw file.problem(OTHER_SECRET);
    const known = await readMigrations(options.migrationsFolder);
    const atBackup = migrationsOf(file, header, known);
    const { features = new Map(), withoutFeature = [] } = options;
    const steps = featureStepsOf(file, header, features, withoutFeature);
    return await withMigrationLock(url, store, async (session) => {
      await checkEmpty(session, atBackup, steps);
      await markRestore(session);
      await applyPending(session, atBackup);
      await migrateJobs(url, session);
      await buildFeatureTables(session, steps);
      const files = new RestoredFiles(file, options.storage);
      const loaded = await load(session, file, header, files).catch(async (error: unknown) => {
        await files.undo();
        if (!(error instanceof pg.DatabaseError)) throw error;
        throw file.problem(`PostgreSQL refused the backup (${error.message}). Nothing was restored.`);
      });
      await applyPending(session, known);
      await session.client.query(compile(adoptingSecret(secret)));
      await migrateFeatures(session, features);
      return { takenAt: header.takenAt, files: files.count, ...loaded };
    });
  } finally {
    await file.close();
  }
}

function migrationsOf(file: BackupFile, header: Header, known: Migration[]): Migration[] {
  return header.migrations.map(({ name, checksum }) => {
    const migration = known.find((candidate) => candidate.name === name);
    if (!migration) throw file.problem(`It has the migration ${name}, from a newer release. Upgrade Catchword.`);
    if (!hasChecksum(migration, checksum)) throw file.problem(`The migration ${name} has changed since this backup.`);
    return migration;
  });
}

function featureStepsOf(file: BackupFile, header: Header, features: FeatureMigrations, without: string[]): Step[] {
  const gone = new Set(header.featureMigrations.map(({ feature }) => feature).filter((name) => !features.has(name)));
  for (const name of without) {
    if (gone.has(name)) continue;
    throw file.problem(
      `--without-feature is for a feature that the backup has and the project lacks. ${name} is none.`,
    );
  }
  for (const name of gone) {
    if (without.includes(name)) continue;
    throw file.problem(
      `It holds the tables of the feature ${name}, which this project lacks. Restore with a config file that has it, or leave its rows out with --without-feature ${name}.`,
    );
  }
  return header.featureMigrations
    .filter(({ feature }) => !gone.has(feature))
    .map((applied) => stepOf(applied, features, 'The backup'));
}

/** The rows that a migration inserts are in the backup too, unless they have been deleted since. */
async function buildFeatureTables(session: LockedSession, steps: Step[]): Promise<void> {
  if ((await applySteps(session, steps)).length === 0) return;
  const seeded = await tablesWithRows(session.client);
  if (seeded.length > 0) await session.client.query(`TRUNCATE ${seeded.map(quote).join(', ')} CASCADE`);
}

async function checkEmpty(session: LockedSession, atBackup: Migration[], steps: Step[]): Promise<void> {
  const { client, schema } = session;
  const [table] = await tablesWithRows(client);
  if (table) throw new CatchwordError('CONFLICT', `The database is not empty: ${table} has rows. ${NEW_PLACE}`);
  const [history, featureHistory] = [await readHistory(client, schema), await readFeatureHistory(session)];
  if (
    history.some(({ name }) => !atBackup.some((migration) => migration.name === name)) ||
    featureHistory.some((applied) => !steps.some((step) => isSameStep(applied, step)))
  ) {
    throw new CatchwordError('CONFLICT', `The database has been migrated further than the backup. ${NEW_PLACE}`);
  }
}

async function load(
  session: LockedSession,
  file: BackupFile,
  header: Header,
  files: RestoredFiles,
): Promise<Pick<Restored, 'rows' | 'skipped'>> {
  const { client, schema } = session;
  await client.query(`${SESSION_SETTINGS}; BEGIN`);
  for (const table of FILLED_BY_OPENING) {
    if (await hasTable(client, schema, table)) await client.query(`DELETE FROM ${table}`);
  }
  const tables = await listTables(client);
  const resumeRules = await suspendRules(client, tables);
  const queueJobs = await stageJobs(client);
  const names = new Set([...tables, WAITING_JOBS].map(({ table }) => table));
  const loaded = { rows: 0, skipped: [] as string[] };
  for (let next = await file.nextTable(); next; next = await file.nextTable()) {
    if (names.has(next.table)) {
      const stream = client.query(copy.from(`COPY ${quote(next.table)} (${columnList(next)}) FROM STDIN`));
      await pipeline(file.rows(), stream);
      loaded.rows += stream.rowCount;
    } else if (next.table === STORED_FILE.table) {
      await files.load(next);
    } else {
      loaded.skipped.push(next.table);
      for await (const _batch of file.rows());
    }
  }
  await resumeRules();
  await refreshViews(client);
  await queueJobs();
  await setSequences(client, header.sequences);
  await unmarkRestore(session);
  // Without statistics, the first queries would be planned for empty tables.
  await client.query(`ANALYZE ${tables.map(({ table }) => quote(table)).join(', ')}; COMMIT`);
  return loaded;
}
