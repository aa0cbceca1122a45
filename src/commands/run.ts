import { constants } from 'node:os';
import type pg from 'pg';
import { loadConfig, withSettingsOf } from '../app/config.js';
import type { Project } from '../app/project.js';
import { openProject, registryOf } from '../app/project.js';
import type { Config } from '../platform/config/index.js';
import { createLogger, type Logger } from '../platform/log.js';
import type { Store } from '../platform/platform.js';
import { openPostgres, type Platform } from '../platform/platform.js';
import { existingSecretOf } from '../platform/secret.js';
import type { Cli } from '../server/feature.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

interface Opened<Resource> {
  resource: Resource;
  close(isInterrupted: boolean): Promise<void>;
}

export function createCli(project: Project): Cli {
  return {
    registry: registryOf(project),
    config: () => withSettingsOf(project, loadConfig()),
    withPlatform: (work) => withPlatform(project, work),
    withStore: (work) => withStore(loadConfig(), work),
  };
}

function withPlatform<Result>(project: Project, work: (platform: Platform) => Promise<Result>): Promise<Result> {
  return runInterruptibly(work, async (signal) => {
    const config = loadConfig();
    const platform = await openProject(config, { project, log: commandLogger(config), signal });
    const busy = trackBusyConnections(platform.db.pool);
    return {
      resource: platform,
      close(isInterrupted): Promise<void> {
        // Cutting a connection rolls its transaction back. Closing alone would wait for the work to commit.
        if (isInterrupted) for (const connection of busy) void connection.end();
        return platform.close();
      },
    };
  });
}

function withStore<Result>(config: Config, work: (store: Store) => Promise<Result>): Promise<Result> {
  return runInterruptibly(work, async (signal) => {
    const secret = await existingSecretOf(config);
    const log = commandLogger(config);
    const { directUrl, schema, release } = await openPostgres(config, log, signal);
    return { resource: { url: directUrl, schema, secret, log, signal }, close: release };
  });
}

/** A person reads a command's standard error, so an entry that is only a message is printed as one. */
function commandLogger({ logLevel }: Config): Logger {
  return createLogger(logLevel, {
    write(line): void {
      const { level: _level, time: _time, msg, ...details } = JSON.parse(line);
      process.stderr.write(Object.keys(details).length === 0 ? `${msg}\n` : line);
    },
  });
}

async function runInterruptibly<Resource, Result>(
  work: (resource: Resource) => Promise<Result>,
  open: (signal: AbortSignal) => Promise<Opened<Resource>>,
): Promise<Result> {
  const stopping = new AbortController();
  let received: NodeJS.Signals | undefined;
  let interrupt: (signal: NodeJS.Signals) => void = () => {};
  const interrupted = new Promise<never>((_, reject) => {
    interrupt = (signal) => {
      received ??= signal;
      stopping.abort();
      reject(new Error(`Interrupted by ${signal}`));
    };
  });
  // A signal may come while the database opens, before anything awaits this.
  interrupted.catch(() => {});
  for (const signal of SIGNALS) process.on(signal, interrupt);

  try {
    const { resource, close } = await open(stopping.signal);
    try {
      return await (received ? interrupted : Promise.race([work(resource), interrupted]));
    } finally {
      await close(received !== undefined);
    }
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
    // The abandoned work may still hold a file or a prompt open.
    if (received) process.exit(128 + constants.signals[received]);
  }
}

function trackBusyConnections(pool: pg.Pool): Set<pg.PoolClient> {
  const busy = new Set<pg.PoolClient>();
  pool.on('acquire', (connection) => busy.add(connection));
  pool.on('release', (_error, connection) => busy.delete(connection));
  return busy;
}
