import { Logger, runMigrations } from 'graphile-worker';
import pg from 'pg';
import { hasTable } from '../postgres/history.js';
import type { LockedSession } from '../postgres/migration-lock.js';
import { createSchema, jobsSchemaOf } from '../postgres/schema-names.js';
import { messageOf, StartupError } from '../startup-error.js';

// graphile-worker is pinned: we name its private tables, make its table of migrations, and mute one of its notices.

/** The list of jobs. It is named with its schema, since other applications have a table `jobs` too. */
export function jobsViewOf(schema: string): string {
  return `${pg.escapeIdentifier(jobsSchemaOf(schema))}.jobs`;
}

/** What graphile-worker would do first, but within our transaction, and with no right beyond owning the schema. */
export async function createJobsSchema({ client, schema }: LockedSession): Promise<void> {
  const jobsSchema = jobsSchemaOf(schema);
  if (await hasTable(client, jobsSchema, 'migrations')) return;
  await createSchema(client, jobsSchema);
  await client.query(`CREATE TABLE ${pg.escapeIdentifier(jobsSchema)}.migrations (
    id int PRIMARY KEY, ts timestamptz NOT NULL DEFAULT now(), breaking boolean NOT NULL DEFAULT false
  )`);
}

/** graphile-worker keeps its tables in a schema of its own, with its own migrations. */
export async function migrateJobs(url: string, { client, schema }: LockedSession): Promise<void> {
  const jobsSchema = jobsSchemaOf(schema);
  const isNew = !(await hasTable(client, jobsSchema, '_private_jobs'));
  const pgPool = new pg.Pool({ connectionString: url, application_name: 'catchword', max: 1 });
  // A lost connection also fails its query. Without these listeners it would end the process.
  pgPool.on('error', () => {});
  pgPool.on('connect', (connection) => {
    connection.on('error', () => {});
    if (isNew) muteMigrationNotices(connection);
  });
  try {
    await runMigrations({ pgPool, schema: jobsSchema, logger: new Logger(() => () => {}) });
  } catch (error) {
    throw new StartupError(
      `Cannot migrate the schema ${jobsSchema}: ${messageOf(error)}. Make the user in DATABASE_URL the owner of the database.`,
      { cause: error },
    );
  } finally {
    await pgPool.end();
  }
}

/**
 * graphile-worker announces its migrations to the whole database, and every worker that hears shuts down, whatever its
 * schema. A new schema has no workers to warn.
 */
function muteMigrationNotices(connection: pg.PoolClient): void {
  const query = connection.query.bind(connection) as (statement: unknown, values?: unknown[]) => Promise<unknown>;
  Object.assign(connection, {
    query: async (statement: unknown, values?: unknown[]) =>
      values?.[0] === 'worker:migrate' ? undefined : query(statement, values),
  });
}
