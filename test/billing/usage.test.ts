import { createClient } from 'graphql-ws';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { gatherCalls, sendReports } from '../../src/features/billing/reports/jobs.js';
import { compile } from '../../src/platform/postgres/sql.js';
import { hearAll } from '../support/announcements.js';
import { bearer, type Caller, seedMember } from '../support/auth.js';
import { type Client, codesOf, startServer } from '../support/server.js';
import { statementsOf } from '../support/statements.js';
import { useBilledServer } from '../support/stripe/index.js';
import { BODY, DAY, MINUTE, movableClock, NO_WORKER, openShop, PLAN_UPDATE, runJobs, saveCounts } from './support.js';

const clock = movableClock();
const server = useBilledServer(NO_WORKER, { clock });

afterEach(() => {
  server.stripe.faultFor = () => undefined;
  vi.restoreAllMocks();
});

const idOf = (key: Caller) => encodeGlobalId('ApiKey', key.credentialId);

async function usageOf(own: Client, key: Caller, fields = 'calls billedCalls') {
  await saveCounts(server);
  return (await own.data(`{ viewer { usage(apiKeyId: "${idOf(key)}") { nodes { ${fields} } } } }`)).viewer.usage.nodes;
}

function post({ headers }: Caller, body: object, more: Record<string, string> = {}) {
  return fetch(server.url, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', ...headers, ...more },
    body: JSON.stringify(body),
  });
}

function nextMonth() {
  const now = clock.now();
  return new Date(Date.UTC(now.getUTCFullYear(), now.getUTCMonth() + 1));
}

