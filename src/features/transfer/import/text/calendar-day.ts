import type { DateOrder } from './read-options.js';

export interface CalendarDay {
  year: number;
  month: number;
  day: number;
  /** The order of the parts that gives this day. */
  order: DateOrder;
}

const LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'pt', 'nl'];

const MONTH_NAMES = LANGUAGES.flatMap((language) => {
  const format = new Intl.DateTimeFormat(language, { month: 'long', timeZone: 'UTC' });
  return Array.from({ length: 12 }, (_, index) => ({
    name: format.format(Date.UTC(2000, index)).toLowerCase(),
    month: index + 1,
  }));
});

/** Each order in which a date without its time is a real day, with that day. */
export function readCalendarDays(text: string, order: DateOrder | undefined): CalendarDay[] {
  const parts = text
    .trim()
    .replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3')
    .replace(/(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|at|um)\b|[年月日년월일]/g, ' ')
    .split(/[\s,./-]+/)
    .filter((part) => part !== '');
  if (parts.length === 4 && /^\p{L}+$/u.test(parts[0] ?? '')) parts.shift(); // the weekday
  if (parts.length !== 3) return [];

  return ordersOf(text, parts, order).flatMap((candidate) => {
    const part = (letter: string): string => parts[candidate.indexOf(letter)] ?? '';
    const day = { year: readYear(part('y')), month: readMonth(part('m')), day: readSmallNumber(part('d')) };
    return exists(day) ? [{ ...day, order: candidate }] : [];
  });
}

export function distinctDays(days: CalendarDay[]): CalendarDay[] {
  return days.filter((day, index) => index === days.findIndex((other) => timeOf(other) === timeOf(day)));
}

function ordersOf(text: string, parts: string[], order: DateOrder | undefined): DateOrder[] {
  if (/^\d{4}$/.test(parts[0] ?? '')) return ['ymd'];
  if (parts.some((part) => /\p{L}/u.test(part))) return ['dmy', 'mdy'];
  if (order !== undefined) return [order];
  // 24-01-31 is as likely a shortened ISO date as a day in 2031.
  return /^\s*\d\d[-/]\d\d[-/]\d\d\b/.test(text) ? ['dmy', 'mdy', 'ymd'] : ['dmy', 'mdy'];
}

function readYear(text: string): number {
  if (/^[1-9]\d{3}$/.test(text)) return Number(text);
  // Two digits are read as POSIX reads them.
  return /^\d\d$/.test(text) ? Number(text) + (Number(text) < 69 ? 2000 : 1900) : Number.NaN;
}

function readMonth(text: string): number {
  if (text.length < 3) return readSmallNumber(text);
  const months = new Set(MONTH_NAMES.filter(({ name }) => name.startsWith(text)).map(({ month }) => month));
  return months.size === 1 ? Math.max(...months) : Number.NaN;
}

function readSmallNumber(text: string): number {
  return /^\d\d?$/.test(text) ? Number(text) : Number.NaN;
}

function timeOf({ year, month, day }: Omit<CalendarDay, 'order'>): number {
  return Date.UTC(year, month - 1, day);
}

function exists(day: Omit<CalendarDay, 'order'>): boolean {
  const date = new Date(timeOf(day));
  return date.getUTCMonth() === day.month - 1 && date.getUTCDate() === day.day;
}
