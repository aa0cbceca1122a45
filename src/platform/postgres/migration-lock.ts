import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import type { Logger } from '../log.js';
import { withSession } from './connect.js';
import type { Reader } from './database.js';
import { DEFAULT_SCHEMA, searchPathOf } from './schema-names.js';
import { compile } from './sql.js';

// The key that Prisma's own engine locks, so in `public` `prisma migrate deploy` takes turns with us.
const PRISMA_LOCK = 72_707_369;
const KEY = `CASE $1 WHEN '${DEFAULT_SCHEMA}' THEN ${PRISMA_LOCK} ELSE hashtextextended($1, ${PRISMA_LOCK}) END`;
const POLL_MS = 100;
/** Instances that start together wait for a moment, which is not worth a word. */
const QUIET_POLLS = 20;
const POLLS_BETWEEN_REMINDERS = 300;

export interface LockOptions {
  schema?: string;
  /** Is told of a long wait. */
  log?: Logger;
  /** Ends the wait, or the work, whose open transaction is rolled back. */
  signal?: AbortSignal;
}

/** A session with the schema on its path. */
export interface SchemaSession {
  client: pg.Client;
  schema: string;
}

/** One that holds the lock. */
export interface LockedSession extends SchemaSession {
  unlock(): Promise<unknown>;
}

/**
 * Runs work in a session of its own, so `url` must be no transaction pooler. No other process migrates this schema, and
 * so none starts on it, until the work ends or unlocks.
 */
export function withMigrationLock<Result>(
  url: string,
  { schema = DEFAULT_SCHEMA, log, signal }: LockOptions,
  work: (session: LockedSession) => Promise<Result>,
): Promise<Result> {
  return withSchemaSession(url, { schema, signal }, async (client) => {
    await waitForLock(client, schema, log);
    return work({ client, schema, unlock: () => client.query(`SELECT pg_advisory_unlock(${KEY})`, [schema]) });
  });
}

/** The same session without the lock. */
export function withSchemaSession<Result>(
  url: string,
  { schema = DEFAULT_SCHEMA, signal }: LockOptions,
  work: (client: pg.Client) => Promise<Result>,
): Promise<Result> {
  return withSession(url, { signal }, async (client) => {
    // Building an index may outlast the limits set for the role.
    await client.query(`SET statement_timeout = 0; SET lock_timeout = 0; SET search_path = ${searchPathOf(schema)}`);
    return work(client);
  });
}

/** Runs the kit's SQL in a session. */
export function readerOn(client: pg.Client): Reader {
  return { query: async (query) => (await client.query(compile(query))).rows };
}

/** Polls, because a session that is blocked on a lock stays in the queue after its client has gone. */
async function waitForLock(client: pg.Client, schema: string, log: Logger | undefined): Promise<void> {
  for (let polls = 0; ; polls++) {
    const { rows } = await client.query(`SELECT pg_try_advisory_lock(${KEY}) AS locked`, [schema]);
    if (rows[0].locked) return;
    if (polls % POLLS_BETWEEN_REMINDERS === QUIET_POLLS) await reportHolder(client, schema, log);
    await sleep(POLL_MS);
  }
}

async function reportHolder(client: pg.Client, schema: string, log: Logger | undefined): Promise<void> {
  const { rows } = await client.query<{ pid: number }>(
    `SELECT pid FROM pg_locks JOIN pg_database ON pg_database.oid = database AND datname = current_database()
     WHERE locktype = 'advisory' AND granted AND objsubid = 1 AND (classid::int8 << 32 | objid::int8) = ${KEY}`,
    [schema],
  );
  for (const { pid } of rows) {
    log?.warn(
      `Waiting for the migration lock, which PostgreSQL's process ${pid} holds. If nothing is migrating or restoring, end it with: SELECT pg_terminate_backend(${pid})`,
    );
  }
}
