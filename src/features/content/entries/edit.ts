import { v7 as uuidV7 } from 'uuid';
import { z } from 'zod';
import type { Context } from '../../../core/context.js';
import { storedColumns } from '../../../core/custom/columns.js';
import {
  acceptValues,
  applyAsActor,
  applyPatch,
  type Holder,
  type Patch,
  readStored,
  toPatch,
  valuesRule,
  valuesShape,
} from '../../../core/custom/save.js';
import { type Stored, toValues } from '../../../core/custom/values.js';
import { CatchwordError } from '../../../core/errors.js';
import { keyOf, mapFields, type RowOf, type Values } from '../../../core/field.js';
import { createShape, takingFormerNames, updateShape } from '../../../core/field-rules.js';
import { encodeGlobalId } from '../../../core/global-id.js';
import { type Target, targetRules } from '../../../core/lock.js';
import { idOf, parseInput } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import type { PostVisibility } from '../../../generated/prisma/enums.js';
import { takeLock } from '../../../platform/postgres/locks.js';
import { sql } from '../../../platform/postgres/sql.js';
import { requireRoom } from '../../limits/caps.js';
import { authorizeNew } from '../../publications/authorize-new.js';
import { ENTRIES_CAP } from '../caps.js';
import { freeSlug } from '../free-slug.js';
import type { Editor } from '../history/pending/editor.js';
import type { Save } from '../model/content-type.js';
import { requireFreePath } from '../paths/edit.js';
import {
  admit,
  type Changed,
  type LockedRow,
  lockRow,
  RETURNING_CHANGED,
  recordChange,
  slugTaken,
} from '../publishing/publishable.js';
import { joinGroup, requireFreeLanguage } from '../translations/edit.js';
import { groupOf } from '../translations/group.js';
import type { EntryType } from './entry-type.js';
import { entryFields } from './fields.js';

export type CreateEntryInput = Values & {
  publicationId: string;
  slug?: string | null;
  path?: string | null;
  language?: string | null;
  translationOfId?: string | null;
  visibility: PostVisibility;
};
export type UpdateEntryInput = Values &
  Target & { slug?: string; path?: string | null; language?: string | null; visibility?: PostVisibility };

export function createEntryRules({ entity, declaration: { fields } }: EntryType): z.ZodType<CreateEntryInput> {
  const shape = {
    publicationId: idOf('Publication'),
    ...valuesShape(fields, 'create'),
    ...createShape(entryFields),
    translationOfId: idOf(entity.name).nullish(),
  };
  return takingFormerNames(fields, z.strictObject(shape));
}

export function updateEntryRules(
  { entity, declaration: { fields } }: EntryType,
  more: z.ZodRawShape = {},
): z.ZodType<UpdateEntryInput> {
  const shape = { ...targetRules(entity), ...valuesShape(fields, 'update'), ...updateShape(entryFields) };
  return takingFormerNames(fields, z.strictObject({ ...shape, ...more }));
}

export async function createEntry(context: Context, type: EntryType, input: CreateEntryInput): Promise<Changed> {
  const { publicationId, slug, path, language, translationOfId, visibility, ...values } = input;
  const { name, fields, singleton, hooks } = type.declaration;
  const patch = await toPatch(context, fields, values);
  const create = async (change: Change): Promise<Changed> => {
    const ownerId = context.actor.userId;
    const holder = { id: uuidV7(), publicationId, ownerId };
    await authorizeNew(change, type.scopes.write, publicationId);
    if (singleton && !translationOfId) await requireNone(change, type, publicationId);
    if (ownerId) await requireRoom(change, ENTRIES_CAP, ownerId);
    const stored = await settleValues(change, type, holder, null, patch);
    const slugs = sql`SELECT publication_id, slug FROM entries WHERE type = ${name}`;
    const now = context.platform.clock.now().toISOString();
    const [row] = (await change.db.query<Changed>(sql`
      INSERT INTO entries (id, publication_id, owner_id, type, slug, custom_path, language, visibility, created_at, updated_at, custom, custom_nested)
      VALUES (${holder.id}::uuid, ${publicationId}::uuid, ${ownerId}::uuid, ${name},
        ${slug ?? (await freeSlug(change, name, slugs, publicationId, slugSourceOf(type, stored)))},
        ${path ?? null}, ${language ?? null}, ${visibility}::post_visibility, ${now}::timestamptz, ${now}::timestamptz, ${storedColumns(stored)})
      ${RETURNING_CHANGED}`)) as [Changed];
    await requireFreePath(change, row, path);
    await joinGroup(change, type.entity, type.scopes.write, row, translationOfId);
    await recordChange(change, type, 'created', row);
    await hooks?.afterSave?.(saveOf(change, type, holder, null, stored));
    return row;
  };
  return admit(context, await write(context, create, slugTaken(type)));
}

