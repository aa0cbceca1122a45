import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { createConnection } from 'node:net';
import { json } from 'node:stream/consumers';
import fc from 'fast-check';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { leastJsonBytes } from '../../src/features/limits/answers/answer-size.js';
import { SerializedData } from '../../src/server/answers/serialized-data.js';
import { RUNS_BEFORE_COMPILING } from '../../src/server/compiling/plugin.js';
import { seedMember } from '../support/auth.js';
import { type SeededPublication, seedPublication } from '../support/seed.js';
import { codesOf, type TestServer, useServer } from '../support/server.js';
import { statementsOf } from '../support/statements.js';
import { BEHIND_PROXY, limitOf, newAddress, serverForTest, stoppedClock, times } from './support.js';

/** Far more than a loopback connection buffers, so that a client that does not read leaves the answer with the server. */
const MAXIMUM = 20_000_000;
const BODY = `<p>${'ab '.repeat(300_000)}é</p>`;
const LIMITED = { ...BEHIND_PROXY, CATCHWORD_MAX_ANSWER_BYTES: `${MAXIMUM}` };
const PAGE =
  'query ($slug: String!, $first: Int) { publication(slug: $slug) { posts(first: $first) { nodes { html } } } }';

const server = useServer(LIMITED);
let site: SeededPublication;
let ids: { post: string; comment: string };

beforeAll(async () => {
  site = await seedPublication(server);
  // Indexing so much text would take longer than all the tests.
  const html = (index: number) => (index === 0 ? BODY : `<p ${'x'.repeat(BODY.length - 4)}>`);
  const [post] = await Promise.all(Array.from({ length: 24 }, (_, index) => site.post({ html: html(index) })));
  const comments = Array.from({ length: 30 }, () => site.comment(post!, { html: 'c'.repeat(60_000) }));
  const [comment] = await Promise.all(comments);
  ids = { post: encodeGlobalId('Post', post!.id), comment: encodeGlobalId('Comment', comment!.id) };
});

const sameDatabase = (env: Record<string, string> = {}, options = {}) =>
  serverForTest({ ...LIMITED, DATABASE_URL: server.databaseUrl, ...env }, options);
const onSite = (selection: string) => `{ publication(slug: "${site.slug}") { ${selection} } }`;
const page = (on: TestServer, first: number, headers = newAddress()) =>
  on.send(PAGE, { slug: site.slug, first }, headers);
const bodies = (count: number) => times(count, (index) => `a${index}: html`);

/** Resolves at the head of the answer, and reads no further. */
async function unread(on: TestServer, body: object, headers: Record<string, string>) {
  const outgoing = request(on.url, { method: 'POST', headers: { 'Content-Type': 'application/json', ...headers } });
  onTestFinished(() => void outgoing.destroy());
  const [response] = await once(outgoing.end(JSON.stringify(body)), 'response');
  return (response as IncomingMessage).on('error', () => {});
}
const unreadPage = (on: TestServer, headers: Record<string, string>) =>
  unread(on, { query: PAGE, variables: { slug: site.slug, first: 20 } }, headers);

async function streamed(query: string, headers: Record<string, string> = {}) {
  const response = await fetch(server.url, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', Accept: 'text/event-stream', ...newAddress(), ...headers },
    body: JSON.stringify({ query }),
  });
  return {
    results: response.text().then((text) => [...text.matchAll(/^data: (.+)$/gm)].map(([, data]) => JSON.parse(data!))),
  };
}

