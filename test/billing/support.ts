import { expect } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { syncSubscribers } from '../../src/features/billing/subscribers/sync.js';
import { meter } from '../../src/features/billing/usage/meter.js';
import type { Job } from '../../src/platform/jobs/job.js';
import { type SeededUser, seedUser } from '../support/auth.js';
import { seedPublication } from '../support/seed.js';
import type { Client, TestServer } from '../support/server.js';
import { type BilledServer, RETURN_ORIGIN } from '../support/stripe/index.js';

export const HOUR = 3_600_000;
export const MINUTE = 60_000;
export const DAY = 24 * HOUR;
export const BODY = '<p>For members</p>';
export const METER_EVENTS = 'POST /v1/billing/meter_events';

/** Runs like any clock, and can be put forward. It starts at noon, so that no test meets a midnight by chance. */
export function movableClock() {
  let offset = DAY + 12 * HOUR - (Date.now() % DAY);
  return {
    now: () => new Date(Date.now() + offset),
    advance(milliseconds: number) {
      offset += milliseconds;
    },
  };
}

export const PLAN_CREATE = `mutation ($input: PlanCreateInput!) { planCreate(input: $input) { plan { id } } }`;
export const PLAN_UPDATE = `mutation ($input: PlanUpdateInput!) { planUpdate(input: $input) { plan { id } } }`;
export const CHECKOUT = `mutation ($input: CheckoutCreateInput!) { checkoutCreate(input: $input) { url } }`;
export const PORTAL = `mutation ($input: BillingPortalCreateInput!) { billingPortalCreate(input: $input) { url } }`;

/** A publication with a `MEMBERS` post and a plan. */
export async function openShop(server: BilledServer, terms: object = {}) {
  const { stripe } = server;
  const site = await seedPublication(server);
  const publicationId = encodeGlobalId('Publication', site.id);
  const post = await site.post({ visibility: 'MEMBERS', html: BODY });
  const admin = await seedUser(server, { isAdmin: true });
  const query = `{ publication(slug: "${site.slug}") { post(slug: "${post.slug}") { html } } }`;

  async function addPlan(fields: object = {}) {
    const input = { publicationId, name: 'Basic', stripePriceId: stripe.addPrice(), rateLimit: 1e8, ...fields };
    const { planCreate } = await (await admin.key()).data(PLAN_CREATE, { input });
    return { id: planCreate.plan.id as string, priceId: input.stripePriceId };
  }
  const plan = await addPlan(terms);
  const checkoutInput = { input: { planId: plan.id, successUrl: `${RETURN_ORIGIN}/thanks` } };
  const checkout = async (user: Client): Promise<string> =>
    (await user.data(CHECKOUT, checkoutInput)).checkoutCreate.url;

  /** Delivers events, and waits until the server has acted on them. */
  async function tell(...bodies: string[]) {
    for (const body of bodies) expect((await stripe.deliver(server, body)).status).toBe(200);
    await settled(server, JSON.parse(bodies[0]!).data.object.customer);
  }

  /** A user who has been through Checkout, with a key for the publication and one to look at the account with. */
  async function subscribe({ user }: { user?: SeededUser } = {}) {
    user ??= await seedUser(server);
    const own = await user.key();
    const bought = stripe.completeCheckout(await checkout(own));
    await tell(stripe.event('checkout.session.completed', bought.session));
    const key = await user.key({ publicationId: site.id, scopes: ['posts:read'] });
    const look = async (fields: string) =>
      (await own.data(`{ viewer { subscriptions { nodes { ${fields} } } } }`)).viewer.subscriptions.nodes[0];
    return { ...bought, user, own, key, look };
  }

  const bodyFor = async (client: Client) => (await client.data(query)).publication.post.html;
  return { site, publicationId, post, admin, plan, query, checkoutInput, addPlan, checkout, tell, subscribe, bodyFor };
}

/** With this setting nothing happens until a test calls `runJobs`, so no test waits for a tick or races with one. */
export const NO_WORKER = { CATCHWORD_WORKER: 'off' };

export async function runJobs({ platform }: Pick<TestServer, 'platform'>, ...jobs: Job[]) {
  for (const job of jobs) await job.run(platform, undefined, new AbortController().signal);
}

/** What the timer does every few seconds. */
export const saveCounts = ({ platform }: TestServer) => meter(platform).save();

/** Waits until no reading of a customer is due or under way. */
export async function settled({ prisma, platform }: BilledServer, stripeCustomerId: string) {
  if (!platform.config.events.worker) return runJobs({ platform }, syncSubscribers);
  const soon = () => ({ stripeCustomerId, syncAt: { lt: new Date(platform.clock.now().getTime() + HOUR / 2) } });
  await expect.poll(() => prisma.subscriber.count({ where: soon() })).toBe(0);
}
