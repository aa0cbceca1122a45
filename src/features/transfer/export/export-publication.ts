import type pg from 'pg';
import type { Stored } from '../../../core/custom/values.js';
import { CatchwordError } from '../../../core/errors.js';
import { canonicalSlug } from '../../../core/slug.js';
import type { Platform } from '../../../platform/platform.js';
import { compile, type Sql, sql } from '../../../platform/postgres/sql.js';
import { missingFile, storageOf } from '../../../platform/storage/index.js';
import { FILES_LOCK } from '../../assets/files/collect.js';
import { keyOf } from '../../assets/files/keys.js';
import { upperFirst } from '../../content/model/content-type.js';
import { publishablesOf } from '../../content/publishing/publishable.js';
import { EXPORT_VERSION, PLAIN_VERSION } from '../import/jsonl/export-format.js';
import { exportValues, type TargetNames } from '../import/jsonl/exported-values.js';
import { writeAtomically } from '../write-atomically.js';
import { type PendingRow, pendingLine, pendingQuery } from './pending.js';
import {
  assetsQuery,
  authorsQuery,
  commentsQuery,
  entriesQuery,
  needsVersionTwoQuery,
  postsQuery,
  publicationQuery,
  tagsQuery,
} from './queries.js';
import { menuLine, menusQuery, redirectsQuery } from './structure.js';

const ROWS_PER_FETCH = 100;
const CHUNK_LENGTH = 256 * 1024;

export type ExportCounts = Record<'author' | 'tag' | 'post' | 'comment' | 'asset' | 'entry', number>;

interface Row extends Record<string, unknown> {
  type: keyof ExportCounts;
}

/** Writes a publication's content as JSON Lines, as it stood at one moment. */
export async function exportPublication(
  platform: Platform,
  { publicationSlug, out }: { publicationSlug: string; out: string },
): Promise<ExportCounts> {
  const counts: ExportCounts = { author: 0, tag: 0, post: 0, comment: 0, asset: 0, entry: 0 };
  const client = await platform.db.pool.connect();
  // A lost connection fails the next query, and would otherwise also end the process.
  client.on('error', () => {});
  try {
    await client.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
    await client.query(compile(sql`SELECT pg_advisory_xact_lock_shared(${FILES_LOCK})`));
    const [publication] = (await client.query(compile(publicationQuery(canonicalSlug(publicationSlug))))).rows;
    if (!publication) throw new CatchwordError('NOT_FOUND', `There is no publication "${publicationSlug}".`);
    const { id, ...site } = publication;

    async function* chunks(): AsyncIterable<string> {
      const version = (await client.query(compile(needsVersionTwoQuery(id)))).rowCount ? EXPORT_VERSION : PLAIN_VERSION;
      yield line(withValues(platform, 'Publication', { type: 'catchword', version, ...site }));
      for await (const asset of rowsOf(client, 'assets', assetsQuery(id))) {
        counts.asset++;
        yield line(asset);
        yield* bytesOf(platform, asset);
      }
      let chunk = '';
      for await (const { group, ...row } of contentOf(client, id)) {
        counts[row.type]++;
        chunk += line(
          withValues(platform, String(row.entryType ?? upperFirst(row.type)), { ...row, ...(group as object) }),
        );
        if (chunk.length < CHUNK_LENGTH) continue;
        yield chunk;
        chunk = '';
      }
      yield chunk;
      for await (const redirect of rowsOf(client, 'redirects', redirectsQuery(id))) yield line(redirect);
      for await (const menu of rowsOf(client, 'menus', menusQuery(id))) yield line(menuLine(menu));
      for (const [index, collection] of publishablesOf(platform.registry).entries()) {
        for await (const row of rowsOf<PendingRow>(client, `pending_${index}`, pendingQuery(collection, id))) {
          yield line(pendingLine(platform.registry, collection, row));
        }
      }
      yield line({ type: 'end' });
    }

    await writeAtomically(out, chunks());
    return counts;
  } finally {
    // Closing the connection ends the snapshot and its cursors, whatever state they are in.
    client.release(true);
  }
}

function withValues(
  { registry }: Platform,
  type: string,
  { custom, targets, ...row }: Record<string, unknown>,
): object {
  const values = exportValues(
    registry.fields.get(type) ?? {},
    (custom ?? {}) as Stored,
    (targets ?? {}) as TargetNames,
  );
  return Object.keys(values).length > 0 ? { ...row, custom: values } : row;
}

/** Escapes what a reader would drop as a stray character, or take for the end of a line. */
function line(value: object): string {
  const json = JSON.stringify(value).replace(
    /[\u007f\u0085\u2028\u2029\ufeff\ufffe\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return `${json}\n`;
}

async function* bytesOf(platform: Platform, { name, sha256 }: Row): AsyncIterable<string> {
  const storage = await storageOf(platform);
  const key = keyOf(String(sha256));
  const bytes = await storage.read(key);
  if (!bytes) throw missingFile(storage, `${key}, of the asset ${JSON.stringify(name)},`);
  for await (const piece of bytes) yield line({ type: 'bytes', base64: piece.toString('base64') });
}

async function* contentOf(client: pg.PoolClient, publicationId: string): AsyncIterable<Row> {
  yield* rowsOf(client, 'authors', authorsQuery(publicationId));
  yield* rowsOf(client, 'tags', tagsQuery(publicationId));
  const comments = rowsOf(client, 'comments', commentsQuery(publicationId));
  let comment = await comments.next();
  for await (const post of rowsOf(client, 'posts', postsQuery(publicationId))) {
    yield post;
    for (; !comment.done && comment.value.postKey === post.key; comment = await comments.next()) yield comment.value;
  }
  yield* rowsOf(client, 'entries', entriesQuery(publicationId));
}

async function* rowsOf<Found extends object = Row>(
  client: pg.PoolClient,
  cursor: string,
  query: Sql,
): AsyncGenerator<Found, void> {
  const { text, values } = compile(query);
  await client.query(`DECLARE ${cursor} NO SCROLL CURSOR FOR ${text}`, values);
  for (;;) {
    const { rows } = await client.query<Found>(`FETCH ${ROWS_PER_FETCH} FROM ${cursor}`);
    yield* rows;
    if (rows.length < ROWS_PER_FETCH) return;
  }
}
