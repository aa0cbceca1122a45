import { z } from 'zod';
import type { Registry } from '../../platform/platform.js';
import { takeLock } from '../../platform/postgres/locks.js';
import { raw, sql } from '../../platform/postgres/sql.js';
import { type Collection, fieldsOf } from '../collection.js';
import type { Context } from '../context.js';
import { badInput, type Issue } from '../errors.js';
import { type Field, type FieldMap, inputName, keyOf, type Values } from '../field.js';
import { givenShape, type Purpose, takingFormerNames, updateShape } from '../field-rules.js';
import { defineHook } from '../hooks.js';
import { authorize, type Subject } from '../policy.js';
import type { Change } from '../write.js';
import { storedColumns, storedOf, uniqueKeyOf } from './columns.js';
import { keepHiddenValues } from './hidden-values.js';
import {
  findMissingTargets,
  findUnseen,
  indexReferences,
  type Reference,
  referencesIn,
  type Unseen,
} from './references.js';
import { own, type Stored, type StoredMarkdown, toStored } from './values.js';

/** All the values of one object, as JSON with the HTML of its Markdown. */
export const MAX_STORED_LENGTH = 4_000_000;

/** Its handler fills in `html`, or else `problem`. */
export const markdownRendering = defineHook<{ text: StoredMarkdown; problem?: string }, Context>();

/** The fields that an input sets, each with the value to store. Undefined clears it. */
export type Patch = {
  field: Field;
  name: string;
  value: unknown;
  /** Whether the caller wrote it, and so could leave out only what it cannot see. */
  isGiven?: boolean;
}[];

/** The object that values are saved in. */
export interface Holder extends Subject {
  id: string;
  publicationId: string;
}

export function valuesShape(fields: FieldMap, purpose: Purpose): Record<string, z.ZodType> {
  return purpose === 'create' ? givenShape(fields) : updateShape(fields);
}

export function valuesRule(fields: FieldMap, purpose: Purpose): z.ZodType<Values> {
  return takingFormerNames(fields, z.strictObject(valuesShape(fields, purpose)));
}

/** Renders what is to be saved. That takes time, so call it before the transaction. Problems are told below `at`. */
export async function toPatch(context: Context, fields: FieldMap, values: Values, at: string[] = []): Promise<Patch> {
  const texts: { text: StoredMarkdown; path: Issue['path']; problem?: string }[] = [];
  const stored = toStored(fields, values, (text, { path }) => texts.push({ text, path: [...at, ...path] }));
  for (const text of texts) await markdownRendering.run(context, text);
  const issues = texts.flatMap(({ path, problem }) => (problem ? { path, message: problem } : []));
  if (issues.length > 0) throw badInput(issues);
  return Object.entries(fields)
    .filter(([name, field]) => own(values, inputName(field, name)) !== undefined)
    .map(([name, field]) => ({ field, name, value: own(stored, keyOf(field, name)), isGiven: true }));
}

export function authorizePatch({ actor }: Context, holder: Holder, patch: Patch): void {
  for (const { field } of patch) if (field.write) authorize(actor, field.write, holder);
}

/** Null stands for a new object, which starts from the defaults. */
export function applyPatch(fields: FieldMap, before: Stored | null, patch: Patch, unseen?: Unseen): Stored {
  const stored = { ...before };
  for (const { field, name, value } of patch) {
    const key = keyOf(field, name);
    stored[key] = keepHiddenValues(field, own(stored, key), value, unseen);
    if (stored[key] === undefined) delete stored[key];
  }
  for (const [name, field] of before ? [] : Object.entries(fields)) {
    const key = keyOf(field, name);
    if (!Object.hasOwn(stored, key) && field.default !== undefined) stored[key] = field.default;
  }
  return stored;
}

/** Applies a patch as the change's actor, who must be allowed to, and who erases no reference that it cannot see. */
export async function applyAsActor(
  { db, context }: Change,
  collection: Collection,
  holder: Holder,
  before: Stored | null,
  patch: Patch,
): Promise<Stored> {
  const { registry } = context.platform;
  authorizePatch(context, holder, patch);
  const given = patch.filter(({ isGiven }) => isGiven).map(({ field, name }) => keyOf(field, name));
  const replaced = referencesIn(registry, collection, before ?? {}).filter(({ keys }) => given.includes(keys[0] ?? ''));
  return applyPatch(fieldsOf(registry, collection), before, patch, await findUnseen(db, context, replaced));
}

/** The values of a row that is locked. */
export async function readStored({ db }: Change, { entity }: Collection, id: string): Promise<Stored> {
  const [row] = await db.query<{ stored: Stored }>(
    sql`SELECT ${storedOf(entity.alias)} AS stored FROM ${entity.table} WHERE ${entity.id} = ${id}::uuid`,
  );
  return row?.stored ?? {};
}

interface Transition {
  before: Stored | null;
  after: Stored;
  /** Where problems are told. */
  at?: string[];
}

