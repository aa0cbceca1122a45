import { type ChildProcess, fork } from 'node:child_process';
import { extname } from 'node:path';
import { defineService } from '../../../platform/services.js';
import { CallerQueue } from '../../limits/load/caller-queue.js';
import { ConcurrencyLimiter, overloaded } from '../../limits/load/concurrency-limiter.js';
import { assetSettings } from '../settings.js';
import type { Reply, Tasks } from './worker.js';

const TASK_TIMEOUT_MS = 60_000;
const IDLE_TIMEOUT_MS = 5000;
/** A browser does not ask again for an image that was refused, so a whole gallery must fit. */
const MAX_WAITING = 400;
const EVERYONE = '';

/** The decoder refused the file, or took too long over it. */
export class UnreadableImage extends Error {}

export type RunTask = <Kind extends keyof Tasks>(
  kind: Kind,
  task: Parameters<Tasks[Kind]>[0],
) => ReturnType<Tasks[Kind]>;

/**
 * Runs sharp in child processes. There a decoder that crashes or hangs costs one image, the server's own threads stay
 * free, and the memory goes back to the system when the work is done.
 */
class ImageProcesses {
  private readonly waiting = new ConcurrencyLimiter(MAX_WAITING);
  private readonly queue: CallerQueue;
  private readonly idle = new Map<ChildProcess, NodeJS.Timeout>();
  private readonly all = new Set<ChildProcess>();
  private isClosed = false;

  constructor(concurrency: number) {
    this.queue = new CallerQueue(concurrency);
  }

  /** Callers take turns, so that one's backlog holds another up by one image only. */
  async inTurn<Result>(caller: string, work: (run: RunTask) => Promise<Result>): Promise<Result> {
    if (this.waiting.tryAcquire(caller) !== 'acquired') throw overloaded('Too many images wait to be converted.');
    await this.queue.acquire(caller);
    await this.queue.acquire(EVERYONE);
    try {
      return await work(((kind, task) => this.run({ kind, task })) as RunTask);
    } finally {
      this.queue.release(EVERYONE);
      this.queue.release(caller);
      this.waiting.release(caller);
    }
  }

  close(): void {
    this.isClosed = true;
    for (const child of this.all) this.stop(child);
  }

  private async run(message: object): Promise<unknown> {
    if (this.isClosed) throw overloaded('The server is shutting down.');
    const child = this.takeIdle() ?? this.start();
    try {
      const reply = await ask(child, message);
      this.idle.set(child, setTimeout(() => this.stop(child), IDLE_TIMEOUT_MS).unref());
      if ('problem' in reply) throw new UnreadableImage(reply.problem);
      return reply.result;
    } finally {
      if (!this.idle.has(child)) this.stop(child);
    }
  }

  private takeIdle(): ChildProcess | undefined {
    const [child] = this.idle.keys();
    if (child) this.leaveIdle(child);
    return child;
  }

  private leaveIdle(child: ChildProcess): void {
    clearTimeout(this.idle.get(child));
    this.idle.delete(child);
  }

  private start(): ChildProcess {
    const extension = extname(import.meta.url);
    const { PATH, SystemRoot, TMPDIR, LD_LIBRARY_PATH } = process.env;
    const child = fork(new URL(`worker${extension}`, import.meta.url), {
      execArgv: ['--expose-gc', ...(extension === '.ts' ? ['--import', 'tsx'] : [])],
      // None of the server's secrets. Without a fixed threshold, glibc keeps large blocks that were freed.
      env: { PATH, SystemRoot, TMPDIR, LD_LIBRARY_PATH, MALLOC_MMAP_THRESHOLD_: '131072', UV_THREADPOOL_SIZE: '1' },
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    this.all.add(child);
    return child.on('error', () => this.stop(child)).once('exit', () => this.stop(child));
  }

  private stop(child: ChildProcess): void {
    this.leaveIdle(child);
    if (this.all.delete(child)) child.kill('SIGKILL');
  }
}

function ask(child: ChildProcess, message: object): Promise<Reply> {
  return new Promise((resolve, reject) => {
    const settle = (outcome: Reply | Error): void => {
      clearTimeout(deadline);
      child.off('message', settle).off('error', settle).off('exit', onExit);
      if (outcome instanceof Error) reject(outcome);
      else resolve(outcome);
    };
    const onExit = (code: number | null, signal: string | null): void =>
      settle(new Error(`The image process ended with ${signal ?? `the code ${code}`}`));
    const deadline = setTimeout(
      () => settle(new UnreadableImage(`it takes over ${TASK_TIMEOUT_MS / 1000} seconds to decode`)),
      TASK_TIMEOUT_MS,
    );
    child.once('message', settle).once('error', settle).once('exit', onExit).send(message);
  });
}

export const imageProcesses = defineService(({ config, services }) => {
  const processes = new ImageProcesses(assetSettings.of(config).imageProcesses);
  services.onClose(() => processes.close());
  return processes;
});
