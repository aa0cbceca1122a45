import type Stripe from 'stripe';
import type { Subscriber } from '../../../generated/prisma/client.js';
import type { Platform } from '../../../platform/platform.js';
import { fromNow, HOUR_MS } from '../../../platform/time.js';
import { retryMs } from '../stripe-job.js';
import { expireCheckouts, isLive, subscriptionsOf } from './customer.js';

/** Ends the subscription of a user or a publication that was deleted, with a last invoice for the calls made. */
export async function closeSubscriber(platform: Platform, stripe: Stripe, subscriber: Subscriber): Promise<void> {
  const { prisma } = platform.db;
  const { id, stripeCustomerId: customer } = subscriber;
  await expireCheckouts(stripe, customer);
  if (await hasCallsOnTheirWay(platform, id)) {
    await prisma.subscriber.updateMany({ where: { id }, data: { syncAt: fromNow(platform, retryMs(platform)) } });
    return;
  }
  for (const subscription of (await subscriptionsOf(stripe, customer)).filter(isLive)) {
    await stripe.subscriptions.cancel(subscription.id, { invoice_now: true });
  }
  await prisma.subscriber.deleteMany({ where: { id } });
}

/** Calls that are stuck for longer than an hour are forgiven, so that they cannot keep a subscription running. */
async function hasCallsOnTheirWay(platform: Platform, id: string): Promise<boolean> {
  const recent = { gt: fromNow(platform, -HOUR_MS) };
  const waiting = [
    { unreportedCalls: { some: { firstCallAt: recent } } },
    { meterReports: { some: { occurredAt: recent, sendAt: { not: null } } } },
  ];
  return (await platform.db.prisma.subscriber.count({ where: { id, OR: waiting } })) > 0;
}
