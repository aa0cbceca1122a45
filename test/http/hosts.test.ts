import { type RequestListener, request } from 'node:http';
import { createRequire } from 'node:module';
import { gzipSync } from 'node:zlib';
import express from 'express';
import fastify from 'fastify';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { loadConfig } from '../../src/index.js';
import { SUBSCRIPTION } from '../events/support.js';
import { serverForTest } from '../limits/support.js';
import { seedMember, seedUser } from '../support/auth.js';
import { useBrowser } from '../support/browser.js';
import { CLIENT, listen, startProvider } from '../support/provider.js';
import { seedPublication } from '../support/seed.js';
import { clientOf, codesOf, type TestServer, useServer } from '../support/server.js';
import { newSigner } from '../support/signing.js';
import { Visitor } from '../support/visitor.js';

const express4: typeof express = createRequire(import.meta.url)('express4');
const VIEWER = '{ viewer { email } }';
const JSON_TYPE = { 'Content-Type': 'application/json' };
const METADATA = '/.well-known/oauth-authorization-server';
const HOME = 'https://app.example.com/home';

let host: RequestListener;
const front = await listen((req, res) => host(req, res));
const BASE = `${front.origin}/cms`;
const provider = await startProvider([`${BASE}/auth/callback`]);
afterAll(() => Promise.all([front.close(), provider.close()]));
const api = clientOf(`${BASE}/graphql`);

const server = useServer({
  CATCHWORD_PUBLIC_URL: `${BASE}/`,
  CATCHWORD_OIDC_ISSUER: provider.issuer,
  CATCHWORD_OIDC_CLIENT_ID: CLIENT.client_id,
  CATCHWORD_OIDC_CLIENT_SECRET: CLIENT.client_secret,
  CATCHWORD_OIDC_RETURN_URLS: HOME,
});

const inExpress =
  (create: typeof express, hasParsers: boolean) =>
  ({ app }: TestServer) => {
    const made = create();
    if (hasParsers) made.use(create.json({ limit: '50mb' }), create.urlencoded({ extended: true }));
    return made.use('/cms', app.handler).get(`${METADATA}/cms`, app.handler);
  };

async function inFastify({ app }: TestServer) {
  const made = fastify();
  made.removeAllContentTypeParsers();
  made.addContentTypeParser('*', (_request, _body, done) => done(null));
  made.all('/*', (request, reply) => app.handler(request.raw, reply.hijack().raw));
  await made.ready();
  return made.routing;
}

const behindProxy =
  (rewrite: (url: string) => string) =>
  ({ origin }: TestServer): RequestListener =>
  (req, res) => {
    const onward = request(origin + rewrite(req.url!), { method: req.method, headers: req.headers }, (answer) => {
      answer.pipe(res.writeHead(answer.statusCode!, answer.headers));
    });
    req.pipe(onward.on('error', () => res.destroy()));
    res.once('close', () => {
      req.unpipe().resume();
      onward.destroy();
    });
  };

