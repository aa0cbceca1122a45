import { isDeepStrictEqual } from 'node:util';
import type { Sql } from '../../platform/postgres/sql.js';
import { type Field, keyOf } from '../field.js';
import { defineHook } from '../hooks.js';
import { isObject, own, type Stored, toOutput } from './values.js';

export interface Purged {
  /** The name of a collection, which may no longer be declared. */
  type: string;
  /** Takes the field out of some `Stored` values, as `jsonb`. Absent if the whole type goes. */
  without?(stored: Sql): Sql;
}

/** A removed field or type is being deleted for good. Whoever keeps copies of its values deletes them too. */
export const valuesPurged = defineHook<Purged>();

/**
 * A group or a list is written whole, by a caller who knows only the declared fields. This carries over what a removed
 * field, or an instance with a newer config, has left inside the value that is replaced.
 */
export function keepHiddenValues(field: Field, before: unknown, after: unknown): unknown {
  if (field.kind === 'list' && Array.isArray(before) && Array.isArray(after))
    return keepInList(field.of, before, after);
  if (!('fields' in field) || !isObject(before) || !isObject(after)) return after;
  const declared = new Map(Object.entries(field.fields).map(([name, inner]) => [keyOf(inner, name), inner]));
  const kept: Stored = Object.fromEntries(Object.entries(before).filter(([key]) => !declared.has(key)));
  for (const [key, value] of Object.entries(after)) {
    kept[key] = keepHiddenValues(declared.get(key) as Field, own(before, key), value);
  }
  return kept;
}

/** Items have no ids. One that is unchanged is known wherever it moves, and one that is edited by its place. */
function keepInList(item: Field, before: unknown[], after: unknown[]): unknown[] {
  if (!('fields' in item)) return after;
  const olds = before.map((stored) => ({ stored, seen: toOutput(item, stored), isTaken: false }));
  const shown = olds.filter(({ seen }) => seen !== null);
  const take = (old: (typeof olds)[number] | undefined): unknown => {
    if (!old || old.isTaken) return undefined;
    old.isTaken = true;
    return old.stored;
  };
  const unchanged = after.map((value) => {
    const seen = toOutput(item, value);
    return take(shown.find((old) => !old.isTaken && isDeepStrictEqual(old.seen, seen)));
  });
  const items = after.map((value, index) => keepHiddenValues(item, unchanged[index] ?? take(shown[index]), value));
  // Blocks of a kind that is not declared stay where they were.
  for (const [index, { stored, seen }] of olds.entries()) if (seen === null) items.splice(index, 0, stored);
  return items;
}
