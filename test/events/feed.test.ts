import { once } from 'node:events';
import { request } from 'node:http';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { systemContext } from '../../src/core/context.js';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { write } from '../../src/core/write.js';
import { purgeEvents } from '../../src/features/delivery/events/retention.js';
import { connect } from '../../src/platform/postgres/connect.js';
import { serverForTest, stoppedClock } from '../limits/support.js';
import { seedMember, seedUser } from '../support/auth.js';
import { codesOf, issuePathsOf, startServer, type TestServer, useServer } from '../support/server.js';
import { daysAgo, FEED, gate, SUBSCRIPTION, seedSite, subscribe, typesOf } from './support.js';

const server = useServer({ CATCHWORD_SUBSCRIPTIONS_PER_CALLER: '4' });
/** Another instance on the same database. */
let other: TestServer;
beforeAll(async () => {
  other = await startServer({ DATABASE_URL: server.databaseUrl, CATCHWORD_SUBSCRIPTION_STALL_MS: '1000' });
});
afterAll(() => other?.close());

const system = () => systemContext(server.platform);
const purge = () => purgeEvents.run(server.platform, undefined, new AbortController().signal);
const versionsOf = ({ nodes }: { nodes: any[] }) => nodes.map((node) => node.subjectVersion);

describe('the feed', () => {
  it("tells a post's whole life, oldest first, by the post's own id and version", async () => {
    const site = await seedSite(server);
    const id = await site.publish('Hello');
    expect((await site.feed({}, server)).nodes).toMatchObject([
      { type: 'POST_PUBLISHED', subject: { title: 'Hello' } },
    ]);
    await site.mutate('postUnpublish', { id }, 'post { id }');
    expect((await site.feed({}, server)).nodes.map((node) => node.subject)).toEqual([null, null]);
    await site.mutate('postDelete', { id }, 'deletedId');

    const { nodes } = await site.feed();
    expect(nodes.map((node) => [node.type, node.subjectId, node.subjectVersion])).toEqual([
      ['POST_CREATED', id, 1],
      ['POST_PUBLISHED', id, 2],
      ['POST_UNPUBLISHED', id, 3],
      ['POST_DELETED', id, 4],
    ]);
    expect((await site.feed({ types: ['POST_DELETED', 'POST_CREATED'] })).nodes).toEqual([nodes[0], nodes[3]]);
  });

  it('shows each caller only the events that it may see, also by id', async () => {
    const site = await seedSite(server);
    const author = await seedMember(server, site, 'AUTHOR');
    const published = await site.publish();
    const own = await site.draft('Mine', author);
    const all = (await site.feed()).nodes;
    const stranger = await seedUser(server, { roles: { [(await seedSite(server)).id]: 'OWNER' } });
    const cases = [
      [server, [published]],
      [stranger, [published]],
      [await seedMember(server, site, 'READER'), [published]],
      [author, [published, own]],
      [await site.owner.key({ scopes: ['events:read'] }), [published]],
      [await site.owner.key({ scopes: ['drafts:read'] }), [published]],
      [await site.owner.key({ scopes: ['events:read', 'drafts:read'] }), [published, published, own]],
    ] as const;
    for (const [caller, subjects] of cases) {
      expect((await site.feed({}, caller)).nodes.map((node) => node.subjectId)).toEqual(subjects);
      const { nodes } = await caller.data('query ($ids: [ID!]!) { nodes(ids: $ids) { ... on Event { subjectId } } }', {
        ids: all.map((node) => node.id),
      });
      expect(nodes.filter(Boolean).map((node: any) => node.subjectId)).toEqual(subjects);
    }
  });

  it('gives a cursor to go on from with every page, even an empty one', async () => {
    const site = await seedSite(server);
    const empty = await site.feed();
    expect(empty).toMatchObject({ nodes: [], hasNextPage: false, endCursor: expect.any(String) });
    await site.publish();
    const none = await site.feed({ first: 0 });
    const first = await site.feed({ after: none.endCursor, first: 1 });
    const second = await site.feed({ after: first.endCursor });
    const third = await site.feed({ after: second.endCursor });
    expect([first.types, second.types, third.types]).toEqual([['POST_CREATED'], ['POST_PUBLISHED'], []]);
    expect(third.endCursor).toBe(second.endCursor);
    expect((await site.feed({ after: empty.endCursor })).nodes).toHaveLength(2);
    expect((await site.feed({ after: await site.now() })).nodes).toEqual([]);
  });

  it('neither skips a transaction that commits late nor waits for it', async () => {
    const site = await seedSite(server);
    const [recorded, commit] = [gate(), gate()];
    const slow = write(system(), async (change) => {
      await site.record(change, 1);
      recorded.open();
      await commit.opened;
    });
    await recorded.opened;
    await write(system(), (change) => site.record(change, 2));
    const early = await site.feed();
    commit.open();
    await slow;
    expect([versionsOf(early), versionsOf(await site.feed({ after: early.endCursor }))]).toEqual([[2], [1]]);
  });

  it('shows no event while an earlier position is still being committed', async () => {
    const site = await seedSite(server);
    const holder = await connect(server.databaseUrl);
    onTestFinished(() => holder.end());
    // Stops the first event inside COMMIT, after it has been given its position.
    await holder.query(`
      CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END';
      CREATE CONSTRAINT TRIGGER stall AFTER INSERT ON events INITIALLY DEFERRED
        FOR EACH ROW WHEN (NEW.publication_id = '${site.id}' AND NEW.subject_version = 1) EXECUTE FUNCTION stall();
      SELECT pg_advisory_lock(1)`);
    const waiting = async () =>
      (
        await holder.query(
          "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'",
        )
      ).rows.length;
    const first = write(system(), (change) => site.record(change, 1));
    await expect.poll(waiting).toBe(1);
    const second = write(system(), (change) => site.record(change, 2));
    await expect.poll(async () => (await waiting()) + (await site.feed()).nodes.length).toBe(2);
    const early = await site.feed();
    // Another publication does not wait.
    await (await seedSite(server)).draft();
    await holder.query('SELECT pg_advisory_unlock(1)');
    await Promise.all([first, second]);
    expect([...versionsOf(early), ...versionsOf(await site.feed({ after: early.endCursor }))]).toEqual([1, 2]);
  });

  it('expires only the cursors that have missed something', async () => {
    const site = await seedSite(server);
    const stale = await site.now();
    await write(daysAgo(system(), 31), async (change) => {
      for (const version of [1, 2]) await site.record(change, version);
    });
    const filtered = (await site.feed({ after: stale, types: ['TAG_CREATED'] })).endCursor;
    await write(daysAgo(system(), 29), (change) => site.record(change, 3));
    await purge();

    const refused = await site.owner.send(FEED, { slug: site.slug, after: stale });
    expect([codesOf(refused), refused.data]).toEqual([['CURSOR_EXPIRED'], { publication: { events: null } }]);
    expect(versionsOf(await site.feed({ after: filtered }))).toEqual([3]);
    expect(versionsOf(await site.feed())).toEqual([3]);
    expect((await subscribe(server.url, { publicationId: site.publicationId, after: stale })).status).toBe(410);
  });

  it("refuses another feed's cursor, one from beyond its end, and an empty filter", async () => {
    const [site, foreign] = [await seedSite(server), await seedSite(server)];
    const ask = (variables: object) => server.send(FEED, { slug: site.slug, ...variables });
    expect(codesOf(await ask({ after: await foreign.now() }))).toEqual(['INVALID_CURSOR']);
    expect(issuePathsOf(await ask({ types: [] }))).toEqual(['types']);
    await site.draft();
    const after = await site.now();
    await server.prisma.event.deleteMany({ where: { publicationId: site.id } });
    expect(codesOf(await ask({ after }))).toEqual(['CURSOR_EXPIRED']);
  });
});

