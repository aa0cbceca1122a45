import type { PostStatus } from '../../../../generated/prisma/enums.js';
import { raw, type Sql, sql } from '../../../../platform/postgres/sql.js';
import { recordImported, startHistory } from '../../../content/history/revisions/record.js';
import type { Publishable } from '../../../content/publishing/publishable.js';
import type { StoreContext } from './context.js';
import { PART_LENGTH } from './keys.js';
import type { StatedColumns } from './post-columns.js';
import { DECLARED_COLUMNS } from './post-columns.js';

const STATED = [...DECLARED_COLUMNS.keys()].join(', ');
const SHARED = 'published_at, slug, import_hash, custom, custom_nested';
const POST_STORAGE = {
  table: raw('posts'),
  stated: raw(STATED),
  content: raw(`${STATED}, ${SHARED}, title_key, html, markdown, auto_excerpt, reading_minutes`),
};
const ENTRY_STORAGE = {
  table: raw('entries'),
  stated: raw('status, visibility, language'),
  content: raw(`status, visibility, language, type, ${SHARED}`),
};

function storageOf({ entryType }: StoreContext): typeof POST_STORAGE {
  return entryType ? ENTRY_STORAGE : POST_STORAGE;
}

/** Undefined for an export's type that the project does not declare, whose entries get no revisions. */
function collectionFor({ registry, entryType = 'Post' }: StoreContext): Publishable | undefined {
  return registry.collections.get(entryType) as Publishable | undefined;
}

/** Names in snake case are columns. What is absent stays as it is. */
export interface PostPatch extends Record<string, unknown> {
  id: string;
  tagIds?: string[];
  authorIds?: string[];
}

export interface NewPost extends PostPatch {
  status: PostStatus;
  published_at: string | null;
}

export interface StoredPost {
  id: string;
  slug: string;
  version: number;
  hash: string | null;
  columns: StatedColumns;
  /** Digests, since a batch of stored bodies need not fit in memory. */
  markdown: string | null;
  html: string;
  tagIds: string[];
  authorIds: string[];
}

/** What `digest({ [column]: value }, PART_LENGTH)` gives. */
function digestOf(column: 'markdown' | 'html'): Sql {
  const json = `'{"${column}":' || to_json(${column})::text || '}'`;
  return raw(`translate(left(encode(sha256(convert_to(${json}, 'UTF8')), 'base64'), ${PART_LENGTH}), '+/', '-_')`);
}

/** By id. The lock keeps an editor from changing a post between this read and the write. */
export async function lockPosts(context: StoreContext, ids: string[]): Promise<Map<string, StoredPost>> {
  const { db, entryType } = context;
  const { table, stated } = storageOf(context);
  const body = entryType
    ? sql`NULL AS markdown`
    : sql`${digestOf('markdown')} AS markdown, ${digestOf('html')} AS html`;
  if (ids.length === 0) return new Map();
  // A statement of its own, so that the next sees the links of an edit that this one waited for.
  await db.query(sql`SELECT 1 FROM ${table} WHERE id = ANY (${ids}::uuid[]) FOR NO KEY UPDATE`);
  const rows = await db.query<StoredPost>(sql`
    SELECT id, slug, version, import_hash AS hash, ${body},
      (SELECT to_json(stated) FROM (
        SELECT ${stated}, to_char(published_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') AS published_at
      ) stated) AS columns,
      ARRAY(SELECT tag_id::text FROM post_tags WHERE post_id = posts.id ORDER BY position) AS "tagIds",
      ARRAY(SELECT author_id::text FROM post_authors WHERE post_id = posts.id ORDER BY position) AS "authorIds"
    FROM ${table} posts WHERE id = ANY (${ids}::uuid[])`);
  return new Map(rows.map((row) => [row.id, row]));
}

