import { type ClientRequest, request } from 'node:http';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { LARGEST_BODIES_HELD } from '../../src/features/limits/load/bodies.js';
import { checkJsonSize } from '../../src/features/limits/shape/json.js';
import { openPlatform } from '../../src/platform/platform.js';
import { sql } from '../../src/platform/postgres/sql.js';
import { seedMember } from '../support/auth.js';
import { seedPublication } from '../support/seed.js';
import { codesOf, useServer } from '../support/server.js';
import { statementsOf } from '../support/statements.js';
import { BEHIND_PROXY, limitOf, lockTable, newAddress, post, serverForTest } from './support.js';

const READ = '{ publication(slug: "a") { id } }';

function expectUnavailable(answer: Awaited<ReturnType<typeof post>>, message: RegExp) {
  expect([answer.status, answer.headers.get('Retry-After'), ...codesOf(answer)]).toEqual([503, '1', 'UNAVAILABLE']);
  expect(answer.errors?.[0].message).toMatch(message);
}

describe.each([
  ['with a declared length', false],
  ['streamed', true],
])('a body %s', (_name, isStreamed) => {
  const server = useServer({ CATCHWORD_MAX_BODY_BYTES: '100000' });
  const bodyOf = (bytes: number) => '{"query":"{__typename}"}'.padEnd(bytes);

  it('is read at the limit', async () => {
    expect((await post(server, bodyOf(100_000), { isStreamed })).data).toEqual({ __typename: 'Query' });
  });

  it('is refused one byte over it', async () => {
    expect(await post(server, bodyOf(100_001), { isStreamed })).toMatchObject({
      status: 413,
      errors: [{ extensions: { code: 'PAYLOAD_TOO_LARGE', limit: 'body', maximum: 100_000, actual: 100_001 } }],
    });
  });

  it('is refused far over it, in an answer that the client gets to read', async () => {
    expect((await post(server, bodyOf(10_000_000), { isStreamed })).status).toBe(413);
  });

  it('has the same limit on other routes', async () => {
    const path = '/health/live';
    expect((await post(server, bodyOf(100_000), { isStreamed, path })).status).toBe(405);
    expect(await post(server, bodyOf(100_001), { isStreamed, path })).toMatchObject({ code: 'PAYLOAD_TOO_LARGE' });
  });
});

describe('large bodies', () => {
  const MAXIMUM = 200_000;
  const server = useServer({ ...BEHIND_PROXY, CATCHWORD_MAX_BODY_BYTES: `${MAXIMUM}` });
  const largest = '{"query":"{__typename}"}'.padEnd(MAXIMUM);

  it('holds only so many for one address, and goes on serving small ones and other addresses', async () => {
    const headers = newAddress();
    const unfinished = Array.from({ length: LARGEST_BODIES_HELD / 2 }, () => {
      const options = { method: 'POST', headers: { ...headers, 'Content-Type': 'application/json' } };
      const outgoing = request(server.url, options).on('error', () => {});
      return new Promise<ClientRequest>((resolve) => outgoing.write(largest, () => resolve(outgoing)));
    });
    const held = await Promise.all(unfinished);
    expect((await post(server, largest, { headers: newAddress() })).status).toBe(200);
    await expect.poll(async () => (await post(server, largest, { headers })).status).toBe(503);
    expect((await post(server, { query: '{__typename}' }, { headers, isStreamed: true })).status).toBe(200);
    for (const outgoing of held) outgoing.destroy();
    await expect.poll(async () => (await post(server, largest, { headers })).status).toBe(200);
  });

  it('refuses one with far too many values before it is parsed', async () => {
    expect(limitOf(await post(server, `{"extensions":[${'{},'.repeat(50_000)} this is no JSON`))).toBe(
      'variableValues',
    );
  });

  it('never takes text for values', () => {
    const text = fc.string({ unit: fc.constantFrom('"', '\\', ',', '{', '[', 'é'), minLength: 1 });
    const property = fc.property(text, text, (key, value) => {
      const json = JSON.stringify({ [key]: value.repeat(20_000), next: [key, ','.repeat(20_000)] });
      expect(() => checkJsonSize(Buffer.from(json))).not.toThrow();
    });
    fc.assert(property, { seed: 4, numRuns: 50 });
  });
});

