import type { MaybePromise } from '../../../platform/maybe-promise.js';
import type { OptionalRedis } from '../../../platform/redis.js';
import type { MemoryStore } from './memory-store.js';
import {
  type Attempt,
  type Bucket,
  type Earlier,
  type LimitStore,
  REFILL_MS,
  SETTLE_MS,
  type Spending,
} from './store.js';

const PREFIX = 'catchword:limit:';

// Redis's own clock, because those of the instances differ.
const NOW = `
  local time = redis.call('TIME')
  local now = time[1] * 1000 + math.floor(time[2] / 1000)`;

// A bucket expires once it would be full again, so Redis holds only the callers of the last minute.
const SPEND = `${NOW}
  local points, paid, levels = tonumber(ARGV[1]), 1, {}
  for i, key in ipairs(KEYS) do
    local capacity = tonumber(ARGV[i + 2])
    local level = redis.call('HMGET', key, 'points', 'at')
    local refill = math.max(0, now - (level[2] or now)) * capacity / ${REFILL_MS}
    levels[i] = math.min(capacity, math.max(-capacity, tonumber(level[1] or capacity)) + refill)
    if levels[i] < points and ARGV[2] == '0' then paid = 0 end
  end
  if paid == 1 then
    for i, key in ipairs(KEYS) do
      levels[i] = levels[i] - points
      redis.call('HSET', key, 'points', levels[i], 'at', now)
      redis.call('PEXPIRE', key, levels[i] < 0 and ${2 * REFILL_MS} or ${REFILL_MS})
    end
  end
  return {paid, unpack(levels)}`;

// A hash from each attempt's id to its time, which is negative until the attempt is settled.
const RESERVE = `${NOW}
  local max, window = tonumber(ARGV[2]), tonumber(ARGV[3])
  local ages, unsettled, oldest = {}, 0, now
  local entries = redis.call('HGETALL', KEYS[1])
  for i = 1, #entries, 2 do
    local signed = tonumber(entries[i + 1])
    local at = math.abs(signed)
    if at + window <= now then
      redis.call('HDEL', KEYS[1], entries[i])
    else
      ages[#ages + 1] = now - at
      oldest = math.min(oldest, at)
      if signed < 0 and at + ${SETTLE_MS} > now then unsettled = unsettled + 1 end
    end
  end
  if #ages < max then
    redis.call('HSET', KEYS[1], ARGV[1], -now)
    redis.call('PEXPIRE', KEYS[1], window)
  end
  return {ages, unsettled, oldest + window - now}`;

const SETTLE = `
  local at = redis.call('HGET', KEYS[1], ARGV[1])
  if at and ARGV[2] == '1' then redis.call('HSET', KEYS[1], ARGV[1], math.abs(at))
  else redis.call('HDEL', KEYS[1], ARGV[1]) end`;

interface Scripts {
  spend(keyCount: number, ...keysThenNumbers: (string | number)[]): Promise<number[]>;
  reserve(key: string, id: string, max: number, windowMs: number): Promise<[number[], number, number]>;
  settle(key: string, id: string, counts: number): Promise<void>;
}

/** The limits of all instances, one script a step. While Redis is away, the local store stands in. */
export class RedisStore implements LimitStore {
  private readonly scripts: Scripts;

  constructor(
    private readonly redis: OptionalRedis,
    private readonly local: MemoryStore,
  ) {
    redis.client.defineCommand('spend', { lua: SPEND });
    redis.client.defineCommand('reserve', { lua: RESERVE, numberOfKeys: 1 });
    redis.client.defineCommand('settle', { lua: SETTLE, numberOfKeys: 1 });
    this.scripts = redis.client as unknown as Scripts;
  }

  spend(buckets: readonly Bucket[], points: number, mayOverdraw = false): MaybePromise<Spending> {
    return this.redis.run(
      async () => {
        const keys = buckets.map(({ key }) => PREFIX + key);
        const capacities = buckets.map(({ capacity }) => capacity);
        const numbers = [points, Number(mayOverdraw), ...capacities];
        const [paid, ...levels] = await this.scripts.spend(keys.length, ...keys, ...numbers);
        return { isPaid: paid === 1, levels };
      },
      () => this.local.spend(buckets, points, mayOverdraw),
    );
  }

  reserve(attempt: Attempt): MaybePromise<Earlier> {
    const { key, id, max, windowMs } = attempt;
    return this.redis.run(
      async () => {
        const [agesMs, unsettled, freeInMs] = await this.scripts.reserve(PREFIX + key, id, max, windowMs);
        return { count: agesMs.length, agesMs, unsettled, freeInMs };
      },
      () => this.local.reserve(attempt),
    );
  }

  settle(attempt: Attempt, counts: boolean): MaybePromise<void> {
    // Redis may have come or gone since the reservation, and a store ignores an attempt that it does not hold.
    this.local.settle(attempt, counts);
    return this.redis.run(
      () => this.scripts.settle(PREFIX + attempt.key, attempt.id, Number(counts)),
      () => {},
    );
  }
}