export async function insertPosts(context: StoreContext, rows: NewPost[]): Promise<void> {
  if (rows.length === 0) return;
  const { table, content } = storageOf(context);
  const collection = collectionFor(context);
  await context.db.query(sql`
    INSERT INTO ${table} (id, publication_id, import_key, created_at, updated_at, ${content})
    SELECT id, ${context.publicationId}::uuid, import_key, created_at, updated_at, ${content}
    FROM json_populate_recordset(NULL::${table}, ${JSON.stringify(rows)}::json)`);
  await insertLinks(context, rows);
  if (collection) await recordImported(context.change, collection, { created: rows.map(({ id }) => id) });
}

export async function updatePosts(context: StoreContext, patches: PostPatch[]): Promise<void> {
  if (patches.length === 0) return;
  const { db, now } = context;
  const updated = patches.map(({ id }) => id);
  const { table, content } = storageOf(context);
  const collection = collectionFor(context);
  if (collection) await startHistory(db, collection, updated);
  // The time is later than before even when the source's clock, or another instance's, ran ahead of ours.
  await db.query(sql`
    UPDATE ${table} SET (${content}) = (SELECT ${content} FROM json_populate_record(${table}, patch)), version = version + 1,
      updated_at = greatest(${now.toISOString()}::timestamptz, updated_at + interval '1 millisecond')
    FROM json_array_elements(${JSON.stringify(patches)}::json) patch WHERE id = (patch ->> 'id')::uuid`);
  for (const label of ['tag', 'author'] as const) {
    const ids = patches.filter((patch) => patch[`${label}Ids`]).map(({ id }) => id);
    if (ids.length > 0) await db.query(sql`DELETE FROM ${raw(`post_${label}s`)} WHERE post_id = ANY (${ids}::uuid[])`);
  }
  await insertLinks(context, patches);
  if (collection) await recordImported(context.change, collection, { updated });
}

async function insertLinks({ db, entryType }: StoreContext, rows: PostPatch[]): Promise<void> {
  if (entryType) return;
  for (const label of ['tag', 'author'] as const) {
    const links = JSON.stringify(rows.map((row) => ({ id: row.id, labels: row[`${label}Ids`] })));
    await db.query(sql`
      INSERT INTO ${raw(`post_${label}s (post_id, ${label}_id, position)`)}
      SELECT id, label, number - 1
      FROM json_to_recordset(${links}::json) AS post (id uuid, labels uuid[]),
        unnest(labels) WITH ORDINALITY AS link (label, number)`);
  }
}

/** One text for one post, such as its hash or a slug that it had. */
export interface PostValue {
  id: string;
  value: string | null;
}

export async function setHashes(context: StoreContext, hashes: PostValue[]): Promise<void> {
  if (hashes.length === 0) return;
  const { table } = storageOf(context);
  await context.db.query(sql`
    UPDATE ${table} SET import_hash = value
    FROM json_to_recordset(${JSON.stringify(hashes)}::json) AS change (id uuid, value text) WHERE ${table}.id = change.id`);
}

/** Lets each slug find its post from now on, unless another post has that slug as its own. */
export async function keepFormerSlugs(
  { db, publicationId, entryType }: StoreContext,
  slugs: PostValue[],
): Promise<void> {
  if (slugs.length === 0 || entryType) return;
  await db.query(sql`
    INSERT INTO former_slugs (publication_id, slug, post_id)
    SELECT DISTINCT ON (value) ${publicationId}::uuid, value, id
    FROM json_to_recordset(${JSON.stringify(slugs)}::json) AS former (id uuid, value text)
    ON CONFLICT (publication_id, slug) DO UPDATE SET post_id = excluded.post_id`);
}

/** Frees the slugs of posts that are about to move, since uniqueness is checked row by row and two may swap. */
export async function releaseSlugs(context: StoreContext, ids: string[]): Promise<void> {
  const { table } = storageOf(context);
  const collection = collectionFor(context);
  if (collection) await startHistory(context.db, collection, ids);
  if (ids.length > 0) await context.db.query(sql`UPDATE ${table} SET slug = ' ' || id WHERE id = ANY (${ids}::uuid[])`);
}