describe('counting', () => {
  it('counts each call with its points, and neither writes nor asks Stripe meanwhile', async () => {
    const shop = await openShop(server, { monthlyQuota: 100 });
    const { own, key } = await shop.subscribe();
    await hearAll(server);
    const { charged } = (await key.send(shop.query)).extensions.cost;
    const asked = server.stripe.requests.length;
    const statements = await statementsOf(server, () => Promise.all([shop.bodyFor(key), shop.bodyFor(key)]));
    expect(JSON.stringify(statements)).not.toMatch(/INSERT |UPDATE |usage_days|subscribers/);
    expect(server.stripe.requests).toHaveLength(asked);
    expect(await server.prisma.usageDay.count({ where: { keyId: key.credentialId } })).toBe(0);
    expect(await usageOf(own, key, 'calls billedCalls points')).toEqual([
      { calls: 3, billedCalls: 3, points: 3 * charged },
    ]);
  });

  it('counts each operation of a batch as a call, up to the quota', async () => {
    const shop = await openShop(server, { monthlyQuota: 2 });
    const { own, key } = await shop.subscribe();
    const batch = [shop.query, '{ nothing }', shop.query, shop.query].map((query) => ({ query }));
    const results: any = await (await post(key, batch)).json();
    expect(results.map(codesOf)).toEqual([[], ['GRAPHQL_VALIDATION_FAILED'], [], ['QUOTA_EXCEEDED']]);
    expect(await usageOf(own, key)).toEqual([{ calls: 2, billedCalls: 2 }]);
  });

  it('counts each operation of a WebSocket, and not the connection', async () => {
    const shop = await openShop(server, { monthlyQuota: 1 });
    const { own, key } = await shop.subscribe();
    const url = server.url.replace('http', 'ws');
    const client = createClient({ url, webSocketImpl: WebSocket, connectionParams: key.headers, lazy: false });
    const ask = () => client.iterate({ query: shop.query }).next();
    expect((await ask()).value.errors).toBeUndefined();
    await expect(ask()).rejects.toMatchObject([{ extensions: { code: 'QUOTA_EXCEEDED' } }]);
    await client.dispose();
    expect(await usageOf(own, key)).toEqual([{ calls: 1, billedCalls: 1 }]);
  });

  it('leaves refusals, dry runs and server errors free, also of the quota', async () => {
    const shop = await openShop(server, { monthlyQuota: 1 });
    const { own, key } = await shop.subscribe();
    const site = `publication(slug: "${shop.site.slug}")`;
    for (const [query, code] of [
      ['{', 'GRAPHQL_PARSE_FAILED'],
      ['{ nothing }', 'GRAPHQL_VALIDATION_FAILED'],
      [`{ ${site} { posts(first: -1) { totalCount } } }`, 'BAD_USER_INPUT'],
      [`mutation { planUpdate(input: { id: "${shop.plan.id}" }) { plan { id } } }`, 'FORBIDDEN'],
    ] as const) {
      expect(codesOf(await key.send(query))).toEqual([code]);
    }
    expect((await post(key, { query: shop.query, extensions: { dryRun: true } })).status).toBe(200);
    expect((await post(key, { query: shop.query }, { Accept: 'image/png' })).status).toBe(406);

    const { db } = server.platform;
    const query = db.query.bind(db);
    const fault = vi
      .spyOn(db, 'query')
      .mockImplementation((statement) =>
        compile(statement).text.includes('FROM posts') ? Promise.reject(new Error('A fault')) : query(statement),
      );
    const broken = await key.send(shop.query);
    fault.mockRestore();
    expect([codesOf(broken), broken.data]).toEqual([['INTERNAL_SERVER_ERROR'], { publication: { post: null } }]);

    expect(await usageOf(own, key)).toEqual([]);
    expect(await shop.bodyFor(key)).toBe(BODY);
  });

  it('leaves a call over the rate limit free, and one that is replayed', async () => {
    const shop = await openShop(server);
    const { user, own } = await shop.subscribe();
    const slow = await user.key({ publicationId: shop.site.id, rateLimit: 300 });
    const answers = await Promise.all(Array.from({ length: 12 }, () => slow.send(shop.query)));
    const served = answers.filter(({ status }) => status === 200).length;
    expect(new Set(answers.flatMap(codesOf))).toEqual(new Set(['RATE_LIMITED']));
    expect(await usageOf(own, slow)).toEqual([{ calls: served, billedCalls: served }]);

    const key = await user.key({ publicationId: shop.site.id });
    const query = 'mutation { apiKeyCreate(input: { name: "A", scopes: ["posts:read"] }) { apiKey { id } } }';
    const send = async () =>
      (await post(key, { query }, { 'Idempotency-Key': 'once' })).headers.get('Idempotent-Replayed');
    expect([await send(), await send()]).toEqual([null, 'true']);
    expect(await usageOf(own, key)).toEqual([{ calls: 1, billedCalls: 1 }]);
  });

  it("counts an answer that has data beside the caller's own error, and a token's calls as its key's", async () => {
    const shop = await openShop(server);
    const { own, key } = await shop.subscribe();
    const partial = await key.send(`{ publication(slug: "${shop.site.slug}") { slug subscribers { totalCount } } }`);
    expect(codesOf(partial)).toEqual(['FORBIDDEN']);
    const body = new URLSearchParams({
      grant_type: 'client_credentials',
      client_id: idOf(key),
      client_secret: key.token,
    });
    const { access_token } = (await (
      await fetch(`${server.origin}/oauth/token`, { method: 'POST', body })
    ).json()) as any;
    expect(await shop.bodyFor(server.with(bearer(access_token)))).toBe(BODY);
    expect(await usageOf(own, key)).toEqual([{ calls: 2, billedCalls: 2 }]);
  });

  it('counts a 304, and a subscription once', async () => {
    const shop = await openShop(server);
    const { own, key } = await shop.subscribe();
    const url = `${server.url}?${new URLSearchParams({ query: shop.query })}`;
    expect((await fetch(url, { headers: { ...key.headers, 'If-None-Match': '*' } })).status).toBe(304);
    const query = `subscription { events(publicationId: "${shop.publicationId}") { cursor } }`;
    await (await post(key, { query }, { Accept: 'text/event-stream' })).body!.cancel();
    expect(await usageOf(own, key)).toEqual([{ calls: 2, billedCalls: 2 }]);
  });
});

