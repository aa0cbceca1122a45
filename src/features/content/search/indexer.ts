import { type Context, systemContext } from '../../../core/context.js';
import { CONTENT_CHANGED } from '../../../core/events.js';
import { type Change, write } from '../../../core/write.js';
import type { Reader } from '../../../platform/postgres/database.js';
import { takeLock } from '../../../platform/postgres/locks.js';
import { sql } from '../../../platform/postgres/sql.js';
import { searchablesOf } from './searchable.js';
import { readTexts, type TextGroup } from './texts.js';
import { toVectors } from './vectors.js';

/** How many changes one transaction indexes. A search first indexes a backlog that is no longer than this. */
export const BATCH_SIZE = 100;
export const TIMEOUT_MS = 600_000;

/** One indexer at a time, so that an older text is never stored over a newer one. */
export function lockIndex(db: Reader, publicationId: string): Promise<void> {
  return takeLock(db, `search ${publicationId}`);
}

/** Indexes the newest objects in a publication's queue, and tells whether more may wait. */
export function indexBatch({ platform, inTurn }: Context, publicationId: string): Promise<boolean> {
  const index = async (change: Change): Promise<boolean> => {
    const { db } = change;
    await lockIndex(db, publicationId);
    const queued = await db.query<{ id: string; type: string }>(sql`
      DELETE FROM search_queue WHERE ctid = ANY(ARRAY(
        SELECT ctid FROM search_queue WHERE publication_id = ${publicationId}::uuid ORDER BY id DESC LIMIT ${BATCH_SIZE}
      )) RETURNING id, type`);
    for (const type of new Set(queued.map((item) => item.type))) {
      const ids = queued.filter((item) => item.type === type).map(({ id }) => id);
      await indexObjects(change, publicationId, type, ids);
    }
    // Searches did not wait for a backlog this long, so their cached answers lack these objects.
    if (queued.length === BATCH_SIZE) change.announce(CONTENT_CHANGED, publicationId);
    return queued.length === BATCH_SIZE;
  };
  return write({ ...systemContext(platform), inTurn }, index, { timeoutMs: TIMEOUT_MS });
}

async function indexObjects(
  { db, context }: Change,
  publicationId: string,
  type: string,
  ids: string[],
): Promise<void> {
  const searchable = searchablesOf(context.platform).get(type);
  const deleted = new Set(ids);
  for await (const group of searchable ? readTexts(db, searchable, ids) : unknownEntries(db, type, ids)) {
    const { dictionary, objects } = group;
    for (const { id } of objects) deleted.delete(id);
    const scopeId = await claimScope(db, { publicationId, type, dictionary }, searchable?.recipe ?? '');
    const vectors = await toVectors(db, scopeId, group);
    await db.query(sql`
      INSERT INTO search_documents (publication_id, type, scope_id, id, words)
      SELECT ${publicationId}::uuid, ${type}::text, ${scopeId}::int, id, coalesce(words, '')::tsvector
      FROM unnest(${objects.map(({ id }) => id)}::uuid[], string_to_array(${vectors.join('\n')}, E'\\n')) given (id, words) ORDER BY id
      ON CONFLICT (id) DO UPDATE SET type = excluded.type, scope_id = excluded.scope_id, words = excluded.words
      WHERE search_documents.words <> excluded.words OR search_documents.scope_id <> excluded.scope_id`);
  }
  if (deleted.size === 0) return;
  await db.query(sql`DELETE FROM search_documents WHERE id = ANY(${[...deleted]}::uuid[]) AND type = ${type}`);
}

/** Those of a type that this instance's config lacks get no words, until an instance that has it finds their scope. */
async function* unknownEntries(db: Reader, type: string, ids: string[]): AsyncGenerator<TextGroup> {
  const rows = await db.query<{ id: string }>(
    sql`SELECT id FROM entries WHERE id = ANY(${ids}::uuid[]) AND type = ${type}`,
  );
  if (rows.length > 0) yield { dictionary: 'simple', objects: rows.map(({ id }) => ({ id, fields: [] })) };
}

interface ScopeKey {
  publicationId: string;
  type: string;
  dictionary: string;
}

/** A scope that holds documents of two recipes has none, and so is indexed again. */
async function claimScope(db: Reader, { publicationId, type, dictionary }: ScopeKey, recipe: string): Promise<number> {
  const isScope = sql`publication_id = ${publicationId}::uuid AND type = ${type} AND dictionary = ${dictionary}`;
  // An upsert would use up a number on every call, and each lexeme holds this one.
  const [scope] = await db.query<{ id: number }>(sql`
    WITH found AS (SELECT id FROM search_scopes WHERE ${isScope}),
    mixed AS (UPDATE search_scopes SET recipe = '' WHERE ${isScope} AND recipe NOT IN (${recipe}, '')),
    added AS (
      INSERT INTO search_scopes (publication_id, type, dictionary, recipe)
      SELECT ${publicationId}::uuid, ${type}, ${dictionary}, ${recipe} WHERE NOT EXISTS (TABLE found) RETURNING id
    ) TABLE found UNION ALL TABLE added`);
  return Number(scope?.id);
}
