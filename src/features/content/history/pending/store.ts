import { isDeepStrictEqual } from 'node:util';
import { recordAction } from '../../../../core/actions.js';
import { own } from '../../../../core/custom/values.js';
import { CatchwordError } from '../../../../core/errors.js';
import type { Target } from '../../../../core/lock.js';
import type { Scope } from '../../../../core/permissions.js';
import type { Change } from '../../../../core/write.js';
import { raw, type Sql, sql } from '../../../../platform/postgres/sql.js';
import { type LockedRow, lockWithHistory, type Publishable } from '../../publishing/publishable.js';
import { builtInKey, type Content, rowsWithContent } from '../content.js';
import { recordRevision } from '../revisions/record.js';

// Pending changes hold only what differs from the live row, so a live update to another field is in nobody's way.

export interface PendingTarget extends Target {
  expectedPendingVersion?: number | null;
}

/** A locked post or entry, with its pending changes. */
export interface Draft {
  collection: Publishable;
  row: LockedRow;
  live: Content;
  /** Empty if nothing is pending. */
  changes: Content;
  /** The live content with the changes. */
  current: Content;
  /** 0 if nothing is pending. */
  version: number;
  publishAt: Date | null;
  conflicts: string[];
}

export function liveDigest(key: string): Sql {
  return raw(`md5(coalesce(live.content -> ${key}, 'null')::text)`);
}

/** The keys of `pending` whose live value has been changed since, and to something else. */
export function conflictsOf({ entity }: Publishable): Sql {
  return sql`ARRAY(
    SELECT key FROM jsonb_each(pending.changes)
    WHERE ${raw(entity.alias)}.version <> pending.base_version AND pending.base ->> key <> ${liveDigest('key')}
      AND value <> coalesce(live.content -> key, 'null'))`;
}

export async function lockDraft(
  change: Change,
  collection: Publishable,
  target: PendingTarget,
  scope: Scope,
): Promise<Draft> {
  const { id, expectedVersion, expectedPendingVersion: expected } = target;
  const row = await lockWithHistory(change, collection, { id, expectedVersion }, scope);
  const [state] = (await change.db.query<Draft>(sql`
    SELECT live.content AS live, coalesce(pending.changes, '{}') AS changes, coalesce(pending.version, 0) AS version,
      pending.publish_at AS "publishAt", ${conflictsOf(collection)} AS conflicts
    FROM ${rowsWithContent(collection, [id])} LEFT JOIN pending_changes pending ON pending.id = wanted.id`)) as [Draft];
  if (expected != null && expected !== state.version) {
    const message = `Expected version ${expected} of the pending changes, but they are at ${state.version}.`;
    throw new CatchwordError('CONFLICT', message, { extensions: { currentPendingVersion: state.version } });
  }
  return { ...state, collection, row, current: { ...state.live, ...state.changes } };
}

export function differingKeys(one: Content, other: Content): string[] {
  return Object.keys({ ...one, ...other }).filter(
    (key) => !isDeepStrictEqual(own(one, key) ?? null, own(other, key) ?? null),
  );
}

/** Makes `next` the pending state. A save remembers which live values it was made to replace, and a restore starts anew. */
export async function storeDraft(
  change: Change,
  draft: Draft,
  next: Content,
  action: 'DRAFT_SAVED' | 'DRAFT_RESTORED',
): Promise<void> {
  const { collection, row, live } = draft;
  const isSave = action === 'DRAFT_SAVED';
  const pendingKeys = differingKeys(draft.current, next);
  if (pendingKeys.length === 0 && isSave) return;
  const differing = differingKeys(live, next);
  const groups = collection.groups.map((group) => group.map(builtInKey));
  const keys = differing.flatMap((key) => groups.find((group) => group.includes(key)) ?? key);
  const changes = Object.fromEntries(keys.map((key) => [key, own(next, key) ?? null]));
  if (keys.length === 0 || !isSave) await dropDraft(change, draft);
  if (keys.length > 0) {
    await change.db.query(sql`
      INSERT INTO pending_changes AS old (id, publication_id, type, updated_at, version, base_version, base, changes)
      SELECT wanted.id, ${row.publicationId}::uuid, ${collection.entity.name},
        ${change.context.platform.clock.now().toISOString()}::timestamptz, ${draft.version + 1}::int, ${row.version}::int,
        (SELECT jsonb_object_agg(key, ${liveDigest('key')}) FROM unnest(${keys}::text[]) key), ${JSON.stringify(changes)}::jsonb
      FROM ${rowsWithContent(collection, [row.id])}
      ON CONFLICT (id) DO UPDATE
      SET updated_at = excluded.updated_at, version = excluded.version, changes = excluded.changes, problem = NULL,
        base = excluded.base || (old.base - ${Object.keys(draft.changes).filter((key) => !keys.includes(key))}::text[])`);
  }
  // After a discard, the save before it is all that holds what was discarded.
  recordRevision(change, collection, row.id, { action, pendingKeys, merges: isSave && draft.version > 0 });
  await auditDraft(change, draft, action.toLowerCase());
}

export async function dropDraft({ db }: Change, { row, version }: Draft): Promise<void> {
  if (version > 0) await db.query(sql`DELETE FROM pending_changes WHERE id = ${row.id}::uuid`);
}

/** Pending changes have no events: readers see nothing of them, and a site must not be rebuilt at each autosave. */
export function auditDraft(change: Change, { collection, row }: Draft, verb: string, reason?: string): Promise<void> {
  return recordAction(change, {
    action: `${collection.eventPrefix}.${verb}`,
    publicationId: row.publicationId,
    subject: { typename: collection.entity.name, id: row.id },
    reason,
    isEditorial: true,
  });
}
