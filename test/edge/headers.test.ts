import fc from 'fast-check';
import { beforeEach, describe, expect, it } from 'vitest';
import { loadConfig } from '../../src/index.js';
import { trustProxies } from '../../src/server/forwarded.js';
import { stoppedClock } from '../limits/support.js';
import { codesOf, useServer } from '../support/server.js';
import { lineOf, PRODUCTION } from './support.js';

const APP = 'https://app.example';
const PUBLIC_URL = 'https://api.example';
const PING = '{ __typename }';
const MUTATION = 'mutation { __typename }';

const local = useServer({ CATCHWORD_CORS_ORIGINS: APP });
const live = useServer({
  ...PRODUCTION,
  CATCHWORD_PUBLIC_URL: PUBLIC_URL,
  CATCHWORD_TRUSTED_PROXIES: '127.0.0.1, 10.0.0.0/8',
  CATCHWORD_CORS_ORIGINS: `${APP}, *`,
  CATCHWORD_CSP: 'report-only',
});

const accessControl = ({ headers }: { headers: Headers }) =>
  Object.fromEntries([...headers].filter(([name]) => name.startsWith('access-control-')));

describe('security headers', () => {
  const json = (body: string) => ({ method: 'POST', body, headers: { 'Content-Type': 'application/json' } });

  it.each([
    ['data', '/graphql', json(JSON.stringify({ query: PING })), 200],
    ['broken JSON', '/graphql', json('{'), 400],
    ['a body that is too large', '/graphql', json(' '.repeat(4_000_001)), 413],
    ['a wrong method', '/graphql', { method: 'DELETE' }, 405],
    ['a preflight', '/graphql', { method: 'OPTIONS', headers: { 'Access-Control-Request-Method': 'POST' } }, 204],
    ['a probe', '/health/live', {}, 200],
    ['an unknown route', '/nothing', {}, 404],
    ["the path of Yoga's own probe", '/health', {}, 404],
  ])('are on the answer to %s', async (_name, path, init, status) => {
    const response = await fetch(local.origin + path, init);
    expect(response.status).toBe(status);
    expect(Object.fromEntries(response.headers)).toMatchObject({
      'content-security-policy':
        "default-src 'none';base-uri 'none';form-action 'none';frame-ancestors 'none';report-uri /csp-report",
      'permissions-policy': expect.stringContaining('camera=()'),
      'x-content-type-options': 'nosniff',
      'x-frame-options': 'DENY',
      'referrer-policy': 'no-referrer',
      'cross-origin-resource-policy': 'same-origin',
      'x-request-id': expect.any(String),
    });
    expect(response.headers.has('Strict-Transport-Security')).toBe(false);
  });

  it('can make the policy report-only', async () => {
    const { headers } = await live.send(PING);
    expect(headers.get('Content-Security-Policy')).toBeNull();
    expect(headers.get('Content-Security-Policy-Report-Only')).toContain("default-src 'none'");
  });
});

describe('CSP reports', () => {
  const report = (body: string) => fetch(`${live.origin}/csp-report`, { method: 'POST', body });
  const breach = JSON.stringify({
    'csp-report': { 'effective-directive': 'img-src', 'blocked-uri': 'https://cdn.example/a?token=secret' },
  });

  it('are read up to 16 KiB', async () => {
    expect((await report(breach.padEnd(16_384))).status).toBe(204);
    expect((await report(breach.padEnd(16_385))).status).toBe(413);
    expect((await report('{"csp-report":1}')).status).toBe(400);
  });

  it('are logged without paths, at most 60 a minute', async () => {
    for (let sent = 0; sent < 125; sent++) await report(breach);
    const lines = live.logs.filter((line) => line.directive);
    expect(lines[0]).toMatchObject({ directive: 'img-src', blocked: 'https://cdn.example' });
    // The minute may turn once on the way.
    expect(lines.length).toBeGreaterThanOrEqual(60);
    expect(lines.length).toBeLessThanOrEqual(120);
  });
});

