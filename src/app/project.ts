import { type GraphQLSchema, validateSchema } from 'graphql';
import { findClashes, gather, refuseClashes } from '../core/registry.js';
import { checkModel } from '../features/content/model/check-model.js';
import type { Model } from '../features/content/model/content-type.js';
import { modelFeature } from '../features/content/model/index.js';
import { FEATURES } from '../features/index.js';
import type { Platform, PlatformOverrides, Registry } from '../platform/platform.js';
import { openPlatform } from '../platform/platform.js';
import type { Timeouts } from '../platform/postgres/database.js';
import { ProjectError } from '../platform/startup-error.js';
import type { Feature } from '../server/feature.js';
import { defineFeature } from '../server/feature.js';
import { serverFeature } from '../server/index.js';
import { buildSchema } from '../server/request-handler.js';
import { GRAPHQL_PATH } from '../server/routes.js';
import type { Config } from './config.js';
import { withSettingsOf } from './config.js';
import { checkShape } from './project-rules.js';

/** What a user adds to Catchword. */
export interface Project extends Model {
  features?: Feature[];
  /** Any Yoga or Envelop plugin. */
  plugins?: Feature['plugins'];
}

export function defineProject(project: Project): Project {
  return project;
}

export const BUILT_IN = [serverFeature, ...FEATURES] as const;

/** Throws a `ProjectError` if the project is malformed, or clashes with itself or with Catchword. */
export function registryOf(project: Project = {}): Registry {
  checkShape(project);
  const { features: own = [], plugins } = project;
  const base = [...BUILT_IN, ...modelOf(project)];
  const features = [...base, ...own, defineFeature({ name: 'the project', plugins })];
  const registry = { ...gather(features), features };
  checkRoutes(features);
  if (!own.some(({ schema }) => schema)) return registry;
  let builtIn: GraphQLSchema | undefined;
  return { ...registry, builtInSchema: () => (builtIn ??= buildSchema({ ...registry, features: base })) };
}

function modelOf({ fields = {}, types = [], features = [] }: Project): Feature[] {
  if (Object.keys(fields).length + types.length === 0) return [];
  const registry = registryOf();
  const permissions = features.flatMap((feature) => Object.keys(feature.permissions ?? {}));
  checkModel({ fields, types }, { registry, permissions, schema: buildSchema(registry) });
  return [modelFeature({ fields, types })];
}

/** Builds the schema of a project that adds to it, so that a fault shows before anything is migrated. */
export function checkSchema(registry: Registry): void {
  if (registry.features.every((feature) => isBuiltIn(feature) || !(feature.schema || feature.events))) return;
  const schema = buildSchema(registry);
  const problems = validateSchema(schema).map(({ message }) => message);
  for (const [event, subject] of registry.events) {
    if (!schema.getType(subject)?.extensions.entity) {
      problems.push(`The subject of the event ${event} is ${subject}, which no \`nodeType\` defines.`);
    }
  }
  if (problems.length > 0) throw new ProjectError(problems.join('\n'));
}

const isBuiltIn = (feature: Feature): boolean => (BUILT_IN as readonly Feature[]).includes(feature);

/** Without a platform, the routes that depend on one are left out. */
function checkRoutes(features: readonly Feature[], platform?: Platform): void {
  if (features.every((feature) => isBuiltIn(feature) || !feature.routes)) return;
  const keysOf = (feature: Feature): string[] => [
    ...(feature === serverFeature ? [`GET ${GRAPHQL_PATH}`, `POST ${GRAPHQL_PATH}`] : []),
    ...(feature.routes ?? [])
      .flatMap((route) => (typeof route === 'function' ? (platform ? route(platform) : []) : route))
      .map(({ method, path }) => `${method} ${path}`),
  ];
  refuseClashes(findClashes('route', features, keysOf));
}

/** Opens the platform with the project's features, and with their settings added to the config. */
export async function openProject(
  config: Config,
  { project, ...overrides }: PlatformOverrides & { project?: Project } = {},
  timeouts?: Timeouts,
): Promise<Platform> {
  const registry = registryOf(project);
  const platform = await openPlatform(withSettingsOf(project, config), registry, overrides, timeouts);
  try {
    checkRoutes(registry.features, platform);
    for (const feature of registry.features) await feature.prepare?.(platform, overrides.signal);
    return platform;
  } catch (error) {
    await platform.close();
    throw error;
  }
}
