import fc from 'fast-check';
import type Stripe from 'stripe';
import { afterEach, beforeAll, describe, expect, it } from 'vitest';
import { syncSubscribers } from '../../src/features/billing/subscribers/sync.js';
import { seedUser } from '../support/auth.js';
import { useBilledServer } from '../support/stripe/index.js';
import { BODY, CHECKOUT, DAY, HOUR, MINUTE, movableClock, NO_WORKER, openShop, runJobs } from './support.js';

const clock = movableClock();
const server = useBilledServer(NO_WORKER, { clock });
let stripe: typeof server.stripe;
let shop: Awaited<ReturnType<typeof openShop>>;
type Customer = Awaited<ReturnType<typeof shop.subscribe>>;

beforeAll(async () => {
  stripe = server.stripe;
  shop = await openShop(server);
});

afterEach(() => {
  stripe.faultFor = () => undefined;
  stripe.beforeAnswer = () => {};
});

const sync = () => runJobs(server, syncSubscribers);

/** The status that a customer is shown, and whether their key gets the body, which `hasAccess` must agree with. */
async function rolesOf({ look, key }: Customer) {
  const { status, hasAccess } = await look('status hasAccess');
  expect(await shop.bodyFor(key)).toBe(hasAccess ? BODY : null);
  return [status, hasAccess];
}

function change({ subscription }: Customer, fields: Customer['subscription'] | Partial<Stripe.Subscription>) {
  return shop.tell(stripe.event('customer.subscription.updated', Object.assign(subscription, fields) as never));
}

describe('signatures', () => {
  it('answers 400 to a bad or stale one, and acts only on a good one', async () => {
    const customer = await shop.subscribe();
    customer.subscription.status = 'canceled';
    const body = stripe.event('customer.subscription.deleted', { ...customer.subscription, description: 'Zoë 雪' });
    for (const [sent, signature] of [
      [body, ''],
      [body, 'nonsense'],
      [body, `t=${stripe.now},v1=`],
      [body, stripe.sign(body).replace('v1=', 'v0=')],
      [body, stripe.sign(body, { secret: 'whsec_other' })],
      [body, stripe.sign(body, { timestamp: stripe.now - 301 })],
      [body, stripe.sign(body, { timestamp: 1 }).replace('t=1', `t=${stripe.now}`)],
      [JSON.stringify(JSON.parse(body)), stripe.sign(body)],
      ['', stripe.sign(body)],
      ['not JSON', stripe.sign('not JSON')],
    ] as const) {
      const response = await stripe.deliver(server, sent, signature);
      expect([response.status, response.headers.get('Content-Type')], signature).toEqual([
        400,
        'application/problem+json',
      ]);
      expect(await response.text()).not.toContain('stand_in');
    }
    await sync();
    expect(await rolesOf(customer)).toEqual(['ACTIVE', true]);

    // While a secret is being rolled, Stripe signs with both.
    const timestamp = stripe.now - 240;
    const both = `${stripe.sign(body, { secret: 'whsec_other', timestamp })},${stripe.sign(body, { timestamp }).split(',')[1]}`;
    expect((await stripe.deliver(server, body, both)).status).toBe(200);
    await sync();
    expect(await rolesOf(customer)).toEqual(['ENDED', false]);
    expect(JSON.stringify(server.logs)).not.toContain(stripe.env.STRIPE_WEBHOOK_SECRET);
  });

  it('answers 200 to what it has no use for, and asks Stripe nothing', async () => {
    const { customer } = (await shop.subscribe()).subscription;
    const asked = stripe.requests.length;
    for (const body of [
      stripe.event('charge.succeeded', { customer }),
      stripe.event('invoice.paid', { customer: 'cus_of_another_product' }),
      stripe.event('checkout.session.completed', { customer: null }),
      JSON.stringify({ object: 'event', type: 'not.yet.invented' }),
      JSON.stringify({ object: 'v2.core.event', type: 'v2.core.event_destination.ping' }),
    ]) {
      expect((await stripe.deliver(server, body)).status, body).toBe(200);
    }
    await sync();
    expect(stripe.requests).toHaveLength(asked);
  });
});

