import { stripVTControlCharacters } from 'node:util';
import type { Field, FieldMap } from '../../../../core/field.js';
import { columnOf } from '../../../../core/field-storage.js';
import { canonicalSlug, MAX_SLUG_LENGTH, truncate } from '../../../../core/slug.js';
import { MAX_URL_LENGTH } from '../../../../core/validation.js';
import { safeUrl } from '../../../content/html/index.js';
import type { Origin, Stated } from '../records.js';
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

export type ColumnValue = string | boolean | null;

export function labelOf({ label }: Field, name: string): string {
  return label ?? name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

/** Makes the values of one record fit to store, and reports each that it had to change. Null stands for absent. */
export class Cleaner {
  constructor(
    private readonly context: Pick<StoreContext, 'notify' | 'restore'>,
    readonly origin: Origin,
  ) {}

  /** The columns for what a record states of some declared fields. */
  columns<Map extends FieldMap>(fields: Map, record: Stated<Map>): Record<string, ColumnValue> {
    const entries = Object.entries(fields).map(([name, field]) => [
      columnOf(field, name),
      this.value(field, labelOf(field, name), record[name]) ?? field.default ?? null,
    ]);
    return Object.fromEntries(entries);
  }

  /** Text is mended where it can be. Any other value must meet the API's rule. */
  private value(field: Field, label: string, value: unknown): unknown {
    const text = typeof value === 'string' ? value : undefined;
    if (field.kind === 'url') return this.url(text);
    if (field.kind !== 'text') return this.valid(field, label, value);
    return this[field.multiline ? 'text' : 'line'](text && (field.normalize?.(text) ?? text), label, field.max);
  }

  valid({ rule }: Field, label: string, value: unknown): unknown {
    if (value === undefined || value === '') return null;
    const { data, error } = rule.safeParse(value);
    if (error) this.warn(`The ${label} is not valid, and was left out`, String(value));
    return data ?? null;
  }

  text(value: string | undefined, label: string, limit: number): string | null {
    if (value === undefined) return null;
    // The API stores text with its spaces, even an empty one.
    if (this.context.restore && value.length <= MAX_RESTORED_LENGTH) return storable(value);
    return this.cut(storable(value).trim(), label, limit);
  }

  /** A title or a name, which the API keeps on one line. */
  line(value: string | undefined, label: string, limit: number): string | null {
    const words = stripVTControlCharacters(storable(value ?? '')).split(/\p{Cc}+/u);
    const text = words
      .map((part) => part.trim())
      .filter(Boolean)
      .join(' ');
    return this.cut(text, label, this.context.restore ? MAX_RESTORED_LENGTH : limit);
  }

  url(value: string | undefined): string | null {
    const text = storable(value ?? '').trim();
    if (!text) return null;
    const url = safeUrl(text);
    if (url && url.length <= (this.context.restore ? MAX_RESTORED_LENGTH : MAX_URL_LENGTH)) return url;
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

  private cut(text: string, label: string, limit: number): string | null {
    if (text.length > limit) this.warn(`The ${label} was cut to ${limit} characters`, text);
    return truncate(text, limit).trimEnd() || null;
  }
}