describe('quotas', () => {
  it('refuses with its own code until the month ends, whichever key asks', async () => {
    const shop = await openShop(server, { monthlyQuota: 3 });
    const { user, own, key, look } = await shop.subscribe();
    const resetsAt = nextMonth().toISOString();
    await Promise.all([shop.bodyFor(key), shop.bodyFor(key)]);
    await saveCounts(server);
    expect(await look('quota { limit remaining resetsAt }')).toEqual({ quota: { limit: 3, remaining: 1, resetsAt } });
    await shop.bodyFor(key);

    await key.revoke();
    const fresh = await user.key({ publicationId: shop.site.id });
    const { status, headers, data, errors } = await fresh.send(shop.query);
    const retryAfter = Number(headers.get('Retry-After'));
    expect([status, data]).toEqual([429, undefined]);
    expect(errors).toMatchObject([
      {
        message: expect.stringContaining(resetsAt),
        extensions: { code: 'QUOTA_EXCEEDED', quota: 3, resetsAt, retryAfter },
      },
    ]);
    expect(await usageOf(own, fresh)).toEqual([]);
    expect(await look('callsThisMonth quota { remaining }')).toEqual({ callsThisMonth: 3, quota: { remaining: 0 } });

    clock.advance(retryAfter * 1000 - MINUTE);
    expect(codesOf(await fresh.send(shop.query))).toEqual(['QUOTA_EXCEEDED']);
    clock.advance(MINUTE);
    expect(await shop.bodyFor(fresh)).toBe(BODY);
    await saveCounts(server);
    expect(await look('quota { remaining }')).toEqual({ quota: { remaining: 2 } });
  });

  it('lets exactly the quota through when calls come at once, and more as soon as it is raised', async () => {
    const shop = await openShop(server, { monthlyQuota: 5 });
    const { key } = await shop.subscribe();
    const answers = await Promise.all(Array.from({ length: 20 }, () => key.send(shop.query)));
    expect(answers.map(({ status }) => status).sort()).toEqual([...Array(5).fill(200), ...Array(15).fill(429)]);
    await shop.admin.data(PLAN_UPDATE, { input: { id: shop.plan.id, monthlyQuota: 6 } });
    expect([await key.send(shop.query), await key.send(shop.query)].map(codesOf)).toEqual([[], ['QUOTA_EXCEEDED']]);
  });

  it('asks for a second of patience, not a month, while the last call may still turn out free', async () => {
    const shop = await openShop(server, { monthlyQuota: 1 });
    const { key } = await shop.subscribe();
    // A free call loads the key and its quota, so the next statement is that of a query.
    await key.send(PLAN_UPDATE, { input: { id: shop.plan.id } });
    const fail = await new Promise<() => Promise<unknown>>((started) => {
      vi.spyOn(server.platform.db, 'query').mockImplementationOnce(
        () =>
          new Promise((_resolve, reject) =>
            started(() => {
              reject(new Error('A fault'));
              return running;
            }),
          ),
      );
      const running = key.send(shop.query);
    });
    const waiting = await key.send(shop.query);
    expect([codesOf(waiting), waiting.headers.get('Retry-After')]).toEqual([['RATE_LIMITED'], '1']);
    await fail();
    expect(await shop.bodyFor(key)).toBe(BODY);
  });

  it('holds on another instance, once the counts are saved', async () => {
    const shop = await openShop(server, { monthlyQuota: 3 });
    const { key } = await shop.subscribe();
    const env = {
      ...server.stripe.env,
      ...NO_WORKER,
      DATABASE_URL: server.databaseUrl,
      CATCHWORD_USAGE_SAVE_SECONDS: '1',
    };
    const other = await startServer(env, { clock });
    onTestFinished(() => other.close());
    const there = other.with(key.headers);
    await shop.bodyFor(there);
    await Promise.all([shop.bodyFor(key), shop.bodyFor(key)]);
    await saveCounts(server);
    // A forbidden call spends nothing, so it can be repeated until the quota refuses it first.
    const probe = async () => codesOf(await there.send(PLAN_UPDATE, { input: { id: shop.plan.id } }));
    await expect.poll(probe).toEqual(['QUOTA_EXCEEDED']);
  });
});

