import { LRUCache } from 'lru-cache';

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;

/** Hours east of UTC. Abbreviations that mail does not define and that several zones share (IST) are left out. */
const ABBREVIATIONS: ReadonlyMap<string, number> = new Map(
  Object.entries({
    ...{ z: 0, ut: 0, utc: 0, gmt: 0, est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7 },
    ...{ wet: 0, west: 1, bst: 1, cet: 1, cest: 2, eet: 2, eest: 3, msk: 3, jst: 9, kst: 9, aest: 10, aedt: 11 },
  }),
);

// A formatter takes far longer to build than to use. The memo holds nothing that a caller could observe.
const formatters = new LRUCache<string, Intl.DateTimeFormat>({
  max: 8,
  memoMethod: (timeZone) => new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' }),
});

export function isTimeZone(name: string): boolean {
  try {
    formatters.memo(name);
    return true;
  } catch {
    return false;
  }
}

/** Milliseconds east of UTC for `Z`, `EST`, `+0530` or `GMT-8`. Undefined for anything else. */
export function parseOffset(text: string): number | undefined {
  const hoursEast = ABBREVIATIONS.get(text.toLowerCase());
  if (hoursEast !== undefined) return hoursEast * 60 * MINUTE;
  const [, sign, hours, minutes = 0, seconds = 0] =
    /^(?:gmt|utc)? ?([+-])(\d\d?)(?::?([0-5]\d))?(?::([0-5]\d))?$/i.exec(text) ?? [];
  if (sign === undefined || Number(hours) > 15) return undefined;
  return Number(`${sign}1`) * ((Number(hours) * 60 + Number(minutes)) * MINUTE + Number(seconds) * 1000);
}

/** The instant at which a zone's clocks show `wall`: the first of a repeated hour, and just past a skipped one. */
export function instantInZone(wall: number, timeZone: string): number {
  const before = offsetAt(wall - DAY, timeZone);
  if (offsetAt(wall - before, timeZone) === before) return wall - before;
  const after = offsetAt(wall + DAY, timeZone);
  return wall - (offsetAt(wall - after, timeZone) === after ? after : before);
}

/** The day that a zone's clocks show, as `2024-01-31`. */
export function dayInZone(date: Date, timeZone: string | undefined): string {
  const offset = timeZone && isTimeZone(timeZone) ? offsetAt(date.getTime(), timeZone) : 0;
  return new Date(date.getTime() + offset).toISOString().slice(0, 10);
}

function offsetAt(instant: number, timeZone: string): number {
  const text = formatters.memo(timeZone).format(instant);
  return parseOffset(text.slice(text.indexOf('GMT'))) ?? 0;
}
