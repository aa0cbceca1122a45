import { randomBytes } from 'node:crypto';
import Stripe from 'stripe';

/** Some of the fields of one of the SDK's types, at any depth. No field can be misnamed or mistyped. */
export type Part<Whole> = Whole extends Stripe.Decimal | string | number | boolean | null | undefined
  ? Whole
  : Whole extends (infer Item)[]
    ? Part<Item>[]
    : { [Key in keyof Whole]?: Part<Whole[Key]> };

export type Stored<Whole> = Part<Whole> & { id: string };

export const newId = (prefix: string) => `${prefix}_${randomBytes(8).toString('hex')}`;

const MONTH_SECONDS = 30 * 86_400;

/** The objects of a Stripe account, and what its operator and its customers can do to them. Lists are oldest first. */
export class Account {
  readonly meters: Stored<Stripe.Billing.Meter>[] = [];
  readonly prices: Stored<Stripe.Price>[] = [];
  readonly customers: Stored<Stripe.Customer | Stripe.DeletedCustomer>[] = [];
  readonly sessions: (Stored<Stripe.Checkout.Session> & { priceId: string })[] = [];
  readonly subscriptions: Stored<Stripe.Subscription>[] = [];
  readonly invoices: Stored<Stripe.Invoice>[] = [];
  readonly meterEvents: Stripe.Billing.MeterEvent[] = [];
  readonly thinEvents: Stored<Stripe.V2.Core.Event>[] = [];
  /** Whether the operator has saved the settings of the customer portal. */
  hasPortal = true;

  constructor(private readonly clock: { now(): Date }) {}

  get now() {
    return Math.floor(this.clock.now().getTime() / 1000);
  }

  /** By default half a cent a call, on a meter of its own. */
  addPrice(price: Part<Stripe.Price> = {}, meter: Part<Stripe.Billing.Meter> = {}) {
    const id = newId('price');
    const meterId = newId('mtr');
    this.meters.push({
      id: meterId,
      status: 'active',
      event_name: newId('calls'),
      event_time_window: null,
      default_aggregation: { formula: 'sum' },
      customer_mapping: { event_payload_key: 'stripe_customer_id', type: 'by_id' },
      value_settings: { event_payload_key: 'value' },
      ...meter,
    });
    this.prices.push({
      id,
      active: true,
      currency: 'usd',
      unit_amount_decimal: Stripe.Decimal.from('0.5'),
      transform_quantity: null,
      recurring: { interval: 'month', usage_type: 'metered', meter: meterId },
      ...price,
    });
    return id;
  }

  expireSessions() {
    for (const session of this.sessions) {
      if (session.status === 'open' && session.expires_at! <= this.now) session.status = 'expired';
    }
  }

  sessionAt(url: string) {
    return this.sessions.find((session) => session.url === url)!;
  }

  /** The customer fills the page in. A metered price has nothing due yet, so there is no invoice. */
  completeCheckout(url: string) {
    const session = this.sessionAt(url);
    if (session.status !== 'open') throw new Error(`The session is ${session.status}`);
    const subscription = this.addSubscription(session.customer as string, session.priceId);
    session.status = 'complete';
    session.payment_status = 'no_payment_required';
    session.subscription = subscription.id;
    return { session, subscription };
  }

  addSubscription(customer: string, priceId: string) {
    const subscription: Stored<Stripe.Subscription> = {
      id: newId('sub'),
      customer,
      status: 'active',
      currency: 'usd',
      cancel_at: null,
      cancel_at_period_end: false,
      pause_collection: null,
    };
    this.setPrice(subscription, priceId);
    this.subscriptions.push(subscription);
    return subscription;
  }

  setPrice(subscription: Stored<Stripe.Subscription>, priceId: string) {
    const price = this.prices.find(({ id }) => id === priceId);
    subscription.items = { data: [{ price, current_period_end: this.now + MONTH_SECONDS }] };
  }

  addInvoice(
    { id, customer }: Stored<Stripe.Subscription>,
    cents: number,
    reason: Stripe.Invoice.BillingReason = 'subscription_cycle',
  ) {
    const invoice: Stored<Stripe.Invoice> = {
      id: newId('in'),
      customer,
      currency: 'usd',
      status: 'open',
      attempted: false,
      due_date: null,
      billing_reason: reason,
      parent: { type: 'subscription_details', subscription_details: { subscription: id } },
      total: cents,
      amount_due: cents,
      amount_paid: 0,
      amount_remaining: cents,
    };
    this.invoices.push(invoice);
    return invoice;
  }

  pay(invoice: Stored<Stripe.Invoice>) {
    invoice.status = 'paid';
    invoice.amount_paid = invoice.amount_due;
    invoice.amount_remaining = 0;
    this.judgeBy(invoice, 'active');
  }

  fail(invoice: Stored<Stripe.Invoice>) {
    invoice.attempted = true;
    this.judgeBy(invoice, 'past_due');
  }

  markUncollectible(invoice: Stored<Stripe.Invoice>) {
    invoice.status = 'uncollectible';
    this.judgeBy(invoice, 'active');
  }

  /** A running subscription's status follows its latest invoice, and no other. */
  private judgeBy(invoice: Stored<Stripe.Invoice>, status: Stripe.Subscription.Status) {
    const subscriptionOf = ({ parent }: Stored<Stripe.Invoice>) => parent?.subscription_details?.subscription;
    const subscription = this.subscriptions.find(({ id }) => id === subscriptionOf(invoice))!;
    const latest = this.invoices.filter((other) => subscriptionOf(other) === subscription.id).at(-1);
    if (invoice === latest && subscription.status !== 'canceled') subscription.status = status;
  }

  /** What a meter holds for a customer, as Stripe reads it: by the meter's own event name and payload keys. */
  metered(meterId: string, customer: string, from = 0, until = Infinity) {
    const { event_name, customer_mapping, value_settings } = this.meters.find(({ id }) => id === meterId)!;
    return this.meterEvents
      .filter((event) => event.event_name === event_name && event.timestamp >= from && event.timestamp < until)
      .filter(({ payload }) => payload[customer_mapping!.event_payload_key!] === customer)
      .reduce((sum, { payload }) => sum + Number(payload[value_settings!.event_payload_key!]), 0);
  }

  /** The calls that a subscription would be invoiced for. */
  billedCalls({ items, customer }: Stored<Stripe.Subscription>) {
    return this.metered(items!.data![0]!.price!.recurring!.meter!, customer as string);
  }

  centsDue(subscription: Stored<Stripe.Subscription>) {
    const unitAmount = subscription.items!.data![0]!.price!.unit_amount_decimal;
    return Math.round(this.billedCalls(subscription) * Number(String(unitAmount)));
  }
}
