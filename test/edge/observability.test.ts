import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { loggedError } from '../../src/platform/logged-error.js';
import { sql } from '../../src/platform/postgres/sql.js';
import { seedUser } from '../support/auth.js';
import { startCli } from '../support/cli.js';
import { seedPublication } from '../support/seed.js';
import { clientOf, startServer, TEST_SECRET, useServer } from '../support/server.js';
import { lineOf, PRODUCTION, startSite } from './support.js';

const TOKEN = 'a-token-for-the-scraper';
const SECRET = 'never-in-a-log';
const FIND = 'query Find($slug: String!) { publication(slug: $slug) { id } }';

const server = useServer({ ...PRODUCTION, CATCHWORD_METRICS_TOKEN: TOKEN });

describe('the log', () => {
  it('has one line for a request', async () => {
    const answer = await server.send(FIND, { slug: 'a' });
    const requestId = answer.headers.get('X-Request-Id');
    expect(await lineOf(server, answer)).toMatchObject({
      method: 'POST',
      path: '/graphql',
      status: 200,
      durationMs: expect.any(Number),
      address: '127.0.0.1',
      actor: 'anonymous',
      operationType: 'query',
      operation: 'Find',
      cost: answer.extensions.cost.charged,
    });
    expect(server.logs.filter((line) => line.requestId === requestId)).toHaveLength(1);
  });

  it('names the caller, and never the credential', async () => {
    const user = await seedUser(server);
    for (const [actor, caller] of [
      ['session', user],
      ['key', await user.key()],
    ] as const) {
      const line = await lineOf(server, await caller.send('{ __typename }'));
      expect(line).toMatchObject({ actor, userId: user.id, credentialId: caller.credentialId });
      expect(JSON.stringify(server.logs)).not.toContain(caller.token);
    }
  });

  it('names the codes of a refusal', async () => {
    const line = await lineOf(server, await server.send('query Wrong { a b }'));
    expect(line).toMatchObject({ status: 400, operation: 'Wrong', codes: ['GRAPHQL_VALIDATION_FAILED'] });
  });

  it('holds no variable, literal, header or query string', async () => {
    const answers = [
      await server.send(FIND, { slug: SECRET }),
      await server.send(`{ publication(slug: "${SECRET}") { id } }`),
      await server.send(`{ ${SECRET} }`),
      await server.send(FIND, { slug: 'a' }, { Authorization: `Bearer ${SECRET}`, Cookie: `a=${SECRET}` }),
      await fetch(`${server.url}?query={__typename}&key=${SECRET}`),
      await fetch(`${server.origin}/nothing?code=${SECRET}`),
    ];
    for (const answer of answers) await lineOf(server, answer);
    expect(JSON.stringify(server.logs)).not.toContain(SECRET);
  });

  it('holds no value that an error quotes', async () => {
    const { db } = server.platform;
    const { id } = await seedPublication(server);
    const failures = [
      () => db.query(sql`SELECT ${SECRET}::uuid`),
      () => db.query(sql`UPDATE publications SET title = ${SECRET}, slug = NULL WHERE id = ${id}`),
      () => db.prisma.publication.create({ data: { id: SECRET, slug: 'a', title: SECRET } }),
      () => db.prisma.publication.create({ data: { title: SECRET } as any }),
      async () => JSON.parse(SECRET),
      async () => new URL(SECRET),
      () => Promise.reject(new Error('Failed', { cause: new Error(`at https://a:${SECRET}@b.example/?c=${SECRET}`) })),
    ];
    for (const fail of failures) {
      const logged = await fail().then(() => null, loggedError);
      expect(logged).toMatchObject({ message: expect.stringMatching(/\w/), stack: expect.stringContaining('at ') });
      expect(JSON.stringify(logged)).not.toContain(SECRET);
    }
  });

  it('reaches standard output while serving, and is whole after a stop', async () => {
    const env = { ...PRODUCTION, PORT: '0', DATABASE_URL: server.databaseUrl, CATCHWORD_SECRET: TEST_SECRET };
    const cli = startCli(['serve'], { env });
    onTestFinished(async () => void (await cli.stop()));
    const [, url] = await cli.waitFor(/serving (\S+)/);
    const { data } = clientOf(url!);
    await data('query First { __typename }');
    await cli.waitFor(/"operation":"First"/);
    // Without a token, production has no metrics.
    expect((await fetch(new URL('/metrics', url))).status).toBe(404);
    for (let sent = 0; sent < 50; sent++) await data('query Later { __typename }');
    const { code, stdout } = await cli.stop('SIGTERM');
    const lines = stdout.split('\n').flatMap((line) => (line.startsWith('{') ? [JSON.parse(line)] : []));
    expect([code, lines.filter(({ operation }) => operation === 'Later').length]).toEqual([0, 50]);
  });
});

describe('X-Request-Id', () => {
  it.each(['trace-1:a.b_c=', 'a'.repeat(64)])('%s is echoed, also in errors', async (id) => {
    const { headers, errors } = await server.send('{', {}, { 'X-Request-Id': id });
    expect([headers.get('X-Request-Id'), errors![0].extensions.requestId]).toEqual([id, id]);
  });

  it.each(['', 'a'.repeat(65), 'a b', '"}', '<b>', 'é'])('"%s" is replaced', async (id) => {
    const { headers } = await server.send('{ __typename }', {}, { 'X-Request-Id': id });
    expect(headers.get('X-Request-Id')).toMatch(/^[0-9a-f-]{36}$/);
  });
});