describe('a first payment', () => {
  /** The operator replaces the subscription in the Dashboard, by one with a set-up fee that a bank debit is to pay. */
  async function subscribeWithFee() {
    const customer = await shop.subscribe();
    customer.subscription.status = 'canceled';
    const subscription = stripe.addSubscription(customer.subscription.customer as string, shop.plan.priceId);
    const invoice = stripe.addInvoice(subscription, 500, 'subscription_create');
    await shop.tell(stripe.event('customer.subscription.created', subscription));
    return { ...customer, subscription, invoice };
  }

  it('is not due at the checkout of a metered plan', async () => {
    const customer = await shop.subscribe();
    expect(await rolesOf(customer)).toEqual(['ACTIVE', true]);
    expect(stripe.invoices.filter((invoice) => invoice.customer === customer.subscription.customer)).toEqual([]);
  });

  it('gives access only once it has cleared', async () => {
    const customer = await subscribeWithFee();
    expect(await rolesOf(customer)).toEqual(['PENDING', false]);
    stripe.pay(customer.invoice);
    await shop.tell(stripe.event('invoice.paid', customer.invoice));
    expect(await rolesOf(customer)).toEqual(['ACTIVE', true]);
  });

  it('ends the subscription if it fails, so that the customer can start again', async () => {
    const customer = await subscribeWithFee();
    customer.invoice.status = 'void';
    await shop.tell(stripe.event('invoice.voided', customer.invoice));
    expect([customer.subscription.status, ...(await rolesOf(customer))]).toEqual(['canceled', 'ENDED', false]);
    await shop.subscribe({ user: customer.user });
    expect(await rolesOf(customer)).toEqual(['ACTIVE', true]);
  });
});

describe('a debt', () => {
  /** A customer whose payment failed, and whose grace period is over. */
  async function debtor() {
    const customer = await shop.subscribe();
    const invoice = stripe.addInvoice(customer.subscription, 700);
    stripe.fail(invoice);
    await shop.tell(stripe.event('invoice.payment_failed', invoice));
    clock.advance(7 * DAY);
    return { ...customer, invoice };
  }

  it('outlasts being marked uncollectible, bars a new checkout, and ends with a payment', async () => {
    const customer = await debtor();
    stripe.markUncollectible(customer.invoice);
    await shop.tell(stripe.event('invoice.marked_uncollectible', customer.invoice));
    expect([customer.subscription.status, ...(await rolesOf(customer))]).toEqual(['active', 'PAST_DUE', false]);
    expect(await customer.look('amountOwed { minorUnits }')).toEqual({ amountOwed: { minorUnits: '700' } });

    await change(customer, { status: 'canceled' });
    expect((await customer.own.send(CHECKOUT, shop.checkoutInput)).errors).toMatchObject([
      { message: expect.stringContaining('unpaid'), extensions: { code: 'CONFLICT' } },
    ]);
    stripe.pay(customer.invoice);
    await shop.subscribe({ user: customer.user });
    expect(await rolesOf(customer)).toEqual(['ACTIVE', true]);
  });

  it('outlasts the payment of a later invoice, and ends when it is voided', async () => {
    const customer = await debtor();
    const later = stripe.addInvoice(customer.subscription, 0);
    stripe.pay(later);
    await shop.tell(stripe.event('invoice.paid', later));
    expect([customer.subscription.status, ...(await rolesOf(customer))]).toEqual(['active', 'PAST_DUE', false]);
    customer.invoice.status = 'void';
    await shop.tell(stripe.event('invoice.voided', customer.invoice));
    expect(await rolesOf(customer)).toEqual(['ACTIVE', true]);
  });

  it('gets no new grace period from a pause', async () => {
    const customer = await debtor();
    await change(customer, { pause_collection: { behavior: 'void', resumes_at: null } });
    await change(customer, { pause_collection: null });
    expect(await rolesOf(customer)).toEqual(['PAST_DUE', false]);
  });

  it('may come from the last invoice of an earlier subscription', async () => {
    const former = await shop.subscribe();
    former.subscription.status = 'canceled';
    const customer = await shop.subscribe({ user: former.user });
    const invoice = stripe.addInvoice(former.subscription, 700);
    stripe.fail(invoice);
    await shop.tell(stripe.event('invoice.payment_failed', invoice));
    expect(await rolesOf(customer)).toEqual(['PAST_DUE', true]);
  });

  it('is neither a debit on its way, nor an invoice before its due date', async () => {
    const customer = await shop.subscribe();
    stripe.addInvoice(customer.subscription, 300).due_date = stripe.now + 3600;
    stripe.addInvoice(customer.subscription, 700).attempted = true;
    await change(customer, {});
    expect(await rolesOf(customer)).toEqual(['ACTIVE', true]);
    clock.advance(DAY);
    await sync();
    expect(await rolesOf(customer)).toEqual(['PAST_DUE', true]);
  });
});

