import type pg from 'pg';
import { readOrCreateSecret } from '../../data-folder.js';
import { codeOf } from '../../startup-error.js';
import { connect } from '../connect.js';
import { LOOPBACK } from './address.js';
import { USER } from './initialize.js';
import type { Paths } from './paths.js';
import { findPostmaster, PATIENCE_SECONDS, startPostmaster, stopPostmaster } from './postmaster.js';
import { removeProgramsCopy } from './programs.js';

const DATABASE = 'catchword';
// Every process holds this advisory lock in shared mode, so PostgreSQL itself knows who is left, even after kill -9.
const IN_USE_LOCK = 1;
const LOCK_NOT_AVAILABLE = '55P03';

/** One process's claim on the running cluster. It lasts as long as the session. */
export interface Lease {
  url: string;
  session: pg.Client;
}

/** Joins the cluster's server, starting it if none runs. */
export async function takeLease(paths: Paths): Promise<Lease> {
  const password = await readOrCreateSecret(paths.password);
  return withFolderLock(paths, async () => {
    const running = await findPostmaster(paths);
    const port = running?.port ?? (await startPostmaster(paths));
    let session: pg.Client | undefined;
    try {
      session = await connect(urlOf(password, port, 'postgres'));
      await session.query('SELECT pg_advisory_lock_shared($1)', [IN_USE_LOCK]);
      const found = await session.query('SELECT FROM pg_database WHERE datname = $1', [DATABASE]);
      if (found.rowCount === 0) await session.query(`CREATE DATABASE ${DATABASE}`);
      return { url: urlOf(password, port, DATABASE), session };
    } catch (error) {
      await session?.end();
      const started = !running && (await findPostmaster(paths));
      if (started) await stopPostmaster(paths, started);
      throw error;
    }
  });
}

/** Stops the server unless some process still holds a lease after `graceMs`. */
export async function stopIfUnused(paths: Paths, graceMs: number): Promise<void> {
  await withFolderLock(paths, async () => {
    const postmaster = await findPostmaster(paths);
    if (!postmaster) return removeProgramsCopy(paths);
    const session = await connect(urlOf(await readOrCreateSecret(paths.password), postmaster.port, 'postgres'));
    try {
      await session.query(`SET lock_timeout = ${graceMs}`);
      await session.query('SELECT pg_advisory_lock($1)', [IN_USE_LOCK]);
    } catch (error) {
      if (codeOf(error) === LOCK_NOT_AVAILABLE) return;
      throw error;
    } finally {
      await session.end();
    }
    await stopPostmaster(paths, postmaster);
  });
}

function urlOf(password: string, port: number, database: string): string {
  // The explicit mode overrides a PGSSLMODE that is meant for other servers.
  return `postgresql://${USER}:${encodeURIComponent(password)}@${LOOPBACK}:${port}/${database}?sslmode=disable`;
}

/** Starting, joining and stopping take turns, so nobody joins a server that is about to stop. */
async function withFolderLock<Result>(paths: Paths, work: () => Promise<Result>): Promise<Result> {
  // Loading it installs signal handlers, which an app with a database of its own must not.
  const { default: lockfile } = await import('proper-lockfile');
  const unlock = await lockfile.lock(paths.dataDir, {
    lockfilePath: paths.lock,
    retries: { retries: PATIENCE_SECONDS * 10, factor: 1, minTimeout: 100 },
    // A holder that stalls for ten seconds loses the lock. By default that would also end its process.
    onCompromised: () => {},
  });
  try {
    return await work();
  } finally {
    await unlock().catch(() => {});
  }
}
