import type pg from 'pg';
import { jobsViewOf } from '../../../platform/jobs/schema.js';
import type { Table } from './format.js';

// graphile-worker changes its tables as it likes, so jobs are kept in terms of our own and queued again by its functions.
// It is pinned, because only its private table has the payloads.

export const WAITING_JOBS: Table = {
  table: 'waiting jobs',
  columns: ['name', 'payload', 'run_at', 'attempts', 'max_attempts', 'key', 'priority', 'flags'],
};

/** An attempt that is under way does not count, because its end is not in the backup. */
export const selectWaitingJobs = (schema: string): string => `
  SELECT job.task_identifier, stored.payload, job.run_at, job.attempts - (job.locked_at IS NOT NULL)::int,
    job.max_attempts, job.key, job.priority, nullif(ARRAY(SELECT jsonb_object_keys(job.flags)), '{}')
  FROM ${jobsViewOf(schema)} job JOIN _private_jobs stored USING (id)
  WHERE job.attempts < job.max_attempts OR job.locked_at IS NOT NULL
  ORDER BY job.id`;

/** Makes the table that the jobs are loaded into. Returns the function that queues them. */
export async function stageJobs(client: pg.Client): Promise<() => Promise<unknown>> {
  await client.query(`CREATE TEMPORARY TABLE "waiting jobs" (
    name text, payload json, run_at timestamptz, attempts int, max_attempts int, key text, priority int, flags text[]
  ) ON COMMIT DROP`);
  return () =>
    client.query(`
      SELECT count(*) FROM "waiting jobs" job,
        add_job(job.name, job.payload, run_at => job.run_at, max_attempts => job.max_attempts,
          job_key => job.key, priority => job.priority, flags => job.flags) added,
        reschedule_jobs(ARRAY[added.id], attempts => job.attempts)`);
}