/** Checks the values and indexes their references. The caller then writes `after` to the row. */
export async function acceptValues(
  change: Change,
  collection: Collection,
  holder: Holder,
  values: Transition,
): Promise<void> {
  const { registry } = change.context.platform;
  const { before, after } = values;
  await checkValues(change, collection, holder, values);
  if ([before ?? {}, after].some((stored) => referencesIn(registry, collection, stored).length > 0)) {
    await indexReferences(change, collection, [{ id: holder.id, stored: after }]);
  }
}

/** Checks what takes the database to check. */
export async function checkValues(
  change: Change,
  collection: Collection,
  holder: Holder,
  { before, after, at = [] }: Transition,
): Promise<void> {
  const { registry } = change.context.platform;
  const below = (issues: Issue[]): Issue[] => issues.map(({ path, message }) => ({ path: [...at, ...path], message }));
  if (JSON.stringify(after).length > MAX_STORED_LENGTH) {
    const message = `All values together must be at most ${MAX_STORED_LENGTH} characters, with their HTML`;
    throw badInput(below([{ path: [], message }]));
  }
  const [old, current] = [referencesIn(registry, collection, before ?? {}), referencesIn(registry, collection, after)];
  // One that was there may have been hidden or deleted since, which must not stand in the way of another change.
  const linkOf = ({ keys, value }: Reference): string => `${keys.join('.')} ${value}`;
  const kept = new Set(old.map(linkOf));
  const added = current.filter((reference) => !kept.has(linkOf(reference)));
  const missing = await findMissingTargets(change, holder.publicationId, added);
  if (missing.length > 0) throw badInput(below(missing));
  const taken = await findTaken(change, collection, holder, before, after);
  if (taken.length > 0) throw badInput(below(taken), 'CONFLICT');
}

export async function findTaken(
  { db, context }: Change,
  collection: Collection,
  { id, publicationId }: Holder,
  before: Stored | null,
  after: Stored,
): Promise<Issue[]> {
  const { entity, subject } = collection;
  const issues: Issue[] = [];
  for (const [name, field] of Object.entries(fieldsOf(context.platform.registry, collection))) {
    const key = keyOf(field, name);
    const value = own(after, key);
    if (!field.unique || value === undefined || value === own(before ?? {}, key)) continue;
    const json = JSON.stringify(value);
    // The index would refuse the second of two writers too, but could not name the field.
    await takeLock(db, `unique ${publicationId} ${entity.name} ${key} ${json}`);
    const others = await db.query(sql`
      SELECT 1 FROM ${entity.table}
      WHERE ${entity.ofType} AND ${subject.publicationId} = ${publicationId}::uuid AND ${entity.id} <> ${id}::uuid
        AND ${raw(uniqueKeyOf(entity.alias, field, name))} = md5(${json}::jsonb #>> '{}')
      LIMIT 1`);
    const message = `Another ${entity.name} in this publication has this value already`;
    if (others.length > 0) issues.push({ path: [inputName(field, name)], message });
  }
  return issues;
}

// A built-in type takes a project's fields under `custom`.

const AT_CUSTOM = ['custom'];

/** Part of the rules of a built-in type's input. It is empty if the project declares no fields for the type. */
export function customShape(
  registry: Registry,
  collection: Collection,
  purpose: Purpose,
): { custom: z.ZodOptional<z.ZodType<Values | undefined>> } {
  const fields = fieldsOf(registry, collection);
  if (Object.keys(fields).length === 0) return {} as never;
  const rule = valuesRule(fields, purpose);
  const custom =
    purpose === 'create'
      ? z.preprocess((given) => given ?? {}, rule)
      : rule.nullish().transform((given) => given ?? undefined);
  return { custom } as never;
}

export interface CustomSave {
  patch: Patch;
  changesNothing: boolean;
  /** Call it once the row is inserted or locked. */
  save(change: Change, holder: Holder): Promise<void>;
}

/** Call it before the transaction, with the `custom` of a built-in type's input. */
export async function prepareCustom(
  context: Context,
  collection: Collection,
  purpose: Purpose,
  values: Values = {},
): Promise<CustomSave> {
  const fields = fieldsOf(context.platform.registry, collection);
  return customSave(context, collection, purpose, await toPatch(context, fields, values, AT_CUSTOM));
}

export function customSave(context: Context, collection: Collection, purpose: Purpose, patch: Patch): CustomSave {
  const { entity } = collection;
  const fields = fieldsOf(context.platform.registry, collection);
  const changesNothing = (purpose === 'create' ? Object.keys(fields) : patch).length === 0;
  return {
    patch,
    changesNothing,
    async save(change, holder): Promise<void> {
      if (changesNothing) return;
      const before = purpose === 'create' ? null : await readStored(change, collection, holder.id);
      const after = await applyAsActor(change, collection, holder, before, patch);
      await acceptValues(change, collection, holder, { before, after, at: AT_CUSTOM });
      await change.db.query(sql`
        UPDATE ${entity.table} SET (custom, custom_nested) = (${storedColumns(after)})
        WHERE ${entity.id} = ${holder.id}::uuid`);
    },
  };
}
