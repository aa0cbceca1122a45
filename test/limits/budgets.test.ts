import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { networkOf } from '../../src/features/limits/caller.js';
import { seedUser } from '../support/auth.js';
import { seedPublication } from '../support/seed.js';
import { type Answer, codesOf, useServer } from '../support/server.js';
import { statementsOf } from '../support/statements.js';
import { BEHIND_PROXY, from, limitOf, newAddress, post, serverForTest, stoppedClock } from './support.js';

const BUDGET = 6000;
const PAGE = 'query ($n: Int) { publication(slug: "a") { posts(first: $n) { nodes { html } } } }';
const clock = stoppedClock();
const server = useServer(
  {
    ...BEHIND_PROXY,
    CATCHWORD_BUDGET_ANONYMOUS: `${BUDGET}`,
    CATCHWORD_BUDGET_USER: '3000',
    CATCHWORD_BUDGET_KEY: '2000',
  },
  { clock },
);

/** Returns the first refusal, and how many were served before it. */
async function exhaust(headers: Record<string, string>): Promise<{ served: number; refusal: Answer }> {
  for (let served = 0; served < 100; served++) {
    const answer = await server.send(PAGE, { n: 100 }, headers);
    if (answer.status !== 200) return { served, refusal: answer };
  }
  throw new Error('Expected a refusal');
}

it('reports one budget in the headers, the extensions and the rateLimit field', async () => {
  const query = '{ rateLimit { cost limit remaining resetSeconds } }';
  const { data, extensions, headers } = await server.send(query, {}, newAddress());
  const { cost } = data.rateLimit;
  const budget = { limit: BUDGET, remaining: BUDGET - cost, resetSeconds: Math.ceil(cost / 100) };
  expect(cost).toBeGreaterThan(50);
  expect(data.rateLimit).toEqual({ cost, ...budget });
  expect(extensions.cost).toEqual({ requested: cost, charged: cost, ...budget });
  expect(headers.get('RateLimit')).toBe(`"cost";r=${budget.remaining};t=${budget.resetSeconds}`);
  expect(headers.get('RateLimit-Policy')).toBe(`"cost";q=${BUDGET};w=60`);
  expect(headers.get('Cache-Control')).toBe('no-store');
});

it('serves all that the budget pays for, then answers 429 without SQL until Retry-After has passed', async () => {
  const caller = newAddress();
  const { served, refusal } = await exhaust(caller);
  const { requested, charged, remaining } = refusal.extensions.cost;
  expect([served, charged, remaining]).toEqual([Math.floor(BUDGET / requested), 0, BUDGET % requested]);
  const wait = Math.ceil((requested - remaining) / 100);
  expect([refusal.status, refusal.headers.get('Retry-After')]).toEqual([429, `${wait}`]);
  expect(refusal.errors).toMatchObject([{ extensions: { code: 'RATE_LIMITED', retryAfter: wait } }]);

  clock.advance(wait - 1);
  const tooSoon = async () => expect((await server.send(PAGE, { n: 100 }, caller)).status).toBe(429);
  expect(await statementsOf(server, tooSoon)).toEqual([]);
  clock.advance(1);
  expect((await server.send(PAGE, { n: 100 }, caller)).status).toBe(200);
});

it('lets parallel requests spend no more than serial ones', async () => {
  const caller = newAddress();
  const answers = await Promise.all(Array.from({ length: 30 }, () => server.send(PAGE, { n: 100 }, caller)));
  const served = answers.filter(({ status }) => status === 200);
  expect(served).toHaveLength(Math.floor(BUDGET / served[0]?.extensions.cost.charged));
});

it('reads no new document or large body for a second after a 429', async () => {
  const caller = newAddress();
  await exhaust(caller);
  const large = { query: PAGE, variables: { n: 100, padding: 'x'.repeat(200_000) } };
  await post(server, large, { headers: caller });
  const unread = [await server.send('{ ! }', {}, caller), await post(server, 'x'.repeat(200_000), { headers: caller })];
  for (const { status, headers } of unread) {
    expect([status, headers.get('Retry-After'), headers.has('RateLimit')]).toEqual([429, '1', true]);
  }
  clock.advance(2);
  expect(codesOf(await server.send('{ ! }', {}, caller))).toEqual(['GRAPHQL_PARSE_FAILED']);
});

