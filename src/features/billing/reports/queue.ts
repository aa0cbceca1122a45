import type { MeterReport, Plan, Subscriber } from '../../../generated/prisma/client.js';
import type { Platform } from '../../../platform/platform.js';
import { sql } from '../../../platform/postgres/sql.js';
import { fromNow } from '../../../platform/time.js';
import { leaseMs, retryMs } from '../stripe-job.js';

export type Report = MeterReport & { plan: Plan; subscriber: Subscriber };

/** Moves saved calls into reports in one statement, so that each call is in exactly one. */
export async function gatherReports(platform: Platform): Promise<void> {
  // A report bears the time of its first call, which decides its invoice, so a backlog is not lumped into one.
  await platform.db.query(sql`
    WITH gathered AS (
      DELETE FROM unreported_calls WHERE id IN (SELECT id FROM unreported_calls FOR UPDATE SKIP LOCKED) RETURNING *
    )
    INSERT INTO meter_reports (id, subscriber_id, plan_id, calls, occurred_at, send_at)
    SELECT gen_random_uuid(), subscriber_id, plan_id, sum(calls), min(first_call_at), ${fromNow(platform, 0)}
    FROM gathered GROUP BY subscriber_id, plan_id, date_trunc('hour', first_call_at)`);
}

/** Takes the report that has waited longest. From now on Stripe may have it, whatever becomes of this process. */
export async function claimReport(platform: Platform): Promise<Report | null> {
  const { db, clock } = platform;
  const now = clock.now();
  const [claimed] = await db.query<{ id: string }>(sql`
    UPDATE meter_reports
    SET send_at = ${fromNow(platform, leaseMs(platform))}, in_doubt_since = coalesce(in_doubt_since, ${now})
    WHERE id = (SELECT id FROM meter_reports WHERE send_at <= ${now} ORDER BY send_at LIMIT 1 FOR UPDATE SKIP LOCKED)
    RETURNING id`);
  if (!claimed) return null;
  return db.prisma.meterReport.findUnique({ where: claimed, include: { plan: true, subscriber: true } });
}

export async function updateReport({ db }: Platform, { id }: Report, data: Partial<MeterReport>): Promise<void> {
  // Once settled, it stays so, even if an overlapping attempt fails later.
  await db.prisma.meterReport.updateMany({ where: { id, sendAt: { not: null } }, data });
}

/** Leaves Stripe alone for an interval. The report that failed goes last, in case the fault lies with it after all. */
export async function backOff(platform: Platform, failed: Report): Promise<void> {
  const resumeAt = fromNow(platform, retryMs(platform));
  const where = { sendAt: { lt: resumeAt } };
  await platform.db.prisma.meterReport.updateMany({ where, data: { sendAt: resumeAt } });
  await updateReport(platform, failed, { sendAt: new Date(resumeAt.getTime() + 1) });
}
