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
  turn: Promise<void> | undefined;
}

/** Keeps each caller to half of the database's connections, and to one rendering thread. */
class ResourceShares {
  private readonly turns: Record<SharedResource, CallerQueue>;
  /** By caller and statement, until they are sent. */
  private readonly openBatches = new Map<string, Batch>();

  constructor(poolSize: number) {
    this.turns = { connection: new CallerQueue(Math.floor(poolSize / 2)), renderer: new CallerQueue(1) };
  }

  async run<Result>(resource: SharedResource, caller: string, work: () => Promise<Result>): Promise<Result> {
    const turns = this.turns[resource];
    const turn = turns.begin(caller);
    if (turn) await turn;
    try {
      return await work();
    } finally {
      turns.end(caller);
    }
  }

  /**
   * Seeks of one text that start together take one connection, and so one turn. The aliases of one operation take a
   * turn each, so that few of them have been sent by the time that it proves too large.
   */
  async seek<Result>(caller: string, text: string, operation: object, work: () => Promise<Result>): Promise<Result> {
    const key = caller + text;
    const open = this.openBatches.get(key);
    const hasRoom = open && open.operations.length < MAX_BATCH && !open.operations.includes(operation);
    const batch = hasRoom ? open : this.openBatch(caller, key);
    batch.operations.push(operation);
    batch.unfinished++;
    if (batch.turn) await batch.turn;
    try {
      return await work();
    } finally {
      if (--batch.unfinished === 0) {
        this.closeBatch(key, batch);
        this.turns.connection.end(caller);
      }
    }
  }

  private openBatch(caller: string, key: string): Batch {
    const closeSoon = (): void => void setImmediate(() => this.closeBatch(key, batch));
    const batch: Batch = { operations: [], unfinished: 0, turn: this.turns.connection.begin(caller)?.then(closeSoon) };
    if (!batch.turn) closeSoon();
    this.openBatches.set(key, batch);
    return batch;
  }

  private closeBatch(key: string, batch: Batch): void {
    if (this.openBatches.get(key) === batch) this.openBatches.delete(key);
  }
}

export const resourceShares = defineService(({ config }) => new ResourceShares(config.database.poolSize));

/** Makes each use of a shared resource by a request wait for its caller's turn. */
export function useResourceShares(platform: Platform): Plugin {
  const shares = resourceShares(platform);
  return {
    onRequest({ serverContext: context }) {
      context.inTurn = (resource, work) => shares.run(resource, callerOf(context), work);
    },
  };
}
