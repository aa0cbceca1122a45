import { once } from 'node:events';
import { request } from 'node:http';
import { createConnection } from 'node:net';
import { json } from 'node:stream/consumers';
import { ApolloClient, gql, InMemoryCache } from '@apollo/client';
import { GraphQLWsLink } from '@apollo/client/link/subscriptions';
import fc from 'fast-check';
import { createClient } from 'graphql-ws';
import { firstValueFrom } from 'rxjs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { CatchwordError } from '../../src/core/errors.js';
import { credentialIn } from '../../src/features/transports/websockets/connection-params.js';
import { SUBSCRIPTION, seedSite, subscribe as subscribeBySse, typesOf } from '../events/support.js';
import { serverForTest, stoppedClock, times } from '../limits/support.js';
import { seedUser } from '../support/auth.js';
import { type TestServer, useServer } from '../support/server.js';
import { newSigner } from '../support/signing.js';
import { importRecipe, TRUSTED, TRUSTED_ONLY } from './support.js';

const LISTED = 'https://app.example';
const FOREIGN = 'https://other.example';
const VIEWER = '{ viewer { email } }';
const PROTOCOL = 'graphql-transport-ws';

const server = useServer({ CATCHWORD_CORS_ORIGINS: LISTED });
const sameDatabase = (env: Record<string, string> = {}, options = {}) =>
  serverForTest({ DATABASE_URL: server.databaseUrl, CATCHWORD_WORKER: 'off', ...env }, options);
const urlOf = ({ url }: TestServer) => url.replace('http', 'ws');
const cookieOf = ({ token }: { token: string }) => ({ Cookie: `__Host-catchword_access=${token}` });

/** The graphql-ws client, which connects at once and never again. */
function connect(to: TestServer, { params, headers }: { params?: any; headers?: any } = {}) {
  const state = { socket: undefined as unknown as WebSocket };
  class WithHeaders extends WebSocket {
    constructor(url: string, protocol: string) {
      super(url, protocol, { headers });
      state.socket = this;
    }
  }
  const client = createClient({
    url: urlOf(to),
    webSocketImpl: WithHeaders,
    connectionParams: params,
    lazy: false,
    retryAttempts: 0,
    onNonLazyError() {},
  });
  onTestFinished(() => state.socket.terminate());
  const closed = new Promise<string>((resolve) =>
    client.on('closed', ({ code, reason }: any) => resolve(`${code} ${reason}`)),
  );

  function start(query: string, variables?: object) {
    const seen = { results: [] as any[], edges: [] as any[], codes: [] as string[], stop: () => {} };
    const over = new Promise<typeof seen>((resolve) => {
      const addCodes = (errors: any) =>
        Array.isArray(errors) && seen.codes.push(...errors.map((e) => e.extensions.code));
      seen.stop = client.subscribe<any>(
        { query, variables: { ...variables } },
        {
          next(result) {
            seen.results.push(result);
            if (result.data?.events) seen.edges.push(result.data.events);
            addCodes(result.errors);
          },
          error(errors) {
            addCodes(errors);
            seen.results.push({ errors });
            resolve(seen);
          },
          complete: () => resolve(seen),
        },
      );
    });
    return Object.assign(seen, { over });
  }
  const ask = async (query: string) => (await start(query).over).results[0];
  return { client, state, closed, start, ask };
}

/** Resolves with the open socket, or with the status and code of the refusal. */
function open(url: string, headers = {}, protocol = PROTOCOL): Promise<any> {
  const socket = new WebSocket(url, protocol, { headers }).on('error', () => {});
  onTestFinished(() => socket.terminate());
  return new Promise((resolve) => {
    socket.once('open', () => resolve(socket));
    socket.once('unexpected-response', async (_request, response) =>
      resolve(`${response.statusCode} ${((await json(response)) as any).code}`),
    );
  });
}
const closeCodeOf = async (socket: WebSocket) => (await once(socket, 'close'))[0];

/** A site whose feed has one event after `variables.after`, by which a test knows that a subscription runs. */
async function siteWithEvent() {
  const site = await seedSite(server);
  const variables = { publicationId: site.publicationId, after: await site.now(), types: ['POST_PUBLISHED'] };
  await site.publish();
  return { ...site, variables };
}
const untilEdges = (seen: { edges: any[] }, count: number) => expect.poll(() => seen.edges).toHaveLength(count);

