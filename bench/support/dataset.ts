import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type pg from 'pg';
import { systemContext } from '../../src/core/context.js';
import { indexBatch } from '../../src/features/content/search/indexer.js';
import { createApp, loadConfig } from '../../src/index.js';
import { createLogger } from '../../src/platform/log.js';
import { connect } from '../../src/platform/postgres/connect.js';
import { openEmbeddedPostgres, type Postgres } from '../../src/platform/postgres/embedded/index.js';
import { migrate } from '../../src/platform/postgres/migrate.js';

export const PUBLICATION = 'bench';
export const PUBLICATION_ID = '00000000-0001-7000-8000-000000000000';
/** On 19 posts in 20, so that its list reaches row 900,000 of a million. */
export const COMMON_TAG = 'tag-0';
export const SECRET = 'a-secret-for-the-benchmark-alone-0123456789';

const DATA_DIR = process.env.BENCH_DATA_DIR ?? fileURLToPath(new URL('../.data', import.meta.url));
const MIGRATIONS = new URL('../../prisma/migrations/', import.meta.url);
const BATCH = 20_000;

/** The benchmarks' own PostgreSQL, whose data is kept between runs. */
export function openBenchPostgres(): Promise<Postgres> {
  return openEmbeddedPostgres(DATA_DIR, createLogger('warn'));
}

/** The URL of a database with this many posts. It is built on first use, and again when the migrations change. */
export async function datasetOf(postgres: Postgres, postCount: number): Promise<string> {
  const name = `posts_${postCount}`;
  const url = new URL(`/${name}`, postgres.url).href;
  const admin = await connect(postgres.url);
  try {
    const { rows } = await admin.query(
      "SELECT shobj_description(oid, 'pg_database') AS recipe FROM pg_database WHERE datname = $1",
      [name],
    );
    if (rows[0]?.recipe === recipe()) return url;
    await admin.query(`DROP DATABASE IF EXISTS ${name} WITH (FORCE)`);
    await admin.query(`CREATE DATABASE ${name}`);
    await migrate(url);
    await fill(url, postCount);
    await admin.query(`COMMENT ON DATABASE ${name} IS '${recipe()}'`);
    return url;
  } finally {
    await admin.end();
  }
}

function recipe(): string {
  const hash = createHash('sha256').update(readFileSync(fileURLToPath(import.meta.url)));
  for (const name of readdirSync(MIGRATIONS).filter((name) => /^\d/.test(name))) {
    hash.update(readFileSync(new URL(`${name}/migration.sql`, MIGRATIONS)));
  }
  return hash.digest('hex');
}

/** Ids that rise with the row's number, as the time-ordered ids of real rows do. */
const id = (kind: number, n: string): string =>
  `(lpad(to_hex(${n}), 12, '0') || '70008000' || lpad('${kind}', 12, '0'))::uuid`;
const SITE = `'${PUBLICATION_ID}'::uuid`;
/** Words from a vocabulary of 20,000, some far commoner than others. */
const words = (count: number, seed: string): string =>
  `(SELECT string_agg('w' || floor(20000 * power((hashint8((${seed})::bigint * 100 + k) & 65535) / 65536.0::float8, 3)), ' ')
    FROM generate_series(1, ${count}) k)`;

async function fill(url: string, postCount: number): Promise<void> {
  const client = await connect(url);
  try {
    // Triggers would check and copy row by row. The statements below write the same values in bulk.
    await client.query(
      "SET session_replication_role = replica; SET synchronous_commit = off; SET maintenance_work_mem = '512MB'; SET jit = off",
    );
    const indexes = await dropIndexes(client);
    // What the peers search. It is filled once, so no server's writes pay for it.
    await client.query('ALTER TABLE posts ADD COLUMN public_search tsvector');
    await client.query(`
      INSERT INTO publications (id, slug, title) VALUES (${SITE}, '${PUBLICATION}', 'Benchmark');
      INSERT INTO authors (id, publication_id, slug, name, name_key)
      SELECT ${id(1, 'n')}, ${SITE}, 'author-' || n, 'Author ' || n, 'author ' || n FROM generate_series(0, 199) n;
      INSERT INTO tags (id, publication_id, slug, name, name_key)
      SELECT ${id(2, 'n')}, ${SITE}, 'tag-' || n, 'Tag ' || n, 'tag ' || n FROM generate_series(0, 1000) n`);
    for (let from = 1; from <= postCount; from += BATCH) {
      process.stderr.write(`\rBuilding ${postCount} posts: ${from - 1}`);
      await client.query(batch(from, Math.min(from + BATCH - 1, postCount), postCount));
    }
    process.stderr.write(`\rBuilding ${postCount} posts: indexing\n`);
    await indexForSearch(client, url);
    for (const index of indexes) await client.query(index);
    await client.query(`
      INSERT INTO post_counts (scope_id, kind, count)
      SELECT publication_id, kind, count(*) FROM posts GROUP BY 1, 2
      UNION ALL SELECT tag_id, kind, count(*) FROM post_tags GROUP BY 1, 2
      UNION ALL SELECT author_id, kind, count(*) FROM post_authors GROUP BY 1, 2`);
    await client.query('VACUUM ANALYZE');
  } finally {
    await client.end();
  }
}

