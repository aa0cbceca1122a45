import type { SharedResource } from '../../../core/context.js';
import type { Platform } from '../../../platform/platform.js';
import { MAX_BATCH } from '../../../platform/postgres/reads.js';
import { defineService } from '../../../platform/services.js';
import type { Plugin } from '../../../server/phases.js';
import { callerOf } from '../caller.js';
import { CallerQueue } from './caller-queue.js';

/** Seeks that the database layer sends in one round trip. */
interface Batch {
  operations: object[];
  unfinished: number;
  waiting: Promise<void> | undefined;
}

/** Keeps each caller to half of the database's connections, and to one rendering thread. */
class ResourceShares {
  private readonly queues: Record<SharedResource, CallerQueue>;
  /** By caller and statement, until they are sent. */
  private readonly openBatches = new Map<string, Batch>();

  constructor(poolSize: number) {
    this.queues = { connection: new CallerQueue(Math.floor(poolSize / 2)), renderer: new CallerQueue(1) };
  }

  async run<Result>(resource: SharedResource, caller: string, work: () => Promise<Result>): Promise<Result> {
    const queue = this.queues[resource];
    const waiting = queue.acquire(caller);
    if (waiting) await waiting;
    try {
      return await work();
    } finally {
      queue.release(caller);
    }
  }

  /**
   * Seeks of one text that start together share one connection, and so one slot. The aliases of one operation take a
   * slot each, so that few of them have been sent by the time that it proves too large.
   */
  async seek<Result>(caller: string, text: string, operation: object, work: () => Promise<Result>): Promise<Result> {
    const key = caller + text;
    const open = this.openBatches.get(key);
    const canJoin = open && open.operations.length < MAX_BATCH && !open.operations.includes(operation);
    const batch = canJoin ? open : this.openBatch(caller, key);
    batch.operations.push(operation);
    batch.unfinished++;
    if (batch.waiting) await batch.waiting;
    try {
      return await work();
    } finally {
      if (--batch.unfinished === 0) {
        this.closeBatch(key, batch);
        this.queues.connection.release(caller);
      }
    }
  }

  private openBatch(caller: string, key: string): Batch {
    const closeSoon = (): void => void setImmediate(() => this.closeBatch(key, batch));
    const batch: Batch = {
      operations: [],
      unfinished: 0,
      waiting: this.queues.connection.acquire(caller)?.then(closeSoon),
    };
    if (!batch.waiting) closeSoon();
    this.openBatches.set(key, batch);
    return batch;
  }

  private closeBatch(key: string, batch: Batch): void {
    if (this.openBatches.get(key) === batch) this.openBatches.delete(key);
  }
}

export const resourceShares = defineService(({ config }) => new ResourceShares(config.database.poolSize));

/** Sends each use of a shared resource through its caller's queue. */
export function useResourceShares(platform: Platform): Plugin {
  const shares = resourceShares(platform);
  return {
    onRequest({ serverContext: context }) {
      context.inTurn = (resource, work) => shares.run(resource, callerOf(context), work);
    },
  };
}