describe('the size of an answer', () => {
  it('may come up to the limit, compressed or not', async () => {
    const compressed = await page(server, 22);
    expect(compressed.headers.get('Content-Encoding')).toBe('gzip');
    expect(compressed.data.publication.posts.nodes.map(({ html }: any) => html.length)).toEqual(
      Array(22).fill(BODY.length),
    );
    const plain = await unread(server, { query: `{ node(id: "${ids.post}") { ... on Post { ${bodies(2)} } } }` }, {});
    expect(await json(plain)).toMatchObject({ data: { node: { a0: BODY, a1: BODY } } });
  });

  it('is refused at the first row past the limit', async () => {
    const { status, data, errors } = await page(server, 24);
    expect([status, data, errors?.length]).toEqual([400, undefined, 1]);
    expect(errors?.[0].extensions).toMatchObject({ code: 'QUERY_TOO_COMPLEX', limit: 'answer', maximum: MAXIMUM });
    expect(Math.floor(errors?.[0].extensions.actual / BODY.length)).toBe(23);
  });

  it('stops the statements of the aliases that have not been sent', async () => {
    const query = onSite(times(45, (index) => `a${index}: posts(first: 6) { nodes { html } }`));
    const statements = await statementsOf(server, async () => expect(limitOf(await server.send(query))).toBe('answer'));
    expect(statements.length).toBeLessThan(12);
  });

  it.each([
    ['aliases of one field', () => `{ node(id: "${ids.post}") { ... on Post { ${bodies(23)} } } }`],
    [
      'a repeated id',
      () => `{ nodes(ids: [${times(100, () => `"${ids.comment}"`)}]) { ... on Comment { ${bodies(4)} } } }`,
    ],
    ['one row under many parents', () => onSite('comments(first: 30) { nodes { post { html } } }')],
    ['both nodes and edges', () => onSite('posts(first: 12) { nodes { html } edges { node { html } } }')],
    [
      'a long alias',
      () => onSite(`comments(first: 30) { nodes { post { comments { nodes { ${'a'.repeat(50_000)}: id } } } } }`),
    ],
  ])('counts %s', async (_name, query) => {
    expect(limitOf(await server.send(query()))).toBe('answer');
  });

  it('counts the aliases in the paths of errors', async () => {
    const comments = 'comments(first: 30) { nodes { post { comments { nodes { authorEmail } } } } }';
    expect(limitOf(await server.send(onSite(`${'a'.repeat(50_000)}: ${comments}`)))).toBe('answer');
  });

  it('counts bytes of JSON, not characters', async () => {
    const other = await seedPublication(server);
    const post = await other.post({ markdown: '"語'.repeat(100_000) });
    const query = (count: number) =>
      `{ node(id: "${encodeGlobalId('Post', post.id)}") { ... on Post { ${times(count, (index) => `a${index}: markdown`)} } } }`;
    expect(limitOf(await server.send(query(39)))).toBeUndefined();
    expect(limitOf(await server.send(query(40)))).toBe('answer');
  });

  it('keeps the errors beside large data', async () => {
    const answer = await server.send(onSite('comments(first: 30) { nodes { html authorEmail } }'));
    expect([answer.data.publication.comments.nodes.length, answer.errors?.length]).toEqual([30, 30]);
  });

  it('has the same limit once the query is compiled', async () => {
    for (let run = 0; run <= RUNS_BEFORE_COMPILING; run++) await page(server, 0);
    expect(limitOf(await page(server, 24))).toBe('answer');
    expect((await page(server, 2)).data.publication.posts.nodes).toHaveLength(2);
  });

  it('has a quarter of it in an event stream', async () => {
    const [[passed], [refused]] = (await Promise.all(
      [5, 6].map(async (first) => (await streamed(onSite(`posts(first: ${first}) { nodes { html } }`))).results),
    )) as any;
    expect(passed.data.publication.posts.nodes).toHaveLength(5);
    expect(refused.errors[0].extensions).toMatchObject({ limit: 'answer', maximum: MAXIMUM / 4 });
  });

  it('is never overestimated, and is the same JSON in chunks', async () => {
    const property = fc.asyncProperty(fc.jsonValue({ stringUnit: 'binary' }), async (value) => {
      const data = { value };
      const expected = Buffer.from(JSON.stringify(data));
      expect(leastJsonBytes(data)).toBeLessThanOrEqual(expected.length);
      expect(Buffer.concat((await SerializedData.inChunks(data, () => {})).chunks)).toEqual(expected);
    });
    await fc.assert(property, { seed: 12, numRuns: 200 });
  });
});