/** By Catchword's own indexer. */
async function indexForSearch(client: pg.Client, url: string): Promise<void> {
  await client.query(
    "INSERT INTO search_queue (publication_id, id, type) SELECT publication_id, id, 'Post' FROM posts",
  );
  const config = loadConfig({ DATABASE_URL: url, CATCHWORD_SECRET: SECRET, CATCHWORD_WORKER: 'off' });
  const app = await createApp(config, { log: createLogger('warn') });
  try {
    while (await indexBatch(systemContext(app.platform), PUBLICATION_ID));
  } finally {
    await app.close();
  }
}

/** Returns the statements that build the indexes again, which is faster than keeping them up row by row. */
async function dropIndexes(client: pg.Client): Promise<string[]> {
  const { rows } = await client.query<{ indexname: string; indexdef: string }>(`
    SELECT indexname, indexdef FROM pg_indexes
    WHERE tablename IN ('posts', 'post_tags', 'post_authors', 'comments', 'search_documents') AND indexname NOT LIKE '%_pkey'`);
  for (const { indexname } of rows) await client.query(`DROP INDEX ${indexname}`);
  return rows.map(({ indexdef }) => indexdef);
}

/** Each post has one author, two or three tags and 60 words. Pairs share a date. The newest 2,000 have 20 comments. */
function batch(from: number, to: number, postCount: number): string {
  const keys = 'kind, status, title_key, published_at, updated_at';
  return `
    WITH drafted AS MATERIALIZED (
      SELECT n, ${words(5, '-n')} AS title, ${words(60, 'n')} AS body,
        timestamptz '2026-01-01Z' - (${postCount} - n) / 2 * interval '10 minutes' AS date
      FROM generate_series(${from}, ${to}) n
    ), added AS (
      INSERT INTO posts (id, publication_id, status, slug, title, title_key, html, auto_excerpt, reading_minutes, published_at, updated_at,
        public_search)
      SELECT ${id(3, 'n')}, ${SITE}, 'PUBLISHED', 'post-' || n, title, title, '<p>' || body || '</p>', left(body, 120), 1,
        date, date + (hashint4(n) & 1023) * interval '1 hour', setweight(to_tsvector('catchword', title), 'A') || to_tsvector('catchword', body)
      FROM drafted RETURNING id, substr(slug, 6)::int AS n, ${keys}
    ), bylines AS (
      INSERT INTO post_authors (post_id, author_id, position, ${keys}) SELECT id, ${id(1, 'n % 200')}, 0, ${keys} FROM added
    ), tagged AS (
      INSERT INTO post_tags (post_id, tag_id, position, ${keys})
      SELECT id, ${id(2, 'tag')}, position, ${keys}
      FROM added, LATERAL (VALUES (1 + n % 50, 0), (51 + n % 950, 1), (0, 2)) chosen (tag, position)
      WHERE tag > 0 OR n % 20 > 0
    )
    INSERT INTO comments (id, publication_id, post_id, status, created_at, author_name, html)
    SELECT ${id(4, 'n::bigint * 100 + c')}, ${SITE}, id, 'APPROVED', published_at + c * interval '1 minute', 'Reader ' || c,
      '<p>' || ${words(12, 'n + c')} || '</p>'
    FROM added, generate_series(1, CASE WHEN n > ${postCount - 2000} THEN 20 WHEN n % 10 = 0 THEN 2 ELSE 0 END) c`;
}
