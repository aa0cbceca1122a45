import type { Builder } from '../../../graphql/builder.js';
import { mutation } from '../../../graphql/mutation.js';
import { limitCalls } from '../../limits/attempts/rules.js';
import { requireBilling } from '../stripe.js';
import { checkoutRules, openPortal, portalRules, startCheckout } from './checkout.js';

/** Each page takes several calls to Stripe, which limits the rate of the whole account. */
const STRIPE_PAGE_LIMIT = limitCalls('Stripe pages opened by this caller', 20, 10);

const ALLOWED = 'Its origin must be one that the server allows.';

export function addSubscriberMutations(builder: Builder): void {
  mutation(builder, 'checkoutCreate', {
    description:
      'Opens a Stripe Checkout page on which the caller subscribes to a plan, and closes any earlier one. With a subscription to that publication already, or an unpaid invoice from one, it is a `CONFLICT`.',
    access: 'subscriptions:write',
    rateLimits: [STRIPE_PAGE_LIMIT],
    precondition: ({ platform }) => requireBilling(platform),
    input: (t) => ({
      planId: t.id({ required: true, description: 'The `Plan`.' }),
      successUrl: t.string({ required: true, description: `Where the customer goes afterwards. ${ALLOWED}` }),
      cancelUrl: t.string({ description: `Where the page's back button leads. ${ALLOWED}` }),
    }),
    rules: checkoutRules,
    run: startCheckout,
    payload: (t) => ({
      url: t.exposeString('url', { description: 'Send the browser here.' }),
      expiresAt: t.expose('expiresAt', { type: 'DateTime', description: 'Until when the page works.' }),
    }),
  });

  mutation(builder, 'billingPortalCreate', {
    description: "Opens Stripe's customer portal, where the caller sees invoices, changes the card, and cancels.",
    access: 'subscriptions:write',
    rateLimits: [STRIPE_PAGE_LIMIT],
    precondition: ({ platform }) => requireBilling(platform),
    input: (t) => ({
      publicationId: t.id({ required: true, description: 'The publication that the caller subscribes to, or did.' }),
      returnUrl: t.string({ required: true, description: `Where the portal's back link leads. ${ALLOWED}` }),
    }),
    rules: portalRules,
    run: openPortal,
    payload: (t) => ({
      url: t.exposeString('url', { description: 'Send the browser here at once: it is short-lived.' }),
    }),
  });
}
