import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../../../../platform/log.js';
import type { Platform } from '../../../../platform/platform.js';
import type { Reader } from '../../../../platform/postgres/database.js';
import { lockKey } from '../../../../platform/postgres/locks.js';
import { readerOn, withSchemaSession } from '../../../../platform/postgres/migration-lock.js';
import { raw, type Sql, sql } from '../../../../platform/postgres/sql.js';
import { messageOf, StartupError } from '../../../../platform/startup-error.js';
import { type FieldIndex, INDEX_NAME, type IndexChanges } from './indexes.js';

const POLL_MS = 200;
const POLLS_BEFORE_NOTICE = 10;

/** The names of the fields' indexes, as an array. An interrupted build leaves one that is not valid. */
export function indexNames(isValid: boolean): Sql {
  return sql`ARRAY(
    SELECT relname::text FROM pg_class JOIN pg_index ON indexrelid = pg_class.oid
    WHERE relname ~ ${raw(`'${INDEX_NAME}'`)} AND indisvalid = ${isValid}
      AND relnamespace = to_regnamespace(quote_ident(current_schema())))`;
}

export async function readIndexNames(db: Reader, isValid = true): Promise<Set<string>> {
  const [row] = await db.query<{ names: string[] }>(sql`SELECT ${indexNames(isValid)} AS names`);
  return new Set(row?.names);
}

/** Not the migration lock, so that an instance which has its indexes can start during another's long build. */
export function withIndexLock<Result>(
  { directDatabaseUrl, db: { schema }, log }: Platform,
  signal: AbortSignal | undefined,
  work: (db: Reader) => Promise<Result>,
): Promise<Result> {
  return withSchemaSession(directDatabaseUrl, { schema, signal }, async (client) => {
    const db = readerOn(client);
    // A statement that waited for the lock would deadlock with the holder's build, which waits for older statements.
    const tryLock = sql`SELECT WHERE pg_try_advisory_lock(${lockKey('field indexes')})`;
    for (let polls = 0; (await db.query(tryLock)).length === 0; polls++) {
      if (polls === POLLS_BEFORE_NOTICE) log.warn("Waiting for another process to build the fields' indexes");
      await sleep(POLL_MS);
    }
    return work(db);
  });
}

export async function dropIndexes(db: Reader, names: Iterable<string>): Promise<void> {
  for (const name of names) await db.query(raw(`DROP INDEX CONCURRENTLY IF EXISTS ${name}`));
}

/** Blocks no write. `db` must hold the index lock. */
export async function applyIndexChanges(db: Reader, { build, drop }: IndexChanges, log: Logger): Promise<void> {
  await dropIndexes(db, await readIndexNames(db, false));
  for (const table of new Set(build.map((index) => index.table))) {
    const hasRows = (await db.query(raw(`SELECT FROM ${table} LIMIT 1`))).length > 0;
    for (const index of build.filter((one) => one.table === table)) {
      if (hasRows) log.info(`Building the index for ${index.purpose}`);
      await buildIndex(db, index);
    }
    // An expression has no statistics until then.
    if (hasRows) await db.query(raw(`ANALYZE ${table}`));
  }
  await dropIndexes(
    db,
    drop.map(({ name }) => name),
  );
}

async function buildIndex(db: Reader, { name, table, definition, isUnique, purpose }: FieldIndex): Promise<void> {
  try {
    await db.query(raw(`CREATE ${isUnique ? 'UNIQUE ' : ''}INDEX CONCURRENTLY ${name} ON ${table} ${definition}`));
  } catch (error) {
    // What is left could still refuse writes. Without a connection, the next build drops it.
    await dropIndexes(db, [name]).catch(() => {});
    throw new StartupError(
      `Building the index for ${purpose} failed: ${messageOf(error)}. The next start tries again.`,
      {
        cause: error,
      },
    );
  }
}
