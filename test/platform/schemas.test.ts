import { join } from 'node:path';
import { expect, inject, onTestFinished, test } from 'vitest';
import { systemContext } from '../../src/core/context.js';
import { write } from '../../src/core/write.js';
import { defineJob, enqueue } from '../../src/platform/jobs/job.js';
import { connect } from '../../src/platform/postgres/connect.js';
import { takeLock } from '../../src/platform/postgres/locks.js';
import { applyPending, readMigrations } from '../../src/platform/postgres/migrate.js';
import { withMigrationLock } from '../../src/platform/postgres/migration-lock.js';
import { notifications } from '../../src/platform/postgres/notifications.js';
import { seedSite, startReceiver } from '../events/support.js';
import { hearAll } from '../support/announcements.js';
import { queryOnce } from '../support/database.js';
import { unique } from '../support/seed.js';
import type { TestServer } from '../support/server.js';
import { commandOn, emptyDatabase, serverWith, temporaryFolder, withParameters } from './support.js';

const serverOn = (url: string, env = {}) =>
  serverWith({ DATABASE_URL: url, CATCHWORD_WEBHOOK_ALLOW_HOSTS: '127.0.0.1', ...env });

/** Writes with Prisma, searches with our own SQL, and has a job deliver a webhook. */
async function expectToWork(server: TestServer) {
  const [site, receiver] = [await seedSite(server), await startReceiver()];
  await site.webhook(receiver.url, { eventTypes: ['POST_PUBLISHED'] });
  await site.publish('Café');
  const query = `{ publication(slug: "${site.slug}") { posts(filter: { search: "cafe" }) { nodes { title } } } }`;
  expect((await server.data(query)).publication.posts.nodes).toEqual([{ title: 'Café' }]);
  await expect.poll(() => receiver.calls).toHaveLength(1);
}

test.each<Record<string, string>>([{ schema: 'My-Blog' }, { options: '-c search_path=blog' }])(
  "with %j, another application's tables are left alone",
  async (parameters) => {
    const url = await emptyDatabase();
    await queryOnce(url, 'CREATE TABLE users (name text); CREATE TABLE jobs (); CREATE TABLE _prisma_migrations ()');
    await expectToWork(await serverOn(withParameters(url, parameters)));
    expect(await queryOnce(url, 'TABLE users')).toEqual([]);
    expect(
      await queryOnce(url, "SELECT FROM pg_tables WHERE schemaname IN ('public', 'graphile_worker')"),
    ).toHaveLength(3);
  },
);

test('a user who owns only two schemas needs no more, and is told so before', async () => {
  const username = unique('tenant');
  await queryOnce(inject('postgresUrl'), `CREATE USER "${username}" PASSWORD 'tenant'`);
  await queryOnce(inject('postgresUrl'), `ALTER USER "${username}" SET search_path = blog`);
  const ownerUrl = await emptyDatabase();
  const url = Object.assign(new URL(ownerUrl), { username, password: 'tenant' }).href;
  expect((await commandOn(url, 'migrate')).stderr).toMatch(/permission denied.+prepare the schema/);
  await queryOnce(
    ownerUrl,
    `CREATE SCHEMA extensions; GRANT USAGE ON SCHEMA extensions TO PUBLIC; CREATE EXTENSION unaccent SCHEMA extensions;
     CREATE SCHEMA blog AUTHORIZATION "${username}"; CREATE SCHEMA blog_jobs AUTHORIZATION "${username}"`,
  );
  await expectToWork(await serverOn(url));
});

test('two Catchwords in one database share no messages, locks or jobs, and outlive each other', async () => {
  const url = await emptyDatabase();
  const worker = await connect(url);
  onTestFinished(() => worker.end());
  const shutdowns: unknown[] = [];
  await worker.on('notification', (notice) => shutdowns.push(notice)).query('LISTEN "worker:migrate"');
  const [a, b] = await Promise.all([
    serverOn(withParameters(url, { schema: 'a' }), { CATCHWORD_WORKER: 'off' }),
    serverOn(withParameters(url, { schema: 'b' })),
  ]);
  await worker.query('SELECT');
  expect(shutdowns).toEqual([]);

  const heard = { a: new Set(), b: new Set() };
  notifications(a.platform).subscribe('test', { onMessage: (word) => heard.a.add(word), onGap() {} });
  notifications(b.platform).subscribe('test', { onMessage: (word) => heard.b.add(word), onGap() {} });
  const twin = await serverOn(withParameters(url, { schema: 'a' }), { CATCHWORD_WORKER: 'off' });
  await write(systemContext(twin.platform), async ({ db, announce }) => {
    await takeLock(db, 'same name');
    await write(systemContext(b.platform), (other) => takeLock(other.db, 'same name'));
    await enqueue(db, defineJob<string>({ name: 'test.wait', async run() {} }), 'only in a');
    announce('test', 'from a');
  });
  await Promise.all([a, b].map(hearAll));
  expect(heard).toEqual({ a: new Set(['from a']), b: new Set() });
  const waiting = (schema: string) => queryOnce(url, `SELECT FROM ${schema}.jobs WHERE task_identifier = 'test.wait'`);
  expect([await waiting('a_jobs'), await waiting('b_jobs')]).toEqual([[{}], []]);

  await Promise.all([a.close(), twin.close()]);
  await queryOnce(url, 'DROP SCHEMA a, a_jobs CASCADE');
  await expectToWork(b);
});

test('a backup moves from one schema to another, with its jobs', async () => {
  const url = await emptyDatabase();
  const [from, to, file] = [url, withParameters(url, { schema: 'copy' }), join(temporaryFolder(), 'backup')];
  const server = await serverOn(from, { CATCHWORD_WORKER: 'off' });
  const [site, receiver] = [await seedSite(server), await startReceiver()];
  await site.webhook(receiver.url, { eventTypes: ['POST_PUBLISHED'] });
  await site.publish();
  expect(await commandOn(from, 'backup', '--out', file)).toMatchObject({ code: 0, stderr: '' });
  expect(await commandOn(to, 'restore', file)).toMatchObject({ code: 0, stderr: '' });
  expect(await (await serverOn(to)).prisma.post.count()).toBe(1);
  await expect.poll(() => receiver.calls).toHaveLength(1);
});

test('data that release 0.1.0 kept in public, whatever the URL said, is not left behind', async () => {
  const url = await emptyDatabase();
  const released = (await readMigrations()).slice(0, 8);
  await withMigrationLock(url, {}, (session) => applyPending(session, released));
  const blog = withParameters(url, { schema: 'blog' });
  expect(await commandOn(blog, 'migrate')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('set ?schema=public'),
  });
  expect((await commandOn(withParameters(url, { schema: 'public' }), 'migrate')).code).toBe(0);
  expect((await commandOn(blog, 'migrate')).code).toBe(0);
});
