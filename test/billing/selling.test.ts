import Stripe from 'stripe';
import { afterEach, describe, expect, it, onTestFinished } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { hearAll } from '../support/announcements.js';
import { seedMember, seedUser } from '../support/auth.js';
import { seedPublication } from '../support/seed.js';
import { type Client, codesOf, issuePathsOf, startServer, useServer } from '../support/server.js';
import { RETURN_ORIGIN, useBilledServer } from '../support/stripe/index.js';
import { BODY, CHECKOUT, NO_WORKER, openShop, PLAN_CREATE, PLAN_UPDATE, PORTAL, saveCounts } from './support.js';

const APP_URL = 'https://www.example.org/app';
const server = useBilledServer({ ...NO_WORKER, CATCHWORD_RESPONSE_CACHE: 'on', CATCHWORD_APP_URL: APP_URL });

afterEach(() => {
  server.stripe.faultFor = () => undefined;
});

describe('plans', () => {
  const plansOf = async ({ slug }: { slug: string }, fields: string, args = '') =>
    (await server.data(`{ publication(slug: "${slug}") { plans${args} { nodes { ${fields} } } } }`)).publication.plans
      .nodes;

  it('lists them for anyone, with exact prices', async () => {
    const shop = await openShop(server, { rateLimit: 5000, monthlyQuota: 100 });
    const tiny = { currency: 'eur', unit_amount_decimal: Stripe.Decimal.from('0.000000000001') };
    const stripePriceId = server.stripe.addPrice({ ...tiny, transform_quantity: { divide_by: 1000, round: 'up' } });
    await shop.addPlan({ name: 'Bulk', stripePriceId });
    await shop.addPlan({ name: 'Tiered', stripePriceId: server.stripe.addPrice({ unit_amount_decimal: null }) });
    const open = { rateLimit: 1e8, monthlyQuota: null };
    expect(
      await plansOf(shop.site, 'name rateLimit monthlyQuota callsPerUnit unitPrice { minorUnits currency }'),
    ).toEqual([
      {
        name: 'Basic',
        rateLimit: 5000,
        monthlyQuota: 100,
        callsPerUnit: 1,
        unitPrice: { minorUnits: '0.5', currency: 'USD' },
      },
      { name: 'Bulk', ...open, callsPerUnit: 1000, unitPrice: { minorUnits: '0.000000000001', currency: 'EUR' } },
      { name: 'Tiered', ...open, callsPerUnit: 1, unitPrice: null },
    ]);
  });

  it('refuses a price that would not bill each call once, and names every bad field', async () => {
    const { stripe } = server;
    const { admin, publicationId, plan } = await openShop(server);
    const create = (fields: object) =>
      admin.send(PLAN_CREATE, { input: { publicationId, name: 'A', rateLimit: 1000, ...fields } });
    for (const stripePriceId of [
      'price_unknown',
      '../customers',
      stripe.addPrice({ active: false }),
      stripe.addPrice({ recurring: null }),
      stripe.addPrice({ recurring: { usage_type: 'licensed', meter: null } }),
      stripe.addPrice({}, { status: 'inactive' }),
      stripe.addPrice({}, { default_aggregation: { formula: 'count' } }),
      stripe.addPrice({}, { event_time_window: 'hour' }),
    ]) {
      const answer = await create({ stripePriceId });
      expect([codesOf(answer), issuePathsOf(answer)]).toEqual([['BAD_USER_INPUT'], ['input.stripePriceId']]);
    }
    expect(codesOf(await create({ stripePriceId: plan.priceId }))).toEqual(['CONFLICT']);
    const bad = await create({ stripePriceId: stripe.addPrice(), name: '', rateLimit: 99, monthlyQuota: 0 });
    expect(issuePathsOf(bad)).toEqual(['input.name', 'input.rateLimit', 'input.monthlyQuota']);
  });

  it('names the setting when Stripe refuses the key', async () => {
    const { site, admin } = await openShop(server);
    const env = { ...server.stripe.env, ...NO_WORKER, DATABASE_URL: server.databaseUrl };
    const other = await startServer({ ...env, STRIPE_SECRET_KEY: 'sk_test_mistyped' });
    onTestFinished(() => other.close());
    const publicationId = encodeGlobalId('Publication', site.id);
    const input = { publicationId, name: 'Plus', rateLimit: 1000, stripePriceId: server.stripe.addPrice() };
    const answer = await other.with(admin.headers).send(PLAN_CREATE, { input });
    expect([codesOf(answer), answer.errors[0].message]).toEqual([
      ['BILLING_NOT_CONFIGURED'],
      expect.stringContaining('STRIPE_SECRET_KEY'),
    ]);
    expect(JSON.stringify([answer, other.logs])).not.toContain('mistyped');
  });

  it('drops cached anonymous answers when one is made or changed', async () => {
    const { site, admin, plan, addPlan } = await openShop(server);
    const nameById = async () => (await server.data(`{ node(id: "${plan.id}") { ... on Plan { name } } }`)).node.name;
    const names = async () => [await nameById(), ...(await plansOf(site, 'name')).map(({ name }: any) => name)];
    await hearAll(server);
    expect(await names()).toEqual(['Basic', 'Basic']);
    // A change that nothing announces shows that the answers are in the cache.
    await server.prisma.plan.updateMany({ where: { publicationId: site.id }, data: { name: 'Quiet' } });
    expect(await names()).toEqual(['Basic', 'Basic']);

    await admin.data(PLAN_UPDATE, { input: { id: plan.id, name: 'Starter' } });
    expect(await names()).toEqual(['Starter', 'Starter']);
    await addPlan({ name: 'Plus' });
    expect(await names()).toEqual(['Starter', 'Starter', 'Plus']);
  });

  it('closes an archived plan to new checkouts, and leaves it to its subscribers', async () => {
    const shop = await openShop(server);
    const { key } = await shop.subscribe();
    await shop.admin.data(PLAN_UPDATE, { input: { id: shop.plan.id, isArchived: true } });
    expect(await plansOf(shop.site, 'id')).toEqual([]);
    expect(await plansOf(shop.site, 'id', '(includeArchived: true)')).toEqual([{ id: shop.plan.id }]);
    expect(codesOf(await (await seedUser(server)).send(CHECKOUT, shop.checkoutInput))).toEqual(['CONFLICT']);
    expect(await shop.bodyFor(key)).toBe(BODY);
  });

  it("opens the body only to the subscriber's keys for that publication, and opens no draft", async () => {
    const [shop, other] = [await openShop(server), await openShop(server)];
    const { user, own, key } = await shop.subscribe();
    const elsewhere = await user.key({ publicationId: other.site.id });
    const unscoped = await user.key({ publicationId: shop.site.id, scopes: ['usage:read'] });
    expect(await shop.bodyFor(key)).toBe(BODY);
    for (const client of [server, user, own, elsewhere, unscoped]) expect(await shop.bodyFor(client)).toBeNull();
    for (const client of [key, elsewhere]) expect(await other.bodyFor(client)).toBeNull();
    const draft = await shop.site.post({ status: 'DRAFT', publishedAt: null });
    const widest = await user.key({ publicationId: shop.site.id });
    expect(await widest.data(`{ node(id: "${encodeGlobalId('Post', draft.id)}") { id } }`)).toEqual({ node: null });
  });

  it("shares the plan's rate limit among a subscriber's keys, and applies a new one at once", async () => {
    const shop = await openShop(server, { rateLimit: 300 });
    const { user, key } = await shop.subscribe();
    const { cost } = (await key.send(shop.query)).extensions;
    expect(cost.limit).toBe(300);
    const statuses = [];
    for (let calls = 0; calls < 600 / cost.charged; calls++) {
      statuses.push((await (await user.key({ publicationId: shop.site.id })).send(shop.query)).status);
    }
    expect(statuses).toContain(429);
    await shop.admin.data(PLAN_UPDATE, { input: { id: shop.plan.id, rateLimit: 1e9 } });
    expect((await key.send(shop.query)).headers.get('RateLimit-Policy')).toContain('q=1000000000');
  });
});

