import { Command } from 'commander';
import { jobsOf } from '../features/feature.js';
import { loadConfig, readEnvironment } from '../platform/config/index.js';
import { startJobs } from '../platform/jobs/runner.js';
import { createServerLogger } from '../platform/log.js';
import { openPlatform } from '../platform/platform.js';
import { keepHeapLean } from './lean-heap.js';
import { runUntilStopped } from './until-stopped.js';

export function workerCommand(): Command {
  return new Command('worker')
    .description('Run background jobs, such as webhooks and scheduled posts, without serving the API')
    .addHelpText('after', '\nExample:\n  CATCHWORD_WORKER=off catchword serve &\n  catchword worker')
    .action(() => runUntilStopped(work));
}

async function work(signal: AbortSignal): Promise<() => Promise<void>> {
  keepHeapLean();
  const config = loadConfig(readEnvironment());
  const { FEATURES } = await import('../features/index.js');
  const platform = await openPlatform(config, { log: createServerLogger(config), signal });
  const jobs = startJobs(platform, jobsOf(FEATURES));
  console.log('Catchword is running background jobs.');
  return () => jobs.stop().finally(() => platform.close());
}