describe('a subscription', () => {
  it('follows changes made on another instance, under the same rules and ids as the feed', async () => {
    const site = await seedSite(server);
    const { publicationId } = site;
    await site.publish('Before');
    const after = await site.now();
    const owner = await subscribe(other.url, { publicationId }, site.owner.headers);
    const visitors = [await subscribe(other.url, { publicationId }), await subscribe(other.url, { publicationId })];
    const filtered = await subscribe(other.url, { publicationId, types: ['POST_UNPUBLISHED'] });
    const id = await site.publish('Live');
    await expect.poll(() => visitors.map(typesOf)).toEqual([['POST_PUBLISHED'], ['POST_PUBLISHED']]);
    expect(visitors[0]!.edges[0].node).toMatchObject({ subjectId: id, subject: { title: 'Live' } });
    await site.mutate('postUnpublish', { id }, 'post { id }');

    const ids = (await site.feed({ after })).nodes.map((node) => node.id);
    await expect.poll(() => owner.edges.map((edge) => edge.node.id)).toEqual(ids);
    await expect.poll(() => typesOf(filtered)).toEqual(['POST_UNPUBLISHED']);
    expect((await site.feed({ after: owner.edges[0].cursor })).types).toEqual(['POST_PUBLISHED', 'POST_UNPUBLISHED']);
  });

  it('ends with UNAVAILABLE at shutdown, and catches up from its last cursor over many pages', async () => {
    const site = await seedSite(server);
    const { publicationId } = site;
    const leaving = await startServer({ DATABASE_URL: server.databaseUrl, CATCHWORD_WORKER: 'off' });
    const first = await subscribe(leaving.url, { publicationId });
    await site.publish();
    await expect.poll(() => first.edges).toHaveLength(1);
    await leaving.close();
    await expect.poll(() => first).toMatchObject({ codes: ['UNAVAILABLE'], isOver: true });

    const missed = [...Array(230).keys()];
    await write(system(), async (change) => {
      for (const version of missed) await site.record(change, version);
    });
    const second = await subscribe(server.url, { publicationId, after: first.edges[0].cursor });
    await expect.poll(() => second.edges.map((edge) => edge.node.subjectVersion)).toEqual(missed);
  });

  it('ends when its credential is revoked or expires', async () => {
    const { publicationId, owner } = await seedSite(server);
    const [key, brief] = [await owner.key(), await owner.key()];
    const [revoked, signedOut, expiring] = await Promise.all(
      [key, owner, brief].map(({ headers }) => subscribe(other.url, { publicationId }, headers)),
    );
    const expiresAt = new Date(Date.now() + 1000);
    await server.prisma.apiKey.update({ where: { id: brief.credentialId }, data: { expiresAt } });
    await key.revoke();
    await owner.data('mutation { signOut { success } }');
    await expect.poll(() => revoked).toMatchObject({ codes: ['UNAUTHENTICATED'], isOver: true });
    await expect.poll(() => signedOut).toMatchObject({ codes: ['UNAUTHENTICATED'], isOver: true });
    await expect.poll(() => expiring).toMatchObject({ codes: ['TOKEN_EXPIRED'], isOver: true });
  });

  it('stops showing drafts once the role is lost, and ends with its publication', async () => {
    const site = await seedSite(server);
    const editor = await seedMember(server, site, 'EDITOR');
    const seen = await subscribe(other.url, { publicationId: site.publicationId }, editor.headers);
    await site.draft('Seen');
    await expect.poll(() => typesOf(seen)).toEqual(['POST_CREATED']);
    await editor.setRole(site.id, null);
    await site.publish();
    await expect.poll(() => typesOf(seen)).toEqual(['POST_CREATED', 'POST_PUBLISHED']);
    await site.mutate('publicationDelete', { id: site.publicationId, confirmSlug: site.slug }, 'deletedId');
    await expect.poll(() => seen).toMatchObject({ codes: ['NOT_FOUND'], isOver: true });
  });

  it('is limited for each caller, and a closed or refused one frees its place', async () => {
    const { publicationId, owner } = await seedSite(server);
    const open = (variables = {}, { headers } = owner) =>
      subscribe(server.url, { publicationId, ...variables }, headers);
    const nowhere = encodeGlobalId('Publication', owner.id);
    expect((await open({ publicationId: nowhere })).status).toBe(404);
    expect((await open({ after: 'nonsense' })).status).toBe(400);
    expect((await owner.send(SUBSCRIPTION, { publicationId })).status).toBe(406);
    const held = [await open(), await open(), await open(), await open()];
    expect(held.map(({ status }) => status)).toEqual([200, 200, 200, 200]);
    expect((await open()).status).toBe(429);
    expect((await open({}, await seedUser(server))).status).toBe(200);
    held[0]!.close();
    await expect.poll(async () => (await open()).status).toBe(200);
  });

  it("pays for each event from the caller's budget, and waits for points without losing one", async () => {
    const clock = stoppedClock();
    const env = { DATABASE_URL: server.databaseUrl, CATCHWORD_WORKER: 'off', CATCHWORD_BUDGET_ANONYMOUS: '1000' };
    const frugal = await serverForTest(env, { clock });
    const site = await seedSite(server);
    const after = await site.now();
    const versions = [...Array(60).keys()];
    await write(system(), async (change) => {
      for (const version of versions) await site.record(change, version);
    });
    const seen = await subscribe(frugal.url, { publicationId: site.publicationId, after });
    await expect.poll(() => seen.edges.length).toBeGreaterThan(30);
    await expect.poll(async () => (await frugal.send('{ __typename }')).status).toBe(429);
    expect(seen.edges.length).toBeLessThan(45);

    clock.advance(60);
    await expect.poll(() => seen.edges.map((edge) => edge.node.subjectVersion)).toEqual(versions);
    expect(seen).toMatchObject({ codes: [], isOver: false });
  });

  it('drops a reader that has stopped reading', async () => {
    const site = await seedSite(server);
    const after = await site.now();
    // Far more than the sockets' buffers hold.
    const post = await site.post({ html: 'x'.repeat(500_000) });
    await server.prisma.event.createMany({
      data: [...Array(200).keys()].map((subjectVersion) => ({
        publicationId: site.id,
        type: 'post.updated',
        subjectId: post.id,
        subjectVersion,
        occurredAt: new Date(),
      })),
    });
    const query = SUBSCRIPTION.replace('title', 'html');
    const headers = { 'Content-Type': 'application/json', Accept: 'text/event-stream' };
    const [response] = await once(
      request(other.url, { method: 'POST', headers }).end(
        JSON.stringify({ query, variables: { publicationId: site.publicationId, after } }),
      ),
      'response',
    );
    expect(response.headers['x-accel-buffering']).toBe('no');
    await expect.poll(() => other.logs.some((line) => /subscriber/.test(line.msg))).toBe(true);
    let bytes = 0;
    response.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
    });
    await expect(once(response, 'end')).rejects.toThrow('aborted');
    expect(bytes).toBeLessThan(100 * 500_000);
  });
});

describe('a scheduled post', () => {
  const schedule = async (site: Awaited<ReturnType<typeof seedSite>>, at: Date) =>
    (await site.mutate('postPublish', { id: await site.draft(), at }, 'post { id status }')).post;

  it('is published once and never early, with two instances running jobs', async () => {
    const site = await seedSite(server);
    const at = new Date(Date.now() + 2000);
    const posts = await Promise.all([1, 2, 3, 4].map(() => schedule(site, at)));
    await schedule(site, new Date(Date.now() + 3_600_000));
    await expect.poll(async () => (await site.feed({}, server)).nodes.length).toBeGreaterThanOrEqual(4);
    const { nodes } = await site.feed({ types: ['POST_PUBLISHED'] });
    expect(nodes.map((node) => node.subjectId).sort()).toEqual(posts.map((post) => post.id).sort());
    for (const { occurredAt } of nodes) expect(Date.parse(occurredAt)).toBeGreaterThanOrEqual(at.getTime());
  });
});