describe('checkout and the portal', () => {
  it('sends the customer back only to an allowed origin', async () => {
    const shop = await openShop(server);
    const { user } = await shop.subscribe();
    const asked = server.stripe.requests.length;
    for (const url of [
      'https://other.example/',
      'http://app.example.com/',
      'https://app.example.com:8443/',
      'https://app.example.com.other.example/',
      'https://sub.app.example.com/',
      'https://app.example.com@other.example/',
      'https://other.example@app.example.com/',
      'https://other.example\\@app.example.com/',
      '//app.example.com/',
      '/thanks',
      'javascript:alert(1)',
      '',
    ]) {
      const checkout = await user.send(CHECKOUT, { input: { planId: shop.plan.id, successUrl: url, cancelUrl: url } });
      const portal = await user.send(PORTAL, { input: { publicationId: shop.publicationId, returnUrl: url } });
      const paths = new Set([checkout, portal].flatMap(issuePathsOf));
      expect([...paths], url).toEqual(['input.successUrl', 'input.cancelUrl', 'input.returnUrl']);
    }
    expect(server.stripe.requests).toHaveLength(asked);
  });

  it("gives Stripe the plan's price and the URLs as parsed, and keeps Stripe's placeholder", async () => {
    const { plan } = await openShop(server);
    const user = await seedUser(server);
    const urls = { successUrl: 'https://APP.example.com:443/done?id={CHECKOUT_SESSION_ID}', cancelUrl: APP_URL };
    const { checkoutCreate } = await user.data(CHECKOUT, { input: { planId: plan.id, ...urls } });
    const session = server.stripe.sessionAt(checkoutCreate.url);
    const success_url = `${RETURN_ORIGIN}/done?id={CHECKOUT_SESSION_ID}`;
    expect(session).toMatchObject({ priceId: plan.priceId, success_url, cancel_url: APP_URL });
    expect(server.stripe.customers.at(-1)).toMatchObject({ id: session.customer, email: user.email });
  });

  it('lets nobody subscribe twice, even before the event of the first time has come', async () => {
    const shop = await openShop(server);
    const user = await seedUser(server);
    const [first, second] = [await shop.checkout(user), await shop.checkout(user)];
    expect(server.stripe.sessionAt(first).status).toBe('expired');
    server.stripe.completeCheckout(second);
    expect(codesOf(await user.send(CHECKOUT, shop.checkoutInput))).toEqual(['CONFLICT']);
  });

  it('takes a former subscriber back once their last invoice is paid', async () => {
    const shop = await openShop(server);
    const { user, key, subscription } = await shop.subscribe();
    const invoice = server.stripe.addInvoice(subscription, 900);
    subscription.status = 'canceled';
    await shop.tell(server.stripe.event('customer.subscription.deleted', subscription));
    const refused = await user.send(CHECKOUT, shop.checkoutInput);
    expect(refused.errors).toMatchObject([
      { message: expect.stringContaining('unpaid'), extensions: { code: 'CONFLICT' } },
    ]);
    server.stripe.pay(invoice);
    expect((await shop.subscribe({ user })).subscription.customer).toBe(subscription.customer);
    expect(await shop.bodyFor(key)).toBe(BODY);
  });

  it("opens the portal of the caller's own customer for that publication, if Stripe has one", async () => {
    const { stripe } = server;
    const [shop, other] = [await openShop(server), await openShop(server)];
    const { user, subscription } = await shop.subscribe();
    expect((await other.subscribe({ user })).subscription.customer).not.toBe(subscription.customer);
    const open = (client: Client) =>
      client.send(PORTAL, { input: { publicationId: shop.publicationId, returnUrl: APP_URL } });
    expect((await open(user)).data.billingPortalCreate.url).toBe(
      `https://billing.stripe.test/${subscription.customer}`,
    );
    expect(codesOf(await open(await seedUser(server)))).toEqual(['NOT_FOUND']);

    stripe.customers.find(({ id }) => id === subscription.customer)!.id = 'cus_of_another_account';
    expect(codesOf(await open(user))).toEqual(['NOT_FOUND']);
    expect(stripe.sessionAt(await shop.checkout(user)).customer).not.toBe(subscription.customer);
  });

  it('names the cause when Stripe refuses a request, to the caller and in the log', async () => {
    const { stripe } = server;
    const shop = await openShop(server);
    const { user } = await shop.subscribe();
    stripe.prices.find(({ id }) => id === shop.plan.priceId)!.active = false;
    stripe.hasPortal = false;
    onTestFinished(() => void Object.assign(stripe, { hasPortal: true }));
    const checkout = await (await seedUser(server)).send(CHECKOUT, shop.checkoutInput);
    const portal = await user.send(PORTAL, { input: { publicationId: shop.publicationId, returnUrl: APP_URL } });
    for (const [answer, cause] of [
      [checkout, 'The price specified is inactive.'],
      [portal, 'The default portal configuration has not been created.'],
    ] as const) {
      expect(answer.errors).toMatchObject([
        { message: `Stripe refused the request: ${cause}`, extensions: { code: 'BILLING_NOT_CONFIGURED' } },
      ]);
      expect(server.logs.filter(({ err }) => err?.message === cause)).toMatchObject([{ level: 50 }]);
    }
  });

  it("keeps one caller from using up the account's rate limit at Stripe", async () => {
    const { checkoutInput } = await openShop(server);
    const fields = Array.from({ length: 7 }, (_, index) => `a${index}: checkoutCreate(input: $input) { url }`);
    const user = await seedUser(server);
    const send = () => user.send(`mutation ($input: CheckoutCreateInput!) { ${fields.join(' ')} }`, checkoutInput);
    const before = server.stripe.sessions.length;
    expect([await send(), await send(), await send()].map(codesOf)).toEqual([[], [], ['RATE_LIMITED']]);
    expect(server.stripe.sessions.length - before).toBe(20);
  });

  it.each(['fail', 'limit'] as const)(
    'says UNAVAILABLE when Stripe meets a "%s", and still serves subscribers',
    async (fault) => {
      const shop = await openShop(server);
      const { key } = await shop.subscribe();
      server.stripe.faultFor = () => fault;
      expect(codesOf(await (await seedUser(server)).send(CHECKOUT, shop.checkoutInput))).toEqual(['UNAVAILABLE']);
      expect(await shop.bodyFor(key)).toBe(BODY);
    },
  );
});

