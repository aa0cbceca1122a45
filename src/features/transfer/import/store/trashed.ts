import { isObject } from '../../../../core/custom/values.js';
import { raw, sql } from '../../../../platform/postgres/sql.js';
import { trashCutoff } from '../../../content/history/trash/restore.js';
import type { Origin } from '../records.js';
import type { StoreContext } from './context.js';

// An export leaves out each link to what is in the trash. That is no edit to undo, and the link must work after a restore.

export type TrashedIds = ReadonlySet<string>;

export async function loadTrashedIds({ db, publicationId }: StoreContext): Promise<TrashedIds> {
  const rows = await db.query<{ id: string }>(sql`SELECT id FROM trash WHERE publication_id = ${publicationId}::uuid`);
  return new Set(rows.map(({ id }) => id));
}

/** A stored value without its references to the trash, as an export has it. */
export function withoutTrashed(value: unknown, trashed: TrashedIds): unknown {
  if (typeof value === 'string') return trashed.has(value) ? undefined : value;
  if (Array.isArray(value))
    return value.map((item) => withoutTrashed(item, trashed)).filter((item) => item !== undefined);
  if (!isObject(value)) return value;
  const entries = Object.entries(value).map(([key, inner]) => [key, withoutTrashed(inner, trashed)]);
  return Object.fromEntries(entries.filter(([, inner]) => inner !== undefined));
}

/** Call it before anything is written, and what it gives afterwards. That names each object that came back as a copy. */
export async function watchForCopies(context: StoreContext, origin: Origin): Promise<() => Promise<void>> {
  const before = new Set((await withTakenSlugs(context)).map(({ id }) => id));
  const reason =
    'Is in the trash, and came back as a copy without the links to it; delete the copy to restore it instead';
  return async () => {
    for (const { id, name } of await withTakenSlugs(context)) {
      if (!before.has(id)) context.notify({ type: 'warning', origin, reason, detail: name });
    }
  };
}

function withTakenSlugs({ db, publicationId, change }: StoreContext): Promise<{ id: string; name: string }[]> {
  const isTaken = Object.entries({ posts: "'Post'", tags: "'Tag'", authors: "'Author'", entries: 'live.type' }).map(
    ([table, type]) => `EXISTS (SELECT FROM ${table} live
      WHERE (live.publication_id, ${type}, live.slug) = (trash.publication_id, trash.type, trash.slug))`,
  );
  return db.query(sql`
    SELECT id, type || ' ' || slug AS name FROM trash
    WHERE publication_id = ${publicationId}::uuid AND deleted_at >= ${trashCutoff(change.context.platform)}
      AND (${raw(isTaken.join(' OR '))}) ORDER BY name`);
}
