import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { MAX_BUCKETS, MemoryStore } from '../../src/features/limits/stores/memory-store.js';
import { RedisStore } from '../../src/features/limits/stores/redis-store.js';
import type { LimitStore } from '../../src/features/limits/stores/store.js';
import { createLogger } from '../../src/platform/log.js';
import { OptionalRedis } from '../../src/platform/redis.js';
import { describeWithRedis, startRedis, type TestRedis } from '../support/redis.js';
import { stoppedClock } from './support.js';

const attemptAt = (key: string, max: number, windowMs = 60_000) => ({ key, id: randomUUID(), max, windowMs });

function behavesAsAStore(store: () => LimitStore) {
  it('takes points from every bucket or from none', async () => {
    const [small, large] = [
      { key: 'small', capacity: 2 },
      { key: 'large', capacity: 3 },
    ];
    expect(await store().spend([small, large], 2)).toEqual({ isPaid: true, levels: [0, 1] });
    expect(await store().spend([large, small], 1)).toEqual({ isPaid: false, levels: [1, 0] });
    expect(await store().spend([large], 1)).toEqual({ isPaid: true, levels: [0] });
  });

  it('lets finished work overdraw a bucket, by at most its capacity', async () => {
    const buckets = [{ key: 'overdrawn', capacity: 4 }];
    expect(await store().spend(buckets, 6, true)).toMatchObject({ isPaid: true });
    expect((await store().spend(buckets, 1)).isPaid).toBe(false);
    await store().spend(buckets, 1000, true);
    expect((await store().spend(buckets, 1)).levels[0]).toBeOneOf([-4, -3]);
  });

  it('refills a bucket, up to its capacity', async () => {
    const buckets = [{ key: 'refilled', capacity: 60_000 }];
    await store().spend(buckets, 50);
    await expect.poll(async () => (await store().spend(buckets, 0)).levels).toEqual([60_000]);
  });

  it('gives the places to the first of many parallel attempts, and takes one back', async () => {
    const attempts = Array.from({ length: 20 }, () => attemptAt('parallel', 2));
    const earlier = await Promise.all(attempts.map((attempt) => store().reserve(attempt)));
    expect(earlier.map(({ count }) => count)).toEqual([0, 1, ...new Array(18).fill(2)]);
    await store().settle(attempts[0] as never, true);
    await store().settle(attempts[1] as never, false);
    await store().settle(attempts[2] as never, true);
    expect(await store().reserve(attemptAt('parallel', 2))).toMatchObject({ count: 1, unsettled: 0 });
  });

  it('frees a place when its window has passed', async () => {
    await store().reserve(attemptAt('window', 1, 100));
    await expect.poll(async () => (await store().reserve(attemptAt('window', 1, 100))).count).toBe(0);
  });
}

describe('in memory', () => {
  const store = new MemoryStore({ now: () => new Date() });
  behavesAsAStore(() => store);

  it('forgets the quietest caller when it is full, and not one who keeps asking', () => {
    const full = new MemoryStore(stoppedClock());
    const spend = (key: string) => full.spend([{ key, capacity: 1 }], 1).isPaid;
    spend('quiet');
    for (let index = 0; index < MAX_BUCKETS; index++) spend(index % 1000 === 0 ? 'busy' : `${index}`);
    for (let index = 0; index < 100; index++) spend(`late ${index}`);
    expect([spend('quiet'), spend('busy')]).toEqual([true, false]);
  });
});

describeWithRedis('in Redis', () => {
  let server: TestRedis;
  let redis: OptionalRedis;
  let store: RedisStore;
  beforeAll(async () => {
    server = await startRedis();
    redis = new OptionalRedis(server.url, createLogger('warn'));
    store = new RedisStore(redis, new MemoryStore(stoppedClock()));
    await redis.started;
  });
  afterAll(async () => {
    redis.close();
    await server.stop();
  });
  behavesAsAStore(() => store);

  it('leaves no key that never expires', async () => {
    const keys = await redis.client.keys('*');
    expect(keys).toEqual(expect.arrayContaining(['catchword:limit:small', 'catchword:limit:parallel']));
    expect(await Promise.all(keys.map((key) => redis.client.pttl(key)))).not.toContain(-1);
  });
});
