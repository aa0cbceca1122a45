import { readEnvironment } from '../platform/config/environment.js';
import type { Environment } from '../platform/config/parse.js';
import { parseSettings } from '../platform/config/parse.js';
import type { SettingGroup, Values } from '../platform/config/setting.js';
import type { Feature } from '../server/feature.js';
import { showsGraphiql } from '../server/settings/graphql.js';
import type { Project } from './project.js';
import { BUILT_IN } from './project.js';

type BuiltInGroup = NonNullable<(typeof BUILT_IN)[number]['settings']>[number];
type ValuesOf<Group> =
  Group extends SettingGroup<infer Name, infer Declared>
    ? [Name] extends [never]
      ? Values<Declared>
      : Record<Name, Values<Declared>>
    : never;
type Merged<Union> = (Union extends unknown ? (all: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

/** The values of all built-in settings. */
export type Config = Merged<ValuesOf<BuiltInGroup>> & {
  graphiql: boolean;
  /** What it was read from, for the settings of a project's own features. A function, so that no log prints it. */
  environment(): Environment;
};

export const settingsOf = (features: readonly Feature[]): SettingGroup[] =>
  features.flatMap(({ settings = [] }) => settings);

/** Throws one error that names every problem. An empty value counts as unset. */
export function loadConfig(env: Environment = readEnvironment()): Config {
  const config = parseSettings(settingsOf(BUILT_IN), env, { environment: () => env }) as Config;
  return { ...config, graphiql: showsGraphiql(config) };
}

export function withSettingsOf(project: Project | undefined, config: Config): Config {
  return parseSettings(settingsOf(project?.features ?? []), config.environment(), config) as Config;
}
