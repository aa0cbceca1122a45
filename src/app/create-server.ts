import type { Platform } from '../platform/platform.js';
import { listen } from '../server/listener.js';
import { requestHandler } from '../server/request-handler.js';
import { GRAPHQL_PATH } from '../server/routes.js';
import { publicPathOf } from '../server/settings/http.js';
import type { Config } from './config.js';
import { type App, type AppOptions, runApp, startFeatures } from './create-app.js';
import { openProject } from './project.js';

export interface Server extends App {
  /** The address of the GraphQL endpoint. */
  readonly url: string;
}

export interface ServerOptions extends AppOptions {
  /** Runs on the migrated database, before the first request is taken. */
  beforeListening?(platform: Platform): Promise<void>;
}

/** Migrates the database and starts to serve. */
export async function createServer(config: Config, options: ServerOptions = {}): Promise<Server> {
  const platform = await openProject(config, options, config.limits);
  try {
    await options.beforeListening?.(platform);
    await startFeatures(platform);
    const { origin, drain } = await listen(requestHandler(platform), platform);
    return { ...runApp(platform, drain), url: origin + publicPathOf(config) + GRAPHQL_PATH };
  } catch (error) {
    await platform.close();
    throw error;
  }
}