describe('a mutation whose answer is too large', () => {
  const isPinned = async () =>
    (await server.data(`{ node(id: "${ids.post}") { ... on Post { isPinned } } }`)).node.isPinned;

  it('takes effect and says so, also when it is sent again', async () => {
    const owner = await seedMember(server, site, 'OWNER');
    const pin = `mutation { postPin(input: { id: "${ids.post}" }) { post { ${bodies(6)} } } }`;
    for (const replayed of [null, 'true']) {
      const answer = await owner.send(pin, {}, { 'Idempotency-Key': 'once' });
      expect([answer.status, answer.data, limitOf(answer)]).toEqual([200, null, 'answer']);
      expect(answer.errors?.[0].message).toMatch(/mutations have run/);
      expect(answer.headers.get('Idempotent-Replayed')).toBe(replayed);
    }
    expect(await isPinned()).toBe(true);
  });

  it('keeps what it had read before the limit', async () => {
    const owner = await seedMember(server, site, 'OWNER');
    const answer = await owner.send(`mutation { postUnpin(input: { id: "${ids.post}" }) {
      kept: post { id } lost: post { publication { posts { nodes { html } } } } } }`);
    expect([answer.data, limitOf(answer)]).toEqual([{ postUnpin: { kept: { id: ids.post }, lost: null } }, 'answer']);
    expect(await isPinned()).toBe(false);
  });
});

it('measures each event of a subscription by itself, and ends the stream at one that is too large', async () => {
  const other = await seedPublication(server);
  const owner = await seedMember(server, other, 'OWNER');
  const sizes = [...Array(7).fill(300_000), 600_000, 10];
  const posts = await Promise.all(sizes.map((size) => other.post({ html: `<p ${'x'.repeat(size - 4)}>` })));
  const { results } =
    await streamed(`subscription { events(publicationId: "${encodeGlobalId('Publication', other.id)}") {
    node { subject { ... on Post { ${bodies(10)} } } } } }`);
  for (const { id } of posts)
    await owner.data(`mutation { postPin(input: { id: "${encodeGlobalId('Post', id)}" }) { __typename } }`);
  const outcomes = (await results).map((result) => result.data?.events.node.subject.a9.length ?? limitOf(result));
  expect(outcomes).toEqual([...sizes.slice(0, 7), 'answer']);
});

