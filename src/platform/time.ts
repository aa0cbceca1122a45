import type { Platform } from './platform.js';

export const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;

export function fromNow({ clock }: Pick<Platform, 'clock'>, milliseconds: number): Date {
  return new Date(clock.now().getTime() + milliseconds);
}

// Days and months are those of UTC, as milliseconds since the epoch.

export function dayOf(time: Date): number {
  return Math.floor(time.getTime() / DAY_MS) * DAY_MS;
}

export interface Month {
  start: number;
  end: number;
}

export function monthOf(time: Date): Month {
  const [year, month] = [time.getUTCFullYear(), time.getUTCMonth()];
  return { start: Date.UTC(year, month), end: Date.UTC(year, month + 1) };
}
