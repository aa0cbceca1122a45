import type { Issue } from '../errors.js';
import { type Field, type FieldMap, inputName, keyOf, type Values } from '../field.js';
import { decodeGlobalId, encodeGlobalId } from '../global-id.js';

/**
 * The values of one object as the database holds them: by key, without nulls, with Markdown beside its HTML and a
 * reference as a database id. It may hold keys that the config does not declare, which must be kept.
 */
export type Stored = Record<string, unknown>;

export interface StoredMarkdown {
  markdown: string;
  html: string;
}

/** Where a value lies in its input, and the keys that lead to its field. */
export interface Place {
  path: Issue['path'];
  keys: string[];
}

type Naming = (field: Field, name: string) => string;

interface Conversion {
  from: Naming;
  to: Naming;
  leaf(field: Field, value: unknown, place: Place): unknown;
  /** Whether a field without a value gets its default or null. Otherwise it is left out. */
  fills?: boolean;
}

const TOP: Place = { path: [], keys: [] };

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A field may be named as a member of every object is, such as `constructor`. */
export function own(object: Record<string, unknown>, key: string): unknown {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

function convertAll(fields: FieldMap, object: unknown, how: Conversion, { path, keys } = TOP): Stored {
  const converted: Stored = {};
  for (const [name, field] of Object.entries(fields)) {
    const place = { path: [...path, inputName(field, name)], keys: [...keys, keyOf(field, name)] };
    const value = convert(field, isObject(object) ? own(object, how.from(field, name)) : undefined, how, place);
    if (value != null || how.fills) converted[how.to(field, name)] = value ?? field.default ?? null;
  }
  return converted;
}

function convert(field: Field, value: unknown, how: Conversion, place: Place): unknown {
  if (value == null) return undefined;
  if (field.kind === 'group') return convertAll(field.fields, value, how, place);
  if (field.kind === 'block') {
    const kinds = Object.entries(convertAll(field.fields, value, how, place)).filter(([, group]) => group !== null);
    // A block of a kind that the config does not declare is hidden.
    return kinds.length > 0 ? Object.fromEntries(kinds) : undefined;
  }
  if (field.kind !== 'list') return how.leaf(field, value, place);
  return (Array.isArray(value) ? value : [value])
    .map((item, index) => convert(field.of, item, how, { ...place, path: [...place.path, index] }))
    .filter((item) => item !== undefined);
}

/** Each Markdown text is handed to `onMarkdown`, which must see that its `html` is filled in. */
export function toStored(
  fields: FieldMap,
  values: Values,
  onMarkdown: (text: StoredMarkdown, place: Place) => void,
): Stored {
  return convertAll(fields, values, {
    from: inputName,
    to: keyOf,
    leaf(field, value, place) {
      if (field.kind === 'reference') return decodeGlobalId(value as string)?.id;
      if (field.kind !== 'markdown') return value;
      const text = { markdown: value as string, html: '' };
      onMarkdown(text, place);
      return text;
    },
  });
}

/** Database ids whose references are to read as null. */
type Masked = { has(id: string): boolean };

const isMasked = (field: Field, value: unknown, masked?: Masked): boolean =>
  field.kind === 'reference' && masked?.has(value as string) === true;

/** Every declared field, whoever may read it. */
export function toValues(fields: FieldMap, stored: Stored, masked?: Masked): Values {
  return convertAll(fields, stored, {
    from: keyOf,
    to: inputName,
    fills: true,
    leaf(field, value) {
      if (isMasked(field, value, masked)) return undefined;
      if (field.kind === 'reference') return encodeGlobalId(field.to, value as string);
      return field.kind === 'markdown' ? (value as StoredMarkdown).markdown : value;
    },
  });
}

/** One stored value with the fields inside it under their names, as resolvers take it. */
export function toOutput(field: Field, stored: unknown, masked?: Masked): unknown {
  const leaf = (inner: Field, value: unknown): unknown => (isMasked(inner, value, masked) ? undefined : value);
  return convert(field, stored, { from: keyOf, to: (_field, name) => name, fills: true, leaf }, TOP) ?? null;
}

export interface Leaf extends Place {
  field: Field;
  value: unknown;
}

/** Every value that holds no further fields, of stored values or, with `inputName`, of an input that may be invalid. */
export function leavesOf(fields: FieldMap, object: unknown, naming: Naming = keyOf): Leaf[] {
  const leaves: Leaf[] = [];
  const leaf = (field: Field, value: unknown, place: Place): number => leaves.push({ field, value, ...place });
  convertAll(fields, object, { from: naming, to: naming, leaf });
  return leaves;
}
