import { createHash } from 'node:crypto';
import type { Collection } from '../../../../core/collection.js';
import { type Field, type FieldMap, type Kind, keyOf } from '../../../../core/field.js';
import { mustBeGiven } from '../../../../core/field-rules.js';
import type { Registry } from '../../../../platform/platform.js';
import type { EntryType } from '../../entries/entry-type.js';

/** What a declaration asks of stored values. It is stored as JSON, and so can only gain optional parts. */
export interface Shape {
  /** Of a list, this and the next four describe its items. */
  kind: Kind | 'type';
  to?: string;
  values?: string[];
  min?: number;
  max?: number;
  /** Set for a list. */
  items?: { min: number; max: number };
  required?: true;
  unique?: true;
  singleton?: true;
}

export function shapeOf(field: Field): Shape {
  const required = mustBeGiven(field) || undefined;
  if (field.kind === 'list') {
    return { ...shapeOf(field.of), items: { min: field.min ?? Number(Boolean(required)), max: field.max }, required };
  }
  const { min, max } = field as { min?: number | string; max?: number | string };
  const amount = (bound: typeof min): number | undefined => (typeof bound === 'string' ? Date.parse(bound) : bound);
  return {
    kind: field.kind,
    to: field.kind === 'reference' ? field.to : undefined,
    values: field.kind === 'enum' ? Object.keys(field.values).sort() : undefined,
    min: amount(min),
    max: amount(max),
    required,
    unique: field.unique || undefined,
  };
}

export function shapeOfType(collection: Collection | EntryType | undefined): Shape {
  const singleton = collection && 'declaration' in collection && collection.declaration.singleton;
  return { kind: 'type', singleton: singleton || undefined };
}

/** In words, as in "list of reference to Post". */
export function kindOf({ kind, to, items }: Shape): string {
  return `${items ? 'list of ' : ''}${kind}${to ? ` to ${to}` : ''}`;
}

const WIDER: Partial<Record<Shape['kind'], Kind>> = { int: 'float', url: 'text', enum: 'text' };

/** Whether every value of the first shape is of the second's kind as it is stored. */
export function staysReadable(before: Shape, after: Shape): boolean {
  return [before.kind, WIDER[before.kind]].some((kind) => kind && kindOf({ ...before, kind }) === kindOf(after));
}

export function fieldsInside(field: Field): FieldMap {
  const item = field.kind === 'list' ? field.of : field;
  return 'fields' in item ? item.fields : {};
}

/** A type, or a field at any depth. */
export interface Declared {
  /** The type and the keys that lead to the field, joined by dots. */
  path: string;
  /** The same by names. */
  label: string;
  name: string;
  shape: Shape;
  field?: Field;
}

/** Each comes before those inside it. */
export function declarationsOf({ fields, collections }: Registry): Declared[] {
  const visit = (parent: Declared, inside: FieldMap): Declared[] => [
    parent,
    ...Object.entries(inside).flatMap(([name, field]) => {
      const [path, label] = [`${parent.path}.${keyOf(field, name)}`, `${parent.label}.${name}`];
      return visit({ path, label, name, shape: shapeOf(field), field }, fieldsInside(field));
    }),
  ];
  return [...fields].flatMap(([name, inside]) =>
    visit({ path: name, label: name, name, shape: shapeOfType(collections.get(name)) }, inside),
  );
}

/** The same for two configs that differ only in order, or in what has no bearing on stored values. */
export function hashOf(registry: Registry): string {
  const lines = declarationsOf(registry).map(({ label, field, shape }) =>
    JSON.stringify([label, field?.renamedFrom, shape]),
  );
  return createHash('sha256').update(lines.sort().join('\n')).digest('hex');
}

export const parentOf = (path: string): string => path.slice(0, Math.max(path.lastIndexOf('.'), 0));
export const lastKeyOf = (path: string): string => path.slice(path.lastIndexOf('.') + 1);
export const isWithin = (path: string, outer: string): boolean => `${path}.`.startsWith(`${outer}.`);
