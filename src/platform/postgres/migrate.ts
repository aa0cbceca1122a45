import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import { createJobsSchema, migrateJobs } from '../jobs/schema.js';
import { codeOf, messageOf, StartupError } from '../startup-error.js';
import { type FeatureMigrations, labelOf, migrateFeatures, pendingSteps } from './feature-migrations.js';
import { type Applied, CREATE_HISTORY, checkApplied, type Migration, readHistory, recordApplied } from './history.js';
import { type LockedSession, type LockOptions, type SchemaSession, withMigrationLock } from './migration-lock.js';
import { createSchema, searchPathOf } from './schema-names.js';
import { refuseUnfinishedRestore } from './unfinished-restore.js';

const MIGRATIONS = fileURLToPath(new URL('../../../prisma/migrations', import.meta.url));

const NAME_TAKEN =
  'Another application may use this schema. Give Catchword its own, with ?schema=NAME in DATABASE_URL.';
/** By SQLSTATE. */
const REMEDIES: Record<string, string> = {
  '42P07': NAME_TAKEN,
  '42710': NAME_TAKEN,
  '42723': NAME_TAKEN,
  '42501': 'Make the user in DATABASE_URL the owner of the database, or have its owner prepare the schema.',
};

interface MigrateOptions extends LockOptions {
  folder?: string;
  features?: FeatureMigrations;
}

/** Applies the pending migrations, ours and then the features', and returns their names. */
export async function migrate(url: string, options: MigrateOptions = {}): Promise<string[]> {
  const migrations = await readMigrations(options.folder);
  return withMigrationLock(url, options, async (session) => {
    await refuseUnfinishedRestore(session);
    const names = await applyPending(session, migrations);
    await migrateJobs(url, session);
    return [...names, ...(await migrateFeatures(session, options.features ?? new Map()))];
  });
}

/** What `migrate` would apply, as in "migration 0001_content". It throws where that would refuse to begin. */
export async function pendingMigrations(session: SchemaSession, features: FeatureMigrations): Promise<string[]> {
  await refuseUnfinishedRestore(session);
  const ours = notApplied(await readHistory(session.client, session.schema), await readMigrations());
  return [...ours.map(({ name }) => `migration ${name}`), ...(await pendingSteps(session, features)).map(labelOf)];
}

function notApplied(history: Applied[], migrations: Migration[]): Migration[] {
  for (const applied of history) checkApplied(applied, migrations);
  return migrations.filter(({ name }) => !history.some((applied) => applied.name === name));
}

/** Each migration has its own transaction. In a new schema they share one, so that a failure leaves nothing behind. */
export async function applyPending(session: LockedSession, migrations: Migration[]): Promise<string[]> {
  const { client, schema } = session;
  const history = await readHistory(client, schema);
  const pending = notApplied(history, migrations);
  const isNew = history.length === 0;
  for (const group of isNew ? [pending] : pending.map((migration) => [migration])) {
    await client.query('BEGIN');
    if (isNew) await explained(`Preparing the schema ${schema}`, prepareSchema(session));
    for (const migration of group) await explained(`The migration ${migration.name}`, apply(client, migration));
    await explained('Committing the migration', client.query('COMMIT'));
  }
  return pending.map(({ name }) => name);
}

export async function readMigrations(folder: string = MIGRATIONS): Promise<Migration[]> {
  const entries = await readdir(folder, { withFileTypes: true });
  const names = entries.filter((entry) => entry.isDirectory()).map((entry) => entry.name);
  return Promise.all(
    names.sort().map(async (name) => ({ name, script: await readFile(join(folder, name, 'migration.sql'), 'utf8') })),
  );
}

async function prepareSchema(session: LockedSession): Promise<void> {
  const { client, schema } = session;
  await createSchema(client, schema);
  await client.query(CREATE_HISTORY);
  await createJobsSchema(session);
  // The first migration names the dictionary `unaccent` without its schema.
  const home = pg.escapeIdentifier(await installUnaccent(session));
  await client.query(`SET LOCAL search_path = ${searchPathOf(schema)}, ${home}`);
}

/**
 * A database has an extension only once, so it goes into `public`: dropping one Catchword's schema must not take
 * another's search with it. Returns the schema that holds it.
 */
async function installUnaccent({ client, schema }: LockedSession): Promise<string> {
  const find = async (): Promise<string | undefined> => {
    const { rows } = await client.query(
      "SELECT nspname FROM pg_extension JOIN pg_namespace ON pg_namespace.oid = extnamespace WHERE extname = 'unaccent'",
    );
    return rows[0]?.nspname;
  };
  const found = await find();
  if (found) return found;
  // Two schemas have two migration locks, and may both get here.
  await client.query("SELECT pg_advisory_xact_lock(hashtextextended('catchword unaccent', 0))");
  const usable = await client.query("SELECT WHERE has_schema_privilege(to_regnamespace('public'), 'USAGE')");
  const home = usable.rowCount ? 'public' : schema;
  await client.query(`CREATE EXTENSION IF NOT EXISTS unaccent SCHEMA ${pg.escapeIdentifier(home)}`);
  return (await find()) ?? home;
}

async function apply(client: pg.Client, migration: Migration): Promise<void> {
  await client.query(migration.script);
  await recordApplied(client, migration);
}

async function explained(step: string, work: Promise<unknown>): Promise<void> {
  try {
    await work;
  } catch (error) {
    const remedy = REMEDIES[codeOf(error) ?? ''];
    const message = `${step} failed and changed nothing: ${messageOf(error)}`;
    throw new StartupError(remedy ? `${message}. ${remedy}` : message, { cause: error });
  }
}
