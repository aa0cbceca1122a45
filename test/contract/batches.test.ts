import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { ApolloClient, CombinedGraphQLErrors, gql, InMemoryCache } from '@apollo/client';
import { BatchHttpLink } from '@apollo/client/link/batch-http';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import fc from 'fast-check';
import { GraphQLClient } from 'graphql-request';
import { describe, expect, it, onTestFinished } from 'vitest';
import { seedSite } from '../events/support.js';
import {
  BEHIND_PROXY,
  lockTable,
  newAddress,
  PASSWORD,
  passwordsChecked,
  serverForTest,
  stoppedClock,
} from '../limits/support.js';
import { seedUser } from '../support/auth.js';
import { seedPublication } from '../support/seed.js';
import { type TestServer, useServer } from '../support/server.js';
import { newSigner } from '../support/signing.js';
import { TRUSTED, TRUSTED_ONLY } from './support.js';

const server = useServer(BEHIND_PROXY);
const sameDatabase = (env: Record<string, string>, options = {}) =>
  serverForTest({ ...BEHIND_PROXY, DATABASE_URL: server.databaseUrl, ...env }, options);

const JSON_HEADERS = { 'Content-Type': 'application/json', Accept: 'application/graphql-response+json' };
const PING = { query: '{ __typename }' };
const VIEWER = { query: '{ viewer { email } }' };
const createTag = (publicationId: string, name: string) => ({
  query: 'mutation ($input: TagCreateInput!) { tagCreate(input: $input) { tag { id name } } }',
  variables: { input: { publicationId, name } },
});
const signIn = (input: object) => ({
  query: 'mutation ($input: SignInInput!) { signIn(input: $input) { __typename } }',
  variables: { input },
});

async function send(body: unknown, headers: object = {}, to: TestServer = server) {
  const response = await fetch(to.url, {
    method: 'POST',
    headers: { ...JSON_HEADERS, ...headers },
    body: typeof body === 'string' ? body : JSON.stringify(body),
  });
  const results: any = await response.json();
  const outcomes = [results].flat().map(({ errors }) => errors?.[0].extensions.code ?? 'OK');
  return { status: response.status, headers: response.headers, results, outcomes };
}

describe("Apollo's BatchHttpLink", () => {
  function connect({ headers = {}, persist = false } = {}) {
    const sizes: number[] = [];
    const batches = new BatchHttpLink({
      uri: server.url,
      headers,
      fetch(url, init) {
        sizes.push(JSON.parse(String(init?.body)).length);
        return fetch(url, init);
      },
    });
    const sha256 = (text: string) => createHash('sha256').update(text).digest('hex');
    const link = persist ? new PersistedQueryLink({ sha256 }).concat(batches) : batches;
    const client = new ApolloClient({ link, cache: new InMemoryCache() });
    const ask = async (query: string) => {
      const { data, error } = await client.query({ query: gql(query), errorPolicy: 'all' });
      return CombinedGraphQLErrors.is(error) ? error.errors[0]?.extensions?.code : (error ?? data);
    };
    return { sizes, askAll: (...queries: string[]) => Promise.all(queries.map(ask)) };
  }

  it('gets each result from one request, and one refusal leaves the others standing', async () => {
    const user = await seedUser(server);
    const { sizes, askAll } = connect(user);
    expect(await askAll(VIEWER.query, '{ nothing }', '{ rateLimit { limit } }')).toMatchObject([
      { viewer: { email: user.email } },
      'GRAPHQL_VALIDATION_FAILED',
      { rateLimit: { limit: 1e9 } },
    ]);
    expect(sizes).toEqual([3]);
  });

  it('registers persisted queries', async () => {
    const { sizes, askAll } = connect({ persist: true });
    expect(await askAll(VIEWER.query, '{ rateLimit { limit } }')).toMatchObject([
      { viewer: null },
      { rateLimit: { limit: 1e9 } },
    ]);
    expect(sizes).toEqual([2, 2]);
  });

  it('tells each operation that the token has expired', async () => {
    const { askAll } = connect(await (await seedUser(server)).expiredSession());
    expect(await askAll(VIEWER.query, '{ rateLimit { limit } }')).toEqual(['TOKEN_EXPIRED', 'TOKEN_EXPIRED']);
  });
});

