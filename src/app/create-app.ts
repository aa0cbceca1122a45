import type { RequestListener } from 'node:http';
import type { FormattedExecutionResult, GraphQLSchema } from 'graphql';
import { jobSettings, startJobs } from '../platform/jobs/runner.js';
import type { Platform, PlatformOverrides } from '../platform/platform.js';
import { notifications } from '../platform/postgres/notifications.js';
import { type CallOptions, executeInProcess, fetchInProcess, type Operation } from '../server/host/calls.js';
import { createHostHandler } from '../server/host/handler.js';
import { inFlight } from '../server/in-flight.js';
import { shutdown } from '../server/request-context.js';
import { appSchema } from '../server/request-handler.js';
import { type UpgradeListener, upgradeHandler } from '../server/upgrade.js';
import type { Config } from './config.js';
import type { Project } from './project.js';
import { openProject } from './project.js';

export interface App {
  /** For Node's HTTP server, Express or Fastify. */
  readonly handler: RequestListener;
  /** For that server's `upgrade` event, which is how WebSockets arrive. */
  readonly upgrade: UpgradeListener;
  /** For a framework whose routes take a `Request`. */
  fetch(request: Request, options?: CallOptions): Promise<Response>;
  /** Runs a query or a mutation under every guard that one sent over HTTP meets. A refusal is in `errors`. */
  execute<Data = Record<string, unknown>>(operation: Operation): Promise<FormattedExecutionResult<Data>>;
  /** To print or inspect. Its resolvers run only inside the app. */
  readonly schema: GraphQLSchema;
  readonly platform: Platform;
  /** Answers the requests in flight, then releases everything. Safe to call more than once. */
  close(): Promise<void>;
}

export interface AppOptions extends PlatformOverrides {
  project?: Project;
}

/** Migrates the database and starts the background jobs. It opens no port. */
export async function createApp(config: Config, options: AppOptions = {}): Promise<App> {
  const platform = await openProject(config, options, config.limits);
  if (config.tls.certificateFile) {
    platform.log.warn('An embedded app does not use the CATCHWORD_TLS_ settings: its host terminates TLS');
  }
  try {
    await startFeatures(platform);
    return runApp(platform);
  } catch (error) {
    await platform.close();
    throw error;
  }
}

export async function startFeatures(platform: Platform): Promise<void> {
  await notifications(platform).ready();
  for (const feature of platform.registry.features) await feature.start?.(platform);
}

/** `drainListener` is that of a server which has a port of its own. */
export function runApp(platform: Platform, drainListener?: () => Promise<void>): App {
  const handler = createHostHandler(platform);
  const jobs = jobSettings.of(platform.config).worker ? startJobs(platform) : undefined;
  let closing: Promise<void> | undefined;

  async function close(): Promise<void> {
    shutdown(platform).abort();
    await Promise.all([drainListener?.(), inFlight(platform).drain()])
      .finally(() => jobs?.stop())
      .finally(() => platform.close());
  }

  return {
    handler,
    upgrade: upgradeHandler(handler),
    fetch: (request, options) => fetchInProcess(platform, request, options),
    execute: (operation) => executeInProcess(platform, operation),
    schema: appSchema(platform),
    platform,
    close(): Promise<void> {
      closing ??= close();
      return closing;
    },
  };
}
