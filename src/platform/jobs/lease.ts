import type { Database, Reader } from '../postgres/database.js';
import { raw, sql } from '../postgres/sql.js';
import { jobsViewOf } from './schema.js';

// graphile-worker would leave a killed process's jobs locked for four hours. So each runner keeps renewing a lease,
// and frees the jobs of those that have stopped doing so.
export const RENEW_EVERY_MS = 3000;
const EXPIRED = sql`now() - interval '20 seconds'`;

export async function renewLease(db: Reader, runnerId: string): Promise<void> {
  await db.query(sql`
    INSERT INTO job_runners (id, seen_at) VALUES (${runnerId}, now())
    ON CONFLICT (id) DO UPDATE SET seen_at = excluded.seen_at`);
}

export async function endLease(db: Reader, runnerId: string): Promise<void> {
  await db.query(sql`
    WITH ended AS (DELETE FROM job_runners WHERE id = ${runnerId})
    SELECT force_unlock_workers(ARRAY[${runnerId}::text])`);
}

export async function freeAbandonedJobs(db: Database): Promise<void> {
  await db.query(sql`
    WITH expired AS (DELETE FROM job_runners WHERE seen_at < ${EXPIRED})
    SELECT force_unlock_workers(array_agg(DISTINCT locked_by))
    FROM ${raw(jobsViewOf(db.schema))}
    WHERE locked_at < ${EXPIRED} AND locked_by NOT IN (SELECT id FROM job_runners WHERE seen_at >= ${EXPIRED})
    HAVING count(*) > 0`);
}