it('shows subscribers and amounts to owners and the BILLING role, and to nobody else', async () => {
  const { stripe } = server;
  const shop = await openShop(server);
  const { user, subscription, look } = await shop.subscribe();
  stripe.pay(stripe.addInvoice(subscription, 3_000_000_001));
  await shop.tell(stripe.event('invoice.finalized', stripe.addInvoice(subscription, 250)));
  const { id } = await look('id');
  const fields = 'email amountPaid { minorUnits currency } amountOwed { minorUnits }';
  const list = `{ publication(slug: "${shop.site.slug}") { subscribers { nodes { ${fields} } } } }`;
  const node = `{ node(id: "${id}") { ... on Subscriber { ${fields} } } }`;
  const shown = {
    email: user.email,
    amountPaid: { minorUnits: '3000000001', currency: 'USD' },
    amountOwed: { minorUnits: '250' },
  };

  expect(await look(fields)).toEqual(shown);
  for (const role of ['OWNER', 'BILLING'] as const) {
    const member = await seedMember(server, shop.site, role);
    expect((await member.data(list)).publication.subscribers.nodes).toEqual([shown]);
    expect(await member.data(node)).toEqual({ node: shown });
  }
  for (const outsider of [
    await seedMember(server, shop.site, 'EDITOR'),
    await seedMember(server, await seedPublication(server), 'OWNER'),
    (await shop.subscribe()).user,
  ]) {
    const answer = await outsider.send(list);
    expect([codesOf(answer), answer.data]).toEqual([['FORBIDDEN'], { publication: { subscribers: null } }]);
    expect(await outsider.data(node)).toEqual({ node: null });
  }
});

