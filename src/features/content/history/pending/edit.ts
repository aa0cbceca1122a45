import { fieldsOf } from '../../../../core/collection.js';
import type { Context } from '../../../../core/context.js';
import { applyAsActor, authorizePatch, checkValues } from '../../../../core/custom/save.js';
import { own } from '../../../../core/custom/values.js';
import { badInput, notFound } from '../../../../core/errors.js';
import { keyOf, type Values } from '../../../../core/field.js';
import { mustBeGiven } from '../../../../core/field-rules.js';
import { type Change, write } from '../../../../core/write.js';
import { sql } from '../../../../platform/postgres/sql.js';
import { requireFreePath } from '../../paths/edit.js';
import { findMissingLinks } from '../../posts/set-links.js';
import { admit, type Changed, type Publishable, slugTaken } from '../../publishing/publishable.js';
import { builtInKey, type Content, storedIn } from '../content.js';
import { builtInParts, nameOf } from '../parts.js';
import { authorizeLiveChange } from '../protect-live.js';
import { type Editor, patchOf } from './editor.js';
import {
  auditDraft,
  type Draft,
  differingKeys,
  dropDraft,
  lockDraft,
  type PendingTarget,
  storeDraft,
} from './store.js';

const SLUG = builtInKey('slug');

async function lockForEditing(change: Change, collection: Publishable, target: PendingTarget): Promise<Draft> {
  const draft = await lockDraft(change, collection, target, collection.scopes.write);
  if (draft.publishAt) await authorizeLiveChange(change, collection.scopes.publish, draft.row);
  return draft;
}

/** Takes what an update takes, under the same rules, and keeps it pending. */
export async function saveDraft<Input extends PendingTarget>(
  context: Context,
  editor: Editor<Input>,
  { expectedPendingVersion, ...input }: Input,
): Promise<Changed> {
  const { collection } = editor;
  const { values, patch, derive } = await editor.prepare(context, input as Input);
  const given = toContent(collection, values);
  return write(context, async (change) => {
    const draft = await lockForEditing(change, collection, { ...input, expectedPendingVersion });
    const { row, current } = draft;
    const before = storedIn(current);
    const after = await applyAsActor(change, collection, row, before, patch);
    await checkValues(change, collection, row, { before, after, at: collection.valuesAt });
    const missing = await findMissingLinks(change, row.publicationId, values);
    if (missing.length > 0) throw badInput(missing);
    if (given[SLUG] !== undefined && given[SLUG] !== current[SLUG]) await requireFreeSlug(change, draft, given[SLUG]);
    await requireFreePath(change, row, values.path as string | null | undefined);

    const cleared = Object.fromEntries(Object.keys(before).map((key) => [key, null]));
    const next = { ...current, ...cleared, ...after, ...given, ...derive?.(draft) };
    await storeDraft(change, draft, next, 'DRAFT_SAVED');
    return differingKeys(current, next).length > 0 ? admit(context, row) : row;
  });
}

function toContent(collection: Publishable, values: Values): Content {
  const parts = builtInParts(collection);
  const entries = Object.entries(values).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    entries.map(([name, value]) => {
      const part = parts.find((one) => nameOf(one) === name);
      if (!part) throw badInput([{ path: [name], message: `Cannot be pending. Use ${collection.noun}Update` }]);
      return [part.key, value ?? (part.field ? null : [])];
    }),
  );
}

/** A pending slug is not reserved, so it is checked again when it goes live. */
async function requireFreeSlug({ db }: Change, { collection, row }: Draft, slug: unknown): Promise<void> {
  const { entity } = collection;
  const others = await db.query(sql`
    SELECT 1 FROM ${entity.table}
    WHERE ${entity.ofType} AND publication_id = ${row.publicationId}::uuid AND slug = ${slug} AND id <> ${row.id}::uuid`);
  if (others.length > 0) throw badInput([slugTaken(collection).conflict], 'CONFLICT');
}

/** What was saved stays in its revisions. */
export function discardDraft(context: Context, collection: Publishable, target: PendingTarget): Promise<Changed> {
  return write(context, async (change) => {
    const draft = await lockForEditing(change, collection, target);
    await dropDraft(change, draft);
    if (draft.version > 0) await auditDraft(change, draft, 'draft_discarded');
    return draft.row;
  });
}

/** Makes a revision the pending changes, in the place of any others. */
export function restoreRevision(
  context: Context,
  collection: Publishable,
  { revisionId, ...target }: PendingTarget & { revisionId: string },
): Promise<Changed> {
  const { registry } = context.platform;
  return write(context, async (change) => {
    const draft = await lockForEditing(change, collection, target);
    const [revision] = await change.db.query<{ content: Content }>(
      sql`SELECT content FROM revisions WHERE id = ${revisionId}::uuid AND subject_id = ${target.id}::uuid`,
    );
    if (!revision) throw notFound('Revision');
    const { content } = revision;
    const writable = builtInParts(collection)
      .filter(({ isWritable }) => isWritable)
      .map(({ key }) => key);
    // A column, or a required field, that is younger than the revision keeps its value.
    const columns = [...writable, ...collection.groups.flat().map(builtInKey)].filter((key) => key in content);
    const fields = Object.entries(fieldsOf(registry, collection))
      .map(([name, field]) => ({ field, key: keyOf(field, name) }))
      .filter(({ field, key }) => !mustBeGiven(field) || own(content, key) != null);
    const restored = [...columns, ...fields.map(({ key }) => key)].map((key) => [key, own(content, key) ?? null]);
    const next = { ...draft.live, ...Object.fromEntries(restored) };
    authorizePatch(context, draft.row, patchOf(registry, collection, next, differingKeys(draft.current, next)));
    await storeDraft(change, draft, next, 'DRAFT_RESTORED');
    return draft.row;
  });
}
