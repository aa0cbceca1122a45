import { type Context, systemContext } from '../../../core/context.js';
import type { Target } from '../../../core/lock.js';
import { type Change, write } from '../../../core/write.js';
import type { PostStatus } from '../../../generated/prisma/enums.js';
import { type AnyJob, defineJob } from '../../../platform/jobs/job.js';
import { and, enumLiteral, NOTHING, type Sql, sql } from '../../../platform/postgres/sql.js';
import { startHistory } from '../history/revisions/record.js';
import { moveToTrash } from '../history/trash/move.js';
import { TRASH_WRITE } from '../history/trash/rows.js';
import { admit, type Changed, lockRow, type Publishable, RETURNING_CHANGED, recordChange } from './publishable.js';

/** Publishes now or as of a past time, or schedules for a future one. Asking for what holds already changes nothing. */
export async function publish(
  context: Context,
  collection: Publishable,
  { at, ...target }: Target & { at?: Date | null },
): Promise<Changed> {
  return write(context, async (change) => {
    const before = await lockRow(change, collection, target, collection.scopes.publish);
    const wasPublished = before.status === 'PUBLISHED';
    const now = context.platform.clock.now();
    const publishedAt = at ?? (wasPublished ? before.publishedAt : null) ?? now;
    const status = at && at > now ? 'SCHEDULED' : 'PUBLISHED';
    if (status === before.status && publishedAt.getTime() === before.publishedAt?.getTime()) return before;

    const row = await setStatus(change, collection, before.id, status, publishedAt);
    if (status === 'PUBLISHED') {
      await recordChange(change, collection, wasPublished ? 'updated' : 'published', row);
    } else {
      if (wasPublished) await recordChange(change, collection, 'unpublished', row, before);
      await recordChange(change, collection, 'scheduled', row);
    }
    return admit(context, row);
  });
}

/** Makes a published or scheduled row a draft again. One that was published keeps its date. */
export async function unpublish(context: Context, collection: Publishable, target: Target): Promise<Changed> {
  return write(context, async (change) => {
    const before = await lockRow(change, collection, target, collection.scopes.publish);
    if (before.status === 'DRAFT') return before;
    const row = await setStatus(
      change,
      collection,
      before.id,
      'DRAFT',
      before.status === 'PUBLISHED' ? undefined : null,
    );
    await recordChange(change, collection, 'unpublished', row, before);
    return admit(context, row);
  });
}

export async function remove(context: Context, collection: Publishable, target: Target): Promise<Changed> {
  return write(
    context,
    async (change) => {
      const row = await lockRow(change, collection, target, collection.scopes.write);
      await moveToTrash(change, collection, row.id);
      await recordChange(change, collection, 'deleted', { ...row, version: row.version + 1 });
      return row;
    },
    TRASH_WRITE,
  );
}

/** An undefined date is kept. */
async function setStatus(
  { db, context }: Change,
  { entity }: Publishable,
  id: string,
  status: PostStatus,
  publishedAt?: Date | null,
): Promise<Changed> {
  const date =
    publishedAt === undefined ? NOTHING : sql`published_at = ${publishedAt?.toISOString() ?? null}::timestamptz,`;
  const [row] = await db.query<Changed>(sql`
    UPDATE ${entity.table} SET status = ${enumLiteral(status)}, ${date}
      updated_at = ${context.platform.clock.now().toISOString()}::timestamptz, version = version + 1
    WHERE id = ${id}::uuid ${RETURNING_CHANGED}`);
  return row as Changed;
}

/**
 * The rows themselves are the schedule, so one that was imported, restored or due during downtime needs no job of its
 * own. Any number of processes may run this at once.
 */
export function publishDueJob(collection: Publishable, plural: string): AnyJob {
  const { entity } = collection;
  const dueRows = (now: unknown): Sql =>
    sql`FROM ${entity.table} WHERE ${and(entity.ofType, sql`status = 'SCHEDULED' AND published_at <= ${now}`)}`;
  const publishOne = async (change: Change): Promise<boolean> => {
    const now = sql`${change.context.platform.clock.now().toISOString()}::timestamptz`;
    const [due] = await change.db.query<{ id: string }>(
      sql`SELECT id ${dueRows(now)} ORDER BY published_at LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED`,
    );
    if (!due) return false;
    await startHistory(change.db, collection, [due.id]);
    await recordChange(change, collection, 'published', await setStatus(change, collection, due.id, 'PUBLISHED'));
    return true;
  };
  return defineJob({
    name: `${plural}.publish_due`,
    dueWhen: (now) => sql`EXISTS (SELECT ${dueRows(now)})`,
    async run(platform): Promise<void> {
      while (await write(systemContext(platform), publishOne));
    },
  });
}
