import type { Reader } from './database.js';
import { type Sql, sql } from './sql.js';

/**
 * The key of an advisory lock. Those locks belong to the whole database, so the schema is part of the key. `public` adds
 * nothing, so that instances of earlier releases take the same locks during an upgrade.
 */
export function lockKey(name: string): Sql {
  return sql`hashtextextended(concat_ws(' ', nullif(current_schema(), 'public'), ${name}::text), 0)`;
}

/** Waits for the lock of this name, and holds it until the transaction ends. */
export async function takeLock(transaction: Reader, name: string): Promise<void> {
  await transaction.query(sql`SELECT 1 FROM pg_advisory_xact_lock(${lockKey(name)})`);
}
