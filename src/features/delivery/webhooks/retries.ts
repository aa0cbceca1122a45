import { DAY_MS } from '../../../platform/time.js';

const JITTER = 0.2;
const LONGEST_RETRY_AFTER_MS = DAY_MS;

/** How long to wait after so many failed attempts, or null if that was the last. */
export function retryDelayMs(
  scheduleSeconds: readonly number[],
  failures: number,
  retryAfter: string | undefined,
  now: Date,
): number | null {
  const seconds = scheduleSeconds[failures - 1];
  if (seconds === undefined) return null;
  const backOff = Math.round(seconds * 1000 * (1 - JITTER * Math.random()));
  return Math.max(backOff, Math.min(askedDelayMs(retryAfter?.trim() ?? '', now), LONGEST_RETRY_AFTER_MS));
}

/** `Retry-After` is a number of seconds or an HTTP date. */
function askedDelayMs(retryAfter: string, now: Date): number {
  if (/^\d+$/.test(retryAfter)) return Number(retryAfter) * 1000;
  return (retryAfter.endsWith(' GMT') && Date.parse(retryAfter) - now.getTime()) || 0;
}
