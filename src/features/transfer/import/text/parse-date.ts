import { ImportError } from '../import-error.js';
import type { Origin } from '../records.js';
import { distinctDays, readCalendarDays } from './calendar-day.js';
import type { ReadOptions } from './read-options.js';
import { instantInZone, parseOffset } from './time-zone.js';

const MAX_DATE_LENGTH = 100;
const CLOCK =
  /(?:(?<=\d)t|(?<=[ ,]))(?<hour>\d\d?)(?::(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?|(?= ?[ap]\.?m\b))(?: ?(?<half>[ap])\.?m\b\.?)?(?<zone>.*)$/;

/**
 * Reads a date as people and programs write it, whatever the host's zone. Gives undefined for what is no date,
 * and throws where its parts could be in more than one order.
 */
export function parseDate(text: string, origin: Origin, options: ReadOptions = {}): Date | undefined {
  if (text.length > MAX_DATE_LENGTH) return undefined;
  const spelling = normalize(text);
  if (/^[1-9]\d{8,9}(?:\.\d+)?$/.test(spelling)) return new Date(Math.round(Number(spelling) * 1000));
  if (/^[1-9]\d{11,12}$/.test(spelling)) return new Date(Number(spelling));

  const clock = CLOCK.exec(spelling);
  const time = clock?.groups ? readTime(clock.groups) : 0;
  const zone = clock?.groups?.zone?.trim();
  const offset = zone ? parseOffset(zone) : 0;
  const dayText = spelling.slice(0, clock?.index).trim();
  const readings = readCalendarDays(dayText, options.dateOrder);
  const days = distinctDays(options.dateEvidence?.narrow(dayText, readings, origin) ?? readings);
  const [day] = days;
  if (day === undefined || time === undefined || offset === undefined) return undefined;
  if (days.length > 1) {
    const flags = days.map(({ order }) => `--date-order ${order}`).join(' or ');
    throw new ImportError(
      origin,
      `The date "${text.trim()}" is ambiguous: its parts could be in more than one order, and no other date settles it. Say which with ${flags}.`,
    );
  }
  const wall = Date.UTC(day.year, day.month - 1, day.day) + time;
  return new Date(!zone && options.timeZone ? instantInZone(wall, options.timeZone) : wall - offset);
}

function normalize(text: string): string {
  return (
    text
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[\u2010-\u2015\u2212]/g, '-')
      .replace(/\s+/g, ' ')
      .trim()
      // JavaScript, Go and Java follow the offset with the zone's name.
      .replace(/ \([^)]*\)$|\[[^\]]*\]$|(?<=[+-]\d{4}) [a-z]{3,5}$/, '')
      .replace(/^(\d{8})t?(\d\d)(\d\d)(\d\d)/, '$1 $2:$3:$4')
      // The `date` command puts the year last.
      .replace(/^(\D+\d\d?) (\d\d:\d\d:\d\d(?: \S+)?) (\d{4})$/, '$1 $3 $2')
  );
}

/** Milliseconds since midnight. */
function readTime({
  hour,
  minute = '0',
  second = '0',
  fraction = '',
  half,
}: Record<string, string>): number | undefined {
  if (Number(hour) > (half ? 12 : 23) || Number(minute) > 59 || Number(second) > 60) return undefined;
  const hours = half ? (Number(hour) % 12) + (half === 'p' ? 12 : 0) : Number(hour);
  return ((hours * 60 + Number(minute)) * 60 + Number(second)) * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3));
}

/** For a date that decides when a post appears: to pass over one that cannot be read might publish it early. */
export function requireDate(text: string, origin: Origin, options: ReadOptions): Date {
  const date = parseDate(text, origin, options);
  if (date !== undefined) return date;
  const shown = text.slice(0, MAX_DATE_LENGTH);
  throw new ImportError(origin, `"${shown}" cannot be read as a date. Write it like 2024-01-31 or 2024-01-31 14:30.`);
}
