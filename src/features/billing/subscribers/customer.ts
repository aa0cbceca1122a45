import type Stripe from 'stripe';
import { nullIfMissing } from '../stripe.js';

const PAGE = { limit: 100 };

async function all<Item>(list: AsyncIterable<Item>): Promise<Item[]> {
  const items: Item[] = [];
  try {
    for await (const item of list) items.push(item);
  } catch (error) {
    // A customer whom Stripe does not know has nothing.
    nullIfMissing(error);
  }
  return items;
}

/** Newest first, as are the invoices. */
export function subscriptionsOf(stripe: Stripe, customer: string): Promise<Stripe.Subscription[]> {
  return all(stripe.subscriptions.list({ customer, status: 'all', ...PAGE }));
}

export function invoicesOf(stripe: Stripe, customer: string): Promise<Stripe.Invoice[]> {
  return all(stripe.invoices.list({ customer, ...PAGE }));
}

export function openCheckoutsOf(stripe: Stripe, customer: string): Promise<Stripe.Checkout.Session[]> {
  return all(stripe.checkout.sessions.list({ customer, status: 'open', ...PAGE }));
}

/** To mark an invoice uncollectible is bookkeeping. Only a payment or voiding ends the debt. */
export function owedOn({ status, amount_remaining }: Stripe.Invoice): number {
  return status === 'open' || status === 'uncollectible' ? amount_remaining : 0;
}

export function isLive({ status }: Stripe.Subscription): boolean {
  return status !== 'canceled' && status !== 'incomplete_expired';
}

/** Makes sure that no page which is still open in a browser can start a subscription. */
export async function expireCheckouts(stripe: Stripe, customer: string): Promise<void> {
  for (const { id } of await openCheckoutsOf(stripe, customer)) {
    await stripe.checkout.sessions.expire(id).catch(async (error) => {
      // Stripe refuses to expire one that was completed or expired in the meantime.
      if ((await stripe.checkout.sessions.retrieve(id)).status === 'open') throw error;
    });
  }
}
