import type { Sql } from '../../platform/postgres/sql.js';
import { type Field, keyOf } from '../field.js';
import { defineHook } from '../hooks.js';
import type { Unseen } from './references.js';
import { isObject, own, type Stored, toOutput } from './values.js';

export interface Purged {
  /** The name of a collection, which may no longer be declared. */
  type: string;
  /** Those that lead to the field. None if the whole type goes. */
  keys: string[];
  /** Takes the field out of some `Stored` values, as `jsonb`. Absent for a type. */
  without?(stored: Sql): Sql;
}

/** A removed field or type is being deleted for good. Whoever keeps copies of its values deletes them too. */
export const valuesPurged = defineHook<Purged>();

/**
 * A group or a list is written whole, by a caller who knows only the declared fields and the targets that it may see.
 * This carries over what a removed field or an instance with a newer config has left inside the value that is replaced,
 * and the references that read as null to the caller.
 */
export function keepHiddenValues(field: Field, before: unknown, after: unknown, unseen: Unseen = new Map()): unknown {
  if (field.kind === 'reference') return after ?? (unseen.get(before as string) ? before : undefined);
  if (field.kind === 'list' && Array.isArray(before) && Array.isArray(after)) {
    return field.of.kind === 'reference'
      ? keepTargets(before, after, unseen)
      : keepInList(field.of, before, after, unseen);
  }
  if (!('fields' in field) || !isObject(before) || !isObject(after)) return after;
  const declared = new Map(Object.entries(field.fields).map(([name, inner]) => [keyOf(inner, name), inner]));
  const kept: Stored = Object.fromEntries(Object.entries(before).filter(([key]) => !declared.has(key)));
  for (const [key, inner] of declared) {
    const value = keepHiddenValues(inner, own(before, key), own(after, key), unseen);
    if (value !== undefined) kept[key] = value;
  }
  return kept;
}

function keepTargets(before: string[], after: string[], unseen: Unseen): string[] {
  const ids = [...after];
  for (const [index, id] of before.entries()) if (unseen.get(id) && !after.includes(id)) ids.splice(index, 0, id);
  return ids;
}

/**
 * Items have no ids. One that is unchanged is known wherever it moves. One that is edited is known by the item before
 * it, or else by its place.
 */
function keepInList(item: Field, before: unknown[], after: unknown[], unseen: Unseen): unknown[] {
  if (!('fields' in item)) return after;
  const texts = before.map((stored) => textOf(item, stored, unseen));
  const shown = [...before.keys()].filter((index) => texts[index] !== 'null');
  const free = new Map(shown.map((index, place) => [place, before[index]]));
  const places = new Map<string | undefined, number[]>();
  for (const [place, index] of shown.entries()) places.set(texts[index], [...(places.get(texts[index]) ?? []), place]);
  const unchanged = after.map((value) => places.get(textOf(item, value, unseen))?.shift());
  const kept = new Set(unchanged);
  let previous = -1;
  const items = after.map((value, index) => {
    const place = unchanged[index] ?? [previous + 1, index].find((one) => free.has(one) && !kept.has(one));
    if (place === undefined) return value;
    const old = free.get(place);
    free.delete(place);
    previous = place;
    return keepHiddenValues(item, old, value, unseen);
  });
  // Blocks of a kind that is not declared stay where they were.
  for (const [index, text] of texts.entries()) if (text === 'null') items.splice(index, 0, before[index]);
  return items;
}

/** What a caller sees of an item. The keys are sorted, since the database does not keep their order. */
function textOf(item: Field, stored: unknown, unseen: Unseen): string {
  return JSON.stringify(toOutput(item, stored, unseen), (_key, value) =>
    isObject(value)
      ? Object.fromEntries(Object.entries(value).sort(([one], [other]) => (one < other ? -1 : 1)))
      : value,
  );
}
