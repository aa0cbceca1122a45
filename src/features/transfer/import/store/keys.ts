import { createHash } from 'node:crypto';
import { raw } from '../../../../platform/postgres/sql.js';
import { storable } from './clean.js';

const MAX_KEY_LENGTH = 400;

/** Starts the key of a post or comment that was written through the API, and so came from no source. */
export const NATIVE_PREFIX = 'id:';

/** The key that any post or comment is exported under and matched by. */
export const KEY_COLUMN = raw(`coalesce(import_key, '${NATIVE_PREFIX}' || id)`);

export function digest(value: unknown, length = 16): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('base64url').slice(0, length);
}

/** Keeps a key short enough for its index. A `whole` key, from an export, has its source and suffix already. */
export function storableKey(key: string, whole: boolean): string {
  const fits = key.length <= (whole ? 2 * MAX_KEY_LENGTH : MAX_KEY_LENGTH);
  return fits && key === storable(key) ? key : digest(key, 32);
}

/** Tells apart the entries that share a key in their source. The first keeps the key as it is. */
export function numberedKey(key: string, number: number): string {
  return number === 1 ? key : `${key}\t${number}`;
}

/** A post's key is its source's, a colon, then its key within that source. */
export function splitKey(key: string): { source: string; local: string } {
  const colon = key.indexOf(':') + 1;
  return { source: key.slice(0, colon), local: key.slice(colon) };
}

const HASH_PARTS = ['body', 'slug', 'post', 'comments'] as const;
export const PART_LENGTH = 12;
type HashPart = (typeof HASH_PARTS)[number];

/** Tells at a glance which parts of a post its source has changed. What goes in must stay as release 0.1.0 had it. */
export function importHash(parts: Record<HashPart, unknown>): string {
  return HASH_PARTS.map((part) => digest(parts[part], PART_LENGTH)).join('');
}

export function hashPart(part: HashPart, hash: string | null): string | null {
  const start = HASH_PARTS.indexOf(part) * PART_LENGTH;
  return hash?.slice(start, start + PART_LENGTH) ?? null;
}

export function sameIn(part: HashPart, one: string | null, other: string | null): boolean {
  return one !== null && hashPart(part, one) === hashPart(part, other);
}

export function matchesPart(part: HashPart, hash: string | null, value: unknown): boolean {
  return hashPart(part, hash) === digest(value, PART_LENGTH);
}
