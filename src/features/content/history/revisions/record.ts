import { credentialLabel } from '../../../../core/actor.js';
import type { Context } from '../../../../core/context.js';
import type { Change } from '../../../../core/write.js';
import type { Reader } from '../../../../platform/postgres/database.js';
import { FALSE, raw, type Sql, sql } from '../../../../platform/postgres/sql.js';
import { fromNow } from '../../../../platform/time.js';
import { rowsWithContent, type Versioned } from '../content.js';
import { historySettings } from '../settings.js';

export const REVISION_ACTIONS = {
  EXISTING: 'It stood like this when its history began.',
  CREATED: 'It was created.',
  IMPORTED: 'An import created or changed it.',
  UPDATED: 'It was changed at once.',
  SCHEDULED: 'It was scheduled.',
  PUBLISHED: 'It was published.',
  UNPUBLISHED: 'It was made a draft again.',
  DRAFT_SAVED: 'Changes were saved as pending.',
  DRAFT_RESTORED: 'An earlier revision was made pending.',
  DRAFT_PUBLISHED: 'Pending changes went live.',
  RESTORED: 'It was taken out of the trash.',
};

export type RevisionAction = keyof typeof REVISION_ACTIONS;

interface Write {
  action: RevisionAction;
  /** Whether it may be merged into a revision of the same action, by the same credential, a moment before. */
  merges?: boolean;
  /** For a write to the pending changes: the keys that it changed. */
  pendingKeys?: string[];
}

const FIRST_COLUMNS = raw('id, publication_id, subject_id, started_at, created_at, number, visibility, type, action');

/** Whether the row as it stands is in no revision's content, and so must be copied before it changes. */
export function lacksHistory({ entity }: Versioned): Sql {
  return sql`coalesce((SELECT content IS NULL FROM revisions WHERE subject_id = ${entity.id} ORDER BY number LIMIT 1), TRUE)`;
}

/** Call it before rows change. It copies those that `lacksHistory` holds for, and leaves the others. */
export async function startHistory(db: Reader, collection: Versioned, ids: readonly string[]): Promise<void> {
  if (ids.length === 0) return;
  await db.query(sql`
    INSERT INTO revisions (${FIRST_COLUMNS}, content)
    SELECT ${firstRevision(collection, raw(`${collection.entity.alias}.updated_at`), 'EXISTING')}, live.content
    FROM ${rowsWithContent(collection, ids)} WHERE ${lacksHistory(collection)}
    ON CONFLICT (subject_id, number) DO UPDATE SET content = excluded.content`);
}

function firstRevision({ entity }: Versioned, time: Sql, action: RevisionAction): Sql {
  const row = raw(entity.alias);
  return sql`${row}.id, ${row}.publication_id, ${row}.id, ${time}, ${time}, 1, ${row}.visibility, ${entity.name}, ${action}`;
}

/** Keeps the row as it is at the commit. Of several calls in one change, the last counts. */
export function recordRevision(change: Change, collection: Versioned, id: string, write: Write): void {
  change.defer(insertion(change.context, collection, [id], write), `revision ${id}`);
  change.defer(pruning(change.context, [id]), `old revisions ${id}`);
}

/** For rows that were written in bulk. A new one is not copied until it first changes. */
export async function recordImported(
  { db, context }: Pick<Change, 'db' | 'context'>,
  collection: Versioned,
  { created = [], updated = [] }: { created?: string[]; updated?: string[] },
): Promise<void> {
  const { entity } = collection;
  const now = sql`${context.platform.clock.now().toISOString()}::timestamptz`;
  if (created.length > 0) {
    await db.query(sql`
      INSERT INTO revisions (${FIRST_COLUMNS}) SELECT ${firstRevision(collection, now, 'IMPORTED')}
      FROM ${entity.table} WHERE ${entity.id} = ANY(${created}::uuid[])`);
  }
  if (updated.length > 0) {
    const inserted = insertion(context, collection, updated, { action: 'IMPORTED' });
    await db.query(sql`WITH pruned AS (${pruning(context, updated)}) ${inserted}`);
  }
}

/** A merge replaces the newest revision under a new id, so that an id never stands for two contents. */
function insertion({ actor, platform }: Context, collection: Versioned, ids: string[], write: Write): Sql {
  const { action, merges, pendingKeys } = write;
  const { entity } = collection;
  const credential = credentialLabel(actor);
  const now = sql`${platform.clock.now().toISOString()}::timestamptz`;
  const since = fromNow(platform, -1000 * historySettings.of(platform.config).mergeSeconds).toISOString();
  const isMerged = merges
    ? sql`(action = ${action} AND credential = ${credential} AND started_at > ${since}::timestamptz) IS TRUE`
    : FALSE;
  const newest = sql`FROM revisions WHERE subject_id = ${entity.id}`;
  const content = pendingKeys
    ? sql`live.content || coalesce((SELECT changes FROM pending_changes WHERE id = ${entity.id}), '{}')`
    : raw('live.content');
  const changed = pendingKeys
    ? sql`${pendingKeys}::text[]`
    : sql`(SELECT ARRAY(
          SELECT key FROM jsonb_each(live.content) one FULL JOIN jsonb_each(revisions.content) other USING (key)
          WHERE coalesce(one.value, 'null') <> coalesce(other.value, 'null'))
        ${newest} AND action NOT IN ('DRAFT_SAVED', 'DRAFT_RESTORED') ORDER BY number DESC LIMIT 1)`;
  return sql`
    INSERT INTO revisions (${FIRST_COLUMNS}, actor_id, credential, changed, content)
    SELECT gen_random_uuid(), ${raw(entity.alias)}.publication_id, ${entity.id}, ${now}, ${now},
      coalesce((SELECT number + (NOT ${isMerged})::int ${newest} ORDER BY number DESC LIMIT 1), 1),
      (saved.content ->> '@visibility')::post_visibility, ${entity.name}, ${action}, ${actor.userId}::uuid,
      ${credential}, ${changed}, saved.content
    FROM ${rowsWithContent(collection, ids)} CROSS JOIN LATERAL (SELECT ${content} AS content) saved
    ON CONFLICT (subject_id, number) DO UPDATE
    SET id = excluded.id, created_at = excluded.created_at, visibility = excluded.visibility, content = excluded.content,
      changed = ARRAY(SELECT DISTINCT unnest(revisions.changed || excluded.changed))`;
}

/** It runs in the same statement as the insertion, and so keeps that many besides the new one. */
function pruning({ platform }: Context, ids: string[]): Sql {
  const { revisionsKept } = historySettings.of(platform.config);
  return sql`
    DELETE FROM revisions old USING unnest(${ids}::uuid[]) subject (id)
    WHERE old.subject_id = subject.id
      AND old.number <= (SELECT max(number) FROM revisions WHERE subject_id = subject.id) - ${revisionsKept}::int`;
}
