import type Stripe from 'stripe';
import { recordAction } from '../../../core/actions.js';
import { ACCESS_CHANGED } from '../../../core/actor.js';
import { systemContext } from '../../../core/context.js';
import { write } from '../../../core/write.js';
import type { Subscriber, SubscriberStatus } from '../../../generated/prisma/client.js';
import type { Platform } from '../../../platform/platform.js';
import { DAY_MS, fromNow } from '../../../platform/time.js';
import { billingSettings } from '../settings.js';
import { retryMs } from '../stripe-job.js';
import { invoicesOf, isLive, openCheckoutsOf, subscriptionsOf } from './customer.js';
import { subscribers } from './entity.js';
import { planItemOf, type SubscriberState, stateOf, unpaidOpening } from './state.js';

const GONE = { status: 'ENDED', periodEndsAt: null, cancelsAt: null } as const;

/** Stores what Stripe says of a subscriber now. An event only asks for this, so the order of events cannot matter. */
export async function refreshSubscriber(
  platform: Platform,
  stripe: Stripe,
  subscriber: Subscriber,
  publicationId: string,
): Promise<void> {
  const { id, userId, syncTicket } = subscriber;
  // Read first, so that a checkout which is completed meanwhile shows in one reading or the other.
  const [checkout] = await openCheckoutsOf(stripe, subscriber.stripeCustomerId);
  const state = (await readState(platform, stripe, subscriber, publicationId)) ?? (subscriber.status && GONE);
  const data = {
    ...state,
    graceEndsAt: graceEnd(platform, subscriber, state?.status),
    syncAt: nextSyncAt(platform, state?.status, checkout),
  };
  await write(systemContext(platform), async (change) => {
    const { count } = await change.prisma.subscriber.updateMany({ where: { id, syncTicket }, data });
    if (count === 0 || !state || !userId) return;
    change.announce(ACCESS_CHANGED, userId);
    const isOtherPlan = 'planId' in state && state.planId !== subscriber.planId;
    if (state.status === subscriber.status && !isOtherPlan) return;
    await recordAction(change, {
      action: 'subscription.changed',
      publicationId,
      userId,
      subject: { typename: subscribers.name, id },
      reason: state.status === subscriber.status ? 'Changed plan' : `Now ${state.status}`,
    });
  });
}

/** Neither a further failure nor a pause starts the grace period again. */
function graceEnd(platform: Platform, { graceEndsAt }: Subscriber, status?: SubscriberStatus): Date | null {
  if (status === 'PAST_DUE')
    return graceEndsAt ?? fromNow(platform, billingSettings.of(platform.config).graceDays * DAY_MS);
  return status === 'PAUSED' ? graceEndsAt : null;
}

/** Makes up for an event that is lost: daily while a subscription runs, and else when an open checkout expires. */
function nextSyncAt(platform: Platform, status?: SubscriberStatus, checkout?: Stripe.Checkout.Session): Date | null {
  if (status && status !== 'ENDED') return fromNow(platform, DAY_MS);
  if (!checkout) return null;
  // Stripe may list a session as open for a moment after its time.
  return new Date(Math.max(checkout.expires_at * 1000, fromNow(platform, retryMs(platform)).getTime()));
}

/** Null if the customer never subscribed. On the way it cancels what could only cost the customer money. */
async function readState(
  { db, log, clock }: Platform,
  stripe: Stripe,
  { stripeCustomerId: customer, stripeSubscriptionId }: Subscriber,
  publicationId: string,
): Promise<SubscriberState | null> {
  const plans = await db.prisma.plan.findMany({ where: { publicationId }, select: { id: true, stripePriceId: true } });
  const planIds = new Map(plans.map(({ id, stripePriceId }) => [stripePriceId, id]));
  const subscriptions = (await subscriptionsOf(stripe, customer)).filter(
    (subscription) => subscription.id === stripeSubscriptionId || planItemOf(subscription, planIds),
  );
  const [oldest, ...surplus] = subscriptions.filter(isLive).reverse();
  for (const { id } of surplus) {
    log.warn({ customer, subscription: id }, 'Cancelling a second subscription, which would bill the same calls');
    await stripe.subscriptions.cancel(id);
  }
  let current = oldest ?? subscriptions[0];
  if (!current) return null;
  const invoices = await invoicesOf(stripe, customer);
  // When a delayed first payment fails, Stripe voids the invoice and leaves the subscription running.
  if (oldest && unpaidOpening(oldest, invoices)?.status === 'void')
    current = await stripe.subscriptions.cancel(oldest.id);
  const state = stateOf(current, invoices, planIds, clock.now());
  if (!state.planId && isLive(current)) {
    log.error({ customer, subscription: current.id }, "A subscription's price is not among its publication's plans");
  }
  return state;
}
