import type { Field, FieldMap } from '../../../../core/field.js';
import type { Registry } from '../../../../platform/platform.js';
import type { ModelRecord, Recorded } from './record.js';
import { fieldsInside, lastKeyOf, shapeOf, staysReadable } from './shape.js';

// Values are never moved. A field is given the key that its values have, whatever it is called now.

/** Gives a config that has opened the database before the keys that it had then. */
export function restoreKeys(registry: Registry, recorded: Recorded[]): void {
  const keys = new Map(recorded.map(({ path, name }) => [path.replace(/[^.]*$/, name), lastKeyOf(path)]));
  const restore = (parent: string, fields: FieldMap): void => {
    for (const [name, field] of Object.entries(fields)) {
      field.storedAs = keys.get(`${parent}.${name}`);
      restore(`${parent}.${field.storedAs}`, fieldsInside(field));
    }
  };
  for (const [type, fields] of registry.fields) restore(type, fields);
}

/** A key that a field has to leave, which it may do only if no values lie there. */
export interface Departure {
  label: string;
  field: Field;
  from: Recorded;
  reason: 'kind' | 'rename';
}

export interface Assignment {
  departures: Departure[];
  /** Fields whose `renamedFrom` names nothing that the database knows. */
  unknownRenames: { label: string; field: Field }[];
  /** Models that a rename proves wrong, so that dropping `renamedFrom` later does not bring their keys back. */
  overruledIds: number[];
}

/** Finds the keys of a config that is new to the database. */
export function assignKeys(registry: Registry, record: ModelRecord): Assignment {
  const assignment: Assignment = { departures: [], unknownRenames: [], overruledIds: [] };
  const assign = (parent: string, parentLabel: string, fields: FieldMap): void => {
    const siblings = new Siblings(record, parent, fields);
    for (const [name, field] of Object.entries(fields)) {
      const label = `${parentLabel}.${name}`;
      const shape = shapeOf(field);
      const [namesake] = siblings.named(name);
      const source = siblings.sourceOf(name, field);
      if (field.renamedFrom && !source && record.inside(parent).length > 0) {
        assignment.unknownRenames.push({ label, field });
      }
      if (source && namesake?.path !== source.path) {
        if (namesake) assignment.departures.push({ label, field, from: namesake, reason: 'rename' });
        assignment.overruledIds.push(...siblings.modelsThatMissed(name, source));
      }
      // Another kind gets another key, so that instances with the older config never meet its values.
      const fits = (row: Recorded | undefined): row is Recorded => row !== undefined && staysReadable(row.shape, shape);
      if (source && !fits(source)) assignment.departures.push({ label, field, from: source, reason: 'kind' });
      field.storedAs = siblings.take(name, field, source && [source, ...siblings.named(name)].find(fits));
      assign(`${parent}.${field.storedAs}`, label, fieldsInside(field));
    }
  };
  for (const [type, fields] of registry.fields) assign(type, type, fields);
  return assignment;
}

/** The fields of one type or group, which share its keys. */
class Siblings {
  private readonly taken = new Set<string>();
  private readonly rows: Recorded[];

  constructor(
    private readonly record: ModelRecord,
    private readonly parent: string,
    private readonly fields: FieldMap,
  ) {
    this.rows = record.inside(parent);
  }

  /** What a name stands for: first in the config that started last, which after a rollback is not the newest. */
  named(name: string): Recorded[] {
    const { record } = this;
    const rows = this.free().filter((row) => row.name === name);
    const others = Object.entries(this.fields)
      .map(([current, { renamedFrom }]) => [current, renamedFrom])
      .filter((names) => !names.includes(name))
      .flat();
    const isKeptByAnother = ({ path }: Recorded): boolean => others.includes(record.at(path)[0]?.name);
    return [
      ...rows.filter((row) => row.modelId === record.lastStartedId && !isKeptByAnother(row)),
      ...rows.filter((row) => row === record.at(row.path)[0]),
    ];
  }

  /** The declaration whose values a field is to have. */
  sourceOf(name: string, { renamedFrom }: Field): Recorded | undefined {
    const [namesake] = this.named(name);
    if (!renamedFrom) return namesake;
    const [former] = this.named(renamedFrom);
    const isDone = namesake && this.record.at(namesake.path).some((row) => row.name === renamedFrom);
    if (isDone && !(former && (this.record.isCurrent(former) || former.modelId > namesake.modelId))) return namesake;
    // The name may be from before an earlier rename, whose field is gone too.
    const isAbandoned = (row: Recorded): boolean =>
      row.name === renamedFrom && !((this.record.at(row.path)[0]?.name ?? '') in this.fields);
    return former ?? namesake ?? this.free().find(isAbandoned);
  }

  /** The models that had the name at another key, and lacked the field that it is now renamed from. */
  modelsThatMissed(name: string, source: Recorded): number[] {
    const aware = new Set(this.record.at(source.path).map(({ modelId }) => modelId));
    return this.rows.filter((row) => row.name === name && !aware.has(row.modelId)).map(({ modelId }) => modelId);
  }

  /** The key of `source`, or else one that was never used. */
  take(name: string, { renamedFrom }: Field, source: Recorded | undefined): string {
    const pathOf = (key: string): string => `${this.parent}.${key}`;
    let key = source ? lastKeyOf(source.path) : (renamedFrom ?? name);
    for (let count = 1; !source && (this.record.isUsed(pathOf(key)) || this.taken.has(pathOf(key))); count++) {
      key = count === 1 ? name : `${name}_${count}`;
    }
    this.taken.add(pathOf(key));
    return key;
  }

  private free(): Recorded[] {
    return this.rows.filter(({ path }) => !this.taken.has(path));
  }
}
