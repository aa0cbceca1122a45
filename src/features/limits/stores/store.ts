import type { MaybePromise } from '../../../platform/maybe-promise.js';

/** How long an empty bucket takes to fill. */
export const REFILL_MS = 60_000;
/** An attempt that is not settled by then counts: the process that made it may have died. */
export const SETTLE_MS = 10_000;

export interface Bucket {
  key: string;
  capacity: number;
}

export interface Spending {
  isPaid: boolean;
  /** The whole points left in each bucket. */
  levels: number[];
}

/** One attempt at something that may happen `max` times in any `windowMs`. */
export interface Attempt {
  key: string;
  id: string;
  max: number;
  windowMs: number;
}

/** The attempts that were in the window before this one, which was recorded if they were fewer than `max`. */
export interface Earlier {
  count: number;
  /** How long ago each was made. Not when, because the store's clock need not be the caller's. */
  agesMs: number[];
  /** How many of them may yet turn out not to count. */
  unsettled: number;
  /** When the oldest leaves the window. */
  freeInMs: number;
}

/** Each method reads and writes in one atomic step, so parallel requests cannot share an allowance. */
export interface LimitStore {
  /**
   * Takes the points from every bucket, or from none. With `mayOverdraw`, for work that is done already, it always
   * takes them, and a bucket may fall as far below zero as its capacity.
   */
  spend(buckets: readonly Bucket[], points: number, mayOverdraw?: boolean): MaybePromise<Spending>;
  reserve(attempt: Attempt): MaybePromise<Earlier>;
  /** Confirms a reserved attempt, or cancels it. */
  settle(attempt: Attempt, counts: boolean): MaybePromise<void>;
}
