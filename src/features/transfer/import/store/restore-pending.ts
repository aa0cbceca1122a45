import { isDeepStrictEqual } from 'node:util';
import type { z } from 'zod';
import { own } from '../../../../core/custom/values.js';
import { keyOf } from '../../../../core/field.js';
import { updateShape } from '../../../../core/field-rules.js';
import { sortKey } from '../../../../core/slug.js';
import { isStorable } from '../../../../core/validation.js';
import { sql } from '../../../../platform/postgres/sql.js';
import { builtInKey, type Content } from '../../../content/history/content.js';
import { builtInParts, nameOf, partsOf } from '../../../content/history/parts.js';
import { differingKeys, lockDraft, storeDraft } from '../../../content/history/pending/store.js';
import { MAX_BODY_LENGTH, renderBody } from '../../../content/html/index.js';
import { upperFirst } from '../../../content/model/content-type.js';
import { contentOfBody } from '../../../content/posts/editor.js';
import { type Publishable, publishablesOf } from '../../../content/publishing/publishable.js';
import { at, ImportError } from '../import-error.js';
import type { ImportRecord, PendingRecord, Target } from '../records.js';
import type { StoreContext } from './context.js';
import type { Plan } from './plan.js';
import type { Targets } from './targets.js';
import { loadTrashedIds, type TrashedIds, withoutTrashed } from './trashed.js';

/** Sets the pending changes of an export aside, until all that they may refer to is stored. */
export async function* stagingPending(
  { db }: StoreContext,
  records: AsyncIterable<ImportRecord>,
): AsyncIterable<ImportRecord> {
  await db.query(sql`CREATE TEMPORARY TABLE staged_pending (position serial PRIMARY KEY, record text) ON COMMIT DROP`);
  for await (const record of records) {
    if (record.type !== 'pending') yield record;
    else await db.query(sql`INSERT INTO staged_pending (record) VALUES (${JSON.stringify(record)})`);
  }
}

/** Each replaces what is pending here, which stays in its revisions. */
export async function restorePending(context: StoreContext, plans: Plan[], targets: Targets): Promise<void> {
  const matches = new Map(plans.map(({ context: { entryType = 'Post' }, matches: all }) => [entryType, all]));
  const byKey = new Map<string, Map<string, Plan['matches'][number]>>();
  const trashed = await loadTrashedIds(context);
  for (let position = 1; ; position++) {
    const [row] = await context.db.query<{ record: string }>(
      sql`SELECT record FROM staged_pending WHERE position = ${position}::int`,
    );
    if (!row) return;
    const record: PendingRecord = JSON.parse(row.record);
    const { of: type, key, origin } = record;
    if (!byKey.has(type)) byKey.set(type, new Map(matches.get(type)?.map((match) => [match.incoming.key, match])));
    const match = byKey.get(type)?.get(key);
    if (!match) throw new ImportError(origin, `The export has no ${type} with the key ${JSON.stringify(key)}.`);
    if (context.onlyMissing && match.existing?.id) continue;
    const collection = publishablesOf(context.registry).find(({ entity }) => entity.name === type);
    if (collection)
      await restoreOne(
        context,
        collection,
        match.id,
        record,
        await changesOf(context, collection, record, targets),
        trashed,
      );
    else
      context.notify({
        type: 'skipped',
        origin,
        reason: 'Pending changes of a type that the project does not declare',
        detail: type,
      });
  }
}

