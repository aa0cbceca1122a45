import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import type pg from 'pg';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { connect } from '../../src/platform/postgres/connect.js';
import { CLI } from '../support/process.js';
import { settingsFor } from './server.js';

const NAME = 'loads';

/** A copy of a dataset, with the publications `ordinary` and `large` of 100 posts each, and an owner of the second. */
export interface LoadSite {
  databaseUrl: string;
  db: pg.Client;
  owner: { email: string; password: string };
  /** Of `large`, of a post in it, and of a comment of 60 KB on that. */
  publicationId: string;
  postId: string;
  commentId: string;
}

export async function withLoadSite<Result>(
  adminUrl: string,
  datasetUrl: string,
  use: (site: LoadSite) => Promise<Result>,
): Promise<Result> {
  const admin = await connect(adminUrl);
  const drop = (): Promise<unknown> => admin.query(`DROP DATABASE IF EXISTS ${NAME} WITH (FORCE)`);
  try {
    await drop();
    await admin.query(`CREATE DATABASE ${NAME} TEMPLATE ${new URL(datasetUrl).pathname.slice(1)}`);
    const databaseUrl = new URL(`/${NAME}`, adminUrl).href;
    const db = await connect(databaseUrl);
    return await fill(db, databaseUrl)
      .then(use)
      .finally(() => db.end());
  } finally {
    await drop().finally(() => admin.end());
  }
}

async function fill(db: pg.Client, databaseUrl: string): Promise<LoadSite> {
  for (const [slug, bytes] of Object.entries({ ordinary: 30_000, large: 900_000 })) {
    // One character past Latin-1 makes V8 keep the whole body at two bytes a character.
    await db.query(
      `WITH site AS (INSERT INTO publications (id, slug, title) VALUES (gen_random_uuid(), $1, $1) RETURNING id)
      INSERT INTO posts (id, publication_id, status, slug, title, title_key, html, reading_minutes, published_at, updated_at)
      SELECT gen_random_uuid(), site.id, 'PUBLISHED', 'post-' || n, 'A post', 'a post',
        '<p>It’s ' || repeat('some plain writings ', $2::int / 20) || '</p>', 1, now(), now()
      FROM site, generate_series(1, 100) n`,
      [slug, bytes],
    );
  }
  const { rows } = await db.query(`
    INSERT INTO comments (id, publication_id, post_id, status, author_name, html)
    SELECT gen_random_uuid(), publication_id, id, 'APPROVED', 'Reader', repeat('&quot;', 10000) FROM posts
    WHERE publication_id = (SELECT id FROM publications WHERE slug = 'large') LIMIT 1 RETURNING id, post_id, publication_id`);
  const owner = { email: 'owner@example.com', password: randomUUID() };
  const command = `user create --email ${owner.email} --publication large --role OWNER`;
  execFileSync(process.execPath, [CLI, ...command.split(' ')], {
    env: settingsFor(databaseUrl),
    input: owner.password,
    stdio: 'pipe',
  });
  const [{ id, post_id: postId, publication_id: publicationId }] = rows;
  return {
    databaseUrl,
    db,
    owner,
    publicationId: encodeGlobalId('Publication', publicationId),
    postId: encodeGlobalId('Post', postId),
    commentId: encodeGlobalId('Comment', id),
  };
}
