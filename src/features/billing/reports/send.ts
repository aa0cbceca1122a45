import type Stripe from 'stripe';
import type { Platform } from '../../../platform/platform.js';
import { DAY_MS, fromNow, HOUR_MS } from '../../../platform/time.js';
import { asStripeError, toSeconds } from '../stripe.js';
import { type Report, updateReport } from './queue.js';

/** Stripe refuses a repeated identifier for 24 hours. */
const SAFE_TO_REPEAT_MS = 23 * HOUR_MS;
/** Stripe takes no event that is older than 35 days. */
export const MAX_AGE_MS = 34 * DAY_MS;
const MINUTE_MS = 60_000;

/** Resolves once Stripe has the report, whether from this attempt or from an earlier one. */
export async function sendReport(platform: Platform, stripe: Stripe, report: Report): Promise<void> {
  const { id, calls, occurredAt, inDoubtSince, plan, subscriber } = report;
  if (inDoubtSince && inDoubtSince < fromNow(platform, -SAFE_TO_REPEAT_MS)) {
    if (await isInTotals(platform, stripe, report)) return;
    await updateReport(platform, report, { inDoubtSince: platform.clock.now() });
  }
  try {
    await stripe.billing.meterEvents.create({
      identifier: id,
      event_name: plan.meterEventName,
      timestamp: toSeconds(occurredAt),
      payload: { [plan.meterCustomerKey]: subscriber.stripeCustomerId, [plan.meterValueKey]: String(calls) },
    });
  } catch (error) {
    if (!isDuplicate(error)) throw error;
  }
}

function isDuplicate(error: unknown): boolean {
  const { code, message = '' } = asStripeError(error) ?? {};
  // Version 1 of the API may give this refusal no code.
  return code === 'duplicate_meter_event' || message.includes('already exists with identifier');
}

/**
 * Whether Stripe holds more calls for the report's minute than other reports account for. Its totals lag, so reports
 * of the last hour are not relied on: a wrong answer can then only leave calls unbilled.
 */
async function isInTotals(platform: Platform, stripe: Stripe, report: Report): Promise<boolean> {
  const { subscriberId, plan, subscriber } = report;
  const start = new Date(Math.floor(report.occurredAt.getTime() / MINUTE_MS) * MINUTE_MS);
  const end = new Date(start.getTime() + MINUTE_MS);
  const { _sum: known } = await platform.db.prisma.meterReport.aggregate({
    _sum: { calls: true },
    where: {
      subscriberId,
      plan: { meterId: plan.meterId },
      occurredAt: { gte: start, lt: end },
      acceptedAt: { lt: fromNow(platform, -HOUR_MS) },
    },
  });
  const { data: summaries } = await stripe.billing.meters.listEventSummaries(plan.meterId, {
    customer: subscriber.stripeCustomerId,
    start_time: toSeconds(start),
    end_time: toSeconds(end),
  });
  return (summaries[0]?.aggregated_value ?? 0) > (known.calls ?? 0);
}
