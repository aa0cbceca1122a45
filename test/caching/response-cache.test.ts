import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { systemContext } from '../../src/core/context.js';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { write } from '../../src/core/write.js';
import { purgeEvents } from '../../src/features/delivery/events/retention.js';
import { daysAgo, FEED, seedSite } from '../events/support.js';
import { hearAll } from '../support/announcements.js';
import { bearer, seedMember, seedUser } from '../support/auth.js';
import { runCli } from '../support/cli.js';
import { seedPublication, unique } from '../support/seed.js';
import { codesOf, startServer, TEST_SECRET, type TestServer, useServer } from '../support/server.js';
import { statementsOf } from '../support/statements.js';

const ON = { CATCHWORD_RESPONSE_CACHE: 'on' };
const TITLES = 'query ($slug: String!) { publication(slug: $slug) { posts { nodes { title html } } } }';
const CREATE = 'mutation ($input: PostCreateInput!) { postCreate(input: $input) { post { id } } }';
const PUBLISH = 'mutation ($input: PostPublishInput!) { postPublish(input: $input) { post { id } } }';
const SOON = { timeout: 10_000, interval: 20 };

const server = useServer(ON);

async function titlesOn(instance: TestServer, slug: string) {
  const { publication } = await instance.data(TITLES, { slug });
  return publication?.posts.nodes.map((post: any) => post.title) ?? null;
}

async function readsOf(instance: TestServer, query: string, variables?: object) {
  return (await statementsOf(instance, () => instance.data(query, variables))).length;
}

async function draftIn(site: { id: string }) {
  const editor = await seedMember(server, site, 'EDITOR');
  const input = { publicationId: encodeGlobalId('Publication', site.id), title: 'New', markdown: 'Text' };
  const { id } = (await editor.data(CREATE, { input })).postCreate.post;
  return { id, publish: (at?: Date) => editor.data(PUBLISH, { input: { id, at } }) };
}

describe('an anonymous answer', () => {
  it('is given again without SQL, at the same price, and only for the same variables', async () => {
    const [site, other] = [await seedPublication(server), await seedPublication(server)];
    await site.post({ title: 'One' });
    await hearAll(server);
    const first = await server.send(TITLES, { slug: site.slug });
    expect(await readsOf(server, TITLES, { slug: site.slug })).toBe(0);

    const again = await server.send(TITLES, { slug: site.slug });
    expect(again.data).toEqual(first.data);
    expect(again.extensions.cost.charged).toBe(first.extensions.cost.charged);
    expect(again.headers.get('RateLimit')).toMatch(/r=\d+/);
    expect(again.headers.get('X-Request-Id')).not.toBe(first.headers.get('X-Request-Id'));
    expect(await titlesOn(server, other.slug)).toEqual([]);
  });

  it('is evicted by a change at once, empty lists and nulls too, but not by a change elsewhere', async () => {
    const [site, other] = [await seedPublication(server), await seedPublication(server)];
    const draft = await draftIn(site);
    const byId = () => server.data('query ($id: ID!) { node(id: $id) { id } }', { id: draft.id });
    expect([await titlesOn(server, site.slug), await titlesOn(server, other.slug)]).toEqual([[], []]);
    expect(await byId()).toEqual({ node: null });

    await draft.publish();
    expect(await titlesOn(server, site.slug)).toEqual(['New']);
    expect(await byId()).toEqual({ node: { id: draft.id } });
    expect(await readsOf(server, TITLES, { slug: other.slug })).toBe(0);
  });

  it('is not kept if its content changed while it was read', async () => {
    const site = await seedPublication(server);
    const draft = await draftIn(site);
    const { db } = server.platform;
    const query = db.query.bind(db);
    const spy = vi.spyOn(db, 'query').mockImplementation(async (statement) => {
      const rows = await query<any>(statement);
      if (rows[0] && 'parentNumber' in rows[0]) {
        spy.mockRestore();
        await draft.publish();
      }
      return rows;
    });
    expect(await titlesOn(server, site.slug)).toEqual([]);
    expect(await titlesOn(server, site.slug)).toEqual(['New']);
  });

  it('is evicted by the scheduler', async () => {
    const site = await seedPublication(server);
    await (await draftIn(site)).publish(new Date(Date.now() + 1500));
    await expect.poll(() => titlesOn(server, site.slug), SOON).toEqual(['New']);
  });

  it('is evicted by the command line, even the null of a publication that was not there', async () => {
    const slug = unique('site');
    expect(await titlesOn(server, slug)).toBeNull();
    const folder = mkdtempSync(join(tmpdir(), 'catchword-cache-'));
    writeFileSync(join(folder, '2024-01-01-hello.md'), '---\ntitle: Hello\n---\nText');
    const env = { DATABASE_URL: server.databaseUrl, CATCHWORD_SECRET: TEST_SECRET };
    const { code } = await runCli(['import', folder, '--publication', slug], { env });
    rmSync(folder, { recursive: true });
    expect(code).toBe(0);
    await expect.poll(() => titlesOn(server, slug), SOON).toEqual(['Hello']);
  });

  it('is evicted by the purge of old events', async () => {
    const site = await seedSite(server);
    await write(daysAgo(systemContext(server.platform), 31), (change) => site.record(change, 1));
    // Until this instance has heard its own announcement, it evicts what it keeps.
    await expect.poll(() => readsOf(server, FEED, { slug: site.slug }), SOON).toBe(0);
    expect((await site.feed({}, server)).nodes).toHaveLength(1);
    await purgeEvents.run(server.platform, undefined, new AbortController().signal);
    expect((await site.feed({}, server)).nodes).toEqual([]);
  });

  it('ends with its publication', async () => {
    const site = await seedPublication(server);
    const owner = await seedMember(server, site, 'OWNER');
    const input = { id: encodeGlobalId('Publication', site.id), confirmSlug: site.slug };
    expect(await titlesOn(server, site.slug)).toEqual([]);
    await owner.data('mutation ($input: PublicationDeleteInput!) { publicationDelete(input: $input) { deletedId } }', {
      input,
    });
    expect(await titlesOn(server, site.slug)).toBeNull();
  });

  it('is not kept if it tells of the caller, or holds an error', async () => {
    const remaining = async () => (await server.send('{ rateLimit { remaining } }')).headers.get('Cache-Control');
    expect([await remaining(), await remaining()]).toEqual(['no-store', 'no-store']);
    const site = await seedPublication(server);
    const failing = async () =>
      (await server.send(`{ publication(slug: "${site.slug}") { posts(first: -1) { totalCount } } }`)).errors![0];
    expect((await failing()).extensions.requestId).not.toBe((await failing()).extensions.requestId);
  });
});

