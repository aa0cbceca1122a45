// Days and months are those of UTC, as milliseconds since the epoch.

export const DAY_MS = 86_400_000;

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
