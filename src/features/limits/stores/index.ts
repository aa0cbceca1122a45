import { OptionalRedis } from '../../../platform/redis.js';
import { defineService } from '../../../platform/services.js';
import { limitSettings } from '../settings.js';
import { MemoryStore } from './memory-store.js';
import { RedisStore } from './redis-store.js';
import type { LimitStore } from './store.js';

/** Null without `REDIS_URL`. */
export const sharedRedis = defineService(({ config, log, services }): OptionalRedis | null => {
  const { redisUrl } = limitSettings.of(config);
  if (!redisUrl) return null;
  const redis = new OptionalRedis(redisUrl, log);
  services.onClose(() => redis.close());
  return redis;
});

export const limitStore = defineService((platform): LimitStore => {
  const local = new MemoryStore(platform.clock);
  const redis = sharedRedis(platform);
  return redis ? new RedisStore(redis, local) : local;
});