export async function updateEntry(context: Context, type: EntryType, input: UpdateEntryInput): Promise<Changed> {
  const { id, expectedVersion, slug, path, language, visibility, ...values } = input;
  const columns = { slug, path, language, visibility };
  const patch = await toPatch(context, type.declaration.fields, values);
  const update = async (change: Change): Promise<Changed> => {
    const before = await lockRow(change, type, { id, expectedVersion }, type.scopes.write);
    if (patch.length === 0 && Object.values(columns).every((value) => value === undefined)) return before;
    return admit(context, await saveEntry(change, type, before, columns, patch));
  };
  return write(context, update, slugTaken(type));
}

export function entryEditor(type: EntryType): Editor<UpdateEntryInput> {
  return {
    collection: type,
    prepare: async (context, input) => ({
      values: mapFields(entryFields, (_field, name) => input[name]),
      patch: await toPatch(context, type.declaration.fields, input),
    }),
    save: (change, row, { values, patch }) => saveEntry(change, type, row, values, patch),
  };
}

/** Every change to a locked entry goes through here, whether it is made at once or was pending. */
export async function saveEntry(
  change: Change,
  type: EntryType,
  before: LockedRow,
  { slug, path, language, visibility }: Partial<RowOf<typeof entryFields>>,
  patch: Patch,
): Promise<Changed> {
  const { context } = change;
  const { id } = before;
  const previous = await readStored(change, type, id);
  const stored = await settleValues(change, type, before, previous, patch);
  const [row] = (await change.db.query<Changed>(sql`
      UPDATE entries SET (custom, custom_nested) = (${storedColumns(stored)}), slug = ${slug ?? before.slug},
        custom_path = ${path === undefined ? sql`custom_path` : path}, visibility = ${visibility ?? before.visibility}::post_visibility,
        language = ${language === undefined ? sql`language` : language},
        updated_at = ${context.platform.clock.now().toISOString()}::timestamptz, version = version + 1
      WHERE id = ${id}::uuid ${RETURNING_CHANGED}`)) as [Changed];
  await requireFreePath(change, row, path);
  await requireFreeLanguage(change, type.entity, row, language);
  await recordChange(change, type, 'updated', row, before);
  await type.declaration.hooks?.afterSave?.(saveOf(change, type, before, previous, stored));
  return row;
}

/** What the entry is to hold after the caller's patch and the type's hook. */
async function settleValues(
  change: Change,
  type: EntryType,
  holder: Holder,
  before: Stored | null,
  patch: Patch,
): Promise<Stored> {
  const { fields, hooks } = type.declaration;
  let after = await applyAsActor(change, type, holder, before, patch);
  const more = await hooks?.beforeSave?.(saveOf(change, type, holder, before, after));
  if (more) {
    const values = parseInput(valuesRule(fields, 'update'), more);
    after = applyPatch(fields, after, await toPatch(change.context, fields, values));
  }
  await acceptValues(change, type, holder, { before, after });
  return after;
}

function saveOf(
  change: Change,
  { declaration }: EntryType,
  { id }: Holder,
  before: Stored | null,
  after: Stored,
): Save<never> {
  const { name, fields } = declaration;
  const [values, previous] = [toValues(fields, after), before && toValues(fields, before)];
  return { id: encodeGlobalId(name, id), values, previous, change } as Save<never>;
}

/** Everyone who sees an entry sees its slug, so it is never made from a field that they may not read. */
export function slugSourceOf({ declaration, eventPrefix }: EntryType, stored: Stored): string {
  const texts = Object.entries(declaration.fields)
    .filter(([, { kind, read, membersOnly }]) => kind === 'text' && !read && !membersOnly)
    .map(([name, field]) => stored[keyOf(field, name)]);
  return typeof texts[0] === 'string' ? texts[0] : eventPrefix;
}

/** Those in `group` are translations of the one that is to come. */
export async function requireNone(
  { db }: Change,
  { entity }: EntryType,
  publicationId: string,
  group: string | null = null,
): Promise<void> {
  await takeLock(db, `singleton ${publicationId} ${entity.name}`);
  const rows = await db.query(
    sql`SELECT 1 FROM ${entity.table} WHERE ${entity.ofType} AND publication_id = ${publicationId}::uuid
      AND ${groupOf(entity.alias)} IS DISTINCT FROM ${group}::uuid LIMIT 1`,
  );
  if (rows.length > 0)
    throw new CatchwordError('CONFLICT', `This publication has its ${entity.name} already. Update that.`);
}
