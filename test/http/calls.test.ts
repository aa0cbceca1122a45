import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createClient } from 'graphql-sse';
import { describe, expect, it, onTestFinished } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { defineFeature } from '../../src/server/feature.js';
import { SUBSCRIPTION } from '../events/support.js';
import { PASSWORD, serverForTest, stoppedClock } from '../limits/support.js';
import { bearer, seedMember, seedUser } from '../support/auth.js';
import { seedPublication } from '../support/seed.js';
import { useServer } from '../support/server.js';
import { newSigner } from '../support/signing.js';

let wait = async () => {};
const probes = defineFeature({
  name: 'probes',
  schema({ builder }) {
    builder.queryFields((t) => ({
      address: t.string({ access: 'public', resolve: (_root, _args, { address }) => address }),
      slow: t.int({ access: 'public', resolve: () => wait().then(() => 1) }),
      broken: t.int({ access: 'public', resolve: () => Promise.reject(new Error('a secret cause')) }),
    }));
  },
});
const project = { features: [probes] };
const server = useServer({ CATCHWORD_TRUSTED_PROXIES: '10.0.0.1' }, { project });
const VIEWER = '{ viewer { email } }';
const ENDPOINT = 'https://site.example/graphql';
const codeOf = ({ errors }: any) => errors?.[0].extensions.code;
const posting = (body: object, headers = {}, signal?: AbortSignal) =>
  new Request(ENDPOINT, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', ...headers },
    body: JSON.stringify(body),
    signal,
  });

async function subscriber(on = server) {
  const site = await seedPublication(on);
  const owner = await seedMember(on, site, 'OWNER');
  const operation = { query: SUBSCRIPTION, variables: { publicationId: encodeGlobalId('Publication', site.id) } };
  const open = (signal?: AbortSignal) =>
    on.app.fetch(posting(operation, { ...owner.headers, Accept: 'text/event-stream' }, signal));
  return { owner, operation, open };
}

describe('execute', () => {
  it('is anonymous without a credential, and checks one that it is given', async () => {
    const user = await seedUser(server);
    const ask = (headers?: any) => server.app.execute({ query: VIEWER, headers });
    expect((await ask()).data).toEqual({ viewer: null });
    expect((await ask(new Headers(user.headers))).data).toEqual({ viewer: { email: user.email } });
    expect(codeOf(await ask((await user.revokedKey()).headers))).toBe('UNAUTHENTICATED');
    expect(codeOf(await ask(bearer('made-up')))).toBe('UNAUTHENTICATED');
  });

  it("takes all the headers of the host's own request", async () => {
    const headers = { Accept: 'text/html', 'Accept-Encoding': 'gzip', 'Content-Length': '3', 'Content-Type': 'a/b' };
    const { data } = await server.app.execute<any>({ query: '{ __schema { types { name description } } }', headers });
    expect(data.__schema.types.length).toBe(Object.keys(server.app.schema.getTypeMap()).length);
  });

  it('masks a fault', async () => {
    const result = await server.app.execute({ query: '{ broken }' });
    expect(codeOf(result)).toBe('INTERNAL_SERVER_ERROR');
    expect(JSON.stringify(result)).not.toContain('secret');
  });

  it('is priced, and charged to its address', async () => {
    const env = { CATCHWORD_MAX_COST: '1000', CATCHWORD_BUDGET_ANONYMOUS: '1000' };
    const { app, send } = await serverForTest(env, { clock: stoppedClock() });
    const query = '{ publication(slug: "a") { posts(first: 100) { nodes { tags(first: 50) { nodes { name } } } } } }';
    const refusal = await app.execute({ query });
    expect(refusal.errors?.[0]?.message).toMatch(/cost/);
    expect(codeOf(refusal)).toBe(codeOf(await send(query)));

    const ping = async (address?: string) => codeOf(await app.execute({ query: '{ __typename }', address }));
    let code: string | undefined;
    for (let calls = 0; calls <= 1000 && !code; calls++) code = await ping();
    expect([code, await ping('192.0.2.1')]).toEqual(['RATE_LIMITED', undefined]);
  });

  it('gets five guesses at a password', async () => {
    const { email } = await seedUser(server, { password: PASSWORD });
    const query = 'mutation ($input: SignInInput!) { signIn(input: $input) { accessToken } }';
    const codes = [];
    for (let guess = 0; guess < 6; guess++) {
      codes.push(codeOf(await server.app.execute({ query, variables: { input: { email, password: 'wrong' } } })));
    }
    expect(codes).toEqual([...Array(5).fill('UNAUTHENTICATED'), 'RATE_LIMITED']);
  });

  it('runs only trusted documents where that is the rule', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'catchword-manifest-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const manifest = join(folder, 'documents.json');
    writeFileSync(manifest, JSON.stringify({ known: VIEWER }));
    const { app } = await serverForTest({
      CATCHWORD_TRUSTED_DOCUMENTS: manifest,
      CATCHWORD_TRUSTED_DOCUMENTS_ONLY: 'on',
    });
    expect(codeOf(await app.execute({ query: '{ __typename }' }))).toBe('UNTRUSTED_DOCUMENT');
    expect((await app.execute({ documentId: 'known' })).data).toEqual({ viewer: null });
  });

  it('refuses a subscription', async () => {
    const { owner, operation } = await subscriber();
    expect(codeOf(await server.app.execute({ ...operation, headers: owner.headers }))).toBe('NOT_ACCEPTABLE');
  });
});

