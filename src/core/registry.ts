import type { Setting, SettingGroup } from '../platform/config/setting.js';
import type { AnyJob } from '../platform/jobs/job.js';
import type { Registry } from '../platform/platform.js';
import { StartupError } from '../platform/startup-error.js';
import type { ErrorKind } from './errors.js';
import { COMMON_ERRORS } from './errors.js';
import type { EventType } from './events.js';
import type { HookHandler } from './hooks.js';
import type { Permission, PermissionTable, Scope } from './permissions.js';
import { INSTANCE_ADMIN } from './permissions.js';

/** The parts of a feature that need neither GraphQL nor HTTP. `Feature` has the rest. */
export interface Declarations<Groups extends readonly SettingGroup[] = readonly SettingGroup[]> {
  name: string;
  permissions?: Record<Scope, Permission>;
  /** Each kind of event that it records, with the name of its subject's type. */
  events?: Record<EventType, string>;
  errors?: ErrorKind[];
  settings?: Groups;
  hooks?: HookHandler[];
  /** Run inside the server, or apart by `catchword worker`. */
  jobs?: AnyJob[];
}

declare module '../platform/platform.js' {
  interface Registry {
    readonly permissions: PermissionTable;
    readonly events: ReadonlyMap<EventType, string>;
    readonly errors: ReadonlyMap<string, ErrorKind>;
    readonly hooks: ReadonlyMap<object, HookHandler['handler'][]>;
  }
}

/** Gathers what the features declare, or throws one error that names everything that two of them declare. */
export function gather(features: readonly Declarations[]): Omit<Registry, 'features'> {
  const clashes: string[] = [];
  function unique<Key extends string, Value>(
    what: string,
    entriesOf: (feature: Declarations) => [string, Value][],
  ): Map<Key, Value> {
    const owners = new Map<string, string>();
    const values = new Map<Key, Value>();
    for (const feature of [COMMON, ...features]) {
      for (const [key, value] of entriesOf(feature)) {
        const owner = owners.get(key);
        if (owner) clashes.push(`  The ${what} ${key} is declared by both ${owner} and ${feature.name}.`);
        owners.set(key, feature.name);
        values.set(key as Key, value);
      }
    }
    return values;
  }

  unique('feature', ({ name }) => [[name, name]]);
  unique('variable', ({ settings = [] }) =>
    settings.flatMap((group) =>
      Object.values(group.settings).map((setting): [string, Setting] => [setting.variable, setting]),
    ),
  );
  const registry = {
    permissions: unique<Scope, Permission>('permission', ({ permissions = {} }) => Object.entries(permissions)),
    events: unique<EventType, string>('event', ({ events = {} }) => Object.entries(events)),
    errors: unique<string, ErrorKind>('error', ({ errors = [] }) => errors.map((kind) => [kind.code, kind])),
    jobs: [...unique<string, AnyJob>('job', ({ jobs = [] }) => jobs.map((job) => [job.name, job])).values()],
    hooks: new Map<object, HookHandler['handler'][]>(),
  };
  if (clashes.length > 0) throw new StartupError(['The features clash:', ...clashes].join('\n'));
  for (const { hook, handler } of features.flatMap(({ hooks = [] }) => hooks)) {
    registry.hooks.set(hook, [...(registry.hooks.get(hook) ?? []), handler]);
  }
  return registry;
}

const COMMON: Declarations = { name: 'Catchword', permissions: INSTANCE_ADMIN, errors: [...COMMON_ERRORS] };