describe("Stripe's meter errors", () => {
  const data = {
    developer_message_summary: 'There are 2 invalid events',
    reason: {
      error_types: [{ code: 'archived_meter', error_count: 2, sample_errors: [{ error_message: 'Meter archived' }] }],
    },
  };

  it.each(['v1.billing.meter.error_report_triggered', 'v1.billing.meter.no_meter_found'] as const)(
    'logs %s as an error, with its reasons',
    async (type) => {
      expect((await stripe.deliverThin(server, { type, data })).status).toBe(200);
      expect(server.logs.filter(({ event }) => event === stripe.thinEvents.at(-1)!.id)).toMatchObject([
        {
          level: 50,
          type,
          summary: 'There are 2 invalid events',
          reasons: [{ code: 'archived_meter', count: 2, example: 'Meter archived' }],
        },
      ]);
    },
  );

  it('logs the event and its meter even if the reasons cannot be fetched', async () => {
    stripe.faultFor = () => 'fail';
    const fields = { type: 'v1.billing.meter.error_report_triggered', related_object: { id: 'mtr_1' } } as const;
    expect((await stripe.deliverThin(server, fields)).status).toBe(200);
    expect(server.logs).toContainEqual(
      expect.objectContaining({ level: 50, event: stripe.thinEvents.at(-1)!.id, meter: 'mtr_1' }),
    );
  });
});

describe('the end of access', () => {
  it('comes 7 days after a payment first fails, and a payment undoes it', async () => {
    const customer = await shop.subscribe();
    const invoice = stripe.addInvoice(customer.subscription, 700);
    customer.subscription.status = 'past_due';
    await shop.tell(stripe.event('invoice.payment_failed', invoice));
    const { accessEndsAt } = await customer.look('accessEndsAt');
    expect(Math.round((Date.parse(accessEndsAt) - clock.now().getTime()) / HOUR)).toBe(7 * 24);

    clock.advance(7 * DAY - MINUTE);
    await shop.tell(stripe.event('invoice.payment_failed', invoice));
    expect(await rolesOf(customer)).toEqual(['PAST_DUE', true]);
    clock.advance(MINUTE);
    expect(await rolesOf(customer)).toEqual(['PAST_DUE', false]);
    await change(customer, { status: 'unpaid' });
    expect(await rolesOf(customer)).toEqual(['PAST_DUE', false]);

    stripe.pay(invoice);
    customer.subscription.status = 'active';
    await shop.tell(stripe.event('invoice.paid', invoice));
    expect(await rolesOf(customer)).toEqual(['ACTIVE', true]);
    await change(customer, { status: 'past_due' });
    expect(await rolesOf(customer)).toEqual(['PAST_DUE', true]);
  });

  it.each(['keep_as_draft', 'mark_uncollectible', 'void'] as const)(
    'comes while collection is paused with %s',
    async (behavior) => {
      const customer = await shop.subscribe();
      await change(customer, { pause_collection: { behavior, resumes_at: null } });
      expect([customer.subscription.status, ...(await rolesOf(customer))]).toEqual(['active', 'PAUSED', false]);
      await change(customer, { pause_collection: null });
      expect(await rolesOf(customer)).toEqual(['ACTIVE', true]);
    },
  );

  it('comes at the end of the period that was cancelled, with no further event', async () => {
    const [leaving, staying] = [await shop.subscribe(), await shop.subscribe()];
    for (const customer of [leaving, staying]) await change(customer, { cancel_at_period_end: true });
    await change(staying, { cancel_at_period_end: false });
    clock.advance(30 * DAY - MINUTE);
    expect(await rolesOf(leaving)).toEqual(['ACTIVE', true]);
    clock.advance(MINUTE);
    expect(await rolesOf(leaving)).toEqual(['ACTIVE', false]);
    expect(await rolesOf(staying)).toEqual(['ACTIVE', true]);
  });

  it('comes with a move to a price that is no plan, while a move to a plan brings its limits', async () => {
    const customer = await shop.subscribe();
    stripe.setPrice(customer.subscription, (await shop.addPlan({ rateLimit: 7777 })).priceId);
    await change(customer, {});
    expect((await customer.key.send(shop.query)).extensions.cost.limit).toBe(7777);
    stripe.setPrice(customer.subscription, stripe.addPrice());
    await change(customer, {});
    expect(await rolesOf(customer)).toEqual(['ACTIVE', false]);
  });
});

