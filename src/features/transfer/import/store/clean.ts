import { stripVTControlCharacters } from 'node:util';
import { MAX_LENGTH } from '../../../../core/field-limits.js';
import { canonicalSlug, MAX_SLUG_LENGTH, truncate } from '../../../../core/slug.js';
import { safeUrl } from '../../../content/html/index.js';
import type { Origin } from '../records.js';
import type { StoreContext } from './context.js';

/** An export comes back whole, and release 0.1.0 imported text up to this long. */
const MAX_RESTORED_LENGTH = 10_000;

const EARLIEST = Date.parse('0001-01-01T00:00:00.000Z');
const LATEST = Date.parse('9999-12-31T23:59:59.999Z');

/** PostgreSQL stores neither NUL nor half of a surrogate pair. */
export function storable(text: string): string {
  return text.replaceAll('\0', '').replace(/\p{Cs}/gu, '\ufffd');
}

/** A slug that a look-up finds as it is stored. Empty when nothing is left of it. */
export function storableSlug(wanted: string | undefined): string {
  let slug = truncate(storable(wanted ?? ''), MAX_SLUG_LENGTH * 12);
  for (let before = ''; before !== slug; ) {
    before = slug;
    slug = truncate(canonicalSlug(slug).replace(/[\s\p{Cc}]+/gu, '-'), MAX_SLUG_LENGTH);
  }
  return slug;
}

export function withSuffix(slug: string, number: number): string {
  const suffix = `-${number}`;
  return truncate(slug, MAX_SLUG_LENGTH - suffix.length) + suffix;
}

/** Makes the values of one record fit to store, and reports each that it had to change. Null stands for absent. */
export class Cleaner {
  constructor(
    private readonly context: Pick<StoreContext, 'notify' | 'restore'>,
    private readonly origin: Origin,
  ) {}

  text(value: string | undefined, field: string, limit: number): string | null {
    if (value === undefined) return null;
    // The API stores text with its spaces, even an empty one.
    if (this.context.restore && value.length <= MAX_RESTORED_LENGTH) return storable(value);
    return this.cut(storable(value).trim(), field, limit);
  }

  /** A title or a name, which the API keeps on one line. */
  line(value: string | undefined, field: string, limit: number): string | null {
    const words = stripVTControlCharacters(storable(value ?? '')).split(/\p{Cc}+/u);
    const text = words
      .map((part) => part.trim())
      .filter(Boolean)
      .join(' ');
    return this.cut(text, field, this.context.restore ? MAX_RESTORED_LENGTH : limit);
  }

  url(value: string | undefined): string | null {
    const text = storable(value ?? '').trim();
    if (!text) return null;
    const url = safeUrl(text);
    if (url && url.length <= (this.context.restore ? MAX_RESTORED_LENGTH : MAX_LENGTH.url)) return url;
    this.warn('An address that is unsafe, malformed or too long was left out', text);
    return null;
  }

  date(value: Date | undefined): string | null {
    if (value === undefined) return null;
    if (value.getTime() >= EARLIEST && value.getTime() <= LATEST) return value.toISOString();
    this.warn('A date outside the years 1 to 9999 was left out');
    return null;
  }

  warn(reason: string, detail?: string): void {
    this.context.notify({ type: 'warning', origin: this.origin, reason, detail });
  }

  private cut(text: string, field: string, limit: number): string | null {
    if (text.length > limit) this.warn(`The ${field} was cut to ${limit} characters`, text);
    return truncate(text, limit).trimEnd() || null;
  }
}
