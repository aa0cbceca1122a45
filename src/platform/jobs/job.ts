import type { Platform } from '../platform.js';
import type { Reader } from '../postgres/database.js';
import { type Sql, sql } from '../postgres/sql.js';

// graphile-worker's functions are found through the search path, since the name of their schema follows ours.

/** Background work. It runs at least once, and a run that throws is repeated with back-off for three days. */
export interface Job<Payload = void> {
  /** Stored with each waiting job, as `subject.verb`. */
  name: string;
  /** Also runs at these times, on one instance: a cron pattern in UTC. */
  cron?: string;
  /** Also runs within a second of this SQL condition becoming true. An index must answer it. */
  dueWhen?(now: Date, platform: Platform): Sql;
  /** `signal` aborts when the process is stopping. */
  run(platform: Platform, payload: Payload, signal: AbortSignal): Promise<void>;
}

export type AnyJob = Job<never>;

export interface EnqueueOptions {
  /** Not before this many milliseconds from now, by the database's clock. */
  delayMs?: number;
  /** Jobs of one group take only a few of a process's workers, so a slow group does not hold up the rest. */
  group?: string;
}

/** A job runs once it is listed in its feature's `jobs`. Its payload is stored as JSON: keep secrets out of it. */
export function defineJob<Payload = void>(job: Job<Payload>): Job<Payload> {
  return job;
}

/** Given a change's `db`, the job exists only if that change commits. */
export async function enqueue<Payload>(
  db: Reader,
  job: Job<Payload>,
  payload: Payload,
  options?: EnqueueOptions,
): Promise<void> {
  await enqueueAll(db, job, [payload], options);
}

export async function enqueueAll<Payload>(
  db: Reader,
  { name }: Job<Payload>,
  payloads: readonly Payload[],
  { delayMs = 0, group }: EnqueueOptions = {},
): Promise<void> {
  if (payloads.length === 0) return;
  const runAt = sql`clock_timestamp() + ${delayMs}::float8 * interval '1 millisecond'`;
  const flags = sql`${group === undefined ? null : groupFlags(group)}::text[]`;
  await db.query(sql`
    SELECT count(*) FROM add_jobs(ARRAY(
      SELECT (${name}::text, payload, NULL, ${runAt}, NULL, NULL, NULL, ${flags})::job_spec
      FROM json_array_elements(${JSON.stringify(payloads)}::text::json) payload
    ))`);
}

/** An SQL expression that enqueues one job, for a statement that finds the payload and the group by itself. */
export function enqueueing(name: string, payload: Sql, group: Sql): Sql {
  return sql`add_job(${name}::text, ${payload}, flags => ARRAY[${GROUPED}::text, ${group}::text])`;
}

/** The flag of every job that belongs to a group. */
export const GROUPED = 'grouped';

function groupFlags(group: string): string[] {
  return [GROUPED, group];
}
