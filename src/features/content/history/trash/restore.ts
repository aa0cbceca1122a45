import { recordAction } from '../../../../core/actions.js';
import { ANONYMOUS } from '../../../../core/actor.js';
import { type Collection, collectionOf } from '../../../../core/collection.js';
import type { Context } from '../../../../core/context.js';
import { indexReferences, referencesIn, refusesDeletion } from '../../../../core/custom/references.js';
import { findTaken } from '../../../../core/custom/save.js';
import type { Stored } from '../../../../core/custom/values.js';
import { badInput, CatchwordError, notFound } from '../../../../core/errors.js';
import type { Scope } from '../../../../core/permissions.js';
import { can } from '../../../../core/policy.js';
import type { Identified } from '../../../../core/reading/entity.js';
import { type Change, write } from '../../../../core/write.js';
import type { Platform } from '../../../../platform/platform.js';
import { type Sql, sql } from '../../../../platform/postgres/sql.js';
import { DAY_MS, fromNow } from '../../../../platform/time.js';
import { isPathTaken } from '../../paths/edit.js';
import { requirePlaceInGroup } from '../../translations/edit.js';
import { historySettings } from '../settings.js';
import { restoreRows, TRASH_WRITE } from './rows.js';

/** A row in the trash. */
export interface Trashed extends Identified {
  publicationId: string;
  ownerId: string | null;
  /** By column. */
  data: Record<string, unknown> & {
    slug: string;
    version: number;
    custom_path?: string;
    translation_of?: string | null;
    custom?: Stored;
    custom_nested?: Stored;
  };
}

/** What a collection adds to a restore. */
export interface Restorable {
  collection: Collection;
  noun: string;
  eventPrefix: string;
  one: string;
  scope: Scope;
  /** Refuses as a create would, if the collection has no room. */
  requireRoom(change: Change, row: Trashed): Promise<void>;
  /** Runs once the row is back: authorizes what readers now see, and records the events. */
  finish(change: Change, row: Trashed & { version: number; isPublic: boolean }): Promise<void>;
}

/** What was deleted before this can no longer be restored, whether or not the job has purged it. */
export function trashCutoff(platform: Platform): Sql {
  const cutoff = fromNow(platform, -historySettings.of(platform.config).trashDays * DAY_MS);
  return sql`${cutoff.toISOString()}::timestamptz`;
}

const isRoot = ({ entity }: Collection, id: string): Sql =>
  sql`trash_id = ${id}::uuid AND table_name = ${entity.tableName} AND cleared_key IS NULL`;

async function lockTrashed({ db, context }: Change, { collection, scope }: Restorable, id: string): Promise<Trashed> {
  const { name } = collection.entity;
  const [row] = await db.query<Trashed>(sql`
    SELECT id, publication_id AS "publicationId", owner_id AS "ownerId",
      (SELECT data - '{html,markdown}'::text[] FROM trashed_rows WHERE ${isRoot(collection, id)}) AS data
    FROM trash WHERE id = ${id}::uuid AND type = ${name} AND deleted_at >= ${trashCutoff(context.platform)} FOR UPDATE`);
  if (!row || !can(context.actor, scope, row)) throw notFound(`${name} in the trash`);
  return row;
}

function audit(
  change: Change,
  { collection, eventPrefix }: Restorable,
  verb: string,
  { id, publicationId }: Trashed,
): Promise<void> {
  const subject = { typename: collection.entity.name, id };
  return recordAction(change, { action: `${eventPrefix}.${verb}`, publicationId, subject, isEditorial: true });
}

