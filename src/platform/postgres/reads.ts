import pg from 'pg';
import { isLostConnection } from './outage.js';
import { type Outcome, PreparedRead, type ReadOptions, type Run } from './prepared-read.js';
import { isRead } from './retry.js';
import type { Statement } from './sql.js';

/** A batch runs on one connection, a read at a time, so a longer one would leave the database's other cores idle. */
export const MAX_BATCH = 8;
/** The SQLSTATE class of a value that PostgreSQL cannot take. */
const DATA_EXCEPTION = '22';

interface Waiting extends Run {
  resolve(rows: unknown[]): void;
  reject(error: unknown): void;
}

/** Sends reads to the pool, each by itself or several in one round trip. */
export class Reads {
  private waiting = new Map<string, Waiting[]>();

  constructor(
    private readonly pool: pg.Pool,
    private readonly options: ReadOptions,
  ) {}

  alone({ text, values }: Statement, onRow?: Run['onRow']): Promise<unknown[]> {
    return new Promise((resolve, reject) => this.send(text, [{ values, onRow, resolve, reject }]));
  }

  /**
   * Waits for the end of this turn of the event loop, and goes out with the other reads of the same text. Waking a
   * database process costs more than an index seek does, so a busy server gains, and an idle one loses nothing.
   */
  batched({ text, values }: Statement, onRow?: Run['onRow']): Promise<unknown[]> {
    if (this.waiting.size === 0) setImmediate(() => this.flush());
    return new Promise((resolve, reject) => {
      const read = { values, onRow, resolve, reject };
      if (!this.waiting.get(text)?.push(read)) this.waiting.set(text, [read]);
    });
  }

  private flush(): void {
    const { waiting } = this;
    this.waiting = new Map();
    for (const [text, reads] of waiting) {
      while (reads.length > 0) this.send(text, reads.splice(0, MAX_BATCH));
    }
  }

  /** Every idle connection may be dead, so a read has one more try for each. */
  private async send(text: string, reads: Waiting[], retries = this.pool.idleCount): Promise<void> {
    let query: PreparedRead | undefined;
    try {
      query = new PreparedRead(text, reads, this.options);
      await this.pool.query(query);
      settle(reads, query.outcomes);
    } catch (error) {
      if (retries > 0 && isLostConnection(error) && !query?.hasAnswered && isRead(text)) {
        return this.send(text, reads, retries - 1);
      }
      // One caller's bad value must not fail the reads that happened to travel with it. PostgreSQL stops at that value.
      const isOneRead = reads.length > 1 && error instanceof pg.DatabaseError && error.code?.startsWith(DATA_EXCEPTION);
      if (!query || !isOneRead) {
        for (const { reject } of reads) reject(error);
        return;
      }
      settle(reads, [...query.outcomes, { error }]);
      const notRun = reads.slice(query.outcomes.length + 1);
      if (notRun.length > 0) this.send(text, notRun);
    }
  }
}

function settle(reads: Waiting[], outcomes: Outcome[]): void {
  for (const [index, outcome] of outcomes.entries()) {
    if (Array.isArray(outcome)) reads[index]?.resolve(outcome);
    else reads[index]?.reject(outcome.error);
  }
}