describe("graphql-request's batchRequests", () => {
  it('runs in order, so that a query sees the mutations before it', async () => {
    const { owner, publicationId, slug } = await seedSite(server);
    const count = { query: `{ publication(slug: "${slug}") { tags { totalCount } } }`, variables: {} };
    const operations = [count, createTag(publicationId, 'A'), count, createTag(publicationId, 'B'), count];
    const results: any[] = await new GraphQLClient(server.url, { headers: owner.headers }).batchRequests(
      operations.map(({ query, variables }) => ({ document: query, variables })),
    );
    expect(results.map(({ data }) => data.publication?.tags.totalCount ?? data.tagCreate.tag.name).join('')).toBe(
      '0A1B2',
    );
  });

  it('gets results beside refusals', async () => {
    const client = new GraphQLClient(server.url, { errorPolicy: 'all' });
    expect(await client.batchRequests([{ document: '{ nothing }' }, { document: PING.query }])).toMatchObject([
      { errors: [{ extensions: { code: 'GRAPHQL_VALIDATION_FAILED' } }] },
      { data: { __typename: 'Query' } },
    ]);
  });
});

describe('a batch', () => {
  it('gives each entry what it would get alone', async () => {
    const entry = fc.oneof(
      fc.constantFrom<unknown>(PING, VIEWER, { query: '{' }, { query: `{ ${'a { '.repeat(60)}` }, { documentId: 'x' }),
      fc.constant({ query: 'subscription { events(publicationId: "x") { cursor } }' }),
      fc.jsonValue({ maxDepth: 2 }).filter((value) => !Array.isArray(value)),
    );
    const essence = ({ data, errors, extensions }: any) => [data, errors?.[0].message, extensions?.cost.charged];
    const property = fc.asyncProperty(fc.array(entry, { minLength: 1, maxLength: 6 }), async (entries) => {
      const alone = await Promise.all(entries.map((params) => send(JSON.stringify(params))));
      const { results } = await send(entries);
      expect(results.map(essence)).toEqual(alone.map((answer) => essence(answer.results)));
    });
    await fc.assert(property, { seed: 1, numRuns: 15 });
  });

  it.each([
    ['21 operations', JSON.stringify(Array(21).fill(PING)), {}, 400, 'QUERY_TOO_COMPLEX'],
    ['a number out of range', '[{"query":"{a}","variables":{"n":1e999}}]', {}, 400, 'BAD_REQUEST'],
    ['deep nesting', `${'['.repeat(40_000)}${']'.repeat(40_000)}`, {}, 400, 'BAD_REQUEST'],
    ['an unknown key', [PING], { 'X-API-Key': 'wrong' }, 401, 'UNAUTHENTICATED'],
    ['cookies from a foreign page', [PING], { Origin: 'https://other.example', Cookie: 'a=b' }, 403, 'FORBIDDEN'],
    ['no JSON in Accept', [PING], { Accept: 'image/png' }, 406, 'NOT_ACCEPTABLE'],
  ])('is refused as a whole for %s', async (_name, body, headers, status, code) => {
    const answer = await send(body, headers);
    expect([answer.status, answer.results.errors[0].extensions.code]).toEqual([status, code]);
  });

  it('holds no batch and no subscription', async () => {
    const { publicationId } = await seedSite(server);
    const subscription = { query: `subscription { events(publicationId: "${publicationId}") { cursor } }` };
    expect((await send([[PING], subscription, PING])).outcomes).toEqual(['BAD_REQUEST', 'NOT_ACCEPTABLE', 'OK']);
  });

  it('logs each operation under an id of its own, with the address of the caller', async () => {
    const { results } = await send([PING, {}], { 'X-Request-Id': 'mine', 'X-Forwarded-For': '192.0.2.7' });
    expect(results[1].errors[0].extensions.requestId).toBe('mine.2');
    const logged = () => server.logs.filter(({ address }) => address === '192.0.2.7');
    await expect
      .poll(() =>
        logged()
          .map(({ requestId, status }) => `${requestId} ${status}`)
          .sort(),
      )
      .toEqual(['mine 200', 'mine.1 200', 'mine.2 400']);
  });

  it('pays for each operation, and is 429 only if all are', async () => {
    const tight = await sameDatabase({ CATCHWORD_BUDGET_ANONYMOUS: '120' }, { clock: stoppedClock() });
    const first = await send([PING, PING, PING], {}, tight);
    expect([first.status, first.outcomes]).toEqual([200, ['OK', 'OK', 'RATE_LIMITED']]);
    expect(first.headers.get('RateLimit')).toContain(`r=${120 - 2 * first.results[0].extensions.cost.charged};`);
    expect(first.headers.get('Cache-Control')).toBe('no-store');
    const second = await send([PING, PING], {}, tight);
    expect([second.status, second.outcomes]).toEqual([429, ['RATE_LIMITED', 'RATE_LIMITED']]);
    expect(Number(second.headers.get('Retry-After'))).toBe(second.results[0].errors[0].extensions.retryAfter);
  });

  it('pays for its white space', async () => {
    const tight = await sameDatabase({ CATCHWORD_BUDGET_ANONYMOUS: '5000' }, { clock: stoppedClock() });
    const { results } = await send(JSON.stringify([PING]) + ' '.repeat(1_000_000), {}, tight);
    const { charged, remaining } = results[0].extensions.cost;
    expect(remaining).toBe(5000 - 1000 - charged);
  });

  it('gets no more guesses at a password', async () => {
    const user = await seedUser(server, { password: PASSWORD });
    const guesses = Array.from({ length: 8 }, (_, index) => signIn({ email: user.email, password: `wrong ${index}` }));
    const { outcomes } = await send(guesses, newAddress());
    expect(outcomes).toEqual([...Array(5).fill('UNAUTHENTICATED'), ...Array(3).fill('RATE_LIMITED')]);
    expect(await passwordsChecked(server, user)).toBe(5);
  });

  it('runs only trusted documents', async () => {
    const closed = await sameDatabase(TRUSTED_ONLY);
    const { outcomes } = await send([{ documentId: 'trusted' }, PING, { query: TRUSTED }], {}, closed);
    expect(outcomes).toEqual(['OK', 'UNTRUSTED_DOCUMENT', 'OK']);
  });

  it('is signed as a whole, once', async () => {
    const signer = newSigner();
    const key = await (await seedUser(server)).key({ publicKey: signer.publicKey });
    const body = JSON.stringify([PING, PING]);
    const signed = async () => ({ ...key.headers, ...(await signer.sign(server.url, body)) });
    const headers = await signed();
    expect((await send(body, headers)).outcomes).toEqual(['OK', 'OK']);
    expect((await send(body, headers)).status).toBe(401);
    expect((await send([PING], await signed())).status).toBe(401);
    expect((await send(body, key.headers)).status).toBe(401);
  });

  it('is 401 with an expired token, and keeps the cookies of a sign-in beside a refusal', async () => {
    const user = await seedUser(server, { password: PASSWORD });
    const expired = await send([PING, VIEWER], (await user.expiredSession()).headers);
    expect([expired.status, expired.headers.get('WWW-Authenticate')]).toEqual([401, expect.stringMatching(/^Bearer/)]);

    const stale = { Cookie: `__Host-catchword_access=${(await user.revokedSession()).token}`, ...newAddress() };
    const mixed = await send([signIn({ email: user.email, password: PASSWORD, useCookies: true }), VIEWER], stale);
    expect([mixed.status, mixed.outcomes]).toEqual([200, ['OK', 'UNAUTHENTICATED']]);
    const cookies = mixed.headers.getSetCookie().map((cookie) => cookie.split(';')[0]);
    expect(cookies).toHaveLength(2);
    expect((await send([VIEWER], { Cookie: cookies.join('; ') })).results[0].data.viewer.email).toBe(user.email);
  });

  it('makes each change once under an Idempotency-Key, however it is sent again', async () => {
    const { owner, publicationId, id } = await seedSite(server);
    const draft = (title: string) => ({
      query: 'mutation ($input: PostCreateInput!) { postCreate(input: $input) { post { id } } }',
      variables: { input: { publicationId, title, markdown: 'Text' } },
    });
    const [a, b] = [draft('A'), draft('B')];
    const headers = { ...owner.headers, 'Idempotency-Key': 'one' };
    const dataOf = ({ results }: any) => results.map(({ data }: any) => data);
    const first = await send([PING, a, b, b], headers);
    const again = await send([PING, a, b, b], headers);
    expect([first.outcomes, first.headers.get('Idempotent-Replayed')]).toEqual([Array(4).fill('OK'), null]);
    expect([dataOf(again), again.headers.get('Idempotent-Replayed')]).toEqual([dataOf(first), 'true']);
    expect((await send(a, headers)).results.data).toEqual(dataOf(first)[1]);
    expect((await send([b, a, b], headers)).outcomes).toEqual(['CONFLICT', 'OK', 'OK']);
    expect((await send(b, headers)).outcomes).toEqual(['CONFLICT']);
    expect(await server.prisma.post.count({ where: { publicationId: id } })).toBe(3);
  });

  it('starts no more operations once its client has left', async () => {
    const { owner, publicationId, slug, id } = await seedSite(server);
    const lock = await lockTable(server, 'posts');
    const headers = { ...JSON_HEADERS, ...owner.headers, 'X-Request-Id': 'leaving' };
    const outgoing = request(server.url, { method: 'POST', headers }).on('error', () => {});
    const slow = { query: `{ publication(slug: "${slug}") { posts { nodes { id } } } }` };
    outgoing.end(JSON.stringify([slow, createTag(publicationId, 'Late')]));
    await lock.untilWaiting(1);
    outgoing.destroy();
    const logged = () => server.logs.filter(({ requestId }) => requestId?.startsWith('leaving'));
    await expect.poll(logged).toMatchObject([{ status: 499 }, { status: 499 }]);
    await lock.release();
    await send([slow]);
    expect([logged().length, await server.prisma.tag.count({ where: { publicationId: id } })]).toEqual([2, 0]);
  });

  it("holds its answers against the caller's share of memory until they are read", async () => {
    const limited = await sameDatabase({ CATCHWORD_MAX_ANSWER_BYTES: '20000000' });
    const site = await seedPublication(server);
    await Promise.all(Array.from({ length: 9 }, () => site.post({ html: `<p ${'x'.repeat(900_000)}>` })));
    const large = { query: `{ publication(slug: "${site.slug}") { posts { nodes { html } } } }` };
    const outcomesOf = async (body: object) => (await send(body, {}, limited)).outcomes;
    expect(await outcomesOf([large, large, large, PING])).toEqual(['OK', 'OK', 'UNAVAILABLE', 'OK']);

    const unread = request(limited.url, { method: 'POST', headers: JSON_HEADERS });
    onTestFinished(() => void unread.destroy());
    const [response] = await once(unread.end(JSON.stringify([large, large])), 'response');
    expect(await outcomesOf(large)).toEqual(['UNAVAILABLE']);
    await once(response.resume(), 'end');
    await expect.poll(() => outcomesOf(large)).toEqual(['OK']);
  });
});