describe.each([
  ['Express 5', inExpress(express, false)],
  ['Express 5, after its parsers', inExpress(express, true)],
  ['Express 4', inExpress(express4, false)],
  ['Express 4, after its parsers', inExpress(express4, true)],
  ['Fastify', inFastify],
  ['a proxy that keeps the path', behindProxy((url) => url)],
  ['a proxy that strips the path', behindProxy((url) => url.replace(/^\/cms/, ''))],
])('at /cms of %s', (_name, create) => {
  beforeAll(async () => {
    host = await create(server);
  });

  it('answers by POST and GET, within the limit on bodies', async () => {
    const user = await seedUser(server);
    expect((await api.send(`${VIEWER} # é`, {}, user.headers)).data).toEqual({ viewer: { email: user.email } });
    expect(await (await fetch(`${BASE}/graphql?query=${VIEWER}`)).json()).toMatchObject({ data: { viewer: null } });
    const padding = 'x'.repeat(server.platform.config.limits.maxBodyBytes);
    expect(codesOf(await api.send(VIEWER, { padding }))).toEqual(['PAYLOAD_TOO_LARGE']);
    expect(await (await fetch(`${BASE}/nothing`)).text()).toContain('The API is at /cms/graphql.');
  });

  it('serves GraphiQL, its files and the address for reports', async () => {
    const page = await fetch(`${BASE}/graphql`, { headers: { Accept: 'text/html' } });
    const html = await page.text();
    expect(html.match(/"\/[^"]*"/g)!.filter((path) => !path.startsWith('"/cms/'))).toEqual([]);
    const script = await fetch(front.origin + /"([^"]*start\.js[^"]*)"/.exec(html)![1]);
    expect(script.headers.get('Cache-Control')).toContain('immutable');
    for (const { headers } of [page, script]) {
      expect(headers.get('Content-Security-Policy')).toContain('report-uri /cms/csp-report');
    }
    const body = JSON.stringify({ 'csp-report': { 'effective-directive': 'img-src' } });
    expect((await fetch(`${BASE}/csp-report`, { method: 'POST', headers: JSON_TYPE, body })).status).toBe(204);
  });

  it('leads an OAuth client to a token', async () => {
    const key = await (await seedUser(server)).key();
    const metadata: any = await (await fetch(`${front.origin}${METADATA}/cms`)).json();
    expect(metadata.issuer).toBe(BASE);
    expect((await fetch(metadata.jwks_uri)).status).toBe(200);
    const client = { client_id: encodeGlobalId('ApiKey', key.credentialId), client_secret: key.token };
    const body = new URLSearchParams({ grant_type: 'client_credentials', ...client });
    expect(await (await fetch(metadata.token_endpoint, { method: 'POST', body })).json()).toHaveProperty(
      'access_token',
    );
  });

  it('signs in with a provider, and takes the cookies from its own origin only', async () => {
    const { email, id } = await seedUser(server);
    provider.people.set(id, { email, name: 'A person', email_verified: true });
    const visitor = new Visitor();
    expect((await visitor.follow(`${BASE}/auth/sign-in`, HOME, { login: id })).href).toBe(HOME);
    const from = (Origin: string) =>
      api.send(VIEWER, {}, { ...visitor.headers, Origin, 'Sec-Fetch-Site': 'same-site' });
    expect((await from(front.origin)).data).toEqual({ viewer: { email } });
    expect(codesOf(await from('https://other.example'))).toEqual(['FORBIDDEN']);
  });

  it('takes a request that is signed for its public URL', async () => {
    const signer = newSigner();
    const key = await (await seedUser(server)).key({ publicKey: signer.publicKey });
    const signedFor = async (url: string) =>
      api.send(VIEWER, undefined, { ...key.headers, ...(await signer.sign(url, JSON.stringify({ query: VIEWER }))) });
    expect(codesOf(await signedFor(`${BASE}/graphql`))).toEqual([]);
    expect(codesOf(await signedFor(`${front.origin}/graphql`))).toEqual(['UNAUTHENTICATED']);
  });

  it('opens a subscription, and ends it when the client leaves', async () => {
    const site = await seedPublication(server);
    const { headers } = await seedMember(server, site, 'OWNER');
    const stream = await fetch(`${BASE}/graphql`, {
      method: 'POST',
      headers: { ...headers, ...JSON_TYPE, Accept: 'text/event-stream', 'X-Request-Id': site.id },
      body: JSON.stringify({
        query: SUBSCRIPTION,
        variables: { publicationId: encodeGlobalId('Publication', site.id) },
      }),
    });
    const hasEnded = () => server.logs.some(({ requestId }) => requestId === site.id);
    expect([stream.headers.get('Content-Type'), hasEnded()]).toEqual(['text/event-stream', false]);
    await stream.body!.cancel();
    await expect.poll(hasEnded).toBe(true);
  });
});

describe('a body that the host has read', () => {
  const post = (body: any, headers = {}) =>
    fetch(`${BASE}/graphql`, { method: 'POST', headers: { ...JSON_TYPE, ...headers }, body });

  it('may have been compressed, and is refused if it cannot be written again', async () => {
    host = inExpress(express, true)(server);
    expect((await post(gzipSync(JSON.stringify({ query: VIEWER })), { 'Content-Encoding': 'gzip' })).status).toBe(200);
    expect(await (await post('{"variables":{"a":1e999}}')).text()).toContain('a number that is too large');
  });

  it('fits its signature only if the bytes were kept, and the log says so', async () => {
    const signer = newSigner();
    const key = await (await seedUser(server)).key({ publicKey: signer.publicKey });
    const body = JSON.stringify({ query: VIEWER }, null, 2);
    const send = async () =>
      (await post(body, { ...key.headers, ...(await signer.sign(`${BASE}/graphql`, body)) })).status;
    host = inExpress(express, true)(server);
    expect(await send()).toBe(401);
    expect(JSON.stringify(server.logs)).toContain('Mount Catchword before the parser');
    const keeping = express.json({ verify: (req, _res, rawBody) => void Object.assign(req, { rawBody }) });
    host = express().use(keeping).use('/cms', server.app.handler);
    expect(await send()).toBe(200);
  });

  it('is a fault with a logged cause if it is gone', async () => {
    host = (req, res) => void req.resume().once('end', () => server.app.handler(req, res));
    expect((await post('{}')).status).toBe(500);
    expect(JSON.stringify(server.logs)).toContain('Turn its parser off');
  });
});

describe('without a public URL', () => {
  const browser = useBrowser();
  const plain = useServer();

  it('GraphiQL runs a query under the path that Express mounts', async () => {
    host = inExpress(express, true)(plain);
    const page = await browser.newPage();
    const answered = page.waitForResponse((response) => response.request().method() === 'POST');
    await page.goto(`${BASE}/graphql`);
    expect([(await answered).url(), (await answered).status()]).toEqual([`${BASE}/graphql`, 200]);
  });
});

it('takes no base path from Express that would need escaping, and answers 503 once closed', async () => {
  const own = await serverForTest();
  host = express().use('/:site', own.app.handler);
  const issuerAt = async (path: string) => ((await (await fetch(front.origin + path + METADATA)).json()) as any).issuer;
  expect([await issuerAt('/cms'), await issuerAt("/a';b")]).toEqual([BASE, front.origin]);
  await own.app.close();
  expect((await fetch(`${BASE}/health/live`)).status).toBe(503);
});

it('redirects plain HTTP to the public path, but not a call from the host', async () => {
  const env = { CATCHWORD_PUBLIC_URL: 'https://site.example/health', CATCHWORD_TRUSTED_PROXIES: '127.0.0.1' };
  const { origin, url, app } = await serverForTest(env);
  expect(url).toBe(`${origin}/health/graphql`);
  const get = (path: string) => fetch(origin + path, { redirect: 'manual', headers: { 'X-Forwarded-Proto': 'http' } });
  for (const path of ['/graphql?a', '/health/graphql?a']) {
    expect((await get(path)).headers.get('Location')).toBe('https://site.example/health/graphql?a');
  }
  for (const path of ['/health/live', '/health/health/live']) expect((await get(path)).status).toBe(200);
  expect((await app.fetch(new Request(`http://localhost/health/graphql?query=${VIEWER}`))).status).toBe(200);
});

it.each(['/cms?a', '/cms#a', '//cms', '/a b', '/a;b'])('refuses a public URL that ends in %s', (end) => {
  expect(() => loadConfig({ CATCHWORD_PUBLIC_URL: `https://site.example${end}` })).toThrow(
    'CATCHWORD_PUBLIC_URL must be',
  );
});
