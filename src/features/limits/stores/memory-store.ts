import { LRUCache } from 'lru-cache';
import type { Clock } from '../../../platform/platform.js';
import {
  type Attempt,
  type Bucket,
  type Earlier,
  type LimitStore,
  REFILL_MS,
  SETTLE_MS,
  type Spending,
} from './store.js';

export const MAX_BUCKETS = 50_000;
const MAX_ATTEMPTS = 100_000;

interface Level {
  points: number;
  at: number;
}

interface Reserved {
  id: string;
  at: number;
  isSettled: boolean;
}

/** The limits of one process. When it is full, it forgets the callers that have been quiet for longest. */
export class MemoryStore implements LimitStore {
  private readonly levels = new LRUCache<string, Level>({ max: MAX_BUCKETS });
  private readonly attempts = new LRUCache<string, Reserved[]>({
    maxSize: MAX_ATTEMPTS,
    sizeCalculation: (reserved) => reserved.length,
  });

  constructor(private readonly clock: Clock) {}

  spend(buckets: readonly Bucket[], points: number, mayOverdraw = false): Spending {
    const now = this.clock.now().getTime();
    const levels = buckets.map((bucket) => this.refill(bucket, now));
    const isPaid = mayOverdraw || levels.every((level) => level.points >= points);
    if (isPaid) for (const level of levels) level.points -= points;
    return { isPaid, levels: levels.map((level) => Math.floor(level.points)) };
  }

  reserve({ key, id, max, windowMs }: Attempt): Earlier {
    const now = this.clock.now().getTime();
    const earlier = (this.attempts.get(key) ?? []).filter(({ at }) => at + windowMs > now);
    if (earlier.length < max) this.attempts.set(key, [...earlier, { id, at: now, isSettled: false }]);
    return {
      count: earlier.length,
      agesMs: earlier.map(({ at }) => now - at),
      unsettled: earlier.filter(({ at, isSettled }) => !isSettled && at + SETTLE_MS > now).length,
      freeInMs: (earlier[0]?.at ?? now) + windowMs - now,
    };
  }

  settle({ key, id }: Attempt, counts: boolean): void {
    const all = this.attempts.get(key) ?? [];
    const reserved = all.find((other) => other.id === id);
    if (!reserved) return;
    if (counts) reserved.isSettled = true;
    else if (all.length === 1) this.attempts.delete(key);
    else this.attempts.set(key, all.toSpliced(all.indexOf(reserved), 1));
  }

  private refill({ key, capacity }: Bucket, now: number): Level {
    let level = this.levels.get(key);
    if (!level) {
      level = { points: capacity, at: now };
      this.levels.set(key, level);
    }
    const refilled = (Math.max(0, now - level.at) * capacity) / REFILL_MS;
    level.points = Math.min(capacity, Math.max(-capacity, level.points) + refilled);
    level.at = now;
    return level;
  }
}
