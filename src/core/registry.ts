import type { SettingGroup } from '../platform/config/setting.js';
import type { AnyJob } from '../platform/jobs/job.js';
import type { Registry } from '../platform/platform.js';
import type { FeatureMigration } from '../platform/postgres/feature-migrations.js';
import { ProjectError } from '../platform/startup-error.js';
import type { Collection } from './collection.js';
import type { ErrorKind } from './errors.js';
import { COMMON_ERRORS } from './errors.js';
import type { EventType } from './events.js';
import type { FieldMap } from './field.js';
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
  /** Its types of content, which references can point at. */
  collections?: Collection[];
  /** Fields that are stored as JSON, by the name of their collection. */
  fields?: Record<string, FieldMap>;
  settings?: Groups;
  /** For tables of its own. They are applied in this order, after Catchword's and those of earlier features. */
  migrations?: FeatureMigration[];
  hooks?: HookHandler[];
  /** Run inside the server, or apart by `catchword worker`. */
  jobs?: AnyJob[];
}

declare module '../platform/platform.js' {
  interface Registry {
    readonly permissions: PermissionTable;
    readonly events: ReadonlyMap<EventType, string>;
    readonly errors: ReadonlyMap<string, ErrorKind>;
    readonly collections: ReadonlyMap<string, Collection>;
    readonly fields: ReadonlyMap<string, FieldMap>;
    readonly hooks: ReadonlyMap<object, HookHandler['handler'][]>;
  }
}

/** Names each key that is declared more than once. */
export function findClashes<Owner extends { name: string }>(
  what: string,
  owners: readonly Owner[],
  keysOf: (owner: Owner) => string[],
): string[] {
  const firsts = new Map<string, Owner>();
  return owners.flatMap((owner) =>
    keysOf(owner).flatMap((key) => {
      const first = firsts.get(key);
      if (!first) firsts.set(key, owner);
      if (!first) return [];
      const by = first.name === owner.name ? `twice by ${owner.name}` : `by both ${first.name} and ${owner.name}`;
      return `The ${what} ${key} is declared ${by}.`;
    }),
  );
}

export function refuseClashes(clashes: string[]): void {
  if (clashes.length > 0) throw new ProjectError(['The features clash:', ...clashes].join('\n  '));
}

/** Gathers what the features declare, or throws one error that names everything that two of them declare. */
export function gather(features: readonly Declarations[]): Omit<Registry, 'features'> {
  const all = [COMMON, ...features];
  const clashes = [
    ...findClashes('feature', all, ({ name }) => [name]),
    ...findClashes('migration', all, ({ name, migrations = [] }) => migrations.map((one) => `${name}/${one.name}`)),
    ...findSettingClashes(all),
  ];
  function unique<Key extends string, Value>(
    what: string,
    entriesOf: (feature: Declarations) => [string, Value][],
  ): Map<Key, Value> {
    clashes.push(...findClashes(what, all, (feature) => entriesOf(feature).map(([key]) => key)));
    return new Map(all.flatMap(entriesOf) as [Key, Value][]);
  }

  const registry = {
    permissions: unique<Scope, Permission>('permission', ({ permissions = {} }) => Object.entries(permissions)),
    events: unique<EventType, string>('event', ({ events = {} }) => Object.entries(events)),
    errors: unique<string, ErrorKind>('error', ({ errors = [] }) => errors.map((kind) => [kind.code, kind])),
    collections: unique<string, Collection>('collection', ({ collections = [] }) =>
      collections.map((one) => [one.entity.name, one]),
    ),
    fields: unique<string, FieldMap>('set of fields of', ({ fields = {} }) => Object.entries(fields)),
    jobs: [...unique<string, AnyJob>('job', ({ jobs = [] }) => jobs.map((job) => [job.name, job])).values()],
    migrations: new Map(features.map(({ name, migrations = [] }) => [name, migrations])),
    hooks: new Map<object, HookHandler['handler'][]>(),
  };
  refuseClashes(clashes);
  for (const { hook, handler } of features.flatMap(({ hooks = [] }) => hooks)) {
    registry.hooks.set(hook, [...(registry.hooks.get(hook) ?? []), handler]);
  }
  return registry;
}

/** All values land in one config, where one would silently replace another. */
function findSettingClashes(features: readonly Declarations[]): string[] {
  const groups = features.flatMap(({ settings = [] }) => settings);
  const flatKeys = new Set(groups.flatMap(({ name, settings }) => (name ? [] : Object.keys(settings))));
  const keysOf = ({ name, settings }: SettingGroup): string[] => {
    if (name && flatKeys.has(name)) return [name];
    return Object.keys(settings).map((key) => (name ? `${name}.${key}` : key));
  };
  const variablesOf = ({ settings }: SettingGroup): string[] => Object.values(settings).map(({ variable }) => variable);
  return [
    ...findClashes('variable', features, ({ settings = [] }) => settings.flatMap(variablesOf)),
    ...findClashes('setting', features, ({ settings = [] }) => settings.flatMap(keysOf)),
  ];
}

const COMMON: Declarations = { name: 'Catchword', permissions: INSTANCE_ADMIN, errors: [...COMMON_ERRORS] };
