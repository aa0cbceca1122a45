import { describe, expect, it, onTestFinished } from 'vitest';
import { openDatabase } from '../../src/platform/postgres/database.js';
import { MAX_BATCH } from '../../src/platform/postgres/reads.js';
import { sql } from '../../src/platform/postgres/sql.js';
import { seedPublication } from '../support/seed.js';
import { useServer } from '../support/server.js';

const server = useServer();
const SEEK = { isSeek: true };

function open(statementTimeoutMs = 5000) {
  const timeouts = { statementTimeoutMs, poolTimeoutMs: 5000 };
  const db = openDatabase({ url: server.databaseUrl, poolSize: 4, log: server.platform.log, timeouts });
  onTestFinished(() => db.close());
  const used = { trips: 0 };
  db.pool.on('acquire', () => used.trips++);
  return { db, used };
}

const upTo = (count: number) => [...Array(count).keys()];

describe('seeks of one statement at one time', () => {
  it('share round trips, and each gets its own rows', async () => {
    const { db, used } = open();
    const counts = upTo(2 * MAX_BATCH + 1).map((n) => n % 3);
    const results = await Promise.all(
      counts.map((count, n) => db.query(sql`SELECT ${n}::int AS n FROM generate_series(1, ${count}::int)`, SEEK)),
    );
    expect(results).toEqual(counts.map((count, n) => Array(count).fill({ n })));
    expect(used.trips).toBe(3);
  });

  it('share none with another statement, or with a read that may be slow', async () => {
    const { db, used } = open();
    const results = await Promise.all([
      db.query(sql`SELECT 1 AS a`, SEEK),
      db.query(sql`SELECT 2 AS b`, SEEK),
      db.query(sql`SELECT 1 AS a`),
    ]);
    expect(results).toEqual([[{ a: 1 }], [{ b: 2 }], [{ a: 1 }]]);
    expect(used.trips).toBe(3);
  });

  it('fail alone over a bad value', async () => {
    const { db } = open();
    const outcomes = await Promise.allSettled(['1', 'x', '3'].map((n) => db.query(sql`SELECT ${n}::int AS n`, SEEK)));
    expect(outcomes).toMatchObject([{ value: [{ n: 1 }] }, { reason: { code: '22P02' } }, { value: [{ n: 3 }] }]);
  });

  it('fail together, with no second try, when the database does not answer in time', async () => {
    const { db, used } = open(100);
    const outcomes = await Promise.allSettled(upTo(3).map(() => db.query(sql`SELECT pg_sleep(${5})`, SEEK)));
    expect(outcomes).toMatchObject(Array(3).fill({ reason: { code: '57014' } }));
    expect(used.trips).toBe(1);
  });

  it("give parallel requests each their own publication's posts", async () => {
    const sites = await Promise.all(upTo(12).map(() => seedPublication(server)));
    const posts = await Promise.all(sites.map((site, n) => site.post({ title: `Title ${n}` })));
    const query = 'query ($slug: String!) { publication(slug: $slug) { posts { nodes { title } } } }';
    const answers = await Promise.all(sites.map(({ slug }) => server.data(query, { slug })));
    expect(answers.map(({ publication }) => publication.posts.nodes)).toEqual(posts.map(({ title }) => [{ title }]));
  });
});

describe('onRow', () => {
  const rowsOf = (count: number | string) =>
    sql`SELECT repeat('é', 500) AS text FROM generate_series(1, ${count}::int)`;

  it("gets each row's size in bytes once, also beside a read that fails", async () => {
    const { db } = open();
    const sizes: number[][] = [[], [], []];
    await Promise.allSettled(
      [2, 'x', 1].map((count, n) => db.query(rowsOf(count), { ...SEEK, onRow: (bytes) => sizes[n]?.push(bytes) })),
    );
    expect(sizes).toEqual([[1010, 1010], [], [1010]]);
  });

  it('fails its own read by throwing, and leaves the batch and the connection alone', async () => {
    const { db, used } = open();
    const tooLarge = new Error('Too large');
    let calls = 0;
    const onRow = () => {
      if (++calls === 2) throw tooLarge;
    };
    const outcomes = await Promise.allSettled([
      db.query(rowsOf(1), SEEK),
      db.query(rowsOf(500), { ...SEEK, onRow }),
      db.query(rowsOf(2), SEEK),
    ]);
    expect(outcomes).toMatchObject([{ value: { length: 1 } }, { reason: tooLarge }, { value: { length: 2 } }]);
    expect([calls, used.trips, db.pool.idleCount]).toEqual([2, 1, 1]);
    expect(await db.query(rowsOf(3))).toHaveLength(3);
  });
});
