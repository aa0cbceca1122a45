interface Queue {
  running: number;
  waiting: (() => void)[];
}

/** A semaphore for each caller, so that one caller's backlog delays nobody else. */
export class CallerQueue {
  private readonly queues = new Map<string, Queue>();

  constructor(private readonly concurrency: number) {}

  /** Returns a promise only if the caller has to wait. Each call needs a `release`. */
  acquire(caller: string): Promise<void> | undefined {
    const queue = this.queues.get(caller);
    if (!queue) this.queues.set(caller, { running: 1, waiting: [] });
    else if (queue.running < this.concurrency) queue.running++;
    else return new Promise((resolve) => queue.waiting.push(resolve));
    return undefined;
  }

  release(caller: string): void {
    const queue = this.queues.get(caller) as Queue;
    const next = queue.waiting.shift();
    if (next) next();
    else if (--queue.running === 0) this.queues.delete(caller);
  }
}