it('never shares between a signed-in caller and anyone else', async () => {
  const site = await seedPublication(server);
  await site.post({ visibility: 'MEMBERS', html: '<p>Closed</p>' });
  const reader = await seedMember(server, site, 'READER');
  const variables = { slug: site.slug };
  const bodies = [];
  for (const caller of [reader, server, reader, server, await seedUser(server)]) {
    bodies.push((await caller.data(TITLES, variables)).publication.posts.nodes[0].html);
  }
  expect(bodies).toEqual(['<p>Closed</p>', null, '<p>Closed</p>', null, null]);
  expect((await reader.send(TITLES, variables)).headers.get('Cache-Control')).toBe('private, no-store');
  for (const caller of [await reader.expiredSession(), await reader.revokedKey(), server.with(bearer('nonsense'))]) {
    expect((await caller.send(TITLES, variables)).status).toBe(401);
  }
});

describe('another instance', () => {
  let second: TestServer;
  beforeAll(async () => {
    const small = { CATCHWORD_RESPONSE_CACHE_MB: '1', CATCHWORD_BUDGET_ANONYMOUS: '20000' };
    second = await startServer({ ...ON, ...small, DATABASE_URL: server.databaseUrl });
  });
  afterAll(() => second.close());

  it('hears of a change', async () => {
    const site = await seedPublication(server);
    expect(await titlesOn(second, site.slug)).toEqual([]);
    await (await draftIn(site)).publish();
    await expect.poll(() => titlesOn(second, site.slug), SOON).toEqual(['New']);
  });

  it('trusts nothing from before it lost the connection that it hears by', async () => {
    const site = await seedPublication(server);
    expect(await titlesOn(second, site.slug)).toEqual([]);
    await site.post({ title: 'Unannounced' });
    await server.platform.db.pool.query(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity
      WHERE datname = current_database() AND query IN ('SELECT', 'LISTEN catchword')`);
    await expect.poll(() => titlesOn(second, site.slug), SOON).toEqual(['Unannounced']);
    await expect.poll(() => readsOf(second, TITLES, { slug: site.slug }), SOON).toBe(0);
  });

  it('drops the oldest answers when its bytes are used up', async () => {
    const site = await seedPublication(server);
    await site.post({ slug: 'long', html: 'x'.repeat(60_000) });
    const queryOf = (n: number) => `{ p${n}: publication(slug: "${site.slug}") { post(slug: "long") { html } } }`;
    for (let n = 0; n < 20; n++) await second.data(queryOf(n));
    expect([await readsOf(second, queryOf(19)), await readsOf(second, queryOf(0))]).toEqual([0, 1]);
  });

  it('still refuses a caller who is over budget', async () => {
    const site = await seedPublication(server);
    const costly = `{ publication(slug: "${site.slug}") { posts(first: 100) { nodes { tags(first: 20) { nodes { name } } } } } }`;
    let answer = await second.send(costly);
    expect(answer.status).toBe(200);
    for (let tries = 0; answer.status === 200 && tries < 100; tries++) answer = await second.send(costly);
    expect([answer.status, ...codesOf(answer)]).toEqual([429, 'RATE_LIMITED']);
  });
});