describe("a call's address", () => {
  const headers = { 'X-Forwarded-For': '198.51.100.7' };

  it.each([
    [undefined, ''],
    ['::ffff:192.0.2.1', '192.0.2.1'],
    ['10.0.0.1', '198.51.100.7'],
  ])('given as %s is "%s"', async (address, expected) => {
    const query = '{ address }';
    const fetched: any = await (await server.app.fetch(posting({ query }, headers), { address })).json();
    const executed = await server.app.execute({ query, headers, address });
    expect([fetched.data, executed.data]).toEqual([{ address: expected }, { address: expected }]);
  });

  it('must be an address, and must be given for a key that is bound to some', async () => {
    const key = await (await seedUser(server)).key({ allowedAddresses: ['0.0.0.0/0'] });
    const ask = (address?: string) => server.app.execute({ query: VIEWER, headers: key.headers, address });
    await expect(ask('192.0.2.1, 10.0.0.1')).rejects.toThrow('one IP address');
    expect((await ask()).errors?.[0]?.message).toMatch('may not be used from');
    expect((await ask('192.0.2.1')).errors).toBeUndefined();
  });
});

describe('fetch', () => {
  it('gives each cookie its own header, and no body where HTTP has none', async () => {
    const { email } = await seedUser(server, { password: PASSWORD });
    const query = 'mutation ($input: SignInInput!) { signIn(input: $input) { __typename } }';
    const variables = { input: { email, password: PASSWORD, useCookies: true } };
    const { headers } = await server.app.fetch(posting({ query, variables }), { address: '192.0.2.9' });
    expect([headers.getSetCookie().length, headers.get('Connection')]).toEqual([2, null]);

    const url = `${ENDPOINT}?query={__typename}`;
    const etag = (await server.app.fetch(new Request(url))).headers.get('ETag')!;
    expect((await server.app.fetch(new Request(url, { headers: { 'If-None-Match': etag } }))).status).toBe(304);
  });

  it("checks a signature against the request's own URL", async () => {
    const signer = newSigner();
    const key = await (await seedUser(server)).key({ publicKey: signer.publicKey });
    const signed = await signer.sign(ENDPOINT, JSON.stringify({ query: VIEWER }));
    expect((await server.app.fetch(posting({ query: VIEWER }, { ...key.headers, ...signed }))).status).toBe(200);
  });

  it('streams a subscription', async () => {
    const { owner, operation } = await subscriber();
    const write = () =>
      owner.data('mutation ($input: TagCreateInput!) { tagCreate(input: $input) { __typename } }', {
        input: { ...operation.variables, name: 'News' },
      });
    const fetchFn = (url: string, init: RequestInit) => server.app.fetch(new Request(url, init)).finally(write);
    const client = createClient({ url: ENDPOINT, headers: owner.headers, retryAttempts: 0, fetchFn });
    onTestFinished(client.dispose);
    expect((await client.iterate(operation).next()).value.data.events.node.type).toBe('TAG_CREATED');
  });

  it('ends a subscription whose request is aborted, or whose body is cancelled', async () => {
    const { open } = await subscriber();
    const leaving = new AbortController();
    const [aborted, cancelled] = [await open(leaving.signal), await open()];
    const hasEnded = ({ headers }: Response) =>
      server.logs.some((line) => line.requestId === headers.get('X-Request-Id'));
    expect([aborted, cancelled].map(hasEnded)).toEqual([false, false]);
    leaving.abort();
    await expect(aborted.text()).rejects.toThrow();
    await cancelled.body!.cancel();
    await expect.poll(() => [aborted, cancelled].map(hasEnded)).toEqual([true, true]);
  });
});

it('close answers the calls in flight, ends subscriptions, and refuses what comes later', async () => {
  const own = await serverForTest({}, { project });
  const stream = await (await subscriber(own)).open();
  let release = () => {};
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  wait = () => released;
  const slow = own.app.execute({ query: '{ slow }' });
  let isClosed = false;
  const closed = own.app.close().then(() => {
    isClosed = true;
  });
  expect(await stream.text()).toContain('UNAVAILABLE');
  expect((await own.app.fetch(posting({ query: VIEWER }))).status).toBe(503);
  await expect(own.app.execute({ query: VIEWER })).rejects.toThrow('shutting down');
  expect(isClosed).toBe(false);
  release();
  expect((await slow).data).toEqual({ slow: 1 });
  await closed;
});
