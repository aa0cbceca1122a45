import { defineJob } from '../../../platform/jobs/job.js';
import { definePurge } from '../../../platform/jobs/purge.js';
import { sql } from '../../../platform/postgres/sql.js';
import { fromNow } from '../../../platform/time.js';
import { isStripeOutage } from '../stripe.js';
import { defineStripeJob, retryMs } from '../stripe-job.js';
import { backOff, claimReport, gatherReports, updateReport } from './queue.js';
import { MAX_AGE_MS, sendReport } from './send.js';

/** A refusal, such as for a meter that was deactivated, lasts until somebody acts. */
const INTERVALS_AFTER_REFUSAL = 10;

export const gatherCalls = defineJob({
  name: 'reports.gather',
  dueWhen: (now) => sql`EXISTS (SELECT FROM unreported_calls WHERE report_at <= ${now})`,
  run: gatherReports,
});

export const sendReports = defineStripeJob({
  name: 'reports.send',
  dueWhen: (now) => sql`EXISTS (SELECT FROM meter_reports WHERE send_at <= ${now})`,
  async step(platform, stripe): Promise<boolean> {
    const { log, clock } = platform;
    const report = await claimReport(platform);
    if (!report) return false;
    const about = { report: report.id, customer: report.subscriber.stripeCustomerId, calls: Number(report.calls) };
    if (report.occurredAt < fromNow(platform, -MAX_AGE_MS)) {
      log.error(about, 'Gave up on calls that are too old for Stripe to bill');
      await updateReport(platform, report, { sendAt: null });
      return true;
    }
    try {
      await sendReport(platform, stripe, report);
    } catch (error) {
      if (isStripeOutage(error)) {
        log.warn({ err: error, ...about }, 'Stripe did not answer; reports wait');
        await backOff(platform, report);
        return false;
      }
      log.error({ err: error, ...about }, 'Could not report calls');
      await updateReport(platform, report, { sendAt: fromNow(platform, retryMs(platform) * INTERVALS_AFTER_REFUSAL) });
      return true;
    }
    await updateReport(platform, report, { sendAt: null, acceptedAt: clock.now() });
    return true;
  },
});

/** A report that Stripe never took is kept, for the operator to bill by hand. */
export const purgeReports = definePurge({
  name: 'reports.purge',
  cron: '47 3 * * *',
  table: 'meter_reports',
  column: 'accepted_at',
  keepMs: () => MAX_AGE_MS,
});