export function restore(
  context: Context,
  kind: Restorable,
  input: Identified & { slug?: string | null },
): Promise<Identified> {
  const { collection } = kind;
  const { entity } = collection;
  const { id } = input;
  const run = async (change: Change): Promise<Identified> => {
    const { db } = change;
    const row = await lockTrashed(change, kind, id);
    const slug = input.slug ?? row.data.slug;
    const stored = { ...row.data.custom, ...row.data.custom_nested };
    await kind.requireRoom(change, row);
    const taken = await findTaken(change, collection, row, null, stored);
    if (taken.length > 0) {
      const fields = taken.map(({ path }) => path.join('.'));
      const message = `Another ${entity.name} in this publication now has the same ${fields.join(' and ')}. Change that first.`;
      throw new CatchwordError('CONFLICT', message, { extensions: { fields } });
    }
    // The deletion's event took the version in between.
    const changed = { slug, version: row.data.version + 2, updated_at: context.platform.clock.now() };
    await db.query(
      sql`UPDATE trashed_rows SET data = data || ${JSON.stringify(changed)}::jsonb WHERE ${isRoot(collection, id)}`,
    );
    await restoreRows(db, entity.tableName, id).catch((error: unknown) => {
      throw explainClash(error, entity.name, slug) ?? error;
    });
    await requireTargets(change, collection, id, stored);
    if (await isPathTaken(change, row, row.data.custom_path)) {
      const message = 'Something else in this publication now has the same path. Change that first.';
      throw new CatchwordError('CONFLICT', message, { extensions: { fields: ['path'] } });
    }
    if ('translation_of' in row.data) await requirePlaceInGroup(change, entity, row);
    await indexReferences(change, collection, [{ id, stored }]);
    await db.query(sql`DELETE FROM trash WHERE id = ${id}::uuid`);
    const seen = await db.query(
      sql`SELECT 1 FROM ${entity.table} WHERE ${entity.id} = ${id}::uuid AND ${entity.visibleTo(ANONYMOUS)}`,
    );
    await kind.finish(change, { ...row, version: changed.version, isPublic: seen.length > 0 });
    await audit(change, kind, 'restored', row);
    return { id };
  };
  return write(context, run, TRASH_WRITE);
}

/**
 * A reference that refuses its target's deletion could not do so from the trash. A target that is gone for good is no
 * reason to refuse, since the row could then never come back.
 */
async function requireTargets(
  { db, context: { platform } }: Change,
  collection: Collection,
  id: string,
  stored: Stored,
): Promise<void> {
  const references = referencesIn(platform.registry, collection, stored).filter(
    ({ field, value }) => refusesDeletion(field) && value !== id,
  );
  if (references.length === 0) return;
  const ids = sql`${references.map(({ value }) => value)}::uuid[]`;
  for (const type of new Set(references.map(({ field }) => field.to))) {
    const { entity } = collectionOf(platform.registry, type);
    // Waits for a deletion that is under way, and holds back the next.
    await db.query(
      sql`SELECT 1 FROM ${entity.table} WHERE ${entity.id} = ANY(${ids}) ORDER BY ${entity.id} FOR KEY SHARE`,
    );
  }
  const rows = await db.query<Identified>(
    sql`SELECT id FROM trash WHERE id = ANY(${ids}) AND deleted_at >= ${trashCutoff(platform)}`,
  );
  const trashed = new Set(rows.map((row) => row.id));
  const fields = references.filter(({ value }) => trashed.has(value)).map(({ path }) => path.join('.'));
  if (fields.length === 0) return;
  const message = `What it refers to by ${fields.join(' and ')} is in the trash. Restore that first.`;
  throw new CatchwordError('CONFLICT', message, { extensions: { fields } });
}

const CLASHES = { import_key: 'has been imported from the same source', user_id: 'is the byline of the same member' };

/** Names the unique index that refused the row. */
function explainClash(error: unknown, typename: string, slug: string): CatchwordError | undefined {
  const { meta } = error as { meta?: { driverAdapterError?: { cause?: Record<string, string> } } };
  const { originalCode, originalMessage = '' } = meta?.driverAdapterError?.cause ?? {};
  if (originalCode !== '23505') return undefined;
  if (originalMessage.includes('slug')) {
    const message = `Another ${typename} in this publication now has the slug "${slug}". Give a free one`;
    return badInput([{ path: ['slug'], message }], 'CONFLICT');
  }
  const clash = Object.entries(CLASHES).find(([column]) => originalMessage.includes(column))?.[1];
  return new CatchwordError(
    'CONFLICT',
    `Another ${typename} ${clash ?? 'has taken its place'} since. Change or delete that first.`,
    { cause: error },
  );
}

export function purge(context: Context, kind: Restorable, { id }: Identified): Promise<Identified> {
  return write(
    context,
    async (change) => {
      const row = await lockTrashed(change, kind, id);
      await change.db.query(purging(sql`id = ${id}::uuid`));
      await audit(change, kind, 'purged', row);
      return { id };
    },
    TRASH_WRITE,
  );
}

/** Deletes items of the trash for good, with their revisions and pending changes. It gives a row for each. */
export function purging(where: Sql): Sql {
  return sql`
    WITH purged AS (DELETE FROM trash WHERE ${where} RETURNING id),
      history AS (DELETE FROM revisions WHERE subject_id IN (TABLE purged)),
      pending AS (DELETE FROM pending_changes WHERE id IN (TABLE purged))
    TABLE purged`;
}