it('charges for invalid requests and other routes, but not for health checks', async () => {
  const headers = newAddress();
  expect((await server.send('{ nothing }', {}, headers)).extensions.cost.remaining).toBe(BUDGET - 102);
  expect((await fetch(`${server.origin}/nowhere`, { headers })).headers.get('RateLimit')).toMatch(`r=${BUDGET - 152};`);
  expect((await fetch(`${server.origin}/health/live`, { headers })).headers.has('RateLimit')).toBe(false);
});

it('does not tell a caller to wait for more points than the budget ever holds', async () => {
  const query = '{ publication(slug: "a") { tags(first: 10) { nodes { posts(first: 100) { nodes { html } } } } } }';
  const answer = await server.send(query, {}, newAddress());
  expect([answer.status, limitOf(answer)]).toEqual([400, 'budget']);
});

describe('users and keys', () => {
  const statusOf = async (headers: Record<string, string>) => (await server.send(PAGE, { n: 100 }, headers)).status;

  it("follows a user across sessions and addresses, apart from the address's and the keys' budgets", async () => {
    const [user, address] = [await seedUser(server), newAddress()];
    const { refusal } = await exhaust({ ...user.headers, ...address });
    expect(refusal.extensions.cost.limit).toBe(3000);
    expect(await statusOf({ ...(await user.session()).headers, ...newAddress() })).toBe(429);
    expect([await statusOf(address), await statusOf((await user.key()).headers)]).toEqual([200, 200]);
  });

  it.each([
    [undefined, 2000],
    [1000, 1000],
    [20_000, 20_000],
  ])('gives a key whose own limit is %s a budget of %s', async (rateLimit, limit) => {
    const { served, refusal } = await exhaust((await (await seedUser(server)).key({ rateLimit })).headers);
    expect(refusal.extensions.cost.limit).toBe(limit);
    expect(served).toBe(Math.floor(limit / refusal.extensions.cost.requested));
  });

  it('does not let a user multiply the budget without end by making keys', async () => {
    const user = await seedUser(server);
    let spent = 0;
    for (let count = 0; count < 6; count++) {
      const { served, refusal } = await exhaust((await user.key()).headers);
      spent += served * refusal.extensions.cost.requested;
    }
    expect(spent).toSatisfy((points: number) => points > 5000 && points <= 6000);
  });
});

describe('addresses', () => {
  it('gives each a budget, and an IPv6 customer one for the whole prefix', async () => {
    await exhaust(from('2001:db8:0:100::1'));
    const statusOf = async (address: string) => (await server.send(PAGE, { n: 100 }, from(address))).status;
    expect(await statusOf('2001:db8:0:1ff:ffff::2')).toBe(429);
    expect(await statusOf('2001:db8:0:200::1')).toBe(200);
  });

  it('knows an IPv4 address in any IPv6 spelling', () => {
    const property = fc.property(fc.ipV4(), (address) => {
      const hex = Buffer.from(address.split('.').map(Number)).toString('hex');
      const spellings = [address, `::ffff:${address}`, `0:0:0:0:0:FFFF:${hex.slice(0, 4)}:${hex.slice(4)}`];
      expect(spellings.map(networkOf)).toEqual([address, address, address]);
    });
    fc.assert(property, { seed: 4 });
  });
});

it('lets a static build read 10,000 posts on the default budget, even with no refill', async () => {
  const site = await serverForTest({ CATCHWORD_BUDGET_ANONYMOUS: '' }, { clock: stoppedClock() });
  const { slug } = await seedPublication(site);
  // The price depends on the document alone, so the pages need not be full.
  const page = `{ publication(slug: "${slug}") { posts(first: 100) {
    totalCount pageInfo { hasNextPage endCursor }
    edges { cursor node { id slug title excerpt html markdown publishedAt updatedAt
      author { name slug } authors { id name slug } tags(first: 100) { nodes { id name slug } } } } } } }`;
  for (let count = 0; count < 100; count++) await site.data(page);
});
