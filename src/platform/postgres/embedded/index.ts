import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { Logger } from '../../log.js';
import { codeOf, messageOf, StartupError } from '../../startup-error.js';
import { startHeartbeat } from './address.js';
import { type Paths, pathsIn } from './paths.js';
import { refuseMusl } from './programs.js';
import { type Lease, stopIfUnused, takeLease } from './sharing.js';

// Named through dist/, because plain Node runs it even when this module runs from source.
const JANITOR = fileURLToPath(new URL('../../../../dist/platform/postgres/embedded/janitor.js', import.meta.url));
const REJOIN_MS = 500;
const INVALID_PASSWORD = '28P01';

export interface Postgres {
  url: string;
  release(): Promise<void>;
}

/** Shares the data folder's PostgreSQL with every other process on it. The first in starts it; the last out stops it. */
export async function openEmbeddedPostgres(dataDir: string, log: Logger): Promise<Postgres> {
  const paths = pathsIn(dataDir);
  refuseMusl();
  // In the wrong folder, a command would otherwise seem to have lost all data.
  if (!existsSync(paths.cluster)) {
    log.info(`Creating a new database in ${dataDir}. To use another, set CATCHWORD_DATA_DIR or DATABASE_URL.`);
  }
  const dismissJanitor = postJanitor(dataDir);
  const lease = await takeLease(paths).catch(async (error: unknown) => {
    await dismissJanitor();
    throw explain(error, paths);
  });
  const stopHeartbeat = startHeartbeat(paths);
  const releasing = new AbortController();
  const holding = hold(lease, paths, log, releasing.signal);
  return {
    url: lease.url,
    async release(): Promise<void> {
      releasing.abort();
      await holding;
      stopHeartbeat();
      try {
        await stopIfUnused(paths, 1);
      } catch (error) {
        log.warn({ err: error }, 'Could not stop the embedded database');
      }
      await dismissJanitor();
    },
  };
}

/** Keeps a lease until the signal. Losing one means that PostgreSQL crashed, and taking the next restarts it. */
async function hold(first: Lease, paths: Paths, log: Logger, signal: AbortSignal): Promise<void> {
  let lease: Lease | undefined = first;
  const released = once(signal, 'abort');
  for (let failures = 0; !signal.aborted; ) {
    if (lease) {
      const { session }: Lease = lease;
      await Promise.race([released, new Promise((resolve) => session.once('end', resolve))]);
      if (signal.aborted) break;
      log.warn('Lost the embedded database; bringing it back');
      lease = undefined;
    }
    try {
      await sleep(REJOIN_MS * Math.min(2 ** failures, 20), undefined, { signal });
      lease = await takeLease(paths);
      failures = 0;
      if (lease.url !== first.url) log.error('The embedded database had to move to another port. Restart Catchword.');
    } catch (error) {
      failures++;
      if (!signal.aborted) log.error({ err: error }, 'The embedded database is still down');
    }
  }
  await lease?.session.end();
}

/**
 * Leaves a shell waiting on a pipe from this process. If the pipe closes without a word, as on kill -9 or a crash,
 * the shell runs the janitor. Returns the function that says the word.
 */
function postJanitor(dataDir: string): () => Promise<void> {
  const shell = spawn('/bin/sh', ['-c', 'read -r word || exec "$@"', 'sh', process.execPath, JANITOR, dataDir], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  });
  // Windows has no such shell. There the next command adopts the server and stops it.
  const gone = once(shell, 'exit').catch(() => {});
  shell.stdin.on('error', () => {});
  return async () => {
    shell.stdin.end('released\n');
    await gone;
  };
}

function explain(error: unknown, paths: Paths): StartupError {
  if (error instanceof StartupError) return error;
  const remedy =
    codeOf(error) === INVALID_PASSWORD
      ? `Restore ${paths.password}, which belongs with the database.`
      : 'Run as the user who owns that folder, or set CATCHWORD_DATA_DIR or DATABASE_URL.';
  return new StartupError(`Cannot open the embedded database in ${paths.dataDir}: ${messageOf(error)}. ${remedy}`, {
    cause: error,
  });
}
