import type Stripe from 'stripe';
import { z } from 'zod';
import type { Actor } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import { CatchwordError, notFound } from '../../../core/errors.js';
import { authorize, Denial } from '../../../core/policy.js';
import type { Parsed } from '../../../core/rules.js';
import { idOf, webUrl } from '../../../core/validation.js';
import { write } from '../../../core/write.js';
import type { Publication, Subscriber } from '../../../generated/prisma/client.js';
import type { Platform } from '../../../platform/platform.js';
import { fromNow, HOUR_MS } from '../../../platform/time.js';
import { accountSettings } from '../../identity/settings.js';
import { billingSettings } from '../settings.js';
import { askStripe, nullIfMissing, requireBilling, toSeconds } from '../stripe.js';
import { expireCheckouts, invoicesOf, isLive, owedOn, subscriptionsOf } from './customer.js';
import { requestSync } from './sync.js';

function returnUrl({ config }: Platform): z.ZodType<string, string> {
  const { appUrl } = accountSettings.of(config);
  const origins = [...billingSettings.of(config).returnOrigins, appUrl && new URL(appUrl).origin];
  // Stripe gets the URL as it was parsed here, so that no other parser can read another host in it.
  return webUrl.transform((text, context) => {
    const { origin, href } = new URL(text);
    if (!origins.includes(origin) || !href.startsWith(`${origin}/`)) {
      context.addIssue('Must be a URL at an origin that CATCHWORD_BILLING_RETURN_ORIGINS lists');
    }
    return href;
  });
}

function payerAt(actor: Actor, publicationId: string): { userId: string; publicationId: string } {
  if (!actor.userId) throw new Denial(actor, 'subscriptions:write');
  authorize(actor, 'subscriptions:write', { publicationId, ownerId: actor.userId });
  return { userId: actor.userId, publicationId };
}

export const checkoutRules = (platform: Platform) =>
  z.strictObject({ planId: idOf('Plan'), successUrl: returnUrl(platform), cancelUrl: returnUrl(platform).nullish() });

export async function startCheckout(
  context: Context,
  { planId, successUrl, cancelUrl }: Parsed<typeof checkoutRules>,
): Promise<{ url: string; expiresAt: Date }> {
  const { actor, platform } = context;
  requireBilling(platform);
  const plan = await platform.db.prisma.plan.findUnique({ where: { id: planId }, include: { publication: true } });
  if (!plan) throw notFound('Plan');
  const { userId } = payerAt(actor, plan.publicationId);
  if (plan.isArchived) throw new CatchwordError('CONFLICT', 'This plan is no longer on sale.');

  return askStripe(platform, async (stripe) => {
    const { stripeCustomerId: customer } = await subscriberFor(context, stripe, userId, plan.publication);
    await expireCheckouts(stripe, customer);
    await refuseIfBound(platform, stripe, customer);
    const expiresAt = fromNow(platform, HOUR_MS);
    const { url } = await stripe.checkout.sessions.create({
      mode: 'subscription',
      customer,
      line_items: [{ price: plan.stripePriceId }],
      success_url: successUrl,
      cancel_url: cancelUrl ?? undefined,
      expires_at: toSeconds(expiresAt),
    });
    if (!url) throw new Error('Expected a Checkout Session with a URL');
    // Even if no event ever arrives, whoever paid gets their access.
    await requestSync(platform, customer, expiresAt);
    return { url, expiresAt };
  });
}

/** Stripe is asked, because its event about an earlier checkout or payment may still be on its way. */
async function refuseIfBound(platform: Platform, stripe: Stripe, customer: string): Promise<void> {
  const portal = 'in the portal that billingPortalCreate opens.';
  if ((await subscriptionsOf(stripe, customer)).some(isLive)) {
    await requestSync(platform, customer);
    throw new CatchwordError('CONFLICT', `You have a subscription to this publication already. Manage it ${portal}`);
  }
  // Calls are paid for afterwards, so starting afresh after each failed payment would make them free.
  if ((await invoicesOf(stripe, customer)).some((invoice) => owedOn(invoice) > 0)) {
    throw new CatchwordError('CONFLICT', `An invoice of your last subscription is unpaid. Pay it ${portal}`);
  }
}

/** Finds the user's row for a publication, or makes it. Either way Stripe knows its customer. */
async function subscriberFor(
  context: Context,
  stripe: Stripe,
  userId: string,
  { id: publicationId, title }: Publication,
): Promise<Subscriber> {
  const { prisma } = context.platform.db;
  const payer = { userId, publicationId };
  const where = { userId_publicationId: payer };
  const known = await prisma.subscriber.findUnique({ where });
  const customer = known && (await stripe.customers.retrieve(known.stripeCustomerId).catch(nullIfMissing));
  if (known && customer && !customer.deleted) return known;

  const user = await prisma.user.findUnique({ where: { id: userId }, select: { email: true, name: true } });
  if (!user) throw notFound('User');
  const { id: stripeCustomerId } = await stripe.customers.create({
    email: user.email,
    name: user.name ?? undefined,
    description: `API access to ${title}`,
    metadata: { catchword_user: userId, catchword_publication: publicationId },
  });
  // Of two checkouts at once, the first to get here wins, and the other's customer stays unused.
  return write(context, async ({ prisma: { subscriber } }) => {
    const stale = known && { id: known.id, stripeCustomerId: known.stripeCustomerId };
    if (stale) await subscriber.updateMany({ where: stale, data: { stripeCustomerId } });
    else await subscriber.createMany({ data: { ...payer, stripeCustomerId }, skipDuplicates: true });
    return subscriber.findUniqueOrThrow({ where });
  });
}

export const portalRules = (platform: Platform) =>
  z.strictObject({ publicationId: idOf('Publication'), returnUrl: returnUrl(platform) });

export async function openPortal(
  { actor, platform }: Context,
  given: Parsed<typeof portalRules>,
): Promise<{ url: string }> {
  requireBilling(platform);
  const where = { userId_publicationId: payerAt(actor, given.publicationId) };
  const subscriber = await platform.db.prisma.subscriber.findUnique({ where });
  if (!subscriber) throw notFound('subscription');
  const terms = { customer: subscriber.stripeCustomerId, return_url: given.returnUrl };
  const session = await askStripe(platform, (stripe) =>
    stripe.billingPortal.sessions.create(terms).catch(nullIfMissing),
  );
  if (!session) throw notFound('subscription');
  return session;
}
