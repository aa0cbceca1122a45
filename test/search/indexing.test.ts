import { expect, it, onTestFinished } from 'vitest';
import { BATCH_SIZE } from '../../src/features/content/search/indexer.js';
import { contentType, defineProject, field } from '../../src/index.js';
import { applyPending, readMigrations } from '../../src/platform/postgres/migrate.js';
import { withMigrationLock } from '../../src/platform/postgres/migration-lock.js';
import { newBlog } from '../imports/blog.js';
import { seedMember } from '../support/auth.js';
import { createDatabase, queryOnce } from '../support/database.js';
import { seedKitchen } from '../support/kitchen.js';
import { seedPublication } from '../support/seed.js';
import { startServer, type TestServer, useServer } from '../support/server.js';
import { addPosts, ask, found } from './support.js';

const NO_WORKER = { CATCHWORD_WORKER: 'off' };

function projectWith(tip: Parameters<typeof field.text>[0]) {
  const steps = field.list(field.group({ text: field.markdown({ search: true }), tool: field.text() }));
  const fields = { name: field.text({ search: true }), steps, tip: field.text(tip) };
  return { project: defineProject({ types: [contentType('Guide', { plural: 'guides', fields })] }) };
}

const server = useServer(NO_WORKER, projectWith({}));

async function another(env: Record<string, string>, options = projectWith({})): Promise<TestServer> {
  const started = await startServer({ DATABASE_URL: server.databaseUrl, ...env }, options);
  onTestFinished(started.close);
  return started;
}

const count = async (client, site: { slug: string }, query: string) =>
  (await ask(client, site, 'posts(filter: { search: $query }) { totalCount }', query)).posts.totalCount;

it('finds what was just written or imported, with no worker', async () => {
  const site = await seedPublication(server);
  const { id } = await site.post({ slug: 'one', title: 'Heron' });
  expect(await Promise.all([1, 2, 3].map(() => found(server, site, 'heron')))).toEqual([['one'], ['one'], ['one']]);
  await server.prisma.post.update({ where: { id }, data: { title: 'Egret' } });
  expect([await count(server, site, 'heron'), await count(server, site, 'egret')]).toEqual([0, 1]);
  await server.prisma.post.delete({ where: { id } });
  expect(await count(server, site, 'egret')).toBe(0);
  expect(await server.prisma.searchDocument.count({ where: { id } })).toBe(0);

  const rows = Array.from({ length: BATCH_SIZE + 20 }, (_, index) => `Stork ${index},Text,2020-01-01`);
  await newBlog(server).import(['title,content,date', ...rows].join('\n'), { publicationSlug: site.slug }, 'a.csv');
  expect(await count(server, site, 'stork')).toBe(rows.length);
});

it('leaves a long backlog to the job, which then renews cached answers', async () => {
  const site = await seedPublication(server);
  await site.post({ title: 'Crane' });
  await count(server, site, 'crane');
  await addPosts(server, site, [1, 2 * BATCH_SIZE + 5], "'Crane'", "''");
  const caching = await another({ ...NO_WORKER, CATCHWORD_RESPONSE_CACHE: 'on' });
  expect(await count(caching, site, 'crane')).toBe(1);
  await another({});
  await expect.poll(() => count(caching, site, 'crane')).toBe(2 * BATCH_SIZE + 6);
});

it("follows a post's language, and its publication's", async () => {
  const site = await seedPublication(server);
  await site.post({ slug: 'inherits', title: 'Les chevaux' });
  const { id } = await site.post({ slug: 'own', title: 'Les chevaux', language: 'de' });
  expect(await found(server, site, 'cheval')).toEqual([]);
  await server.prisma.publication.update({ where: { id: site.id }, data: { language: 'fr-CA' } });
  await another({});
  await expect.poll(() => found(server, site, 'cheval')).toEqual(['inherits']);
  await server.prisma.post.update({ where: { id }, data: { language: null } });
  expect(await found(server, site, 'cheval')).toEqual(['own', 'inherits']);
});

it('follows the config: a field counts once it is indexed, and stops at once', async () => {
  const { site, publish } = await seedKitchen(server);
  await publish('guide', {
    name: 'Shelf',
    tip: 'Measure',
    steps: [{ text: 'Cut' }, { text: '**Sand**', tool: 'Block' }],
  });
  const finds = async (client, query: string) => (await found(client, site, query, 'guides')).length > 0;
  expect([await finds(server, 'sand cut'), await finds(server, 'block'), await finds(server, 'measure')]).toEqual([
    true,
    false,
    false,
  ]);

  const newer = await another({}, projectWith({ search: true }));
  await expect.poll(() => finds(newer, 'measure')).toBe(true);
  expect(await finds(server, 'measure')).toBe(false);
  expect(await finds(await another(NO_WORKER, projectWith({ search: true, read: 'guides:write' })), 'measure')).toBe(
    false,
  );

  // An instance with the older config indexes this one, without its tip.
  await publish('guide', { name: 'Stool', tip: 'Glue' });
  await finds(server, 'stool');
  await expect.poll(() => finds(newer, 'glue')).toBe(true);
});

it("finds an entry by its title's stop words", async () => {
  const { site, publish } = await seedKitchen(server);
  await publish('guide', { name: 'The Who', steps: [{ text: 'About it' }] });
  expect(await found(server, site, 'the who', 'guides')).toHaveLength(1);
  expect(await found(server, site, 'about it', 'guides')).toEqual([]);
});

it('goes on searching an upgraded database until it is indexed again', async () => {
  const { url, drop } = await createDatabase('');
  onTestFinished(drop);
  const released = (await readMigrations()).filter(({ name }) => name < '0009');
  await withMigrationLock(url, {}, (session) => applyPending(session, released));
  await queryOnce(
    url,
    `WITH site AS (INSERT INTO publications (id, slug, title) VALUES (gen_random_uuid(), 'old', 'Old') RETURNING id)
     INSERT INTO posts (id, publication_id, status, visibility, slug, title, title_key, custom_excerpt, html, reading_minutes)
     SELECT gen_random_uuid(), id, 'PUBLISHED', visibility::post_visibility, slug, title, '', excerpt, html, 1 FROM site, (VALUES
       ('PUBLIC', 'open', 'Running Next.js', 'At the café', '<p>An old wall in 東京都</p>'),
       ('MEMBERS', 'closed', 'Walls', NULL, '<p>A hidden walrus at example.com/it''s</p>')
     ) given (visibility, slug, title, excerpt, html)`,
  );
  const upgraded = await startServer({ ...NO_WORKER, DATABASE_URL: url });
  onTestFinished(upgraded.close);
  const site = await upgraded.prisma.publication.findFirstOrThrow();
  const reader = await seedMember(upgraded, site, 'READER');
  const answers = () =>
    Promise.all([
      ...['run cafe', '"old wall"', 'wall', 'walrus'].map((query) => found(upgraded, site, query)),
      found(reader, site, 'walrus'),
    ]);
  const expected = [['open'], ['open'], ['closed', 'open'], [], ['closed']];
  expect(await answers()).toEqual(expected);
  expect(await found(upgraded, site, 'next 東京')).toEqual([]);

  await another({ DATABASE_URL: url });
  await expect.poll(() => found(upgraded, site, 'next 東京')).toEqual(['open']);
  expect(await answers()).toEqual(expected);
});
