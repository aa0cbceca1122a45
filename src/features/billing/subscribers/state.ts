import type Stripe from 'stripe';
import type { Subscriber, SubscriberStatus } from '../../../generated/prisma/client.js';
import { fromSeconds, toSeconds } from '../stripe.js';
import { isLive, owedOn } from './customer.js';

export type SubscriberState = Pick<
  Subscriber,
  'planId' | 'stripeSubscriptionId' | 'periodEndsAt' | 'cancelsAt' | 'currency' | 'amountPaid' | 'amountOwed'
> & { status: SubscriberStatus };

/** The ids of a publication's plans, by the ids of their prices. */
export type PlanIds = ReadonlyMap<string, string>;

export function planItemOf({ items }: Stripe.Subscription, planIds: PlanIds): Stripe.SubscriptionItem | undefined {
  return items.data.find(({ price }) => planIds.has(price.id));
}

function ownInvoices({ id }: Stripe.Subscription, invoices: Stripe.Invoice[]): Stripe.Invoice[] {
  return invoices.filter(({ parent }) => parent?.subscription_details?.subscription === id);
}

/** The subscription's first invoice, if it is unpaid and so are all the later ones. */
export function unpaidOpening(
  subscription: Stripe.Subscription,
  invoices: Stripe.Invoice[],
): Stripe.Invoice | undefined {
  const own = ownInvoices(subscription, invoices);
  if (own.some(({ status }) => status === 'paid')) return undefined;
  return own.find(({ billing_reason }) => billing_reason === 'subscription_create');
}

/** Stripe judges a subscription by its latest invoice alone, and calls it active once that is paid or written off. */
function hasOverdueInvoice(subscription: Stripe.Subscription, invoices: Stripe.Invoice[], now: Date): boolean {
  const latest = ownInvoices(subscription, invoices).find(({ status }) => status !== 'draft');
  return invoices.some((invoice) => {
    if (owedOn(invoice) === 0) return false;
    if (invoice.status === 'uncollectible') return true;
    if (invoice.due_date) return invoice.due_date <= toSeconds(now);
    // The latest may be a bank debit on its way. If it fails, the subscription's own status says so.
    return invoice.attempted && invoice !== latest;
  });
}

function statusOf(subscription: Stripe.Subscription, invoices: Stripe.Invoice[], now: Date): SubscriberStatus {
  if (!isLive(subscription)) return 'ENDED';
  // Stripe calls a subscription active while a bank debit is still on its way.
  if (subscription.status === 'incomplete' || unpaidOpening(subscription, invoices)) return 'PENDING';
  // Pausing collection leaves Stripe's status as it was.
  if (subscription.pause_collection) return 'PAUSED';
  if (['active', 'trialing'].includes(subscription.status)) {
    return hasOverdueInvoice(subscription, invoices, now) ? 'PAST_DUE' : 'ACTIVE';
  }
  return ['past_due', 'unpaid'].includes(subscription.status) ? 'PAST_DUE' : 'PAUSED';
}

/** Stripe's account of a customer, in our terms. */
export function stateOf(
  subscription: Stripe.Subscription,
  invoices: Stripe.Invoice[],
  planIds: PlanIds,
  now: Date,
): SubscriberState {
  const { id, currency, cancel_at, cancel_at_period_end } = subscription;
  const item = planItemOf(subscription, planIds);
  const isOngoing = isLive(subscription);
  const periodEndsAt = isOngoing ? fromSeconds(item?.current_period_end) : null;
  const sum = (amountOf: (invoice: Stripe.Invoice) => number): bigint =>
    invoices
      .filter((invoice) => invoice.currency === currency)
      .reduce((total, invoice) => total + BigInt(amountOf(invoice)), 0n);
  return {
    status: statusOf(subscription, invoices, now),
    planId: (item && planIds.get(item.price.id)) ?? null,
    stripeSubscriptionId: id,
    periodEndsAt,
    cancelsAt: isOngoing ? (fromSeconds(cancel_at) ?? (cancel_at_period_end ? periodEndsAt : null)) : null,
    currency,
    amountPaid: sum((invoice) => invoice.amount_paid),
    amountOwed: sum(owedOn),
  };
}
