import type { PostStatus } from '../../../../generated/prisma/enums.js';
import { raw, type Sql, sql } from '../../../../platform/postgres/sql.js';
import { recordImported, startHistory } from '../../../content/history/revisions/record.js';
import { POSTS } from '../../../content/posts/entity.js';
import type { StoreContext } from './context.js';
import { PART_LENGTH } from './keys.js';
import type { StatedColumns } from './post-columns.js';
import { DECLARED_COLUMNS } from './post-columns.js';

const STATED = [...DECLARED_COLUMNS.keys()].join(', ');
const CONTENT = raw(
  `${STATED}, published_at, slug, title_key, html, markdown, auto_excerpt, reading_minutes, import_hash`,
);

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
export async function lockPosts({ db }: StoreContext, ids: string[]): Promise<Map<string, StoredPost>> {
  if (ids.length === 0) return new Map();
  // A statement of its own, so that the next sees the links of an edit that this one waited for.
  await db.query(sql`SELECT 1 FROM posts WHERE id = ANY (${ids}::uuid[]) FOR NO KEY UPDATE`);
  const rows = await db.query<StoredPost>(sql`
    SELECT id, slug, version, import_hash AS hash, ${digestOf('markdown')} AS markdown, ${digestOf('html')} AS html,
      (SELECT to_json(stated) FROM (
        SELECT ${raw(STATED)}, to_char(published_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') AS published_at
      ) stated) AS columns,
      ARRAY(SELECT tag_id::text FROM post_tags WHERE post_id = posts.id ORDER BY position) AS "tagIds",
      ARRAY(SELECT author_id::text FROM post_authors WHERE post_id = posts.id ORDER BY position) AS "authorIds"
    FROM posts WHERE id = ANY (${ids}::uuid[])`);
  return new Map(rows.map((row) => [row.id, row]));
}

export async function insertPosts(context: StoreContext, rows: NewPost[]): Promise<void> {
  if (rows.length === 0) return;
  await context.db.query(sql`
    INSERT INTO posts (id, publication_id, import_key, created_at, updated_at, ${CONTENT})
    SELECT id, ${context.publicationId}::uuid, import_key, created_at, updated_at, ${CONTENT}
    FROM json_populate_recordset(NULL::posts, ${JSON.stringify(rows)}::json)`);
  await insertLinks(context, rows);
  await recordImported(context.change, POSTS, { created: rows.map(({ id }) => id) });
}

export async function updatePosts(context: StoreContext, patches: PostPatch[]): Promise<void> {
  if (patches.length === 0) return;
  const { db, now } = context;
  const updated = patches.map(({ id }) => id);
  await startHistory(db, POSTS, updated);
  // The time is later than before even when the source's clock, or another instance's, ran ahead of ours.
  await db.query(sql`
    UPDATE posts SET (${CONTENT}) = (SELECT ${CONTENT} FROM json_populate_record(posts, patch)), version = version + 1,
      updated_at = greatest(${now.toISOString()}::timestamptz, updated_at + interval '1 millisecond')
    FROM json_array_elements(${JSON.stringify(patches)}::json) patch WHERE id = (patch ->> 'id')::uuid`);
  for (const label of ['tag', 'author'] as const) {
    const ids = patches.filter((patch) => patch[`${label}Ids`]).map(({ id }) => id);
    if (ids.length > 0) await db.query(sql`DELETE FROM ${raw(`post_${label}s`)} WHERE post_id = ANY (${ids}::uuid[])`);
  }
  await insertLinks(context, patches);
  await recordImported(context.change, POSTS, { updated });
}

async function insertLinks({ db }: StoreContext, rows: PostPatch[]): Promise<void> {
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

export async function setHashes({ db }: StoreContext, hashes: PostValue[]): Promise<void> {
  if (hashes.length === 0) return;
  await db.query(sql`
    UPDATE posts SET import_hash = value
    FROM json_to_recordset(${JSON.stringify(hashes)}::json) AS change (id uuid, value text) WHERE posts.id = change.id`);
}

/** Lets each slug find its post from now on, unless another post has that slug as its own. */
export async function keepFormerSlugs({ db, publicationId }: StoreContext, slugs: PostValue[]): Promise<void> {
  if (slugs.length === 0) return;
  await db.query(sql`
    INSERT INTO former_slugs (publication_id, slug, post_id)
    SELECT DISTINCT ON (value) ${publicationId}::uuid, value, id
    FROM json_to_recordset(${JSON.stringify(slugs)}::json) AS former (id uuid, value text)
    ON CONFLICT (publication_id, slug) DO UPDATE SET post_id = excluded.post_id`);
}

/** Frees the slugs of posts that are about to move, since uniqueness is checked row by row and two may swap. */
export async function releaseSlugs({ db }: StoreContext, ids: string[]): Promise<void> {
  await startHistory(db, POSTS, ids);
  if (ids.length > 0) await db.query(sql`UPDATE posts SET slug = ' ' || id WHERE id = ANY (${ids}::uuid[])`);
}
