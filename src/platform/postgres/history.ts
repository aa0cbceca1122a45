import { createHash, randomUUID } from 'node:crypto';
import pg from 'pg';
import { messageOf, StartupError } from '../startup-error.js';

// The record of applied migrations, kept as Prisma keeps it.

export const FIRST_MIGRATION = '0001_content';

export const CREATE_HISTORY = `CREATE TABLE IF NOT EXISTS _prisma_migrations (
  id varchar(36) PRIMARY KEY,
  checksum varchar(64) NOT NULL,
  finished_at timestamptz,
  migration_name varchar(255) NOT NULL,
  logs text,
  rolled_back_at timestamptz,
  started_at timestamptz NOT NULL DEFAULT now(),
  applied_steps_count integer NOT NULL DEFAULT 0
)`;

export interface Migration {
  name: string;
  script: string;
}

export interface Applied {
  name: string;
  checksum: string;
  finished: boolean;
}

/** Asks the catalog, which takes no right to the schema. */
export async function hasTable(client: pg.Client, schema: string, table: string): Promise<boolean> {
  const { rowCount } = await client.query('SELECT FROM pg_tables WHERE (schemaname, tablename) = ($1, $2)', [
    schema,
    table,
  ]);
  return rowCount === 1;
}

export async function readHistory(client: pg.Client, schema: string): Promise<Applied[]> {
  if (!(await hasTable(client, schema, '_prisma_migrations'))) return [];
  try {
    const { rows } = await client.query<Applied>(
      `SELECT migration_name AS name, checksum, finished_at IS NOT NULL AS finished
       FROM ${pg.escapeIdentifier(schema)}._prisma_migrations WHERE rolled_back_at IS NULL ORDER BY migration_name`,
    );
    return rows;
  } catch (error) {
    throw new StartupError(
      `Cannot read the migration history: ${messageOf(error)}. Make the user in DATABASE_URL the owner of the database, or give Catchword a schema of its own with ?schema=NAME.`,
    );
  }
}

/** A history that this user may not read is someone else's, and counts as none. */
export async function hasMigration(client: pg.Client, schema: string, migration: string): Promise<boolean> {
  const history = await readHistory(client, schema).catch(() => []);
  return history.some(({ name }) => name === migration);
}

export async function recordApplied(client: pg.Client, { name, script }: Migration): Promise<void> {
  await client.query(
    `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
     VALUES ($1, $2, $3, clock_timestamp(), 1)`,
    [randomUUID(), checksumOf(script), name],
  );
}

export function checkApplied({ name, checksum, finished }: Applied, migrations: Migration[]): void {
  const known = migrations.find((migration) => migration.name === name);
  if (!known) {
    throw new StartupError(
      `The database has the migration ${name}, from a newer release of Catchword or from another application. Upgrade Catchword, or give it a schema of its own with ?schema=NAME in DATABASE_URL.`,
    );
  }
  if (!finished) {
    throw new StartupError(
      `The migration ${name} was left unfinished. Undo its changes, then run: prisma migrate resolve --rolled-back ${name}`,
    );
  }
  if (!hasChecksum(known, checksum)) {
    throw new StartupError(
      `The migration ${name} has changed since it was applied. Restore its file and put the change in a new migration, or start with an empty database.`,
    );
  }
}

export function hasChecksum({ script }: Migration, checksum: string): boolean {
  // Git may check the same script out with either line ending.
  const spellings = [script, ...['\n', '\r\n'].map((ending) => script.replace(/\r?\n/g, ending))];
  return spellings.map(checksumOf).includes(checksum);
}

export function checksumOf(script: string): string {
  return createHash('sha256').update(script).digest('hex');
}
