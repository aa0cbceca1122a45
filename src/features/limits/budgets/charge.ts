import { CatchwordError } from '../../../core/errors.js';
import type { RequestContext } from '../../../graphql/context.js';
import { andThen, type MaybePromise } from '../../../platform/maybe-promise.js';
import { bucketsOf } from '../caller.js';
import { rateLimited } from '../refusals.js';
import { QUERY_TOO_COMPLEX } from '../shape/limits.js';
import { limitStore } from '../stores/index.js';
import { type Bucket, REFILL_MS } from '../stores/store.js';

export interface Budget {
  /** Points a minute, which is also the most that can be saved up. */
  limit: number;
  remaining: number;
  /** Until the budget is whole again, if no more is spent. */
  resetSeconds: number;
}

declare module '../../../graphql/context.js' {
  interface RequestContext {
    /** The caller's budget, once this request has been charged or refused for want of points. */
    budget?: Budget;
    /** What a subscription costs to run for one event. */
    eventPrice?: number;
  }
}

/**
 * Takes points from the caller's budget, and reports what is left in the context and in the answer's headers.
 * Throws `RATE_LIMITED` if there are too few. It returns a promise only when it has to ask Redis.
 */
export function chargeBudget(context: RequestContext, points: number): MaybePromise<void> {
  const buckets = bucketsOf(context);
  const limit = buckets[0].capacity;
  if (points > limit) {
    // No wait would help, so this must not be a 429.
    const message = `The operation costs ${points} points, over the caller's whole budget of ${limit} a minute.`;
    throw new CatchwordError(QUERY_TOO_COMPLEX, message, {
      extensions: { limit: 'budget', maximum: limit, actual: points },
    });
  }
  return andThen(limitStore(context.platform).spend(buckets, points), ({ isPaid, levels }) => {
    const { remaining } = report(context, buckets, levels);
    if (isPaid) {
      context.cost = points;
      return;
    }
    const waitMs = msUntil(points, buckets, levels);
    // Beside Retry-After, both headers should name the same moment.
    context.res.setHeader('RateLimit', `"cost";r=${remaining};t=${Math.ceil(waitMs / 1000)}`);
    throw rateLimited(`The request costs ${points} points, and ${remaining} of ${limit} a minute are left.`, waitMs);
  });
}

/** Charges for work that is done. What the budget lacks becomes a debt, which the caller's next request waits out. */
export function chargeAfterwards(context: RequestContext, points: number): MaybePromise<void> {
  const buckets = bucketsOf(context);
  return andThen(limitStore(context.platform).spend(buckets, points, true), ({ levels }) => {
    context.cost = (context.cost ?? 0) + points;
    report(context, buckets, levels);
  });
}

function report(context: RequestContext, buckets: [Bucket, ...Bucket[]], levels: number[]): Budget {
  const limit = buckets[0].capacity;
  const remaining = Math.max(0, Math.min(...levels));
  const resetSeconds = Math.ceil(msUntil(limit, buckets, levels) / 1000);
  if (!context.res.headersSent) {
    context.res.setHeader('RateLimit-Policy', `"cost";q=${limit};w=${REFILL_MS / 1000}`);
    context.res.setHeader('RateLimit', `"cost";r=${remaining};t=${resetSeconds}`);
  }
  context.budget = { limit, remaining, resetSeconds };
  return context.budget;
}

/** Pays for one more event of a subscription. Gives 0, or else the milliseconds until there are enough points. */
export async function chargeEvent(context: RequestContext): Promise<number> {
  const buckets = bucketsOf(context);
  // A budget that has shrunk below the price would hold the stream up for ever.
  const points = Math.min(context.eventPrice ?? 0, ...buckets.map(({ capacity }) => capacity));
  const { isPaid, levels } = await limitStore(context.platform).spend(buckets, points);
  if (!isPaid) return Math.max(1, Math.ceil(msUntil(points, buckets, levels)));
  context.cost = (context.cost ?? 0) + points;
  return 0;
}

/** How long until every bucket holds this many points. No debt is more than a bucket's capacity. */
function msUntil(points: number, buckets: Bucket[], levels: number[]): number {
  return buckets.reduce(
    (longest, { capacity }, index) =>
      Math.max(longest, ((points - Math.max(-capacity, levels[index] ?? 0)) * REFILL_MS) / capacity),
    0,
  );
}
