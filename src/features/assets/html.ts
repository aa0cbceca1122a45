import { LRUCache } from 'lru-cache';
import type { Context } from '../../core/context.js';
import { inTurn } from '../../core/context.js';
import type { Presenters } from '../../graphql/field.js';
import { sql } from '../../platform/postgres/sql.js';
import { ADDRESS_KEY, ASSETS_PATH, baseUrlOf, compactId, idFrom, queryOf, sourceSetOf } from './addresses.js';
import type { Size } from './images/variants.js';
import { shownUrl } from './shown-url.js';

// This works on sanitized HTML only. There every value is in double quotes, and `<`, `>` and a value's `"` are escaped.

const MARK = `${ASSETS_PATH}/`;
const ATTRIBUTE = / ([a-z-]+)="([^"]*)"/g;
const ADDRESS_ATTRIBUTES = new Set(['src', 'href', 'poster', 'srcset']);
/** At the start of a value, or of a candidate in a `srcset`. */
const STORED = new RegExp(`(^|, ?)(?=${MARK}${ADDRESS_KEY}/)`, 'g');
const ABSOLUTE = new RegExp(`(^|, ?)https?://[^\\s?#,]{1,300}?(?=${MARK}${ADDRESS_KEY}/)`, 'g');
const ORIGINAL = new RegExp(`^${MARK}${ADDRESS_KEY}/[^\\s?#,]{1,500}$`);
/** A `srcset` is many times as long as the tag that it is made from, so this bounds how much a body grows. */
const MAX_DESCRIBED_IMAGES = 200;
const REMEMBERED_CHARACTERS = 4_000_000;

function mapAddresses(tag: string, map: (value: string) => string): string {
  return tag.replace(ATTRIBUTE, (whole, name: string, value: string) =>
    ADDRESS_ATTRIBUTES.has(name) ? ` ${name}="${map(value)}"` : whole,
  );
}

/** Replaces each tag that may hold an asset's address. Searching for the mark is far quicker than visiting every tag. */
function mapTags(html: string, map: (tag: string) => string): string {
  let [result, copied] = ['', 0];
  for (let mark = html.indexOf(MARK); mark !== -1; ) {
    const start = html.lastIndexOf('<', mark);
    const end = html.indexOf('>', start) + 1;
    if (start !== -1 && end > mark) {
      result += html.slice(copied, start) + map(html.slice(start, end));
      copied = end;
    }
    // Whether the mark was in a tag or in text, the next one that counts is in a later tag.
    const next = html.indexOf('<', mark);
    mark = next === -1 ? -1 : html.indexOf(MARK, next);
  }
  return result + html.slice(copied);
}

function completeTag(tag: string, baseUrl: string, isDescribed: boolean): string {
  const added = isDescribed ? describeImage(tag, baseUrl) : '';
  const complete = mapAddresses(tag, (value) => value.replace(STORED, `$1${baseUrl}`));
  return added ? complete.replace(/ ?\/?>$/, (end) => added + end) : complete;
}

/** Makes assets' addresses absolute, and gives their images a size and a `srcset`. */
export function completeHtml(html: string, baseUrl: string, complete = completeTag): string {
  let images = 0;
  return mapTags(html, (tag) => complete(tag, baseUrl, tag.startsWith('<img ') && images++ < MAX_DESCRIBED_IMAGES));
}

/** Describing an image takes longer than sending a whole body does, and the same ones are read again and again. */
function rememberingTags(): typeof completeTag {
  const known = new LRUCache<string, { baseUrl: string; complete: string }>({
    maxSize: REMEMBERED_CHARACTERS,
    sizeCalculation: ({ complete }, tag) => complete.length + tag.length,
  });
  return (tag, baseUrl, isDescribed) => {
    if (!isDescribed) return completeTag(tag, baseUrl, false);
    let entry = known.get(tag);
    if (entry?.baseUrl !== baseUrl) {
      // A string that is cut from a body would keep all of that in memory.
      const copy = structuredClone(tag);
      entry = { baseUrl, complete: structuredClone(completeTag(copy, baseUrl, true)) };
      known.set(copy, entry);
    }
    return entry.complete;
  };
}