describe('a subscription over graphql-ws', () => {
  it('gives each caller the events that it gets by SSE', async () => {
    const site = await seedSite(server);
    const variables = { publicationId: site.publicationId, after: await site.now() };
    const owner = connect(server, { params: site.owner.headers }).start(SUBSCRIPTION, variables);
    const visitor = connect(server).start(SUBSCRIPTION, variables);
    const bySse = await subscribeBySse(server.url, variables, site.owner.headers);
    await site.publish();
    await Promise.all([untilEdges(owner, 2), untilEdges(bySse, 2), untilEdges(visitor, 1)]);
    expect([owner.edges, typesOf(visitor)]).toEqual([bySse.edges, ['POST_PUBLISHED']]);
  });

  it("works through Apollo's GraphQLWsLink", async () => {
    const { variables } = await siteWithEvent();
    const apollo = new ApolloClient({ link: new GraphQLWsLink(connect(server).client), cache: new InMemoryCache() });
    const { data } = await firstValueFrom(apollo.subscribe<any>({ query: gql(SUBSCRIPTION), variables }));
    expect(data.events.node.type).toBe('POST_PUBLISHED');
  });

  it('ends with its credential, and then the socket closes', async () => {
    const { variables, owner } = await siteWithEvent();
    const { start, closed } = connect(server, { params: owner.headers });
    const both = [start(SUBSCRIPTION, variables), start(SUBSCRIPTION, variables)];
    for (const seen of both) await untilEdges(seen, 1);
    await owner.revoke();
    expect(await closed).toMatch(/^4403 UNAUTHENTICATED/);
    expect(both.map(({ codes }) => codes)).toEqual([['UNAUTHENTICATED'], ['UNAUTHENTICATED']]);
    expect(both[0]?.results[1].errors[0].extensions).not.toHaveProperty('http');
  });

  it("misses nothing across an expiry, with the guide's code", async () => {
    const site = await siteWithEvent();
    const expiresAt = new Date(Date.now() + 3000);
    const tokens = [(await site.owner.session({ expiresAt })).token, site.owner.token];
    vi.stubGlobal('WebSocket', WebSocket);
    onTestFinished(() => void vi.unstubAllGlobals());
    const { follow } = await importRecipe("from 'graphql-ws'");
    const seen = { edges: [] as any[] };
    const freshToken = async () => {
      if (tokens.length === 1) await site.publish();
      return tokens.shift();
    };
    const { publicationId, after } = site.variables;
    const stop = follow(urlOf(server), freshToken, { publicationId, after }, (edge: any) => seen.edges.push(edge));
    onTestFinished(stop);
    await untilEdges(seen, 4);
    expect(typesOf(seen)).toEqual(['POST_CREATED', 'POST_PUBLISHED', 'POST_CREATED', 'POST_PUBLISHED']);
    expect(new Set(seen.edges.map(({ cursor }) => cursor)).size).toBe(4);
  });

  it('pays for each event, and waits for its budget', async () => {
    const site = await siteWithEvent();
    await site.publish();
    const clock = stoppedClock();
    const tight = await sameDatabase({ CATCHWORD_BUDGET_USER: '100000' }, { clock });
    const remaining = async () =>
      (await tight.with(site.owner.headers).send('{ __typename }')).extensions.cost as Record<string, number>;
    const seen = connect(tight, { params: site.owner.headers }).start(SUBSCRIPTION, site.variables);
    await untilEdges(seen, 2);
    const before = await remaining();
    await site.publish();
    await untilEdges(seen, 3);
    const after = await remaining();
    const perEvent = before.remaining! - after.remaining! - after.charged!;
    expect(perEvent).toBeGreaterThan(10);

    const opening = 100_000 - before.remaining! - before.charged! - 2 * perEvent;
    const key = await site.owner.key({ rateLimit: opening + 2 * perEvent });
    const slow = connect(tight, { params: key.headers }).start(SUBSCRIPTION, site.variables);
    await untilEdges(slow, 2);
    await site.publish();
    await untilEdges(seen, 4);
    expect(slow.edges).toHaveLength(2);
    clock.advance(60);
    await site.draft();
    await untilEdges(slow, 4);
  });

  it("shares the caller's limit with SSE, and frees its place however it ends", async () => {
    const { variables } = await siteWithEvent();
    const tight = await sameDatabase({ CATCHWORD_SUBSCRIPTIONS_PER_CALLER: '2' });
    await subscribeBySse(tight.url, variables);
    const { start, ask, state } = connect(tight);
    const first = start(SUBSCRIPTION, variables);
    await untilEdges(first, 1);
    expect((await start(SUBSCRIPTION, variables).over).codes).toEqual(['RATE_LIMITED']);

    first.stop();
    state.socket.send(JSON.stringify({ id: 'brief', type: 'subscribe', payload: { query: SUBSCRIPTION, variables } }));
    state.socket.send(JSON.stringify({ id: 'brief', type: 'complete' }));
    await ask(VIEWER);
    const streamsEnded = () => tight.logs.filter(({ operationType }) => operationType === 'subscription').length;
    await expect.poll(streamsEnded).toBe(3);
    await untilEdges(start(SUBSCRIPTION, variables), 1);
    state.socket.terminate();
    await expect.poll(async () => (await subscribeBySse(tight.url, variables)).status).toBe(200);
  });

  it('is dropped when its client stops reading', async () => {
    const site = await siteWithEvent();
    await server.prisma.post.updateMany({
      where: { publicationId: site.id },
      data: { html: `<p ${'x'.repeat(900_000)}>` },
    });
    const impatient = await sameDatabase({ CATCHWORD_SUBSCRIPTION_STALL_MS: '1000' });
    const { start, ask, state } = connect(impatient);
    await ask(VIEWER);
    state.socket.pause();
    start(
      SUBSCRIPTION.replace(
        'title',
        times(20, (index) => `a${index}: html`),
      ),
      site.variables,
    );
    await expect
      .poll(() =>
        impatient.logs
          .filter(({ stream }) => stream)
          .map(({ status }) => status)
          .sort(),
      )
      .toEqual([101, 200]);
  });

  it('is told when the server stops, which waits for no socket', async () => {
    const { variables } = await siteWithEvent();
    const stopping = await sameDatabase();
    const [busy, idle] = [connect(stopping), connect(stopping)];
    const seen = busy.start(SUBSCRIPTION, variables);
    await Promise.all([untilEdges(seen, 1), idle.ask(VIEWER)]);
    (await open(urlOf(stopping))).pause();
    await stopping.close();
    expect([seen.codes, await busy.closed, await idle.closed]).toEqual([
      ['UNAVAILABLE'],
      ...Array(2).fill('1001 The server is stopping.'),
    ]);
  });
});

