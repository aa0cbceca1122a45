import { definePurge } from '../../../platform/jobs/purge.js';
import type { Platform } from '../../../platform/platform.js';
import type { Reader } from '../../../platform/postgres/database.js';
import { sql } from '../../../platform/postgres/sql.js';
import type { Month } from '../../../platform/time.js';
import { DAY_MS } from '../../../platform/time.js';
import { billingSettings } from '../settings.js';

/** The calls of one key on one day under one plan, or under none. */
export interface CallCount {
  keyId: string;
  userId: string | null;
  publicationId: string | null;
  subscriberId: string | undefined;
  planId: string | undefined;
  day: number;
  firstCallAt: Date;
  calls: number;
  points: number;
}

export interface Batch {
  writerId: string;
  /** Rises by one with each batch of a writer. */
  number: number;
  tallies: CallCount[];
}

/** Adds a batch to the usage and to what Stripe is yet to be told: both or neither, and once however often it is given. */
export async function saveBatch({ db, clock, config }: Platform, { writerId, number, tallies }: Batch): Promise<void> {
  // The joins leave out what has been deleted since. Rows are locked in one order, so two writers cannot deadlock.
  await db.query(sql`
    WITH first_time AS (
      INSERT INTO usage_writers (id, batch, saved_at) VALUES (${writerId}::uuid, ${number}, ${clock.now()})
      ON CONFLICT (id) DO UPDATE SET batch = excluded.batch, saved_at = excluded.saved_at
      WHERE usage_writers.batch < excluded.batch RETURNING 1
    ), tally AS (
      SELECT given.* FROM first_time, json_to_recordset(${JSON.stringify(tallies)}::json) given (
        "keyId" uuid, "userId" uuid, "publicationId" uuid, "subscriberId" uuid, "planId" uuid,
        "firstCallAt" timestamptz, calls bigint, points bigint
      )
    ), billed AS (
      INSERT INTO unreported_calls (id, subscriber_id, plan_id, calls, first_call_at, report_at)
      SELECT gen_random_uuid(), subscriber.id, plan.id, calls, "firstCallAt",
        "firstCallAt" + make_interval(secs => ${billingSettings.of(config).reportSeconds})
      FROM tally JOIN subscribers subscriber ON subscriber.id = "subscriberId" JOIN plans plan ON plan.id = "planId"
    )
    INSERT INTO usage_days AS kept (id, user_id, key_id, publication_id, day, calls, points, billed_calls)
    SELECT gen_random_uuid(), "userId", "keyId", "publicationId", date_trunc('day', "firstCallAt"),
      sum(calls), sum(points), coalesce(sum(calls) FILTER (WHERE "planId" IS NOT NULL), 0)
    FROM tally JOIN users account ON account.id = "userId"
    GROUP BY 2, 3, 4, 5 ORDER BY 3, 5
    ON CONFLICT (key_id, day) DO UPDATE SET calls = kept.calls + excluded.calls,
      points = kept.points + excluded.points, billed_calls = kept.billed_calls + excluded.billed_calls`);
}

/** The saved calls that each subscriber made under a plan in a month. One who made none is left out. */
export async function readBilledCalls(db: Reader, subscriberIds: string[], month: Month): Promise<Map<string, number>> {
  const rows = await db.query<{ id: string; calls: number }>(sql`
    SELECT subscriber.id, sum(billed_calls)::float8 AS calls
    FROM subscribers subscriber JOIN usage_days USING (user_id, publication_id)
    WHERE subscriber.id = ANY(${subscriberIds}::uuid[]) AND day >= ${new Date(month.start)} AND day < ${new Date(month.end)}
    GROUP BY subscriber.id`);
  return new Map(rows.map(({ id, calls }) => [id, calls]));
}

/** A year, and a month to compare with. */
const keepMs = (): number => 400 * DAY_MS;

export const USAGE_PURGES = [
  definePurge({ name: 'usage.purge', cron: '41 3 * * *', table: 'usage_days', column: 'day', keepMs }),
  definePurge({ name: 'usage.forget', cron: '43 3 * * *', table: 'usage_writers', column: 'saved_at', keepMs }),
];
