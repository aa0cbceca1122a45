import { EventEmitter, setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Logger, parseCronItems, run, type Task, type WorkerEvents, type WorkerPool } from 'graphile-worker';
import type { Platform } from '../platform.js';
import type { Database } from '../postgres/database.js';
import { jobsSchemaOf } from '../postgres/schema-names.js';
import { sql } from '../postgres/sql.js';
import { fairShare, WORKERS } from './fair-share.js';
import type { AnyJob } from './job.js';
import { endLease, freeAbandonedJobs, RENEW_EVERY_MS, renewLease } from './lease.js';

const TICK_MS = 500;
/** How long a running job may go on after a stop, before its signal aborts. */
const GRACE_MS = 1000;

/** Runs jobs until `stopping` aborts. Rejects at the first fault, after which graphile-worker must start afresh. */
export async function runWorker(
  platform: Platform,
  db: Database,
  jobs: AnyJob[],
  { stopping, isAfterFault }: { stopping: AbortSignal; isAfterFault: boolean },
): Promise<void> {
  const events = new EventEmitter() as WorkerEvents;
  const fault = new AbortController();
  const created = new Promise<{ workerPool: WorkerPool }>((resolve) => events.on('pool:create', resolve));
  events.on('pool:gracefulShutdown', () => fault.abort(new Error('The job runner stopped by itself')));
  events.on('worker:getJob:error', ({ error }) => fault.abort(error));
  events.on('pool:listen:error', ({ error }) => fault.abort(error));
  events.on('pool:fatalError', ({ error }) => fault.abort(error));
  // graphile-worker would print a worker's rejection with `console.trace`, past any logger.
  events.on('worker:create', ({ worker }) => {
    worker.promise = worker.promise.catch((error: unknown) => fault.abort(error));
  });
  events.on('job:error', ({ job, error }) => {
    platform.log.error({ err: error, job: job.task_identifier, attempt: job.attempts }, 'A job failed');
  });

  const runner = await run({
    pgPool: db.pool,
    schema: jobsSchemaOf(db.schema),
    events,
    noHandleSignals: true,
    // Its messages hold payloads, and the events above tell the same.
    logger: new Logger(() => () => {}),
    taskList: Object.fromEntries(jobs.map((job) => [job.name, taskOf(platform, job)])),
    parsedCronItems: parseCronItems(jobs.flatMap(({ name, cron }) => (cron ? [{ task: name, match: cron }] : []))),
    forbiddenFlags: fairShare(events),
    preset: {
      worker: {
        concurrentJobs: WORKERS,
        // Every idle worker polls. It is cheaper to wake one on each tick, and one more for each job found.
        pollInterval: 60_000,
        gracefulShutdownAbortTimeout: GRACE_MS,
        // Without batching, an outage while a job is marked as done is an unhandled rejection.
        completeJobBatchDelay: 0,
        failJobBatchDelay: 0,
      },
    },
  });
  const { workerPool: workers } = await created;
  const ended = AbortSignal.any([stopping, fault.signal]);
  const wakeOne = (): void => {
    if (!ended.aborted) workers.nudge(1);
  };
  events.on('job:start', wakeOne);

  try {
    for (let elapsed = 0; !ended.aborted; elapsed += TICK_MS) {
      if (elapsed % RENEW_EVERY_MS === 0) {
        await renewLease(db, workers.id);
        // After an outage every lease looks expired, so the others first get the time to renew theirs.
        // A new process does not wait, or a crash loop would never free anything.
        if (elapsed > 0 || !isAfterFault) await freeAbandonedJobs(db);
      }
      await enqueueDueJobs(platform, db, jobs);
      wakeOne();
      await sleep(TICK_MS, undefined, { signal: ended }).catch(() => {});
    }
    if (!stopping.aborted) fault.signal.throwIfAborted();
  } finally {
    await Promise.allSettled([runner.stop(), runner.promise]);
    // If this fails, the lease expires instead.
    await endLease(db, workers.id).catch(() => {});
  }
}

function taskOf(platform: Platform, job: AnyJob): Task {
  return (payload, { abortSignal }) => {
    // All the running jobs share this signal.
    setMaxListeners(0, abortSignal);
    return job.run(platform, payload as never, abortSignal);
  };
}

async function enqueueDueJobs(platform: Platform, db: Database, jobs: AnyJob[]): Promise<void> {
  for (const { name, dueWhen } of jobs) {
    if (!dueWhen) continue;
    // One attempt is enough: while the condition holds, the next tick enqueues it again.
    await db.query(sql`
      SELECT add_job(${name}, job_key => ${name}, priority => -1, max_attempts => 1)
      WHERE ${dueWhen(platform.clock.now(), platform)}`);
  }
}
