import { v5 as derivedUuid, NIL } from 'uuid';
import { type Field, type FieldMap, inputName, type Values } from '../../../../core/field.js';
import { encodeGlobalId } from '../../../../core/global-id.js';
import type { Origin, StatedValues } from '../records.js';
import {
  fieldName,
  isClearYes,
  isGiven,
  isMapping,
  isYes,
  parseDate,
  parseEmbeddedJson,
  type ReadOptions,
  SourceData,
  spelledOut,
  splitList,
  textOf,
  WrittenNumber,
  withWrittenNumbers,
} from '../text/index.js';
import { readNumber, toNumber } from './read-number.js';

export interface Reading {
  origin: Origin;
  options: ReadOptions;
  /** The source has only text, so JSON in it is still to be parsed. */
  isText?: boolean;
  /** Filled in as references are met. */
  references: StatedValues['references'];
}

/** Its message says what was expected. */
export class BadValue extends Error {}

/** The keys that fill a field, as `fieldName` spells them. */
export function keysFor({ renamedFrom, label }: Field, name: string): string[] {
  return [name, renamedFrom, label].filter((key) => key !== undefined).map(fieldName);
}

/** The id that stands in for a target until the import knows the real one. */
export function referTo(references: Reading['references'], type: string, slug: string): string {
  const id = derivedUuid(`${type}/${slug}`, NIL);
  references[id] = { type, slug };
  return id;
}

/** Turns what a source wrote into what the API would take, for the field's rule to check. Null stands for blank. */
export function readValue(field: Field, given: unknown, reading: Reading): unknown {
  const text = textOf(given);
  if (text === undefined && !(given instanceof Object)) return null;
  const isWords = field.kind === 'text' || field.kind === 'markdown';
  if (field.kind === 'enum' && text !== undefined) {
    const values = Object.keys(field.values);
    const value = values.includes(text) ? text : values.find((one) => fieldName(one) === fieldName(text));
    if (value) return value;
  }
  if (!isWords && field.kind !== 'json' && text !== undefined && !isGiven(text)) return null;
  if (field.kind === 'list')
    return itemsIn(field.of, given)
      .map((item) => readValue(field.of, item, reading))
      .filter((item) => item !== null);
  if ('fields' in field) return readGroup(field.fields, parsed(given), reading);
  if (field.kind === 'json') return readJson(reading.isText ? parsed(given) : given, reading);
  if (text === undefined) throw new BadValue('Must be one value, not a list or an object');

  switch (field.kind) {
    case 'int':
    case 'float':
      if (typeof given === 'number') return given;
      if (given instanceof WrittenNumber) return toNumber(text, reading.origin, reading.options);
      return readNumber(text, field.kind === 'int', reading.origin, reading.options) ?? refuse('Must be a number');
    case 'boolean':
      return isClearYes(text) || /^[✓✔☑✅]/u.test(text) || (isYes(text) ? refuse('Must be yes or no') : false);
    case 'dateTime': {
      const plain = given instanceof WrittenNumber ? String(Number(text)) : text;
      const date = parseDate(spelledOut(plain, reading.options), reading.origin, reading.options);
      return date?.toISOString() ?? refuse('Must be a date such as 2024-01-31 or 2024-01-31 14:30');
    }
    case 'reference':
      return encodeGlobalId(field.to, referTo(reading.references, field.to, text));
    default:
      return text;
  }
}

function readJson(given: unknown, { origin, options }: Reading): unknown {
  const reason = 'A number has too many digits for a JSON field, and was kept as text';
  const json = JSON.stringify(given, function (this: Values, key: string, value: unknown) {
    if (this[key] instanceof WrittenNumber && typeof value === 'string')
      options.onGuess?.({ type: 'warning', origin, reason, detail: value.slice(0, 100) });
    return value;
  });
  return JSON.parse(json);
}

function refuse(expected: string): never {
  throw new BadValue(expected);
}

function parsed(given: unknown): unknown {
  if (typeof given !== 'string') return given;
  const value = withWrittenNumbers(given, parseEmbeddedJson(given));
  if (value !== undefined) return value;
  return /^\s*[[{]/.test(given) ? refuse('Must be valid JSON') : given;
}

function itemsIn(item: Field, given: unknown): unknown[] {
  if (typeof given !== 'string' || 'fields' in item || item.kind === 'json') return [parsed(given)].flat();
  // WordPress keeps a list as PHP serializes it.
  const php = /^a:(\d+):\{(.*)\}$/s.exec(given);
  const list = withWrittenNumbers(given, parseEmbeddedJson(given));
  if (!php) return Array.isArray(list) ? list : splitList(given);
  const items = [...(php[2] ?? '').matchAll(/i:\d+;(?:s:\d+:"(.*?)"|[id]:([\d.-]+));/gsy)];
  return items.length === Number(php[1])
    ? items.map(([, text, number]) => text ?? number)
    : refuse('Must be a plain list');
}

function readGroup(fields: FieldMap, given: unknown, reading: Reading): Values {
  if (!isMapping(given)) throw new BadValue(`Must be an object with ${Object.keys(fields).join(', ')}`);
  const data = new SourceData(given);
  const values = Object.entries(fields).flatMap(([name, field]) => {
    const value = readValue(field, data.first(keysFor(field, name)), { ...reading, isText: false });
    return value === null ? [] : [[inputName(field, name), value]];
  });
  const unknown = Object.keys(given).find((key) => !data.wasRead(key));
  return unknown === undefined ? Object.fromEntries(values) : refuse(`Has no field "${unknown}"`);
}
