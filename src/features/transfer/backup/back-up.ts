import { pipeline } from 'node:stream';
import { createGzip } from 'node:zlib';
import type pg from 'pg';
import copy from 'pg-copy-streams';
import { CatchwordError } from '../../../core/errors.js';
import type { Store } from '../../../platform/platform.js';
import { readFeatureHistory } from '../../../platform/postgres/feature-migrations.js';
import { FIRST_MIGRATION, hasTable, readHistory } from '../../../platform/postgres/history.js';
import { type LockedSession, withMigrationLock } from '../../../platform/postgres/migration-lock.js';
import { jobsSchemaOf } from '../../../platform/postgres/schema-names.js';
import { compile, sql } from '../../../platform/postgres/sql.js';
import { refuseUnfinishedRestore } from '../../../platform/postgres/unfinished-restore.js';
import { fingerprintOf, SELECT_FINGERPRINT } from '../../../platform/secret.js';
import type { Storage } from '../../../platform/storage/index.js';
import { FILES_LOCK } from '../../assets/files/collect.js';
import { writeAtomically } from '../write-atomically.js';
import { END_OF_BACKUP, END_OF_ROWS, FORMAT, type Header, SESSION_SETTINGS, VERSION } from './format.js';
import { type FileCounts, fileSections } from './stored-files.js';
import { columnList, listTables, quote, readSequences } from './tables.js';
import { selectWaitingJobs, WAITING_JOBS } from './waiting-jobs.js';

const NO_SECRET =
  "A backup records which secret it needs, and there is none here. Set the server's CATCHWORD_SECRET, or its CATCHWORD_DATA_DIR.";

export interface BackedUp {
  rows: number;
  files: FileCounts;
  /** Whether the store's secret is the one that a restore will ask for. */
  isOwnSecret: boolean;
}

/** Writes one snapshot of the database to a file, while servers go on writing. Given the storage, it adds the assets' files. */
export function backUp(store: Store, out: string, storage?: Storage): Promise<BackedUp> {
  return withMigrationLock(store.url, store, async (session) => {
    const { client, schema, unlock } = session;
    if (storage) await client.query(compile(sql`SELECT pg_advisory_lock_shared(${FILES_LOCK})`));
    await client.query(`${SESSION_SETTINGS}; BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY`);
    await refuseUnfinishedRestore(session);
    const history = await readHistory(client, schema);
    if (!history.some(({ name }) => name === FIRST_MIGRATION)) {
      throw new CatchwordError(
        'NOT_FOUND',
        `This database holds nothing of Catchword to back up, in the schema ${schema}.`,
      );
    }
    const ownFingerprint = store.secret && fingerprintOf(store.secret);
    const secretFingerprint = (await storedFingerprint(session)) ?? ownFingerprint;
    if (!secretFingerprint) throw new CatchwordError('NOT_FOUND', NO_SECRET);
    const tables = await listTables(client);
    const hasJobs = await hasTable(client, jobsSchemaOf(schema), '_private_jobs');
    const header: Header = {
      format: FORMAT,
      version: VERSION,
      takenAt: new Date().toISOString(),
      secretFingerprint,
      migrations: history.map(({ name, checksum }) => ({ name, checksum })),
      featureMigrations: await readFeatureHistory(session),
      // Read after the snapshot, so none is behind a row that is in it.
      sequences: await readSequences(client),
    };
    // These locks hold back only a migration, so other processes may start again.
    await client.query(`LOCK ${tables.map(({ table }) => quote(table)).join(', ')} IN ACCESS SHARE MODE`);
    await unlock();

    const sections = [
      ...tables.map((table) => ({ table, select: `SELECT ${columnList(table)} FROM ONLY ${quote(table.table)}` })),
      ...(hasJobs ? [{ table: WAITING_JOBS, select: selectWaitingJobs(schema) }] : []),
    ];
    let rows = 0;
    let files: FileCounts = { copied: 0, missing: [] };
    async function* content(): AsyncGenerator<string | Buffer> {
      yield `${JSON.stringify(header)}\n`;
      for (const { table, select } of sections) {
        yield `${JSON.stringify(table)}\n`;
        rows += yield* rowsOf(client, select);
      }
      if (storage) files = yield* fileSections(client, schema, storage);
      yield `${END_OF_BACKUP}\n`;
    }
    await writeAtomically(out, gzipped(content()));
    return { rows, files, isOwnSecret: secretFingerprint === ownFingerprint };
  });
}

/** A database that release 0.1.0 opened last has none. */
async function storedFingerprint({ client, schema }: LockedSession): Promise<string | undefined> {
  if (!(await hasTable(client, schema, 'installation'))) return undefined;
  return (await client.query(compile(SELECT_FINGERPRINT))).rows[0]?.fingerprint;
}

async function* rowsOf(client: pg.Client, select: string): AsyncGenerator<string | Buffer, number> {
  const stream = client.query(copy.to(`COPY (${select}) TO STDOUT`));
  yield* stream;
  yield `${END_OF_ROWS}\n`;
  return stream.rowCount;
}

async function* gzipped(chunks: AsyncIterable<string | Buffer>): AsyncGenerator<Buffer> {
  // A failure destroys the last stream, and so reaches whoever reads it.
  yield* pipeline(chunks, createGzip(), () => {});
}
