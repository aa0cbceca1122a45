import { existsSync } from 'node:fs';
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, StartupError } from '../../startup-error.js';
import { accountFor } from './account.js';
import { claimPort, isListening, LOOPBACK, refuseIfUsedElsewhere } from './address.js';
import { initializeCluster } from './initialize.js';
import type { Paths } from './paths.js';
import { preparePrograms, removeProgramsCopy } from './programs.js';

// Recovery after a crash, and the last checkpoint after a large import, can take a while.
export const PATIENCE_SECONDS = 300;
const POLL_MS = 25;
const START_ATTEMPTS = 30;
// Another program took the port first, or the sessions of a killed server have not ended yet.
const PASSING_FAILURE = /could not bind|is still in use/;

/** PostgreSQL's main process. */
export interface Postmaster {
  pid: number;
  port: number;
  ready: boolean;
}

const pidFile = (paths: Paths): string => join(paths.cluster, 'postmaster.pid');

/** The cluster's server, once it has finished starting or stopping, or undefined if none runs. */
export async function findPostmaster(paths: Paths): Promise<Postmaster | undefined> {
  return waitFor(paths, (postmaster) => !postmaster || postmaster.ready);
}

/** Creates the cluster if it is new, starts its server and returns the port. The caller holds the folder's lock. */
export async function startPostmaster(paths: Paths): Promise<number> {
  if (existsSync(pidFile(paths))) await refuseIfUsedElsewhere(paths);
  const account = accountFor(paths.cluster);
  try {
    const run = await preparePrograms(paths, account);
    if (!existsSync(join(paths.cluster, 'PG_VERSION'))) await initializeCluster(paths, account, run);
    // PostgreSQL would take any process that now has the old id for a running server.
    await rm(pidFile(paths), { force: true });
    for (let attempt = 1; ; attempt++) {
      const port = await claimPort(paths);
      const args = ['start', '--silent', `--timeout=${PATIENCE_SECONDS}`, '-o', `-h ${LOOPBACK} -p ${port}`];
      const { ok, output } = await run('pg_ctl', args, paths.cluster);
      if (ok) return port;
      if (attempt === START_ATTEMPTS || !PASSING_FAILURE.test(output)) {
        throw new StartupError(`The embedded database in ${paths.cluster} did not start:\n${output}`);
      }
      await sleep(500);
    }
  } catch (error) {
    await removeProgramsCopy(paths);
    throw error;
  }
}

export async function stopPostmaster(paths: Paths, { pid }: Postmaster): Promise<void> {
  if (process.platform === 'win32') {
    const run = await preparePrograms(paths, undefined);
    await run('pg_ctl', ['stop', '--mode=fast'], paths.cluster);
  } else {
    // The fast shutdown: it ends every session and writes a checkpoint.
    process.kill(pid, 'SIGINT');
  }
  await waitFor(paths, (postmaster) => !postmaster);
  await removeProgramsCopy(paths);
}

async function waitFor(paths: Paths, done: (postmaster?: Postmaster) => boolean): Promise<Postmaster | undefined> {
  const deadline = Date.now() + PATIENCE_SECONDS * 1000;
  while (Date.now() < deadline) {
    const postmaster = await readPostmaster(paths);
    if (done(postmaster)) return postmaster;
    await sleep(POLL_MS);
  }
  throw new StartupError(`The embedded database is stuck starting or stopping. See ${paths.log}.`);
}

async function readPostmaster(paths: Paths): Promise<Postmaster | undefined> {
  const text = await readFile(pidFile(paths), 'utf8').catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') return '';
    throw error;
  });
  const [pid, , , port, , , , status] = text.split('\n');
  const postmaster = { pid: Number(pid), port: Number(port), ready: status?.trim() === 'ready' };
  return postmaster.pid > 0 && (await isAlive(postmaster)) ? postmaster : undefined;
}

async function isAlive({ pid, port }: Postmaster): Promise<boolean> {
  if (process.platform === 'linux') {
    // In a container a killed server may linger as a zombie, and after a restart its id soon goes to another process.
    const command = await readFile(`/proc/${pid}/cmdline`, 'utf8').catch(() => '');
    return command.includes('postgres\0') && command.includes(`\0-p\0${port}\0`);
  }
  try {
    // Another process may have the id by now, but hardly the port as well.
    return process.kill(pid, 0) && (await isListening(port));
  } catch {
    return false;
  }
}
