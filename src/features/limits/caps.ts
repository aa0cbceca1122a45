import type { Context } from '../../core/context.js';
import { CatchwordError, type CommonCode } from '../../core/errors.js';
import type { Change } from '../../core/write.js';
import type { Adjustable, Setting } from '../../platform/config/setting.js';
import { integer, resolveNumber } from '../../platform/config/setting.js';
import type { Reader } from '../../platform/postgres/database.js';
import { takeLock } from '../../platform/postgres/locks.js';
import { raw, type Sql, sql, TRUE } from '../../platform/postgres/sql.js';

/** The most that one holder can store of one kind. */
export interface Cap {
  /** The `limit` in a refusal's extensions. */
  name: string;
  max: Adjustable;
  holder: string;
  /** Completes "An account may have at most 100 …". */
  counted: string;
  remedy: string;
  /** By default `CONFLICT`. */
  code?: CommonCode;
  /** The table and the condition that find one holder's rows. An index must answer it. */
  rows(holderId: string): Sql;
}

export function capSetting(variable: string, byDefault: number, description: string): Setting<number> {
  return { variable, description, default: String(byDefault), rule: integer(1, 100_000_000) };
}

export const rowsBy =
  (table: string, column: string, condition = 'TRUE'): Cap['rows'] =>
  (id) =>
    sql`${raw(table)} WHERE ${raw(column)} = ${id}::uuid AND ${raw(condition)}`;

/**
 * Call it before the insert. It refuses if the holder has no room for one more row, of those that `among` leaves. The
 * holder's other writers of this kind wait for the commit, so that two cannot both insert the last row allowed.
 */
export async function requireRoom(change: Change, cap: Cap, holderId = '', among?: Sql): Promise<void> {
  const { db, context } = change;
  // A statement of its own, since the count must see what was committed during the wait.
  await takeLock(db, `cap ${cap.name} ${holderId}`);
  if (!(await isFull({ db, context }, cap, holderId, among))) return;

  const maximum = resolveNumber(cap.max, context.platform.config);
  const message = `${cap.holder} may have at most ${maximum.toLocaleString('en-US')} ${cap.counted}. ${cap.remedy}`;
  throw new CatchwordError(cap.code ?? 'CONFLICT', message, { extensions: { limit: cap.name, maximum } });
}

/** Reads no more rows than the cap allows, however many there are. */
export async function isFull(
  { db, context }: { db: Reader; context: Context },
  cap: Cap,
  holderId: string,
  among: Sql = TRUE,
): Promise<boolean> {
  const offset = resolveNumber(cap.max, context.platform.config) - 1;
  const last = await db.query(sql`SELECT 1 FROM ${cap.rows(holderId)} AND ${among} OFFSET ${offset}::int LIMIT 1`);
  return last.length > 0;
}