describe('an operation on a socket', () => {
  it('meets the guards, and its refusal leaves the socket open', async () => {
    const { ask } = connect(server, { params: (await seedUser(server)).headers });
    for (const [query, code, status] of [
      ['{', 'GRAPHQL_PARSE_FAILED', 400],
      [`{ ${times(51, (index) => `a${index}: __typename`)} }`, 'QUERY_TOO_COMPLEX', 400],
      ['mutation { __typename }', 'METHOD_NOT_ALLOWED', 405],
    ] as const) {
      const [{ extensions }] = (await ask(query)).errors;
      expect(extensions).toMatchObject({ code, status, requestId: expect.any(String) });
      expect(extensions).not.toHaveProperty('http');
    }
    expect(await ask('{ __typename }')).toMatchObject({ data: { __typename: 'Query' }, extensions: { cost: {} } });
  });

  it('is not read while earlier answers wait, and is once they are', async () => {
    const site = await seedSite(server);
    await site.post({ html: `<p ${'x'.repeat(900_000)}>` });
    const { ask, state } = connect(server);
    await ask(VIEWER);
    state.socket.pause();
    const bodies = times(20, (index) => `a${index}: html`);
    const paused = vi.spyOn(WebSocket.prototype, 'pause');
    onTestFinished(() => paused.mockRestore());
    const large = ask(`{ publication(slug: "${site.slug}") { posts { nodes { ${bodies} } } } }`);
    await expect.poll(() => paused).toHaveBeenCalled();
    const later = ask('query Later { __typename }');
    await server.data('{ __typename }');
    expect(server.logs.filter(({ operation }) => operation === 'Later')).toEqual([]);
    state.socket.resume();
    expect((await large).data.publication.posts.nodes[0].a19).toHaveLength(900_004);
    expect((await later).data).toEqual({ __typename: 'Query' });
  });

  it('must be trusted, and may come from the cache', async () => {
    const { ask } = connect(await sameDatabase({ ...TRUSTED_ONLY, CATCHWORD_RESPONSE_CACHE: 'on' }));
    expect((await ask(VIEWER)).errors[0].extensions.code).toBe('UNTRUSTED_DOCUMENT');
    for (const _ of [1, 2]) expect((await ask(TRUSTED)).data).toEqual({ trusted: 'Query' });
  });
});

