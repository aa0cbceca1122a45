import { gather } from '../core/registry.js';
import { FEATURES } from '../features/index.js';
import type { Platform, PlatformOverrides, Registry } from '../platform/platform.js';
import { openPlatform } from '../platform/platform.js';
import type { Timeouts } from '../platform/postgres/database.js';
import type { Feature } from '../server/feature.js';
import { defineFeature } from '../server/feature.js';
import { serverFeature } from '../server/index.js';
import type { Config } from './config.js';
import { withSettingsOf } from './config.js';

/** What a user adds to Catchword. */
export interface Project {
  features?: Feature[];
  /** Any Yoga or Envelop plugin. */
  plugins?: Feature['plugins'];
}

export const BUILT_IN = [serverFeature, ...FEATURES] as const;

export function registryOf({ features: own = [], plugins }: Project = {}): Registry {
  const features = [...BUILT_IN, ...own, defineFeature({ name: 'project', plugins })];
  return { ...gather(features), features };
}

/** Opens the platform with the project's features, and with their settings added to the config. */
export function openProject(
  config: Config,
  { project, ...overrides }: PlatformOverrides & { project?: Project } = {},
  timeouts?: Timeouts,
): Promise<Platform> {
  return openPlatform(withSettingsOf(project, config), registryOf(project), overrides, timeouts);
}
