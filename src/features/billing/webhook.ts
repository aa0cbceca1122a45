import type Stripe from 'stripe';
import { z } from 'zod';
import { CatchwordError } from '../../core/errors.js';
import type { Platform } from '../../platform/platform.js';
import type { Route } from '../../server/routes.js';
import { logMeterError, meterErrorNotice } from './reports/meter-errors.js';
import { billingSettings } from './settings.js';
import { NOT_CONFIGURED, stripeClient } from './stripe.js';
import { requestSync } from './subscribers/sync.js';

const USED_EVENTS: Stripe.Event.Type[] = [
  'checkout.session.completed',
  'checkout.session.async_payment_succeeded',
  'checkout.session.async_payment_failed',
  'invoice.finalized',
  'invoice.paid',
  'invoice.payment_failed',
  'invoice.voided',
  'invoice.marked_uncollectible',
  'customer.subscription.created',
  'customer.subscription.updated',
  'customer.subscription.paused',
  'customer.subscription.resumed',
  'customer.subscription.deleted',
];

/** All that is read of an event, and the same in every API version. */
const usedEvent = z.object({
  type: z.enum(USED_EVENTS),
  data: z.object({ object: z.object({ customer: z.string().regex(/^\w+$/) }) }),
});

export const stripeWebhook: Route = {
  method: 'POST',
  path: '/webhooks/stripe',
  async handle(request, { platform }): Promise<Response> {
    const body = await readVerified(platform, request);
    const { data: event } = usedEvent.safeParse(body);
    if (event) await requestSync(platform, event.data.object.customer);
    const { data: meterError } = meterErrorNotice.safeParse(body);
    if (meterError) await logMeterError(platform, meterError);
    return Response.json({ received: true });
  },
};

async function readVerified(platform: Platform, request: Request): Promise<unknown> {
  const { webhookSecret, thinWebhookSecret } = billingSettings.of(platform.config);
  if (!webhookSecret) throw new CatchwordError('NOT_FOUND', NOT_CONFIGURED);
  const { signature: checker, DEFAULT_TOLERANCE } = (await stripeClient(platform)).webhooks;
  if (!checker) throw new Error('Expected the SDK to have a signature checker');
  const body = Buffer.from(await request.arrayBuffer());
  const signature = request.headers.get('Stripe-Signature') ?? '';
  const now = platform.clock.now().getTime();
  for (const secret of thinWebhookSecret ? [webhookSecret, thinWebhookSecret] : [webhookSecret]) {
    try {
      // Not `constructEvent`, which throws at a thin event however well it is signed.
      checker.verifyHeader(body, signature, secret, DEFAULT_TOLERANCE, undefined, now);
      return JSON.parse(body.toString());
    } catch {
      // The SDK's own message can quote the end of the secret.
    }
  }
  const signed = `signed with STRIPE_WEBHOOK_SECRET or STRIPE_THIN_WEBHOOK_SECRET in the last ${DEFAULT_TOLERANCE} seconds`;
  throw new CatchwordError('BAD_REQUEST', `The body must be a Stripe event that is ${signed}.`);
}