describe('time-outs', () => {
  it('answers 503 to an operation that takes too long, which holds its place until it ends', async () => {
    const server = await serverForTest({ CATCHWORD_REQUEST_TIMEOUT_MS: '300', CATCHWORD_MAX_IN_FLIGHT: '2' });
    const lock = await lockTable(server, 'publications');
    expectUnavailable(await server.send(READ), /limit of 300 ms/);
    expectUnavailable(await server.send(READ), /under way already/);
    await lock.release();
    await expect.poll(async () => (await server.send(READ)).data).toEqual({ publication: null });
  });

  it("cancels a statement of the server, but not a command's", async () => {
    const server = await serverForTest({ CATCHWORD_STATEMENT_TIMEOUT_MS: '500' });
    const command = await openPlatform(server.platform.config, { log: server.platform.log });
    onTestFinished(() => command.close());
    const lock = await lockTable(server, 'publications');
    const counting = command.db.query(sql`SELECT count(*)::int FROM publications`);
    await lock.untilWaiting(1);
    expect(codesOf(await server.send(READ))).toEqual(['UNAVAILABLE']);
    await lock.release();
    expect(await counting).toEqual([{ count: 0 }]);
  });

  it('waits only so long for a connection', async () => {
    const server = await serverForTest({ CATCHWORD_POOL_TIMEOUT_MS: '1000', CATCHWORD_DATABASE_POOL_SIZE: '4' });
    const { pool } = server.platform.db;
    const attempts = await Promise.allSettled(Array.from({ length: 4 }, () => pool.connect()));
    const answer = await server.send(READ);
    for (const attempt of attempts) if (attempt.status === 'fulfilled') attempt.value.release();
    expect(codesOf(answer)).toEqual(['UNAVAILABLE']);
    await server.data(READ);
  });
});

it("keeps a caller's backlog out of the way of others, and drops what nobody waits for", async () => {
  const server = await serverForTest({
    CATCHWORD_DATABASE_POOL_SIZE: '4',
    CATCHWORD_MAX_IN_FLIGHT: '40',
    ...BEHIND_PROXY,
  });
  const headers = { ...newAddress(), 'Content-Type': 'application/json' };
  const lock = await lockTable(server, 'publications');
  const backlog = Array.from({ length: 19 }, () => server.send(READ, {}, headers));
  await lock.untilWaiting(2);
  const abandoned = request(server.url, { method: 'POST', headers }).on('error', () => {});
  await new Promise((resolve) =>
    abandoned.end(JSON.stringify({ query: '{ publication(slug: "a") { title } }' }), () => resolve(null)),
  );
  await server.send('{ __typename }', {}, newAddress());
  abandoned.destroy();
  await server.send('{ __typename }', {}, newAddress());

  const other = server.send(READ, {}, newAddress());
  await lock.untilWaiting(3);
  const statements = await statementsOf(server, async () => {
    await lock.release();
    expect((await Promise.all([other, ...backlog])).flatMap(codesOf)).toEqual([]);
  });
  // The three that had reached the pool were sent before this.
  expect(statements).toHaveLength(17);
});

it('neither counts nor times an open subscription', async () => {
  const server = await serverForTest({ CATCHWORD_MAX_IN_FLIGHT: '2', CATCHWORD_REQUEST_TIMEOUT_MS: '2000' });
  const site = await seedPublication(server);
  const owner = await seedMember(server, site, 'OWNER');
  const publicationId = encodeGlobalId('Publication', site.id);
  const response = await fetch(server.url, {
    method: 'POST',
    headers: { ...owner.headers, 'Content-Type': 'application/json', Accept: 'text/event-stream' },
    body: JSON.stringify({ query: `subscription { events(publicationId: "${publicationId}") { __typename } }` }),
  });
  expect(response.headers.get('RateLimit')).toMatch(/^"cost";r=\d+/);

  // Another caller's operation outlasts the time-out, and so has the subscription by then.
  const lock = await lockTable(server, 'publications');
  expectUnavailable(await server.send(READ), /limit of 2000 ms/);
  await lock.release();
  await owner.data(`mutation { tagCreate(input: { publicationId: "${publicationId}", name: "A" }) { __typename } }`);
  let received = '';
  for await (const text of response.body!.pipeThrough(new TextDecoderStream())) {
    received += text;
    if (received.includes('data: {')) break;
  }
  expect(received).toContain('data: {"data":{"events":');
});

it('sheds load: first from the caller who holds half of the places, then from everyone', async () => {
  const server = await serverForTest({ CATCHWORD_MAX_IN_FLIGHT: '4', ...BEHIND_PROXY });
  const from = (address: string) => server.send(READ, {}, { 'X-Forwarded-For': address });
  const lock = await lockTable(server, 'publications');
  const held = [from('192.0.2.1'), from('192.0.2.1')];
  await lock.untilWaiting(2);
  expectUnavailable(await from('192.0.2.1'), /2 operations under way/);
  held.push(from('192.0.2.2'), from('192.0.2.3'));
  await lock.untilWaiting(4);
  expectUnavailable(await from('192.0.2.4'), /overloaded/);
  expect((await fetch(`${server.origin}/health/live`)).status).toBe(200);

  await lock.release();
  expect((await Promise.all(held)).flatMap(codesOf)).toEqual([]);
  expect((await from('192.0.2.1')).status).toBe(200);
});
