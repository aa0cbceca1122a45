import { isDeepStrictEqual } from 'node:util';
import type { Registry } from '../../../../platform/platform.js';
import type { Reader } from '../../../../platform/postgres/database.js';
import type { Plan } from '../../../../server/feature.js';
import { topFields, valueIndexOf } from './indexes.js';
import { type Assignment, assignKeys, restoreKeys } from './keys.js';
import { type Check, checksOf, departureCheck, runChecks, uniqueCheck } from './misfits.js';
import type { ModelRecord, Recorded } from './record.js';
import { type Declared, declarationsOf, hashOf, kindOf, parentOf, type Shape } from './shape.js';
import { StoredRows } from './stored-rows.js';

export interface Comparison extends Required<Plan> {
  model: { id: number; hash: string };
  uniquePaths: string[];
  declared: Declared[];
  overruledIds: number[];
}

const NOTHING_ASSIGNED: Assignment = { departures: [], unknownRenames: [], overruledIds: [] };

/** Gives the config's fields their keys, and tells how it differs from what is stored. It writes nothing. */
export async function compareModel(
  db: Reader,
  registry: Registry,
  record: ModelRecord,
  indexes: ReadonlySet<string>,
): Promise<Comparison> {
  const hash = hashOf(registry);
  const knownId = record.models.find((model) => model.hash === hash)?.id;
  const id = knownId ?? record.newestId + 1;
  if (knownId) restoreKeys(registry, fieldsOfModel(record, knownId));
  const { departures, unknownRenames, overruledIds } = knownId ? NOTHING_ASSIGNED : assignKeys(registry, record);
  const declared = declarationsOf(registry);

  const uniquePaths = declared
    .filter(({ path, shape }) => (record.at(path).find(({ modelId }) => modelId > id)?.shape ?? shape).unique)
    .map(({ path }) => path);
  const indexed = topFields(registry).filter((one) => indexes.has(valueIndexOf(one, true).name));
  const isEnforced = ({ field }: Declared): boolean => indexed.some((one) => one.field === field);
  const staysUnique = ({ path }: Declared): boolean => uniquePaths.includes(path);
  const checks = [
    ...departures.map(departureCheck),
    ...(id === record.lastStartedId ? [] : declared.flatMap((one) => checksOf(one, record))),
  ];
  const unenforced = declared.filter((one) => !isEnforced(one));
  // An older instance must be able to restart, whatever a newer one has written.
  const refuses = ({ isHarmless }: Check): boolean => !isHarmless && !knownId;
  const refusing = [...checks.filter(refuses), ...unenforced.filter(staysUnique).flatMap(uniqueCheck)];
  const warning = [
    ...checks.filter((check) => !refuses(check)),
    ...unenforced.filter((one) => !staysUnique(one)).flatMap(uniqueCheck),
  ];
  const rows = await StoredRows.of(db, registry);
  return {
    model: { id, hash },
    uniquePaths,
    declared,
    overruledIds,
    changes: describeChanges(declared, record),
    problems: await runChecks(rows, refusing),
    warnings: [
      ...(await runChecks(rows, warning)),
      ...unknownRenames.map(
        ({ label, field }) =>
          `${label} is renamed from ${field.renamedFrom}, which this database does not know. It starts without values.`,
      ),
      ...(knownId ? describeSwaps(declared, record) : []),
      ...declared
        .filter((one) => !one.shape.unique && isEnforced(one) && staysUnique(one))
        .map(
          ({ label }) =>
            `${label} stays unique, as a later config asked. To lift that, run: catchword purge --indexes --yes`,
        ),
    ],
  };
}

function fieldsOfModel({ fields }: ModelRecord, id: number): Recorded[] {
  return fields.filter(({ modelId }) => modelId === id);
}

function lastStarted(record: ModelRecord): Recorded[] {
  return fieldsOfModel(record, record.lastStartedId).filter(({ isPurged }) => !isPurged);
}

/** Against the config that started last. Fields that come or go with their type or group are not listed. */
function describeChanges(declared: Declared[], record: ModelRecord): string[] {
  const before = new Map(lastStarted(record).map((row) => [row.path, row]));
  const paths = new Set(declared.map(({ path }) => path));
  const isTop = (path: string, others: { has(path: string): boolean }): boolean =>
    !parentOf(path) || others.has(parentOf(path));
  const shown = declared.flatMap(({ path, label, name, shape }) => {
    const old = before.get(path);
    if (!old && !isTop(path, before)) return [];
    if (!old) return record.at(path).length > 0 ? `Show ${label} again, with its values` : `Add ${label}`;
    return [
      ...(old.name === name ? [] : [`Rename ${label.replace(/[^.]*$/, old.name)} to ${name}, with its values`]),
      ...describeShape(old.shape, shape).map((change) => `Change ${label}: ${change}`),
    ];
  });
  const hidden = [...before.keys()].filter((path) => !paths.has(path) && isTop(path, paths));
  return [...shown, ...hidden.map((path) => `Hide ${record.labelOf(path)}, and keep its values`)];
}

function describeShape(before: Shape, after: Shape): string[] {
  const differs = (part: keyof Shape): boolean => !isDeepStrictEqual(before[part], after[part]);
  return [
    differs('kind') && `now ${kindOf(after)}`,
    ...(['required', 'unique', 'singleton'] as const).map(
      (flag) => differs(flag) && `${after[flag] ? 'now' : 'no longer'} ${flag}`,
    ),
    differs('values') && after.values && `values ${after.values.join(', ')}`,
    (differs('min') || differs('max') || differs('items')) && 'other bounds',
  ].filter((change) => typeof change === 'string');
}

/** An earlier config keeps its own keys, even where a later one has given the name to another field. */
function describeSwaps(declared: Declared[], record: ModelRecord): string[] {
  const before = lastStarted(record);
  return declared
    .filter(({ path, name }) =>
      before.some((row) => row.name === name && row.path !== path && parentOf(row.path) === parentOf(path)),
    )
    .map(
      ({ label }) =>
        `${label} has the values that it had under this config before, and not those of the later ${label}.`,
    );
}
