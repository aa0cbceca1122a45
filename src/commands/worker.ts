import { Command } from 'commander';
import { loadConfig } from '../app/config.js';
import type { Project } from '../app/project.js';
import { openProject } from '../app/project.js';
import { startJobs } from '../platform/jobs/runner.js';
import { keepHeapLean } from '../platform/lean-heap.js';
import { createServerLogger } from '../platform/log.js';
import { runUntilStopped } from './until-stopped.js';

export function workerCommand(project: Project): Command {
  return new Command('worker')
    .description('Run background jobs, such as webhooks and scheduled posts, without serving the API')
    .addHelpText('after', '\nExample:\n  CATCHWORD_WORKER=off catchword serve &\n  catchword worker')
    .action(() => runUntilStopped((signal) => work(project, signal)));
}

async function work(project: Project, signal: AbortSignal): Promise<() => Promise<void>> {
  keepHeapLean();
  const config = loadConfig();
  const platform = await openProject(config, { project, log: createServerLogger(config), signal });
  const jobs = startJobs(platform);
  console.log('Catchword is running background jobs.');
  return () => jobs.stop().finally(() => platform.close());
}