describe('what a customer sees', () => {
  it('pages their usage by day and key, which outlives a key and is hidden from others', async () => {
    const shop = await openShop(server);
    const { user, key } = await shop.subscribe();
    const unconfined = await user.key();
    const today = () => `${clock.now().toISOString().slice(0, 10)}T00:00:00.000Z`;
    const days = [];
    for (const keys of [[key], [key, unconfined, unconfined], [key, key, key]]) {
      clock.advance(DAY);
      days.push(today());
      for (const one of keys) await shop.bodyFor(one);
    }
    await saveCounts(server);
    await unconfined.revoke();

    const session = await user.session();
    const read = async (args: string) =>
      (
        await session.data(`{ viewer { usage(${args}) {
        totalCount pageInfo { endCursor hasNextPage } nodes { id day calls billedCalls apiKeyId apiKey { name } }
      } } }`)
      ).viewer.usage;
    const first = await read(`from: "${days[0]}", first: 2`);
    const second = await read(`from: "${days[0]}", first: 2, after: "${first.pageInfo.endCursor}"`);
    expect([first.totalCount, first.pageInfo.hasNextPage, second.pageInfo.hasNextPage]).toEqual([4, true, false]);
    const rows = [...first.nodes, ...second.nodes];
    expect(rows.map(({ day }) => day)).toEqual([days[2], days[1], days[1], days[0]]);
    expect(rows.filter(({ apiKeyId }) => apiKeyId === idOf(key)).map(({ billedCalls }) => billedCalls)).toEqual([
      3, 1, 1,
    ]);
    expect((await read(`apiKeyId: "${idOf(unconfined)}"`)).nodes).toMatchObject([
      { calls: 2, billedCalls: 0, apiKey: null },
    ]);
    expect((await read(`from: "${days[0]}", until: "${days[1]}"`)).nodes).toMatchObject([{ day: days[0] }]);

    const owner = await seedMember(server, shop.site, 'OWNER');
    expect(await owner.data(`{ node(id: "${rows[0].id}") { id } }`)).toEqual({ node: null });
  });

  it('previews the next invoice, asks Stripe once a minute, and loses only that field to an outage', async () => {
    const { stripe } = server;
    const shop = await openShop(server);
    const { own, key, look, subscription } = await shop.subscribe();
    const invoice = async () => (await look('upcomingInvoice { amountDue { minorUnits currency } }')).upcomingInvoice;
    expect(await invoice()).toEqual({ amountDue: { minorUnits: '0', currency: 'USD' } });
    for (let calls = 0; calls < 4; calls++) await shop.bodyFor(key);
    await saveCounts(server);
    await runJobs(server, gatherCalls, sendReports);
    expect((await invoice()).amountDue.minorUnits).toBe('0');

    clock.advance(MINUTE + 1);
    stripe.faultFor = () => 'fail';
    const answer = await own.send('{ viewer { subscriptions { nodes { status upcomingInvoice { __typename } } } } }');
    expect(codesOf(answer)).toEqual(['UNAVAILABLE']);
    expect(answer.data.viewer.subscriptions.nodes).toEqual([{ status: 'ACTIVE', upcomingInvoice: null }]);
    stripe.faultFor = () => undefined;
    expect((await invoice()).amountDue.minorUnits).toBe('2');

    // No event has told of either change.
    for (const change of [{ status: 'canceled' }, { id: 'sub_of_another_account' }]) {
      Object.assign(subscription, change);
      clock.advance(MINUTE + 1);
      expect(await invoice()).toBeNull();
    }
  });
});