describe('metrics', () => {
  const scrape = (token = TOKEN) =>
    fetch(`${server.origin}/metrics`, { headers: { Authorization: `Bearer ${token}` } });

  it('need the token', async () => {
    expect((await fetch(`${server.origin}/metrics`)).status).toBe(401);
    expect((await scrape(`${TOKEN}x`)).status).toBe(401);
    expect((await scrape()).status).toBe(200);
  });

  it('count requests, errors and time', async () => {
    for (let sent = 0; sent < 3; sent++) await server.data('query Counted { __typename }');
    await lineOf(server, await fetch(server.url, { method: 'PUT' }));
    const lines = (await (await scrape()).text()).split('\n');
    expect(lines).toEqual(
      expect.arrayContaining([
        'catchword_request_duration_seconds_count{route="/graphql",type="query",operation="Counted"} 3',
        'catchword_requests_total{route="/graphql",status="405"} 1',
        'catchword_errors_total{code="METHOD_NOT_ALLOWED"} 1',
        'catchword_open_requests 1',
        expect.stringMatching(/^catchword_cost_points_total [1-9]/),
        expect.stringMatching(/^catchword_pool_open_connections \d/),
        expect.stringMatching(/^process_resident_memory_bytes \d/),
      ]),
    );
  });

  it('keep their labels bounded, whatever callers invent', async () => {
    await server.send('query InventedAndWrong { nothing }');
    await fetch(`${server.origin}/invented`);
    for (let index = 0; index < 110; index++) await server.data(`query Name${index} { __typename }`);
    const scraped = await (await scrape()).text();
    expect(scraped).not.toMatch(/invented/i);
    expect(new Set(scraped.match(/operation="\w+"/g)).size).toBe(100);
    expect(scraped).toContain('operation="(other)"');
  });
});

describe('traces', () => {
  it("reach the collector as part of the caller's trace, without content", async () => {
    const posts: any[] = [];
    const collector = await startSite(async (req, res) => {
      posts.push({ url: req.url, key: req.headers['x-key'], body: JSON.parse(await text(req)) });
      res.end('{}');
    });
    onTestFinished(collector.close);
    const traced = await startServer({
      DATABASE_URL: server.databaseUrl,
      OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${collector.port}`,
      OTEL_EXPORTER_OTLP_HEADERS: 'x-key=k',
      OTEL_SERVICE_NAME: 'blog',
    });
    onTestFinished(traced.close);
    const [traceId, parentSpanId] = ['ab'.repeat(16), 'cd'.repeat(8)];
    const answer = await traced.send(FIND, { slug: SECRET }, { traceparent: `00-${traceId}-${parentSpanId}-01` });
    expect((await lineOf(traced, answer)).traceId).toBe(traceId);
    await traced.close();

    expect(posts[0]).toMatchObject({ url: '/v1/traces', key: 'k' });
    const batches = posts.flatMap(({ body }) => body.resourceSpans);
    expect(batches[0].resource.attributes).toContainEqual({ key: 'service.name', value: { stringValue: 'blog' } });
    const spans = batches.flatMap(({ scopeSpans }) => scopeSpans[0].spans);
    const request = spans.find(({ name }) => name === 'POST /graphql');
    expect(request).toMatchObject({ traceId, parentSpanId });
    expect(request.attributes).toContainEqual({ key: 'graphql.operation.name', value: { stringValue: 'Find' } });
    const steps = spans.filter((span) => span.parentSpanId === request.spanId).map(({ name }) => name);
    expect(steps).toEqual(['graphql.parse', 'graphql.validate', 'graphql.execute']);
    expect(JSON.stringify(posts)).not.toContain(SECRET);
  });

  const OTEL_RESOURCE_ATTRIBUTES = 'team=web,service.name=my%20blog';
  it.each([
    [{}, {}, 'catchword'],
    [{ OTEL_RESOURCE_ATTRIBUTES }, {}, 'my blog'],
    [{}, { OTEL_RESOURCE_ATTRIBUTES }, 'my blog'],
    [{ OTEL_RESOURCE_ATTRIBUTES, OTEL_SERVICE_NAME: 'api' }, { OTEL_RESOURCE_ATTRIBUTES }, 'api'],
  ])('with the settings %j in the environment %j name the service %j', async (settings, environment, name) => {
    for (const [variable, value] of Object.entries<string>(environment)) vi.stubEnv(variable, value);
    onTestFinished(() => void vi.unstubAllEnvs());
    const resources: any[] = [];
    const collector = await startSite(async (req, res) => {
      resources.push(JSON.parse(await text(req)).resourceSpans[0].resource);
      res.end('{}');
    });
    onTestFinished(collector.close);
    const endpoint = { OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${collector.port}` };
    const traced = await startServer({ DATABASE_URL: server.databaseUrl, ...endpoint, ...settings });
    onTestFinished(traced.close);
    await lineOf(traced, await traced.send('{ __typename }'));
    await traced.close();
    expect(resources[0].attributes).toContainEqual({ key: 'service.name', value: { stringValue: name } });
  });
});
