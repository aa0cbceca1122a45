import type { Command } from 'commander';
import type { Declarations } from '../core/registry.js';
import type { Builder } from '../graphql/builder.js';
import type { Config } from '../platform/config/index.js';
import type { SettingGroup } from '../platform/config/setting.js';
import type { Platform, Registry, Store } from '../platform/platform.js';
import type { Reader } from '../platform/postgres/database.js';
import type { Authenticator } from './authenticator.js';
import type { ForeignPlugin, PhasedPlugin } from './phases.js';
import type { Route } from './routes.js';

/** All that a feature adds to an app. Catchword's own features have no other way in. */
export interface Feature<Groups extends readonly SettingGroup[] = readonly SettingGroup[]>
  extends Declarations<Groups> {
  /** Adds its types and fields. It runs once for each app, and also without a database. */
  schema?(tools: { builder: Builder }): void;
  /** Any Yoga or Envelop plugin. One that `inPhase` did not make belongs to the phase `execute`. */
  plugins?: (PhasedPlugin | ForeignPlugin)[];
  /** Those of later features are asked first, and the first that recognizes a token decides on it. */
  authenticators?: Authenticator[];
  /** A function gives routes that depend on the settings. */
  routes?: (Route | ((platform: Platform) => Route[]))[];
  commands?: ((cli: Cli) => Command)[];
  /** Runs after the migrations, whenever a server, a worker or a command opens the database. To refuse that, throw. */
  prepare?(platform: Platform, signal?: AbortSignal): Promise<void>;
  /** Tells `catchword migrate --plan` what `prepare` would do. */
  plan?(planning: Planning): Plan | Promise<Plan>;
  /** Runs once, before a server takes requests. A worker or a command does not run it. */
  start?(platform: Platform): Promise<void>;
}

export interface Planning {
  /** It cannot write, and pending migrations have not been applied to it. */
  db: Reader;
  config: Config;
  registry: Registry;
}

/** Each line is for a person to read. */
export interface Plan {
  changes?: string[];
  warnings?: string[];
  /** What would refuse the start or break a client. With any, the command fails. */
  problems?: string[];
}

/** What a feature's command works with. Nothing is read or opened until it asks. */
export interface Cli {
  readonly registry: Registry;
  config(): Config;
  /** Runs work on an open platform, and closes it however the work ends. */
  withPlatform<Result>(work: (platform: Platform) => Promise<Result>): Promise<Result>;
  /** The same for work that needs the database as it is, unmigrated. */
  withStore<Result>(work: (store: Store) => Promise<Result>): Promise<Result>;
}

declare module '../platform/platform.js' {
  interface Registry {
    readonly features: readonly Feature[];
  }
}

export function defineFeature<const Groups extends readonly SettingGroup[] = []>(
  feature: Feature<Groups>,
): Feature<Groups> {
  return feature;
}
