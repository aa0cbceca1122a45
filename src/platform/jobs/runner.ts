import { setTimeout as sleep } from 'node:timers/promises';
import { defineSettings, onOff } from '../config/setting.js';
import type { Platform } from '../platform.js';
import { openDatabase } from '../postgres/database.js';
import { raw, sql } from '../postgres/sql.js';
import { defineJob } from './job.js';
import { jobsViewOf } from './schema.js';
import { runWorker } from './worker.js';

/** One listens for new jobs, and two take and finish them. */
const CONNECTIONS = 3;
const RESTART_DELAY_MS = 1000;
const STOP_WAIT_MS = 3000;

export const jobSettings = defineSettings({
  name: 'events',
  title: 'Background jobs',
  settings: {
    worker: {
      variable: 'CATCHWORD_WORKER',
      description:
        'Whether the server also runs background jobs, such as webhooks and scheduled posts. When off, run `catchword worker`.',
      default: 'on',
      rule: onOff(),
    },
  },
});

export interface JobRunner {
  /** Gives running jobs a moment to finish. Call it before the platform closes. */
  stop(): Promise<void>;
}

const purgeFailedJobs = defineJob({
  name: 'jobs.purge',
  cron: '7 * * * *',
  async run({ db }): Promise<void> {
    await db.query(sql`
      SELECT count(*) FROM complete_jobs(ARRAY(
        SELECT id FROM ${raw(jobsViewOf(db.schema))} WHERE attempts >= max_attempts AND run_at < now() - interval '7 days'
      ))`);
  },
});

/** Returns at once, and keeps running the jobs through any outage of the database. */
export function startJobs(platform: Platform, jobs = platform.registry.jobs): JobRunner {
  const { log } = platform;
  // The queue has its own connections, so that polling and listening take none from requests. They are direct,
  // because graphile-worker listens and prepares statements on them.
  const db = openDatabase({ url: platform.directDatabaseUrl, schema: platform.db.schema, poolSize: CONNECTIONS, log });
  const stopping = new AbortController();

  async function work(): Promise<void> {
    for (let isAfterFault = false; !stopping.signal.aborted; isAfterFault = true) {
      try {
        await runWorker(platform, db, [...jobs, purgeFailedJobs], { stopping: stopping.signal, isAfterFault });
      } catch (error) {
        log.warn({ err: error }, 'Jobs are interrupted, and go on when the database answers');
        await sleep(RESTART_DELAY_MS, undefined, { signal: stopping.signal }).catch(() => {});
      }
    }
  }
  const working = work();

  return {
    async stop(): Promise<void> {
      if (stopping.signal.aborted) return;
      stopping.abort();
      const deadline = sleep(STOP_WAIT_MS, undefined, { ref: false });
      await Promise.race([working, deadline]);
      await Promise.race([db.close(), deadline]);
    },
  };
}
