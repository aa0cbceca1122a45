import { z } from 'zod';
import { isObject, own, type Stored } from '../../../../core/custom/values.js';
import { type Field, type FieldMap, keyOf } from '../../../../core/field.js';
import { mustBeGiven } from '../../../../core/field-rules.js';
import { dateTime, imageUrl, int32, isStorable } from '../../../../core/validation.js';
import { MAX_BODY_LENGTH, renderBody } from '../../../content/html/index.js';
import { at, ImportError } from '../import-error.js';
import type { Origin, StatedValues } from '../records.js';
import { referTo } from '../values/read-value.js';

// An export holds values as they are stored, but under the fields' names and with `{"$reference": "Type/slug"}` for an
// id. What the config does not declare has no field to go by, and is known by its shape.

/** Each id that an object refers to, with its `Type/slug`, or null if the target is gone. */
export type TargetNames = Record<string, string | null>;

/** Keeps a hidden key apart from a declared field that has its name. */
const HIDDEN = '~';

export function exportValues(fields: FieldMap, stored: Stored, targets: TargetNames): Stored {
  const names = new Map(Object.entries(fields).map(([name, field]) => [keyOf(field, name), name]));
  const entries = Object.entries(stored).map(([key, value]): [string, unknown] => {
    const name = names.get(key);
    if (name !== undefined) return [name, exportValue(fields[name], value, targets)];
    return [nameIn(fields, key) === undefined ? key : HIDDEN + key, exportValue(undefined, value, targets)];
  });
  return Object.fromEntries(
    entries.filter(([, value]) => value !== undefined).sort(([one], [other]) => (one < other ? -1 : 1)),
  );
}

function exportValue(field: Field | undefined, value: unknown, targets: TargetNames): unknown {
  if (field?.kind === 'json') return exportValue(undefined, value, {});
  if (Array.isArray(value)) {
    const item = field?.kind === 'list' ? field.of : undefined;
    return value.map((one) => exportValue(item, one, targets)).filter((one) => one !== undefined);
  }
  if (isObject(value)) return exportValues(field && 'fields' in field ? field.fields : {}, value, targets);
  const isReference = field ? field.kind === 'reference' : typeof value === 'string' && Object.hasOwn(targets, value);
  if (!isReference) return value;
  const target = own(targets, String(value));
  return target ? { $reference: target } : undefined;
}

function nameIn(fields: FieldMap, key: string): string | undefined {
  if (Object.hasOwn(fields, key)) return key;
  return Object.entries(fields).find(([, { renamedFrom, storedAs }]) => key === renamedFrom || key === storedAs)?.[0];
}

const markdown = z.strictObject({ markdown: z.string(), html: z.string() });
const reference = z.strictObject({ $reference: z.string().regex(/^\w+\//) });

/** Only the kind is checked, since a bound may have been narrowed after a value was stored. */
const KINDS: Partial<Record<Field['kind'], z.ZodType>> = {
  text: z.string(),
  markdown,
  int: int32,
  float: z.number(),
  boolean: z.boolean(),
  dateTime,
  url: imageUrl,
  list: z.array(z.unknown()),
  group: z.looseObject({}),
  block: z.looseObject({}),
  reference,
};

/** The reverse of `exportValues`. Adds the path of each key that has no field here to `hidden`. */
export function restoreValues(fields: FieldMap, exported: Stored, origin: Origin, hidden: Set<string>): StatedValues {
  const references: StatedValues['references'] = {};
  const refuse = (path: string, problem: string): never => {
    throw new ImportError(origin, `${path}: ${problem}`);
  };

  function restoreAll(declared: FieldMap | undefined, object: Stored, prefix: string): Stored {
    const entries = Object.entries(object).map(([key, value]) => {
      const name = declared && nameIn(declared, key);
      const field = name === key || (name && !Object.hasOwn(object, name)) ? declared?.[name] : undefined;
      if (declared && !field) hidden.add(prefix + key);
      return [field ? keyOf(field, name as string) : name ? HIDDEN + key : key, restore(field, value, prefix + key)];
    });
    const stored: Stored = Object.fromEntries(entries);
    for (const [name, field] of prefix ? Object.entries(declared ?? {}) : []) {
      const isMissing = mustBeGiven(field) && field.kind !== 'reference' && own(stored, keyOf(field, name)) == null;
      if (isMissing) refuse(prefix + name, 'Must have a value');
    }
    return stored;
  }

  function restore(field: Field | undefined, value: unknown, path: string): unknown {
    const rule = field?.kind === 'enum' ? z.enum(Object.keys(field.values)) : field && KINDS[field.kind];
    const [issue] = rule?.safeParse(value).error?.issues ?? [];
    if (issue) refuse(path, `Does not fit this project's ${field?.kind} field. ${issue.message}`);
    if (field?.kind === 'dateTime') return dateTime.parse(value).toISOString();
    if (field?.kind === 'json') return value;
    if (Array.isArray(value))
      return value.map((item) => restore(field?.kind === 'list' ? field.of : undefined, item, path));
    if (!isObject(value)) return value;
    if (field && 'fields' in field) return restoreAll(field.fields, value, `${path}.`);
    const text = markdown.safeParse(value).data;
    if (text) {
      const body = text.html.length <= MAX_BODY_LENGTH ? { html: text.html } : { markdown: text.markdown };
      return { ...text, html: at(origin, () => renderBody(body), path).html };
    }
    const [, type, slug = ''] = /^(\w+)\/(.*)$/s.exec(reference.safeParse(value).data?.$reference ?? '') ?? [];
    if (type === undefined) return restoreAll(undefined, value, `${path}.`);
    if (field?.kind === 'reference' && field.to !== type)
      refuse(path, `Refers to a ${type}, and this project's field to a ${field.to}.`);
    return referTo(references, type, slug);
  }

  JSON.stringify(exported, (key, value) =>
    isStorable(key) && (typeof value !== 'string' || isStorable(value))
      ? value
      : refuse(key, 'Holds a character that cannot be stored'),
  );
  const cleared = Object.entries(fields).map(([name, field]) => [keyOf(field, name), null]);
  return { stored: { ...Object.fromEntries(cleared), ...restoreAll(fields, exported, '') }, references };
}