describe('without Stripe settings', () => {
  const plain = useServer(NO_WORKER);

  it('says so in every billing mutation and at the webhook', async () => {
    const { id } = await seedPublication(plain);
    const [publicationId, planId] = [encodeGlobalId('Publication', id), encodeGlobalId('Plan', id)];
    const admin = await seedUser(plain, { isAdmin: true });
    for (const [mutation, input] of [
      [PLAN_CREATE, { publicationId, name: 'A', stripePriceId: 'price_1', rateLimit: 1000 }],
      [PLAN_UPDATE, { id: planId, name: 'B' }],
      [CHECKOUT, { planId, successUrl: RETURN_ORIGIN }],
      [PORTAL, { publicationId, returnUrl: RETURN_ORIGIN }],
    ] as const) {
      expect((await admin.send(mutation, { input })).errors).toMatchObject([
        { message: 'Billing is not configured on this server.', extensions: { code: 'BILLING_NOT_CONFIGURED' } },
      ]);
    }
    expect((await server.stripe.deliver(plain, '{}')).status).toBe(404);
  });

  it('still counts usage', async () => {
    const { slug } = await seedPublication(plain);
    const user = await seedUser(plain);
    const data = await (await user.key()).data(`{ publication(slug: "${slug}") { plans { totalCount } } }`);
    expect(data.publication.plans.totalCount).toBe(0);
    await saveCounts(plain);
    const { viewer } = await user.data('{ viewer { usage { nodes { calls billedCalls } } } }');
    expect(viewer.usage.nodes).toEqual([{ calls: 1, billedCalls: 0 }]);
  });
});
