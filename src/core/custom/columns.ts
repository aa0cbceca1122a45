import { and, literal, raw, type Sql, sql, TRUE } from '../../platform/postgres/sql.js';
import type { Actor } from '../actor.js';
import type { Collection } from '../collection.js';
import { type Field, type FieldMap, keyOf, withFormerNames } from '../field.js';
import type { Order } from '../paging/list.js';
import { allowedWhere, canSomewhere, Denial } from '../policy.js';
import type { Stored } from './values.js';

// No expression here has a parameter or can fail on a row, so that an index can be built on it and a plan can use that.

const TEXT_KINDS: readonly Field['kind'][] = ['text', 'url', 'enum', 'dateTime', 'reference'];
const NESTED_KINDS: readonly Field['kind'][] = ['markdown', 'group', 'list'];

/** A field's value or its default, as `jsonb`. */
export function jsonOf(alias: string, field: Field, name: string): string {
  const key = literal(keyOf(field, name));
  const [scalar, nested] = [`${alias}.custom -> ${key}`, `${alias}.custom_nested -> ${key}`];
  const sources = field.kind === 'json' ? [nested, scalar] : [NESTED_KINDS.includes(field.kind) ? nested : scalar];
  if (field.default !== undefined) sources.push(literal(JSON.stringify(field.default)));
  return sources.length > 1 ? `coalesce(${sources.join(', ')})` : `(${sources[0]})`;
}

/** The same as `text`, for a field that holds no others. */
export function textOf(alias: string, field: Field, name: string): string {
  const value = `${alias}.custom ->> ${literal(keyOf(field, name))}`;
  return field.default === undefined ? `(${value})` : `coalesce(${value}, ${literal(String(field.default))})`;
}

export const NO_NUMBER = "'Infinity'";
export const NO_TEXT = "'~'";

/** A row comparison drops a null, so a missing value gets a key above all others. */
export function sortKeyOf(alias: string, field: Field, name: string): { key: string; keyType: Order['keyType'] } {
  const [json, text] = [jsonOf(alias, field, name), textOf(alias, field, name)];
  if (field.kind === 'int' || field.kind === 'float') {
    const number = `CASE WHEN jsonb_typeof(${json}) = 'number' THEN ${json}::float8 END`;
    return { key: `coalesce(${number}, ${NO_NUMBER})`, keyType: 'float8' };
  }
  if (field.kind === 'enum') {
    const values = Object.keys(field.values).map(literal);
    const place = `array_position(ARRAY[${values.join(', ')}]::text[], ${text})`;
    return { key: `coalesce(${place}, ${values.length + 1})`, keyType: 'integer' };
  }
  // As `sortKey` does it for titles: without case or accents, and short enough for an index entry and a cursor.
  const plain = `regexp_replace(normalize(left(${text}, 200), NFKD), '[\\u0300-\\u036f]', '', 'g')`;
  const key = field.kind === 'text' || field.kind === 'url' ? `'+' || left(lower(${plain}), 100)` : text;
  return { key: `(coalesce(${key}, ${NO_TEXT}) COLLATE "C")`, keyType: 'text' };
}

/** How much of a text its filter's index holds, in characters. */
export const INDEXED_LENGTH = 200;

/** What a filter on the field compares. For a range it is the sort key, so that one index serves both. */
export function filterKeyOf(alias: string, field: Field, name: string): string {
  if (field.kind === 'list') return jsonOf(alias, field, name);
  if (['int', 'float', 'dateTime', 'boolean'].includes(field.kind)) return sortKeyOf(alias, field, name).key;
  return `(left(${textOf(alias, field, name)}, ${INDEXED_LENGTH}) COLLATE "C")`;
}

/** A digest, since an index entry cannot hold a long text. */
export function uniqueKeyOf(alias: string, field: Field, name: string): string {
  return `md5(${textOf(alias, field, name)})`;
}

/** Whether the actor may read a field of a row that it can see. */
export function readableBy(actor: Actor, { subject, opensBody }: Collection, { read, membersOnly }: Field): Sql {
  return and(read && allowedWhere(actor, read, subject), membersOnly && opensBody?.(actor));
}

/** A list that is filtered or sorted by a field holds only the rows in which the actor may read it. */
export function requireReadable(actor: Actor, collection: Collection, field: Field): Sql {
  if (field.read && !canSomewhere(actor, field.read)) throw new Denial(actor, field.read);
  return readableBy(actor, collection, field);
}

/** A field's value for a select list. One that the actor may not read never leaves the database. */
export function columnFor(actor: Actor, collection: Collection, field: Field, name: string): Sql {
  const value = raw((TEXT_KINDS.includes(field.kind) ? textOf : jsonOf)(collection.entity.alias, field, name));
  const readable = readableBy(actor, collection, field);
  return readable === TRUE ? value : sql`CASE WHEN ${readable} THEN ${value} END`;
}

/** An entity's columns for declared fields. A single reference has none, since its target is joined. */
export function customColumns(collection: () => Collection, fields: FieldMap): Record<string, (actor: Actor) => Sql> {
  return Object.fromEntries(
    withFormerNames(fields)
      .filter(({ field }) => field.kind !== 'reference')
      .map(({ field, name, current }) => [name, (actor: Actor) => columnFor(actor, collection(), field, current)]),
  );
}

/** All the `Stored` values of a row. */
export function storedOf(alias: string): Sql {
  return raw(`(coalesce(${alias}.custom, '{}') || coalesce(${alias}.custom_nested, '{}'))`);
}

/** The JSON for `custom` and for `custom_nested`, which is null for none. */
export function splitStored(stored: Stored): [custom: string | null, nested: string | null] {
  const part = (isNested: boolean): string | null => {
    const entries = Object.entries(stored).filter(([, value]) => (typeof value === 'object') === isNested);
    return entries.length > 0 ? JSON.stringify(Object.fromEntries(entries)) : null;
  };
  return [part(false), part(true)];
}

/** The values for `(custom, custom_nested)` in an insert or an update. */
export function storedColumns(stored: Stored): Sql {
  const [custom, nested] = splitStored(stored);
  return sql`${custom}::jsonb, ${nested}::jsonb`;
}
