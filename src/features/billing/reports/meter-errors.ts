import type Stripe from 'stripe';
import { z } from 'zod';
import type { Platform } from '../../../platform/platform.js';
import { stripeClient } from '../stripe.js';

const TYPES = [
  'v1.billing.meter.error_report_triggered',
  'v1.billing.meter.no_meter_found',
] as const satisfies Stripe.V2.Core.Event['type'][];

type MeterError = Extract<Stripe.V2.Core.Event, { type: (typeof TYPES)[number] }>;

/** A thin event: it says that something happened, and the rest must be fetched. */
export const meterErrorNotice = z.object({
  id: z.string(),
  type: z.enum(TYPES),
  related_object: z.object({ id: z.string() }).nullish(),
});

/** Stripe accepts a report first and checks it later, so this is the only word that its calls go unbilled. */
export async function logMeterError(platform: Platform, notice: z.output<typeof meterErrorNotice>): Promise<void> {
  const { id, type, related_object: meter } = notice;
  const details = await detailsOf(await stripeClient(platform), id).catch((err: unknown) => ({ err }));
  platform.log.error(
    { event: id, type, meter: meter?.id, ...details },
    'Stripe will not bill usage that it had accepted',
  );
}

async function detailsOf(stripe: Stripe, id: string): Promise<object> {
  const { data } = (await stripe.v2.core.events.retrieve(id)) as MeterError;
  return {
    summary: data.developer_message_summary,
    from: data.validation_start,
    until: data.validation_end,
    reasons: data.reason.error_types.map(({ code, error_count: count, sample_errors: [sample] }) => ({
      code,
      count,
      example: sample?.error_message,
    })),
  };
}