describe('an https public URL', () => {
  const get = (path: string, proto: string) =>
    fetch(live.origin + path, { redirect: 'manual', headers: { 'X-Forwarded-Proto': proto } });

  it('turns on HSTS', async () => {
    const response = await get('/graphql?query={__typename}', 'https');
    expect(response.status).toBe(200);
    expect(response.headers.get('Strict-Transport-Security')).toBe('max-age=31536000');
  });

  it.each(['/graphql?query=a', '//other.example/'])('redirects plain HTTP for %s to itself', async (path) => {
    const response = await get(path, 'http');
    expect([response.status, response.headers.get('Location')]).toEqual([308, PUBLIC_URL + path]);
  });

  it('leaves probes alone', async () => {
    expect((await get('/health/ready', 'http')).status).toBe(200);
  });
});

describe('forwarded headers', () => {
  const { addressOf, isPlainHttp } = trustProxies(['10.0.0.0/8', 'fd00::/8']);
  const from = (remoteAddress: string, headers: object): any => ({ socket: { remoteAddress }, headers });

  it('count from a trusted proxy only', async () => {
    const headers = { 'X-Forwarded-For': '192.0.2.1, 198.51.100.7, 10.1.1.1' };
    expect((await lineOf(live, await live.send(PING, {}, headers))).address).toBe('198.51.100.7');
    expect((await lineOf(local, await local.send(PING, {}, headers))).address).toBe('127.0.0.1');
    expect(isPlainHttp(from('192.0.2.1', { 'x-forwarded-proto': 'https' }))).toBe(true);
    expect(isPlainHttp(from('10.0.0.1', { 'x-forwarded-proto': 'https' }))).toBe(false);
  });

  it.each([
    ['::ffff:10.0.0.1', '192.0.2.1', '192.0.2.1'],
    ['::ffff:192.0.2.9', '192.0.2.1', '192.0.2.9'],
    ['10.0.0.1', '192.0.2.1:5000', '192.0.2.1'],
    ['fd00::1', '[2001:DB8:0::1]:443', '2001:db8::1'],
    ['10.0.0.1', '10.0.0.3, 10.0.0.2', '10.0.0.3'],
    ['10.0.0.1', '192.0.2.1, unknown', '10.0.0.1'],
    ['10.0.0.1', '0x7f.1', '10.0.0.1'],
    ['10.0.0.1', undefined, '10.0.0.1'],
  ])('from %s saying %s name %s', (peer, header, address) => {
    expect(addressOf(from(peer, { 'x-forwarded-for': header }))).toBe(address);
  });

  it('never let a caller choose its address', () => {
    const forged = fc.array(fc.oneof(fc.string(), fc.ipV4(), fc.ipV6(), fc.constant('10.0.0.9')));
    const caller = fc.ipV4().filter((address) => !address.startsWith('10.'));
    fc.assert(
      fc.property(forged, caller, (written, address) => {
        expect(addressOf(from(address, { 'x-forwarded-for': written.join() }))).toBe(address);
        expect(addressOf(from('10.0.0.1', { 'x-forwarded-for': [...written, address].join() }))).toBe(address);
      }),
      { seed: 1 },
    );
  });
});

