import { toStored } from '../../../../core/custom/values.js';
import { type Field, type FieldMap, inputName, keyOf } from '../../../../core/field.js';
import { mustBeGiven } from '../../../../core/field-rules.js';
import { truncate } from '../../../../core/slug.js';
import { ImportError } from '../import-error.js';
import type { Notice, Origin, StatedValues } from '../records.js';
import { fieldName, type ReadOptions, type SourceData, STATE_KEYS, textOf } from '../text/index.js';
import { BadValue, keysFor, type Reading, readValue } from './read-value.js';

export interface ValuesSource {
  data: SourceData;
  origin: Origin;
  options: ReadOptions;
  /** A table says nothing of a field that it has no column for. Elsewhere a missing key is an empty value. */
  isTable?: boolean;
  isText?: boolean;
}

export function declaredFields({ registry }: ReadOptions, collection: string): FieldMap {
  return registry?.fields.get(collection) ?? {};
}

/** Whether a key fills a field or, as `seo.title` does, a field of a group. */
export function fillsField(fields: FieldMap, key: string): boolean {
  return Object.entries(fields).some(([name, field]) =>
    [...keysFor(field, name), ...partsOf(field, name).map(([, part]) => part)].includes(fieldName(key)),
  );
}

function partsOf(field: Field, name: string): [name: string, key: string][] {
  return field.kind === 'group' ? Object.keys(field.fields).map((part) => [part, fieldName(name + part)]) : [];
}

/**
 * Reads a collection's declared fields. Call it before a post's details are read. With `--type`, a bad value is a
 * fault. In a blog it is left out with a warning, as a post's own fields are, unless it is required.
 */
export function* readValues(collection: string, source: ValuesSource): Generator<Notice, StatedValues | undefined> {
  const { data, origin, options, isTable, isText = isTable } = source;
  const fields = Object.entries(declaredFields(options, collection));
  if (fields.length === 0) return undefined;
  const values: StatedValues = { stored: {}, references: {} };
  const faults: string[] = [];
  for (const [name, field] of fields) {
    const [keys, parts] = [keysFor(field, name), partsOf(field, name)];
    if (isTable && ![...keys, ...parts.map(([, key]) => key)].some((key) => data.has(key))) continue;
    const filled = parts.map(([part, key]) => [part, data.get(key)]).filter(([, value]) => textOf(value));
    const given = data.first(keys) ?? (filled.length > 0 ? Object.fromEntries(filled) : undefined);
    // What is closed must not also become something that is open, such as the excerpt.
    if (field.read || field.membersOnly) for (const key of keys) if (!STATE_KEYS.has(key)) data.remove(key);
    try {
      values.stored[keyOf(field, name)] = readField(field, name, given, {
        origin,
        options,
        isText,
        references: values.references,
      });
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
      const shown = given === undefined ? '' : ` (found ${truncate(JSON.stringify(given), 60)})`;
      const detail = `${name}: ${error.message}${shown}`;
      if (options.entryType || mustBeGiven(field)) faults.push(detail);
      else yield { type: 'warning', origin, reason: 'A value does not fit its field, and was left out', detail };
    }
  }
  if (faults.length > 0) throw new ImportError(origin, faults.join('; '));
  return values;
}

/** The value to store, or null for none. */
export function readField(field: Field, name: string, given: unknown, reading: Reading): unknown {
  const value = readValue(field, given, reading);
  if (value === null) {
    if (mustBeGiven(field) && reading.options.entryType) throw new BadValue('Must have a value');
    return null;
  }
  const { data, error } = field.rule.safeParse(value);
  const [issue] = error?.issues ?? [];
  if (issue) throw new BadValue(issue.path.length > 0 ? `At ${issue.path.join('.')}: ${issue.message}` : issue.message);
  return toStored({ [name]: field }, { [inputName(field, name)]: data }, () => {})[keyOf(field, name)] ?? null;
}