describe("a socket's credential", () => {
  it('comes in connectionParams, a header or a cookie, in this order', async () => {
    const [user, other] = [await seedUser(server), await seedUser(server)];
    for (const way of [
      { params: user.headers },
      { params: { headers: { authorization: `Bearer ${user.token}` } } },
      { params: { 'X-API-Key': (await user.key()).token }, headers: other.headers },
      { params: { Authorization: undefined, locale: 'en' }, headers: { ...user.headers, ...cookieOf(other) } },
      { headers: { ...cookieOf(user), Origin: LISTED } },
      { headers: { ...cookieOf(user), Origin: server.origin } },
    ]) {
      expect((await connect(server, way).ask(VIEWER)).data).toEqual({ viewer: { email: user.email } });
    }
  });

  it('is checked at once, and a refusal names its cause', async () => {
    const user = await seedUser(server);
    const signing = await user.key({ publicKey: newSigner().publicKey });
    for (const [params, reason] of [
      [{ 'X-API-Key': 'wrong' }, /^4403 UNAUTHENTICATED/],
      [(await user.expiredSession()).headers, /^4403 TOKEN_EXPIRED/],
      [signing.headers, /^4403 .*signed requests/],
      [(await user.key({ allowedAddresses: ['192.0.2.1/32'] })).headers, /^4403/],
      [{ authToken: user.token }, /^4400 .*Authorization or X-API-Key/],
      [{ Authorization: 'Bearer a\r\nX-Forwarded-For: 192.0.2.1' }, /^4400/],
    ] as const) {
      expect(await connect(server, { params }).closed).toMatch(reason);
    }
  });

  it('can be guessed no faster than over HTTP', async () => {
    const tight = await sameDatabase({ CATCHWORD_INVALID_CREDENTIALS_PER_MINUTE: '1' });
    const guess = () => connect(tight, { params: { 'X-API-Key': 'wrong' } }).closed;
    expect([await guess(), await guess()].join()).toMatch(/^4403.*,1013 RATE_LIMITED/);
  });

  it('closes an idle socket when it is revoked', async () => {
    const user = await seedUser(server);
    const { ask, closed } = connect(await sameDatabase({ CATCHWORD_SUBSCRIPTION_STALL_MS: '2000' }), {
      params: user.headers,
    });
    await ask(VIEWER);
    await user.revoke();
    expect(await closed).toMatch(/^4403/);
  });

  it('gives only the two headers, whatever the parameters', () => {
    const name = fc.oneof(fc.constantFrom('Authorization', 'x-api-key', 'headers', 'cookie', 'token'), fc.string());
    const params = fc.dictionary(name, fc.oneof(fc.jsonValue(), fc.dictionary(name, fc.string({ unit: 'binary' }))));
    const property = fc.property(params, (given) => {
      try {
        for (const [header, value = ''] of Object.entries(credentialIn(given))) {
          expect(`${header}: ${value}`).toMatch(/^(authorization|x-api-key): [ -~]*$/);
        }
      } catch (error) {
        expect(error).toBeInstanceOf(CatchwordError);
      }
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('the handshake', () => {
  it('is refused for a foreign page, another path and another protocol', async () => {
    expect(await open(urlOf(server), { Origin: FOREIGN })).toBe('403 FORBIDDEN');
    expect(await open(urlOf(server), { Origin: 'null' })).toBe('403 FORBIDDEN');
    expect(await open(`${urlOf(server)}/other`)).toBe('404 NOT_FOUND');
    expect(await open(urlOf(server), {}, 'graphql-ws')).toBe('400 BAD_REQUEST');
  });

  it('is taken under the path of the public URL, whether or not a proxy strips it', async () => {
    const mounted = await sameDatabase({ CATCHWORD_PUBLIC_URL: 'http://site.example/cms' });
    expect(mounted.url).toBe(`${mounted.origin}/cms/graphql`);
    const { email, headers } = await seedUser(mounted);
    for (const url of [mounted.url, `${mounted.origin}/graphql`]) {
      expect(await connect({ ...mounted, url }, { params: headers }).ask(VIEWER)).toMatchObject({
        data: { viewer: { email } },
      });
    }
  });

  it('lets any page in under the wildcard, without its cookies', async () => {
    const [user, anyPage] = [await seedUser(server), await sameDatabase({ CATCHWORD_CORS_ORIGINS: '*' })];
    const headers = { ...cookieOf(user), Origin: FOREIGN };
    expect((await connect(anyPage, { headers }).ask(VIEWER)).data).toEqual({ viewer: null });
    expect((await connect(anyPage, { headers, params: user.headers }).ask(VIEWER)).data.viewer).not.toBeNull();
  });

  it('is bounded for each address, each caller and the server', async () => {
    const tight = await sameDatabase({ CATCHWORD_MAX_WEBSOCKETS: '3', CATCHWORD_WEBSOCKETS_PER_CALLER: '1' });
    const admitted = async (params?: object) => {
      const connection = connect(tight, { params });
      expect(await connection.ask(VIEWER)).toHaveProperty('data');
      return connection;
    };
    const silent = await open(urlOf(tight));
    expect(await open(urlOf(tight))).toBe('429 RATE_LIMITED');
    expect(await closeCodeOf(silent)).toBe(4408);
    await expect.poll(() => tight.logs.some(({ status }) => status === 101)).toBe(true);

    const visitor = await admitted();
    await admitted((await seedUser(server)).headers);
    expect(await connect(tight).closed).toMatch(/^1013 RATE_LIMITED/);
    await expect.poll(() => tight.logs.filter(({ status }) => status === 101)).toHaveLength(2);
    await admitted((await seedUser(server)).headers);
    expect(await open(urlOf(tight))).toBe('503 UNAVAILABLE');
    visitor.state.socket.terminate();
    await expect.poll(() => open(urlOf(tight))).toBeInstanceOf(WebSocket);
  });

  it('ends its connection, and nothing else, when it is pipelined behind another request', async () => {
    const socket = createConnection(Number(new URL(server.url).port), '127.0.0.1').on('error', () => {});
    const get = 'GET /graphql?query={__typename} HTTP/1.1\r\nHost: localhost\r\n';
    socket.resume().write(`${get}\r\n${get}Connection: Upgrade\r\nUpgrade: websocket\r\n\r\n`);
    await new Promise((resolve) => socket.once('close', resolve));
    expect(await server.data('{ __typename }')).toEqual({ __typename: 'Query' });
  });

  it('leaves an offer of h2c an ordinary request', async () => {
    const headers = { 'Content-Type': 'application/json', Connection: 'Upgrade', Upgrade: 'h2c' };
    const outgoing = request(server.url, { method: 'POST', headers }).end('{"query":"{ __typename }"}');
    const [response] = await once(outgoing, 'response');
    expect(await json(response)).toMatchObject({ data: { __typename: 'Query' } });
  });
});

describe('a socket is closed', () => {
  const ping = (length: number) => JSON.stringify({ type: 'ping', payload: { text: 'x'.repeat(length) } });

  it.each([
    ['a message that is too large', [ping(100_000)], 1009],
    ['a message that is not JSON', ['{'], 4400],
    ['an operation before connection_init', ['{"id":"1","type":"subscribe","payload":{"query":"{a}"}}'], 4401],
    ['too many messages', Array(2001).fill(ping(0)), 1008],
    ['too many bytes', Array(23).fill(ping(90_000)), 1008],
  ])('for %s', async (_name, messages, code) => {
    const socket = await open(urlOf(server));
    if (code === 1008) socket.send('{"type":"connection_init"}');
    for (const message of messages) socket.send(message);
    expect(await closeCodeOf(socket)).toBe(code);
  });

  it('when its client sends pongs without reading the pings', async () => {
    const impatient = await sameDatabase({ CATCHWORD_SUBSCRIPTION_STALL_MS: '200' });
    const socket = new WebSocket(urlOf(impatient), PROTOCOL, { autoPong: false });
    socket.on('open', () => socket.send('{"type":"connection_init"}')).on('ping', () => socket.pong());
    expect(await closeCodeOf(socket)).toBe(1006);
  });
});
