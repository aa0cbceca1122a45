import type Stripe from 'stripe';
import { type Account, newId, type Part, type Stored } from './account.js';

export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly code?: string,
  ) {
    super(message);
  }
}

/** A request's parameters as a form spells them: nested names in brackets, and every value as text. */
type Form<Params> = { [Key in keyof Params]: string } & Record<`${keyof Params & string}[${string}]`, string>;

type Handler = (account: Account, form: any, id: string) => object;

const DAY_SECONDS = 86_400;

function find<Item extends { id: string }>(items: Item[], id: string | undefined): Item {
  const item = items.find((candidate) => candidate.id === id);
  if (!item) throw new Refusal(404, `No such object: '${id}'`, 'resource_missing');
  return item;
}

function listFor<Item extends { customer?: unknown }>(account: Account, items: Item[], customer?: string) {
  find(account.customers, customer);
  return list(items.filter((item) => item.customer === customer).reverse());
}

const list = <Item>(data: Item[]): Stripe.ApiList<Item> => ({ object: 'list', data, has_more: false, url: '' });

function createMeterEvent(account: Account, form: Form<Stripe.Billing.MeterEventCreateParams>) {
  const { event_name, identifier = newId('mev') } = form;
  const timestamp = Number(form.timestamp ?? account.now);
  if (!account.meters.some((meter) => meter.event_name === event_name && meter.status === 'active')) {
    throw new Refusal(400, `No active meter found for event name ${event_name}.`);
  }
  if (timestamp < account.now - 35 * DAY_SECONDS || timestamp > account.now + 300) {
    throw new Refusal(400, 'The timestamp is out of range.');
  }
  // No longer than Stripe promises to remember an identifier.
  if (
    account.meterEvents.some((event) => event.identifier === identifier && event.created > account.now - DAY_SECONDS)
  ) {
    throw new Refusal(400, `An event already exists with identifier ${identifier}.`);
  }
  const fields = Object.entries(form).filter(([name]) => name.startsWith('payload['));
  const event: Stripe.Billing.MeterEvent = {
    object: 'billing.meter_event',
    created: account.now,
    livemode: false,
    event_name,
    identifier,
    timestamp,
    payload: Object.fromEntries(fields.map(([name, value]) => [name.slice('payload['.length, -1), value])),
  };
  account.meterEvents.push(event);
  return event;
}

function summarize(account: Account, form: Form<Stripe.Billing.MeterListEventSummariesParams>, id: string) {
  const [from, until] = [Number(form.start_time), Number(form.end_time)];
  if (from % 60 !== 0 || until % 60 !== 0) throw new Refusal(400, 'Times must be aligned with minute boundaries.');
  const aggregated_value = account.metered(id, form.customer, from, until);
  return list<Part<Stripe.Billing.MeterEventSummary>>([{ meter: id, aggregated_value }]);
}

function createSession(account: Account, form: Form<Stripe.Checkout.SessionCreateParams>) {
  if (form.mode !== 'subscription') throw new Refusal(400, 'A recurring price needs the subscription mode.');
  if (form['line_items[0][quantity]']) throw new Refusal(400, 'A metered price takes no quantity.');
  const lifetime = Number(form.expires_at ?? account.now + DAY_SECONDS) - account.now;
  if (lifetime < 1800 || lifetime > DAY_SECONDS) throw new Refusal(400, 'A session lasts 30 minutes to 24 hours.');
  const price = find(account.prices, form['line_items[0][price]']);
  if (!price.active) throw new Refusal(400, 'The price specified is inactive.');
  const id = newId('cs');
  account.sessions.push({
    id,
    url: `https://checkout.stripe.test/${id}`,
    status: 'open',
    expires_at: account.now + lifetime,
    customer: find(account.customers, form.customer).id,
    priceId: price.id,
    success_url: form.success_url,
    cancel_url: form.cancel_url,
  });
  return find(account.sessions, id);
}

/** The part of Stripe's API that Catchword calls. A star stands for an id. */
export const API: Record<string, Handler> = {
  'GET /v1/prices/*': (account, _form, id) => find(account.prices, id),
  'GET /v1/billing/meters/*': (account, _form, id) => find(account.meters, id),
  'GET /v1/billing/meters/*/event_summaries': summarize,
  'POST /v1/billing/meter_events': createMeterEvent,
  'GET /v2/core/events/*': (account, _form, id) => find(account.thinEvents, id),
  'GET /v1/customers/*': (account, _form, id) => find(account.customers, id),
  'POST /v1/customers'(account, { email, name }: Form<Stripe.CustomerCreateParams>) {
    const customer: Stored<Stripe.Customer> = { id: newId('cus'), email, name };
    account.customers.push(customer);
    return customer;
  },
  'POST /v1/checkout/sessions': createSession,
  'GET /v1/checkout/sessions/*': (account, _form, id) => find(account.sessions, id),
  'GET /v1/checkout/sessions': (account, { customer, status }: Form<Stripe.Checkout.SessionListParams>) =>
    listFor(
      account,
      account.sessions.filter((session) => session.status === status),
      customer,
    ),
  'POST /v1/checkout/sessions/*/expire'(account, _form, id) {
    const session = find(account.sessions, id);
    if (session.status !== 'open') throw new Refusal(400, 'Only an open session can be expired.');
    session.status = 'expired';
    return session;
  },
  'POST /v1/billing_portal/sessions'(
    account,
    { customer, return_url }: Form<Stripe.BillingPortal.SessionCreateParams>,
  ): Part<Stripe.BillingPortal.Session> {
    if (!account.hasPortal) throw new Refusal(400, 'The default portal configuration has not been created.');
    return { url: `https://billing.stripe.test/${find(account.customers, customer).id}`, return_url };
  },
  'GET /v1/subscriptions': (account, { customer, status }: Form<Stripe.SubscriptionListParams>) =>
    listFor(
      account,
      account.subscriptions.filter((subscription) => status === 'all' || subscription.status !== 'canceled'),
      customer,
    ),
  'DELETE /v1/subscriptions/*'(account, { invoice_now }: Form<Stripe.SubscriptionCancelParams>, id) {
    const subscription = find(account.subscriptions, id);
    if (invoice_now === 'true') account.addInvoice(subscription, account.centsDue(subscription));
    subscription.status = 'canceled';
    return subscription;
  },
  'GET /v1/invoices': (account, { customer }: Form<Stripe.InvoiceListParams>) =>
    listFor(account, account.invoices, customer),
  'POST /v1/invoices/create_preview'(account, form: Form<Stripe.InvoiceCreatePreviewParams>): Part<Stripe.Invoice> {
    const subscription = find(account.subscriptions, form.subscription);
    if (subscription.status === 'canceled') throw new Refusal(404, 'No upcoming invoices.', 'invoice_upcoming_none');
    const total = account.centsDue(subscription);
    return { currency: subscription.currency, total, amount_due: total };
  },
};
