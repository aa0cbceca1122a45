import { type Context, systemContext } from '../../../../core/context.js';
import { CatchwordError } from '../../../../core/errors.js';
import type { Values } from '../../../../core/field.js';
import { type Change, write } from '../../../../core/write.js';
import { type AnyJob, defineJob } from '../../../../platform/jobs/job.js';
import type { Platform } from '../../../../platform/platform.js';
import { raw, type Sql, sql } from '../../../../platform/postgres/sql.js';
import { admit, type Changed, type Publishable, slugTaken } from '../../publishing/publishable.js';
import { rowsWithContent } from '../content.js';
import { builtInParts, nameOf, partsOf } from '../parts.js';
import { recordRevision } from '../revisions/record.js';
import { type Editor, patchOf } from './editor.js';
import { auditDraft, type Draft, dropDraft, liveDigest, lockDraft, type PendingTarget } from './store.js';

interface PublishInput extends PendingTarget {
  at?: Date | null;
  overwrite?: boolean | null;
}

/** Makes the pending changes live, now or at a future time. Without any, it changes nothing. */
export function publishDraft(
  context: Context,
  editor: Editor,
  { at, overwrite, ...target }: PublishInput,
): Promise<Changed> {
  const { collection } = editor;
  const publish = async (change: Change): Promise<Changed> => {
    const draft = await lockDraft(change, collection, target, collection.scopes.publish);
    if (draft.version === 0) return draft.row;
    if (!overwrite) refuseConflicts(context, draft);
    if (!at || at <= context.platform.clock.now()) return admit(context, await goLive(change, editor, draft));
    // What is live now may be replaced then. What changes in between may not.
    await change.db.query(sql`
      UPDATE pending_changes pending SET publish_at = ${at.toISOString()}::timestamptz, problem = NULL,
        base = (SELECT jsonb_object_agg(key, ${liveDigest('key')}) FROM jsonb_object_keys(changes) key)
      FROM ${rowsWithContent(collection, [target.id])} WHERE pending.id = wanted.id`);
    await auditDraft(change, draft, 'draft_scheduled', `For ${at.toISOString()}`);
    return draft.row;
  };
  return write(context, publish, slugTaken(collection));
}

export function unscheduleDraft(context: Context, collection: Publishable, target: PendingTarget): Promise<Changed> {
  return write(context, async (change) => {
    const draft = await lockDraft(change, collection, target, collection.scopes.publish);
    if (draft.publishAt) await unschedule(change, draft, 'draft_unscheduled');
    return draft.row;
  });
}

async function unschedule(change: Change, draft: Draft, verb: string, problem?: string): Promise<void> {
  await change.db.query(
    sql`UPDATE pending_changes SET publish_at = NULL, problem = ${problem ?? null} WHERE id = ${draft.row.id}::uuid`,
  );
  await auditDraft(change, draft, verb, problem);
}

function refuseConflicts({ platform }: Context, { collection, conflicts }: Draft): void {
  const fields = partsOf(platform.registry, collection)
    .filter(({ key }) => conflicts.includes(key))
    .map(nameOf);
  if (fields.length === 0) return;
  const message = `The pending changes would replace a later live update of ${fields.join(', ')}. Give overwrite: true, or discard them.`;
  throw new CatchwordError('CONFLICT', message, { extensions: { fields } });
}

async function goLive(change: Change, editor: Editor, draft: Draft): Promise<Changed> {
  const { collection, row, changes } = draft;
  const values: Values = {};
  for (const part of builtInParts(collection)) if (part.key in changes) values[nameOf(part)] = changes[part.key];
  // A tag or an author that was deleted meanwhile is left out, as it is from the draft view and from every live post.
  for (const [name, { target }] of Object.entries(collection.links)) {
    if (!values[name]) continue;
    const left = await change.db.query<{ id: string }>(sql`
      SELECT id FROM unnest(${values[name]}::uuid[]) WITH ORDINALITY wanted (id, number) JOIN ${raw(target)} USING (id)
      ORDER BY number`);
    values[name] = left.map(({ id }) => id);
  }
  // Whoever saved a guarded field held its permission.
  const patch = patchOf(change.context.platform.registry, collection, changes, Object.keys(changes)).map((one) => ({
    ...one,
    field: { ...one.field, write: undefined },
  }));
  const changed = await editor.save(change, row, { values, patch }, changes);
  await dropDraft(change, draft);
  recordRevision(change, collection, row.id, { action: 'DRAFT_PUBLISHED' });
  return changed;
}

/** As for `publishDueJob`, the rows themselves are the schedule. */
export function publishDueDraftsJob(editor: Editor, plural: string): AnyJob {
  const { name, table, id } = editor.collection.entity;
  const dueRows = (now: Date): Sql =>
    sql`FROM pending_changes pending WHERE type = ${name} AND publish_at <= ${now.toISOString()}::timestamptz
      AND EXISTS (SELECT FROM ${table} WHERE ${id} = pending.id)`;
  return defineJob({
    name: `${plural}.publish_due_changes`,
    dueWhen: (now) => sql`EXISTS (SELECT ${dueRows(now)})`,
    async run(platform, _payload, signal): Promise<void> {
      while (!signal.aborted) {
        const [due] = await platform.db.query<{ id: string }>(
          sql`SELECT id ${dueRows(platform.clock.now())} ORDER BY publish_at LIMIT 1`,
        );
        if (!due) return;
        await publishDue(platform, editor, due.id);
      }
    },
  });
}

/** Changes that cannot go live stay pending with the reason, so that they hold up no others. */
async function publishDue(platform: Platform, editor: Editor, id: string): Promise<void> {
  const { collection } = editor;
  const ifDue = (work: (change: Change, draft: Draft) => Promise<unknown>): Promise<void> => {
    const run = async (change: Change): Promise<void> => {
      const draft = await lockDraft(change, collection, { id }, collection.scopes.publish);
      if (draft.publishAt && draft.publishAt <= platform.clock.now()) await work(change, draft);
    };
    return write(systemContext(platform), run, slugTaken(collection));
  };
  try {
    await ifDue((change, draft) => {
      refuseConflicts(change.context, draft);
      return goLive(change, editor, draft);
    });
  } catch (error) {
    const isRefusal = error instanceof CatchwordError;
    if (!isRefusal) platform.log.error({ err: error, id }, 'Scheduled changes could not go live');
    const problem = isRefusal ? error.message : 'A fault of the server, which is in its log.';
    await ifDue((change, draft) => unschedule(change, draft, 'draft_failed', problem));
  }
}
