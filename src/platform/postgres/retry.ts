import { PrismaPg } from '@prisma/adapter-pg';
import type pg from 'pg';
import { isLostConnection } from './outage.js';

// A firewall or a failover cuts idle connections without a word, and the next statement is the first to find out.

const READS = /^[\s(]*(?:SELECT|WITH)\b/i;
const WRITES = /\b(?:INSERT|UPDATE|DELETE|MERGE|add_jobs?)\b/i;

/** A write may have been committed before its connection was lost, so only a read can be sent again. */
export function isRead(text: string): boolean {
  return READS.test(text) && !WRITES.test(text);
}

/** Every idle connection may be dead, and each failure discards one, so there are as many more tries as there were. */
async function pastDeadConnections<Result>(pool: pg.Pool, attempt: () => Promise<Result>): Promise<Result> {
  for (let retries = pool.idleCount; ; retries--) {
    try {
      return await attempt();
    } catch (error) {
      if (retries === 0 || !isLostConnection(error)) throw error;
    }
  }
}

/** Does for Prisma's reads, and for the start of a transaction, what `Reads` does for ours. */
export class RetryingAdapter extends PrismaPg {
  constructor(
    private readonly sharedPool: pg.Pool,
    schema: string,
  ) {
    super(sharedPool, { schema });
  }

  override async connect(): ReturnType<PrismaPg['connect']> {
    const adapter = await super.connect();
    const queryRaw = adapter.queryRaw.bind(adapter);
    const startTransaction = adapter.startTransaction.bind(adapter);
    adapter.queryRaw = (query) =>
      isRead(query.sql) ? pastDeadConnections(this.sharedPool, () => queryRaw(query)) : queryRaw(query);
    adapter.startTransaction = (level) => pastDeadConnections(this.sharedPool, () => startTransaction(level));
    return adapter;
  }
}
