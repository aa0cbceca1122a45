import pg from 'pg';
import { StartupError } from '../startup-error.js';
import { hasTable } from './history.js';
import type { LockedSession, SchemaSession } from './migration-lock.js';
import { createSchema } from './schema-names.js';

/** An empty table that exists from the start of a restore until its rows are committed. */
export const RESTORE_MARK = 'unfinished_restore';

export async function markRestore({ client, schema }: LockedSession): Promise<void> {
  await createSchema(client, schema);
  await client.query(`CREATE TABLE IF NOT EXISTS ${RESTORE_MARK} ()`);
}

/** Belongs in the transaction that loads the rows. */
export async function unmarkRestore({ client }: LockedSession): Promise<void> {
  await client.query(`DROP TABLE ${RESTORE_MARK}`);
}

/** A restore that failed or was killed has loaded nothing, and what it leaves would pass for a new, empty site. */
export async function refuseUnfinishedRestore({ client, schema }: SchemaSession): Promise<void> {
  if (!(await hasTable(client, schema, RESTORE_MARK))) return;
  throw new StartupError(
    `A restore into this database did not finish, so it holds none of the backup. Run \`catchword restore\` again. To start empty instead, use a new database or data folder, or run: DROP TABLE ${pg.escapeIdentifier(schema)}.${RESTORE_MARK}`,
  );
}
