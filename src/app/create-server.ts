import { jobsOf } from '../features/feature.js';
import { FEATURES } from '../features/index.js';
import type { Config } from '../platform/config/index.js';
import { startJobs } from '../platform/jobs/runner.js';
import { openPlatform, type Platform, type PlatformOverrides } from '../platform/platform.js';
import { notifications } from '../platform/postgres/notifications.js';
import { listen } from '../server/listener.js';
import { createRequestHandler } from '../server/request-handler.js';
import { GRAPHQL_PATH } from '../server/routes.js';

export interface Server {
  /** The address of the GraphQL endpoint. */
  readonly url: string;
  readonly platform: Platform;
  /** Answers the requests in flight, then releases everything. Safe to call more than once. */
  close(): Promise<void>;
}

export interface ServerOptions extends PlatformOverrides {
  /** Runs on the migrated database, before the first request is taken. */
  beforeListening?(platform: Platform): Promise<void>;
}

/** Migrates the database and starts to serve. */
export async function createServer(config: Config, options: ServerOptions = {}): Promise<Server> {
  const platform = await openPlatform(config, options, config.limits);
  try {
    await options.beforeListening?.(platform);
    await notifications(platform).ready();
    for (const feature of FEATURES) await feature.start?.(platform);
    const draining = new AbortController();
    const listener = await listen(createRequestHandler(platform, draining.signal), platform);
    const jobs = config.events.worker ? startJobs(platform, jobsOf(FEATURES)) : undefined;
    let closing: Promise<void> | undefined;
    return {
      url: listener.origin + GRAPHQL_PATH,
      platform,
      close(): Promise<void> {
        draining.abort();
        closing ??= listener
          .drain()
          .finally(() => jobs?.stop())
          .finally(() => platform.close());
        return closing;
      },
    };
  } catch (error) {
    await platform.close();
    throw error;
  }
}
