import { fieldsOf } from '../../../../core/collection.js';
import type { Context } from '../../../../core/context.js';
import { type Patch, valuesRule } from '../../../../core/custom/save.js';
import { leavesOf, own, type StoredMarkdown, toStored, toValues } from '../../../../core/custom/values.js';
import { badInput } from '../../../../core/errors.js';
import { type FieldMap, keyOf, type Values } from '../../../../core/field.js';
import { issuesOf } from '../../../../core/validation.js';
import type { Change } from '../../../../core/write.js';
import type { Registry } from '../../../../platform/platform.js';
import type { Changed, LockedRow, Publishable } from '../../publishing/publishable.js';
import type { Content } from '../content.js';
import type { Draft } from './store.js';

/** What an update of a post or an entry asks for. */
export interface Proposal {
  /** The built-in fields, as the rules gave them. */
  values: Values;
  patch: Patch;
  /** The columns that are made from those, or that an input does not name. */
  derive?(draft: Draft): Content;
}

/** How pending changes use a collection's own way of writing. */
export interface Editor<Input = never> {
  collection: Publishable;
  /** Runs before the transaction. */
  prepare(context: Context, input: Input): Promise<Proposal>;
  /** Changes the live row, as an update does. `changes` holds what `derive` gave. */
  save(change: Change, row: LockedRow, proposal: Proposal, changes: Content): Promise<Changed>;
}

/** Stored values for some keys as a patch. They were saved earlier, so they must pass today's rules again. */
export function patchOf(registry: Registry, collection: Publishable, content: Content, keys: string[]): Patch {
  const entries = Object.entries(fieldsOf(registry, collection)).filter(([name, field]) =>
    keys.includes(keyOf(field, name)),
  );
  const fields: FieldMap = Object.fromEntries(entries);
  const values = toValues(fields, content);
  const { error } = valuesRule(fields, 'update').safeParse(values);
  if (error) {
    throw badInput(issuesOf(error).map(({ path, message }) => ({ path: [...collection.valuesAt, ...path], message })));
  }
  const texts = leavesOf(fields, content).flatMap(({ field, value }) =>
    field.kind === 'markdown' ? (value as StoredMarkdown) : [],
  );
  const rendered = new Map(texts.map(({ markdown, html }) => [markdown, html]));
  const stored = toStored(fields, values, (text) => Object.assign(text, { html: rendered.get(text.markdown) ?? '' }));
  return entries.map(([name, field]) => ({ field, name, value: own(stored, keyOf(field, name)) }));
}