/** The attributes that the writer left out. An address that asks for a variant is taken as it stands. */
function describeImage(tag: string, baseUrl: string): string {
  const given = new Map([...tag.matchAll(ATTRIBUTE)].map(([, name, value]) => [name, value]));
  const [src, , width, height, hasNoVariants] = ORIGINAL.exec(given.get('src') ?? '') ?? [];
  if (!width || !height) return '';
  const image = { width: Number(width), height: Number(height) };
  const shown = shownSize(image, given.get('width'), given.get('height'));
  const attributes: Record<string, string | number> = { ...shown };
  if (!hasNoVariants && !given.has('srcset')) {
    const urlFor = (asked: number): string =>
      `${baseUrl}${src}?${queryOf({ width: asked, format: 'webp' }).join('&amp;')}`;
    const { width: widest } = shown ?? image;
    attributes.srcset = sourceSetOf(image, null, urlFor);
    attributes.sizes = `(max-width: ${widest}px) 100vw, ${widest}px`;
  }
  return Object.entries(attributes).reduce(
    (text, [name, value]) => (given.has(name) ? text : `${text} ${name}="${value}"`),
    '',
  );
}

/** Undefined if the writer gave a length that is not in pixels. */
function shownSize(image: Size, width?: string, height?: string): Size | undefined {
  if (![width, height].every((length) => length === undefined || /^[1-9]\d{0,5}$/.test(length))) return undefined;
  const scale = width ? Number(width) / image.width : height ? Number(height) / image.height : 1;
  return { width: Math.round(image.width * scale), height: Math.round(image.height * scale) };
}

export function assetPresenters(): Presenters {
  const complete = rememberingTags();
  // Aliases of one field share a string, and the limit on an answer's size counts on that.
  const completed = new WeakMap<object, { baseUrl: string; html: string }>();
  return {
    html(parent, context): string | null {
      const { html } = parent;
      if (!html?.includes(MARK)) return html;
      const baseUrl = baseUrlOf(context);
      let known = completed.get(parent);
      if (known?.baseUrl !== baseUrl) {
        known = { baseUrl, html: completeHtml(html, baseUrl, complete) };
        completed.set(parent, known);
      }
      return known.html;
    },
    url: shownUrl,
  };
}

/** Takes the host off each address of one of our assets, whichever public URL it was copied under. */
export async function toStoredHtml(context: Context, html: string): Promise<string> {
  const values: string[] = [];
  mapTags(html, (tag) => {
    for (const [, , value = ''] of tag.matchAll(ATTRIBUTE)) values.push(value);
    return tag;
  });
  const toStored = await storedForms(context, values);
  return mapTags(html, (tag) => mapAddresses(tag, toStored));
}

/** The same for one address. */
export async function toStoredUrl(context: Context, url: string): Promise<string> {
  return (await storedForms(context, [url]))(url);
}

/** Another Catchword's addresses look the same, so the database must tell. */
async function storedForms(context: Context, values: string[]): Promise<(value: string) => string> {
  const ids = new Set(values.flatMap((value) => [...value.matchAll(ABSOLUTE)].map(([, , id = '']) => idFrom(id))));
  if (ids.size === 0) return (value) => value;
  const rows = await inTurn(context, 'connection', () =>
    context.platform.db.query<{ id: string }>(sql`SELECT id FROM assets WHERE id = ANY(${[...ids]}::uuid[])`),
  );
  const ours = new Set(rows.map(({ id }) => compactId(id)));
  return (value) => value.replace(ABSOLUTE, (whole, before: string, id: string) => (ours.has(id) ? before : whole));
}