describe('answers that are held', () => {
  it('take at most one largest from a caller and half as much again from all, until they are read', async () => {
    const on = await sameDatabase();
    const slow = newAddress();
    const response = await unreadPage(on, slow);
    const refused = await page(on, 5, slow);
    expect([refused.status, refused.headers.get('Retry-After'), ...codesOf(refused)]).toEqual([
      503,
      '1',
      'UNAVAILABLE',
    ]);
    expect((await page(on, 5)).status).toBe(200);
    expect((await page(on, 20)).errors?.[0].message).toMatch(/server holds too many/);
    expect((await on.send(onSite('title'), {}, slow)).status).toBe(200);

    await json(response);
    await expect.poll(async () => (await page(on, 20, slow)).status).toBe(200);
  });

  it('let one of several largest through', async () => {
    const on = await sameDatabase();
    const headers = newAddress();
    const statuses = (await Promise.all([1, 2, 3, 4].map(() => page(on, 20, headers)))).map(({ status }) => status);
    expect(statuses).toContain(200);
    expect(statuses.filter((status) => status !== 200 && status !== 503)).toEqual([]);
  });

  it('are taken from a client that has stopped reading', async () => {
    const on = await sameDatabase({ CATCHWORD_REQUEST_TIMEOUT_MS: '2000' });
    const slow = newAddress();
    await expect.poll(async () => (await unreadPage(on, slow)).statusCode).toBe(200);
    await expect.poll(async () => (await page(on, 5, slow)).status, { interval: 500 }).toBe(200);
  });

  it('are freed when a client leaves with requests pipelined', async () => {
    const on = await sameDatabase();
    const slow = newAddress();
    const target = `/graphql?query=${encodeURIComponent(onSite('posts(first: 10) { nodes { html } }'))}`;
    const socket = createConnection(Number(new URL(on.url).port), '127.0.0.1');
    onTestFinished(() => void socket.destroy());
    const reads = vi.spyOn(on.platform.db, 'query');
    onTestFinished(() => reads.mockRestore());
    socket.write(`GET ${target} HTTP/1.1\r\nHost: a\r\nX-Forwarded-For: ${slow['X-Forwarded-For']}\r\n\r\n`.repeat(2));
    // A page that was asked for sooner could take the room that the second answer needs.
    const pagesRead = () => reads.mock.settledResults.filter(({ value }) => value?.[0]?.html).length;
    await expect.poll(pagesRead).toBe(2);
    await expect.poll(async () => (await page(on, 5, slow)).status).toBe(503);
    socket.destroy();
    await expect.poll(async () => (await page(on, 20, slow)).status).toBe(200);
  });

  it('count, and are charged for, when they come from the cache', async () => {
    const on = await sameDatabase({ CATCHWORD_RESPONSE_CACHE: 'on', CATCHWORD_RESPONSE_CACHE_MB: '512' });
    const fresh = await page(on, 20);
    const slow = newAddress();
    const statements = await statementsOf(on, async () => {
      const { requested, charged } = (await page(on, 20)).extensions.cost;
      expect([requested, Math.round(charged / 10)]).toEqual([
        fresh.extensions.cost.requested,
        Math.round(fresh.extensions.cost.charged / 10),
      ]);
      await unreadPage(on, slow);
      expect((await page(on, 20, slow)).status).toBe(503);
    });
    expect(statements).toEqual([]);
  });
});

describe('the charge for a large answer', () => {
  const surcharge = ({ extensions }: { extensions?: any }) => extensions.cost.charged - extensions.cost.requested;

  it('is a point for each 1,000 bytes past the first million, also for rows that were read in vain', async () => {
    expect(surcharge(await page(server, 1))).toBe(0);
    expect(surcharge(await server.send(`{ node(id: "${ids.post}") { ... on Post { ${bodies(10)} } } }`))).toBe(8000);
    expect(surcharge(await page(server, 24))).toBeCloseTo(23 * 900 - 1000, -1);
  });

  it('is made again for a replay', async () => {
    const owner = await seedMember(server, site, 'OWNER');
    const update = `mutation { postUpdate(input: { id: "${ids.post}", noIndex: true }) { post { ${bodies(2)} } } }`;
    for (const replayed of [null, 'true']) {
      const answer = await owner.send(update, {}, { 'Idempotency-Key': 'twice' });
      expect([answer.headers.get('Idempotent-Replayed'), surcharge(answer)]).toEqual([replayed, 800]);
    }
  });

  it('becomes a debt that the next request waits out', async () => {
    const clock = stoppedClock();
    const on = await sameDatabase({ CATCHWORD_BUDGET_ANONYMOUS: '6000' }, { clock });
    const headers = newAddress();
    const { status, extensions } = await page(on, 10, headers);
    expect([status, extensions.cost.remaining]).toEqual([200, 0]);
    // 8,000 points and the price of both requests, less the 6,000 that there were, at 100 a second.
    const refused = await page(on, 0, headers);
    expect([refused.status, refused.headers.get('Retry-After')]).toEqual([429, '23']);
    clock.advance(23);
    expect((await page(on, 0, headers)).status).toBe(200);
  });
});
