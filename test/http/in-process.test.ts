import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import { defineFeature } from '../../src/server/feature.js';
import { sendInProcess } from '../../src/server/in-process.js';
import { useServer } from '../support/server.js';

const CHUNK = new Uint8Array(65_536);
const flood = { pulls: 0, isClosed: false };

const probes = defineFeature({
  name: 'probes',
  routes: [
    { method: 'GET', path: '/address', handle: (_request, { address }) => new Response(address) },
    {
      method: 'GET',
      path: '/relay',
      async handle(_request, { platform, req }) {
        const headers = { 'X-Forwarded-For': '192.0.2.66' };
        return new Response(
          await text(await sendInProcess(platform, { method: 'GET', url: '/address', headers, from: req })),
        );
      },
    },
    {
      method: 'GET',
      path: '/flood',
      handle(request, { res }) {
        Object.assign(flood, { pulls: 0, isClosed: false });
        res.once('close', () => Object.assign(flood, { isClosed: true }));
        // Later, because Yoga clears the timeout when it starts to stream.
        if (request.headers.has('Impatient')) setImmediate(() => res.setTimeout(50));
        return new Response(
          new ReadableStream({ pull: (stream) => (++flood.pulls < 1000 ? stream.enqueue(CHUNK) : stream.close()) }),
        );
      },
    },
  ],
});

describe('a request sent in-process', () => {
  const server = useServer({ CATCHWORD_TRUSTED_PROXIES: '127.0.0.1' }, { project: { features: [probes] } });
  const from = { address: '192.0.2.1' };
  const get = (url: string, more = {}) => sendInProcess(server.platform, { method: 'GET', url, from, ...more });
  const post = (body: any, headers = {}) =>
    get('/graphql', { method: 'POST', headers: { 'Content-Type': 'application/json', ...headers }, body });
  async function* inParts(...parts: string[]) {
    for (const part of parts) yield Buffer.from(part);
  }

  it('is answered and logged like any other', async () => {
    for (const body of ['{"query":"{ __typename } # é"}', inParts('{"query":', '"{ __typename }"}')]) {
      const answer = await post(body);
      expect(JSON.parse(await text(answer)).data).toEqual({ __typename: 'Query' });
      const requestId = answer.headers['x-request-id'];
      await vi.waitFor(() =>
        expect(server.logs).toContainEqual(expect.objectContaining({ requestId, status: 200, ...from })),
      );
    }
  });

  it("has the outer request's address, whatever its own headers say", async () => {
    const answer = await fetch(`${server.origin}/relay`, { headers: { 'X-Forwarded-For': '198.51.100.7' } });
    expect(await answer.text()).toBe('198.51.100.7');
  });

  it('is refused when its body is too large or belies its length', async () => {
    const answer = await post(inParts(...Array(200).fill(' '.repeat(100_000))));
    expect(await text(answer)).toContain('PAYLOAD_TOO_LARGE');
    await expect(post(inParts('{}', '{}'), { 'Content-Length': '3' })).rejects.toThrow(/content-length/i);
  });

  it('is answered no faster than it is read, and whole', async () => {
    const answer = await get('/flood');
    await sleep(100);
    expect(flood.pulls).toBeLessThan(20);
    let length = 0;
    for await (const chunk of answer) length += chunk.length;
    expect(length).toBe(999 * CHUNK.length);
  });

  it('closes when it is aborted, when its answer is destroyed, and when it times out', async () => {
    const leaving = new AbortController();
    await get('/flood', { signal: leaving.signal });
    leaving.abort();
    await vi.waitFor(() => expect(flood.isClosed).toBe(true));

    (await get('/flood')).destroy();
    await vi.waitFor(() => expect(flood.isClosed).toBe(true));

    const unread = await get('/flood', { headers: { Impatient: 'yes' } });
    await vi.waitFor(() => expect(flood.isClosed).toBe(true));
    await expect(once(unread.resume(), 'end')).rejects.toThrow('aborted');
  });
});
