import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, onTestFinished, test } from 'vitest';
import { notifications } from '../../src/platform/postgres/notifications.js';
import { sql } from '../../src/platform/postgres/sql.js';
import { seedSite, startReceiver } from '../events/support.js';
import { emptyDatabase, objectsIn, serverWith, temporaryFolder, withParameters } from '../platform/support.js';
import { runCli } from '../support/cli.js';
import { queryOnce } from '../support/database.js';
import { startServer, TEST_SECRET } from '../support/server.js';

const pooled = (url: string) => Object.assign(new URL(url), { port: inject('poolerPort') }).href;

const settingsFor = (url: string, schema = 'blog') => ({
  DATABASE_URL: withParameters(pooled(url), { schema }),
  DATABASE_DIRECT_URL: url,
  CATCHWORD_SECRET: TEST_SECRET,
});

/** What any other client of the pooler would find on each of its three connections. */
async function expectCleanConnections(url: string) {
  const state = `SELECT current_setting('search_path') AS path, current_setting('statement_timeout') AS timeout,
    current_setting('jit') AS jit, (SELECT count(*)::int FROM pg_prepared_statements) AS prepared,
    (SELECT count(*)::int FROM pg_class WHERE relnamespace = pg_my_temp_schema()) AS temporary,
    (SELECT count(*)::int FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()) AS locks, pg_sleep(0.2)`;
  const found = await Promise.all([1, 2, 3].map(() => queryOnce(pooled(url), state)));
  expect(found.flat()).toMatchObject(
    Array(3).fill({ path: '"$user", public', timeout: '0', jit: 'on', prepared: 0, temporary: 0, locks: 0 }),
  );
}

test('without a direct way to the same database, nothing starts or is changed, and the reason is given', async () => {
  const [url, other] = [await emptyDatabase(), await emptyDatabase()];
  const before = await objectsIn(url);
  const cases: [string[], object, RegExp][] = [
    [['serve'], {}, /pooler in transaction mode.+Set DATABASE_DIRECT_URL/],
    [['backup', '--out', 'file'], {}, /Set DATABASE_DIRECT_URL/],
    [['migrate'], { DATABASE_DIRECT_URL: pooled(url) }, /must not be a pooler/],
    [['migrate'], { DATABASE_DIRECT_URL: other }, /must name the same database/],
    [['migrate'], { DATABASE_URL: withParameters(pooled(url), { options: '-csearch_path=x' }) }, /use \?schema=NAME/],
  ];
  await Promise.all(
    cases.map(async ([args, env, reason]) => {
      const result = await runCli(args, { env: { DATABASE_URL: pooled(url), PORT: '0', ...env } });
      expect(result).toMatchObject({ code: 1, stderr: expect.stringMatching(reason) });
    }),
  );
  expect(await objectsIn(url)).toEqual(before);
  await expectCleanConnections(url);
});

test('an import is paged through, exported, backed up and restored', async () => {
  const [url, cwd] = [await emptyDatabase(), temporaryFolder()];
  const run = async (schema: string, line: string) =>
    expect(await runCli(line.split(' '), { cwd, env: settingsFor(url, schema) })).toMatchObject({ code: 0 });
  const posts = Array.from({ length: 25 }, (_, n) => ({
    title: `Post ${n}`,
    publishedAt: new Date(Date.UTC(2024, 0, 25 - n, 12)).toISOString(),
  }));
  const rows = posts.map(({ title, publishedAt }) => `${title},${publishedAt},published,Text`);
  writeFileSync(join(cwd, 'posts.csv'), ['title,date,status,content', ...rows].join('\n'));
  await run('blog', 'import posts.csv --publication news');
  await run('blog', 'export --publication news --out news.jsonl');
  expect(readFileSync(join(cwd, 'news.jsonl'), 'utf8').match(/"type":"post"/g)).toHaveLength(25);
  await run('blog', 'backup --out backup.gz');
  await run('copy', 'restore backup.gz');

  const query = `query ($after: String) { publication(slug: "news") {
    posts(first: 4, after: $after) { nodes { title publishedAt } pageInfo { endCursor hasNextPage } } } }`;
  const servers = await Promise.all(['blog', 'copy'].map((schema) => serverWith(settingsFor(url, schema))));
  const readers = [...servers, ...servers, ...servers, ...servers].map(async (server) => {
    const seen = [];
    for (let pageInfo = { endCursor: null, hasNextPage: true }; pageInfo.hasNextPage; ) {
      const page = (await server.data(query, { after: pageInfo.endCursor })).publication.posts;
      seen.push(...page.nodes);
      pageInfo = page.pageInfo;
    }
    return seen;
  });
  expect(await Promise.all(readers)).toEqual(Array(8).fill(posts));
  await expectCleanConnections(url);
}, 120_000);

test('writes, jobs and revocations reach every instance', async () => {
  const url = await emptyDatabase();
  const env = { ...settingsFor(url), CATCHWORD_WEBHOOK_ALLOW_HOSTS: '127.0.0.1' };
  const [first, second] = await Promise.all([serverWith(env), serverWith(env)]);
  const [site, receiver] = [await seedSite(first), await startReceiver()];
  await site.webhook(receiver.url, { eventTypes: ['POST_PUBLISHED'] });
  await Promise.all([1, 2, 3, 4].map(() => site.publish()));
  await expect.poll(() => receiver.calls).toHaveLength(4);

  const key = await site.owner.key();
  const status = async () => (await second.send('{ viewer { __typename } }', {}, key.headers)).status;
  expect([notifications(second.platform).isLive, await status()]).toEqual([true, 200]);
  await key.revoke();
  await expect.poll(status, { timeout: 3000 }).toBe(401);
  await expectCleanConnections(url);
});

test('every kind of statement has the settings, also after one has failed', async () => {
  const url = await emptyDatabase();
  const env = { ...settingsFor(url), CATCHWORD_STATEMENT_TIMEOUT_MS: '1000', CATCHWORD_DATABASE_POOL_SIZE: '2' };
  const { db } = (await serverWith(env)).platform;
  const ways = [
    (text: string) => db.query(sql([text] as any)),
    (text: string) => db.prisma.$queryRawUnsafe(text),
    (text: string) =>
      db.prisma.$transaction((prisma) => prisma.$queryRawUnsafe(text), { isolationLevel: 'Serializable' }),
    async (text: string) => (await db.pool.query(text)).rows,
  ];
  const settings = `SELECT current_schema()::text AS schema, current_setting('jit') AS jit,
    '2024-01-02T03:04Z'::timestamptz::text AS time`;
  for (const run of ways) {
    await expect(run('SELECT 1 FROM pg_sleep(10)')).rejects.toThrow('statement timeout');
    expect(await run(settings)).toEqual([{ schema: 'blog', jit: 'off', time: '2024-01-02 03:04:00+00' }]);
  }
});

test("a feature's migration passes the pooler by, and its table is found through it", async () => {
  const url = await emptyDatabase();
  const migrations = [{ name: 'notes', sql: "CREATE TABLE notes (text text); INSERT INTO notes VALUES ('Kept')" }];
  const server = await startServer(settingsFor(url), { project: { features: [{ name: 'notes', migrations }] } });
  onTestFinished(server.close);
  expect(await server.platform.db.query(sql`SELECT text FROM notes`)).toEqual([{ text: 'Kept' }]);
  expect(await queryOnce(url, 'SELECT name FROM blog._feature_migrations')).toEqual([{ name: 'notes' }]);
});