describe('CORS', () => {
  const preflight = (url: string, Origin: string) =>
    fetch(url, {
      method: 'OPTIONS',
      headers: { Origin, 'Access-Control-Request-Method': 'POST', 'Access-Control-Request-Headers': 'authorization' },
    });

  it('lets a listed origin keep its preflight', async () => {
    expect(accessControl(await preflight(local.url, APP))).toMatchObject({
      'access-control-allow-origin': APP,
      'access-control-allow-credentials': 'true',
      'access-control-allow-headers': 'authorization',
      'access-control-max-age': '7200',
    });
  });

  it('shows a listed origin refusals and the limit headers', async () => {
    const { headers } = await local.send('{', {}, { Origin: APP });
    expect(headers.get('Access-Control-Allow-Origin')).toBe(APP);
    expect(headers.get('Access-Control-Expose-Headers')).toContain('RateLimit, RateLimit-Policy, Retry-After');
  });

  it.each([`${APP}.other.example`, `${APP}:444`, 'http://app.example', 'https://a.app.example', 'null', '*'])(
    'grants %s nothing',
    async (Origin) => {
      const answer = await local.send(PING, {}, { Origin });
      expect(accessControl(answer)).toEqual({});
      expect(answer.headers.get('Vary')).toContain('Origin');
      expect(accessControl(await preflight(local.url, Origin))).toEqual({});
    },
  );

  it.each(['https://other.example', '*'])('never joins the wildcard with credentials, for %s', async (Origin) => {
    for (const answer of [await live.send(PING, {}, { Origin }), await preflight(live.url, Origin)]) {
      expect(answer.headers.get('Access-Control-Allow-Origin')).toBe('*');
      expect(answer.headers.get('Access-Control-Allow-Credentials')).toBeNull();
    }
  });
});

describe('a refused origin', () => {
  const Origin = 'http://localhost:5173';
  const clock = stoppedClock();
  const strict = useServer({ CATCHWORD_CORS_ORIGINS: APP }, { clock });
  const open = useServer({ CATCHWORD_CORS_ORIGINS: '*' }, { clock });
  const loggedBy = ({ logs }: typeof strict) =>
    logs.filter(({ msg }) => msg?.includes('CATCHWORD_CORS_ORIGINS')).map(({ origin }) => origin);
  beforeEach(() => {
    clock.advance(60);
    for (const { logs } of [strict, open]) logs.length = 0;
  });

  it.each([
    ['a preflight', strict, { method: 'OPTIONS', headers: { Origin, 'Access-Control-Request-Method': 'POST' } }],
    ['a GET', strict, { headers: { Origin } }],
    ['a cookie under the wildcard', open, { method: 'POST', headers: { Origin, Cookie: 'a=b' } }],
    ['a form under the wildcard', open, { method: 'POST', headers: { Origin }, body: new URLSearchParams() }],
  ])('is logged once, with the setting, for %s', async (_name, server, init) => {
    for (let sent = 0; sent < 2; sent++) await fetch(server.url, init);
    expect(loggedBy(server)).toEqual([Origin]);
  });

  it('is not logged for a page that is let in, nor in production', async () => {
    for (const allowed of [APP, strict.origin]) await strict.send(PING, {}, { Origin: allowed });
    await open.send(PING, {}, { Origin });
    expect((await live.send(PING, {}, { Origin, Cookie: 'a=b' })).status).toBe(403);
    expect([strict, open, live].flatMap(loggedBy)).toEqual([]);
  });

  it('is logged as short, plain text, for at most 10 origins a minute', async () => {
    for (let sent = 0; sent < 12; sent++) await strict.send(PING, {}, { Origin: `${sent}"\x9b%s`.padEnd(5000, 'a') });
    expect(loggedBy(strict)).toHaveLength(10);
    expect(loggedBy(strict)[0]).toBe('0"?%s'.padEnd(200, 'a'));
  });
});

describe('CSRF', () => {
  const foreign = 'https://other.example';

  it.each([
    [{ Origin: foreign, 'Sec-Fetch-Site': 'cross-site' }, 403],
    [{ Origin: 'https://blog.api.example', 'Sec-Fetch-Site': 'same-site' }, 403],
    [{ Origin: foreign }, 403],
    [{ Origin: 'null' }, 403],
    [{ Origin: '*' }, 403],
    [{ Origin: APP, 'Sec-Fetch-Site': 'cross-site' }, 200],
    [{ Origin: PUBLIC_URL }, 200],
    [{ 'Sec-Fetch-Site': 'same-origin' }, 200],
    [{}, 200],
  ])('answers a post with a cookie and %j with %i', async (headers, status) => {
    expect((await live.send(MUTATION, {}, { Cookie: 'a=b', ...headers })).status).toBe(status);
  });

  it.each(['application/x-www-form-urlencoded', 'text/plain', 'multipart/form-data; boundary=a'])(
    'reads no GraphQL from %s',
    async (type) => {
      const init = { method: 'POST', headers: { 'Content-Type': type }, body: `query=${MUTATION}` };
      expect((await fetch(local.url, init)).status).toBe(415);
    },
  );

  it("refuses a foreign page's form on every route, and leaves a program's to the route", async () => {
    const submit = (headers = {}) =>
      fetch(`${local.origin}/nothing`, { method: 'POST', body: new URLSearchParams({ a: 'b' }), headers });
    expect((await submit({ Origin: foreign })).status).toBe(403);
    expect((await submit()).status).toBe(404);
  });

  it('never mutates on GET, even with a known document', async () => {
    await local.data(MUTATION);
    expect((await fetch(`${local.url}?query=${MUTATION}`)).status).toBe(405);
  });
});

