import { startJobs } from '../platform/jobs/runner.js';
import type { Platform, PlatformOverrides } from '../platform/platform.js';
import { notifications } from '../platform/postgres/notifications.js';
import { listen } from '../server/listener.js';
import { shutdown } from '../server/request-context.js';
import { requestHandler } from '../server/request-handler.js';
import { GRAPHQL_PATH } from '../server/routes.js';
import type { Config } from './config.js';
import type { Project } from './project.js';
import { openProject } from './project.js';

export interface Server {
  /** The address of the GraphQL endpoint. */
  readonly url: string;
  readonly platform: Platform;
  /** Answers the requests in flight, then releases everything. Safe to call more than once. */
  close(): Promise<void>;
}

export interface ServerOptions extends PlatformOverrides {
  project?: Project;
  /** Runs on the migrated database, before the first request is taken. */
  beforeListening?(platform: Platform): Promise<void>;
}

/** Migrates the database and starts to serve. */
export async function createServer(config: Config, options: ServerOptions = {}): Promise<Server> {
  const platform = await openProject(config, options, config.limits);
  try {
    await options.beforeListening?.(platform);
    await notifications(platform).ready();
    for (const feature of platform.registry.features) await feature.start?.(platform);

    const listener = await listen(requestHandler(platform), platform);
    const jobs = config.events.worker ? startJobs(platform) : undefined;
    let closing: Promise<void> | undefined;
    return {
      url: listener.origin + GRAPHQL_PATH,
      platform,
      close(): Promise<void> {
        shutdown(platform).abort();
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
