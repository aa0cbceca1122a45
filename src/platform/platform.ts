import { setTimeout as sleep } from 'node:timers/promises';
import type { Config } from './config/index.js';
import type { AnyJob } from './jobs/job.js';
import { createLogger, type Logger } from './log.js';
import { type Database, openDatabase, type Timeouts } from './postgres/database.js';
import { openEmbeddedPostgres } from './postgres/embedded/index.js';
import type { FeatureMigrations } from './postgres/feature-migrations.js';
import { type DatabaseLocation, locate } from './postgres/locate.js';
import { migrate } from './postgres/migrate.js';
import type { LockOptions } from './postgres/migration-lock.js';
import { checkSecret, secretOf } from './secret.js';
import { Services } from './services.js';

const POOL_DRAIN_MS = 3000;

export interface Clock {
  now(): Date;
}

/** What an app's features declare. The layers above add the parts that they understand. */
export interface Registry {
  readonly jobs: readonly AnyJob[];
  readonly migrations: FeatureMigrations;
}

/** What every command and server stands on. */
export interface Platform {
  readonly config: Config;
  readonly registry: Registry;
  readonly log: Logger;
  readonly db: Database;
  readonly clock: Clock;
  readonly secret: string;
  readonly services: Services;
  /** Holds a password: never log it. */
  readonly databaseUrl: string;
  /** The same database past any transaction pooler, for work that needs a session of its own. */
  readonly directDatabaseUrl: string;
  /** Safe to call more than once. */
  close(): Promise<void>;
}

export interface PlatformOverrides {
  log?: Logger;
  clock?: Clock;
  /** Gives up a start that is still waiting to migrate, or migrating. */
  signal?: AbortSignal;
}

export interface OpenedPostgres extends DatabaseLocation {
  release(): Promise<void>;
}

/** Finds or starts PostgreSQL, and leaves its data as it is. */
export async function openPostgres(
  { database, dataDir }: Config,
  log: Logger,
  signal?: AbortSignal,
): Promise<OpenedPostgres> {
  const { url, release } = database.url
    ? { url: database.url, release: async () => {} }
    : await openEmbeddedPostgres(dataDir, log);
  try {
    return { ...(await locate({ url, directUrl: database.directUrl }, log, signal)), release };
  } catch (error) {
    await release();
    throw error;
  }
}

/** Finds or starts PostgreSQL, migrates it and opens the pool. */
export async function openPlatform(
  config: Config,
  registry: Registry,
  overrides: PlatformOverrides = {},
  timeouts?: Timeouts,
): Promise<Platform> {
  const { log = createLogger(config.logLevel), clock = { now: () => new Date() }, signal } = overrides;
  const secret = await secretOf(config);
  const postgres = await openPostgres(config, log, signal);
  const { url, directUrl, schema } = postgres;
  const db = openDatabase({
    url,
    schema,
    isPooler: url !== directUrl,
    poolSize: config.database.poolSize,
    log,
    timeouts,
  });
  try {
    const migrations = await migrate(directUrl, { schema, log, signal, features: registry.migrations });
    if (migrations.length > 0) log.debug({ migrations }, 'Migrated the database');
    await checkSecret(db, secret, config, log);
  } catch (error) {
    await db.close().finally(postgres.release);
    throw error;
  }
  const services = new Services();
  // The pool waits for every connection to come back, and a stuck one must not keep the process alive.
  const closePool = (): Promise<void> => Promise.race([db.close(), sleep(POOL_DRAIN_MS, undefined, { ref: false })]);
  let closing: Promise<void> | undefined;
  return {
    config,
    registry,
    log,
    db,
    clock,
    secret,
    services,
    databaseUrl: url,
    directDatabaseUrl: directUrl,
    close(): Promise<void> {
      closing ??= services.close().finally(closePool).finally(postgres.release);
      return closing;
    },
  };
}

/** A database as it is, before any migration. */
export interface Store extends LockOptions {
  /** No transaction pooler. */
  url: string;
  /** Undefined if neither the settings nor the data folder hold one. */
  secret: string | undefined;
}
