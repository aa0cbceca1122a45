import { LRUCache } from 'lru-cache';
import type { ErrorKind } from '../../core/errors.js';
import { CatchwordError } from '../../core/errors.js';
import { defineService } from '../../platform/services.js';

export const RATE_LIMITED: ErrorKind = {
  code: 'RATE_LIMITED',
  status: 429,
  description: 'The caller is over a rate limit. Wait, then try again.',
};

const MAX_PAUSES = 10_000;

export function rateLimited(reason: string, waitMs: number): CatchwordError {
  const retryAfter = Math.max(1, Math.ceil(waitMs / 1000));
  return new CatchwordError(RATE_LIMITED, `${reason} Try again in ${retryAfter} s.`, {
    extensions: { retryAfter },
    headers: { 'Retry-After': String(retryAfter) },
  });
}

export interface Pauses {
  start(key: string, durationMs: number): void;
  /** 0 if there is no such pause. */
  msLeft(key: string): number;
}

/** The callers that got a 429 from this process, so that their retries are refused before any work is done. */
export const pauses = defineService(({ clock }): Pauses => {
  const ends = new LRUCache<string, number>({ max: MAX_PAUSES });
  return {
    start: (key, durationMs) => void ends.set(key, clock.now().getTime() + durationMs),
    msLeft(key): number {
      const end = ends.get(key);
      return end === undefined ? 0 : Math.max(0, end - clock.now().getTime());
    },
  };
});