async function restoreOne(
  context: StoreContext,
  collection: Publishable,
  id: string,
  record: PendingRecord,
  changes: Content,
  trashed: TrashedIds,
): Promise<void> {
  const { change, registry } = context;
  const draft = await lockDraft(change, collection, { id }, collection.scopes.write);
  const next = { ...draft.live, ...changes };
  for (const [key, value] of Object.entries(draft.changes)) {
    if (isDeepStrictEqual(withoutTrashed(value, trashed) ?? null, own(changes, key))) next[key] = value;
  }
  const isSame = differingKeys(draft.current, next).length === 0;
  if (!isSame && draft.version > 0) {
    const reason = 'The pending changes here were replaced, and stay in the revisions';
    context.notify({ type: 'warning', origin: record.origin, reason, detail: draft.row.slug });
  }
  if (!isSame) await storeDraft(change, draft, next, 'DRAFT_RESTORED');
  // A digest that no value has keeps each conflict one.
  const conflicts = partsOf(registry, collection).filter((part) => record.conflicts.includes(nameOf(part)));
  await change.db.query(sql`
    UPDATE pending_changes SET publish_at = ${record.publishAt ?? null}::timestamptz, base_version = 0,
      problem = ${isText(record.problem) ? record.problem : null},
      base = base || ${JSON.stringify(Object.fromEntries(conflicts.map(({ key }) => [key, ''])))}::jsonb
    WHERE id = ${id}::uuid`);
}

async function changesOf(
  context: StoreContext,
  collection: Publishable,
  record: PendingRecord,
  targets: Targets,
): Promise<Content> {
  const { origin, values, cleared } = record;
  const { markdown = null, html, ...fields } = record.fields;
  const leaveOut = (detail: string): void =>
    context.notify({ type: 'warning', origin, reason: 'A pending value that does not fit was left out', detail });
  const linked = Object.entries(collection.links).flatMap(([name, { alias }]) => {
    const slugs = fields[name];
    return Array.isArray(slugs)
      ? { name, wanted: [...new Set(slugs)].map((slug) => ({ type: upperFirst(alias), slug: String(slug) })) }
      : [];
  });
  const find = await targets.load([...Object.values(values.references), ...linked.flatMap(({ wanted }) => wanted)]);
  const idOf = (target: Target): string => {
    const id = find(target);
    if (!id)
      throw new ImportError(
        origin,
        `No ${target.type} ${JSON.stringify(target.slug)} is in the source or the publication.`,
      );
    return id;
  };

  const resolve = (_key: string, value: unknown): unknown =>
    typeof value === 'string' && Object.hasOwn(values.references, value)
      ? idOf(values.references[value] as Target)
      : value;
  const given = Object.entries(JSON.parse(JSON.stringify(values.stored), resolve)).filter(
    ([key, value]) => value !== null && !key.startsWith('@'),
  );
  const changes: Content = Object.fromEntries(given);
  for (const [name, field] of Object.entries(context.registry.fields.get(record.of) ?? {})) {
    if (cleared.some((one) => one === name || one === field.renamedFrom)) changes[keyOf(field, name)] = null;
  }
  for (const { name, wanted } of linked) changes[builtInKey(name)] = wanted.map(idOf);

  const parts = builtInParts(collection);
  const rules = updateShape(collection.columns) as Record<string, z.ZodType | undefined>;
  for (const [name, value] of Object.entries(fields)) {
    if (linked.some((link) => link.name === name)) continue;
    const part = parts.find((one) => nameOf(one) === name);
    const parsed = part && rules[name]?.safeParse(value);
    if (part && parsed?.success) changes[part.key] = parsed.data;
    else leaveOut(name);
  }
  if (typeof changes['@title'] === 'string') changes['@title_key'] = sortKey(changes['@title']);
  if (html === undefined) return changes;
  if (record.of !== 'Post' || !isText(html) || !(markdown === null || isText(markdown))) {
    throw new ImportError(origin, 'fields.html and fields.markdown must be the text of a post.');
  }
  // Markdown within the limit can render to HTML that is over it.
  const body = at(
    origin,
    () => renderBody(markdown !== null && html.length > MAX_BODY_LENGTH ? { markdown } : { html }),
    'html',
  );
  return { ...changes, ...contentOfBody({ ...body, markdown }) };
}

const isText = (value: unknown): value is string => typeof value === 'string' && isStorable(value);