describe('production', () => {
  it('serves no GraphiQL', async () => {
    const open = async (url: string) => (await fetch(url, { headers: { Accept: 'text/html,*/*' } })).text();
    expect(await open(local.url)).toContain('<!doctype html>');
    expect(await open(live.url)).not.toContain('<!doctype html>');
    expect((await fetch(`${live.origin}/graphiql/graphiql.js`)).status).toBe(404);
  });

  it.each(['{ __schema { queryType { name } } }', '{ ...F } fragment F on Query { a: __type(name: "Post") { name } }'])(
    'refuses %s',
    async (query) => {
      await local.data(query);
      expect(codesOf(await live.send(query))).toEqual(['GRAPHQL_VALIDATION_FAILED']);
      expect(codesOf(await live.send(query))).toEqual(['GRAPHQL_VALIDATION_FAILED']);
    },
  );

  const posts = (filter: string) => `{ publication(slug: "a") { posts(filter: ${filter}) { totalCount } } }`;
  const byVariable = `query ($filter: PostFilter) ${posts('$filter')}`;

  it.each([
    ['a field', '{ nod { id } }', {}],
    ['an argument', '{ publication(slog: "a") { id } }', {}],
    ['a type', '{ node(id: "a") { ... on Pots { id } } }', {}],
    ['a fragment', '{ node(id: "a") { slug } }', {}],
    ['a selection', '{ publication(slug: "a") }', {}],
    ['an enum value', posts('{ kind: PAGES }'), {}],
    ['an input field', posts('{ kin: PAGE }'), {}],
    ["a variable's enum value", byVariable, { filter: { kind: 'PAGES' } }],
    ["a variable's field", byVariable, { filter: { kin: 'PAGE' } }],
  ])('gives no hint about %s', async (_name, query, variables) => {
    expect(JSON.stringify((await local.send(query, variables)).errors)).toContain('Did you mean');
    expect(JSON.stringify((await live.send(query, variables)).errors)).not.toContain('Did you mean');
  });

  describe('with both switched on', () => {
    const open = useServer({ ...PRODUCTION, CATCHWORD_INTROSPECTION: 'on', CATCHWORD_GRAPHIQL: 'on' });

    it('has introspection, hints and GraphiQL', async () => {
      expect(await open.data('{ __type(name: "Post") { name } }')).toEqual({ __type: { name: 'Post' } });
      expect((await open.send('{ nod { id } }')).errors![0].message).toContain('Did you mean');
      expect((await fetch(open.url, { headers: { Accept: 'text/html' } })).status).toBe(200);
    });
  });
});

it.each([
  ['CATCHWORD_CORS_ORIGINS', 'https://*.example.com'],
  ['CATCHWORD_CORS_ORIGINS', 'https://example.com/app'],
  ['CATCHWORD_TRUSTED_PROXIES', '10.1'],
  ['CATCHWORD_TRUSTED_PROXIES', '10.0.0.0/33'],
  ['CATCHWORD_TRUSTED_DOCUMENTS_ONLY', 'on'],
  ['CATCHWORD_METRICS_TOKEN', 'short'],
])('does not start with %s=%s', (variable, value) => {
  expect(() => loadConfig({ [variable]: value })).toThrow(variable);
});