describe('events that come badly', () => {
  it('ends in the right state however they are repeated and reordered', async () => {
    const steps = {
      fail: { status: 'past_due', type: 'invoice.payment_failed', ends: ['PAST_DUE', true] },
      pay: { status: 'active', type: 'invoice.paid', ends: ['ACTIVE', true] },
      pause: { status: 'paused', type: 'customer.subscription.paused', ends: ['PAUSED', false] },
      resume: { status: 'active', type: 'customer.subscription.resumed', ends: ['ACTIVE', true] },
      cancel: { status: 'canceled', type: 'customer.subscription.deleted', ends: ['ENDED', false] },
    } as const;
    // Each event comes one to three times, each time so many steps late, and the job may or may not run straight after.
    const arrivals = fc.array(fc.record({ lateBy: fc.nat(8), isSynced: fc.boolean() }), { minLength: 1, maxLength: 3 });
    const history = fc.array(fc.record({ step: fc.constantFrom(...Object.values(steps)), arrivals }), {
      minLength: 2,
      maxLength: 6,
    });

    const property = fc.asyncProperty(history, async (moves) => {
      const customer = await shop.subscribe();
      let { subscription } = customer;
      const post: { at: number; body: string; isSynced: boolean }[] = [];
      const cents = { paid: 0, owed: 0 };
      for (let time = 0; time < moves.length + 8; time++) {
        const move = moves[time];
        if (move) {
          const { status, type } = move.step;
          if (subscription.status === 'canceled')
            subscription = stripe.addSubscription(subscription.customer as string, shop.plan.priceId);
          subscription.status = status;
          const invoice = type.startsWith('invoice') ? stripe.addInvoice(subscription, 100) : undefined;
          if (type === 'invoice.paid') stripe.pay(invoice!);
          if (type === 'invoice.payment_failed') stripe.fail(invoice!);
          if (invoice) cents[type === 'invoice.paid' ? 'paid' : 'owed'] += 100;
          const body = stripe.event(type, invoice ?? subscription);
          post.push(...move.arrivals.map(({ lateBy, isSynced }) => ({ at: time + lateBy, body, isSynced })));
        }
        for (const { body, isSynced } of post.filter(({ at }) => at === time)) {
          expect((await stripe.deliver(server, body)).status).toBe(200);
          if (isSynced) await sync();
        }
      }
      await sync();
      const { ends } = moves.at(-1)!.step;
      expect(await rolesOf(customer)).toEqual(ends[0] === 'ACTIVE' && cents.owed > 0 ? steps.fail.ends : ends);
      expect(await customer.look('amountPaid { minorUnits } amountOwed { minorUnits }')).toEqual({
        amountPaid: { minorUnits: String(cents.paid) },
        amountOwed: { minorUnits: String(cents.owed) },
      });
    });
    await fc.assert(property, { seed: 8, numRuns: 20 });
  });

  it('sets aside a reading that an event has overtaken', async () => {
    const customer = await shop.subscribe();
    stripe.beforeAnswer = async (route) => {
      if (route !== 'GET /v1/invoices' || customer.subscription.status === 'canceled') return;
      customer.subscription.status = 'canceled';
      await stripe.deliver(server, stripe.event('customer.subscription.deleted', customer.subscription));
    };
    await change(customer, {});
    expect(await rolesOf(customer)).toEqual(['ENDED', false]);
  });

  it('takes an event while Stripe is down, and acts on it afterwards', async () => {
    const customer = await shop.subscribe();
    stripe.faultFor = () => 'fail';
    await change(customer, { status: 'canceled' });
    expect(await rolesOf(customer)).toEqual(['ACTIVE', true]);
    stripe.faultFor = () => undefined;
    clock.advance(MINUTE);
    await sync();
    expect(await rolesOf(customer)).toEqual(['ENDED', false]);
  });

  it('needs no event to learn of a checkout within the hour, or of a cancellation within a day', async () => {
    const user = await seedUser(server);
    const [own, key] = [await user.key(), await user.key({ publicationId: shop.site.id })];
    await shop.checkout(own);
    clock.advance(50 * MINUTE);
    const url = await shop.checkout(own);
    // The look that the first page asked for finds nothing yet.
    clock.advance(11 * MINUTE);
    await sync();
    const { subscription } = stripe.completeCheckout(url);
    clock.advance(50 * MINUTE);
    await sync();
    expect(await shop.bodyFor(key)).toBe(BODY);

    subscription.status = 'canceled';
    clock.advance(DAY);
    await sync();
    expect(await shop.bodyFor(key)).toBeNull();
  });

  it('cancels a second subscription, which would bill the same calls', async () => {
    const { subscription } = await shop.subscribe();
    const second = stripe.addSubscription(subscription.customer as string, shop.plan.priceId);
    await shop.tell(stripe.event('customer.subscription.created', second));
    expect([subscription.status, second.status]).toEqual(['active', 'canceled']);
  });
});
