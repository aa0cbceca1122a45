import type { Context } from '../../core/context.js';
import { inTurn } from '../../core/context.js';
import type { Presenters } from '../../graphql/field.js';
import { sql } from '../../platform/postgres/sql.js';
import { ADDRESS_KEY, ASSETS_PATH, baseUrlOf, compactId, idFrom, queryOf, sourceSetOf } from './addresses.js';
import type { Size } from './images/variants.js';

// This works on sanitized HTML only. There every value is in double quotes, and `<`, `>` and a value's `"` are escaped.

const MARK = `${ASSETS_PATH}/`;
const TAG_WITH_ASSET = new RegExp(`<(?:a|img|source|video|audio|track) [^>]*?${MARK}[0-9a-f]{32}[^>]*>`, 'g');
const ATTRIBUTE = / ([a-z-]+)="([^"]*)"/g;
const ADDRESS_ATTRIBUTES = new Set(['src', 'href', 'poster', 'srcset']);
/** At the start of a value, or of a candidate in a `srcset`. */
const STORED = new RegExp(`(^|, ?)(?=${MARK}${ADDRESS_KEY}/)`, 'g');
const ABSOLUTE = new RegExp(`(^|, ?)https?://[^\\s?#,]{1,300}?(?=${MARK}${ADDRESS_KEY}/)`, 'g');
const ORIGINAL = new RegExp(`^${MARK}${ADDRESS_KEY}/[^\\s?#,]{1,500}$`);
/** A `srcset` is many times as long as the tag that it is made from, so this bounds how much a body grows. */
const MAX_DESCRIBED_IMAGES = 200;

function mapAddresses(tag: string, map: (value: string) => string): string {
  return tag.replace(ATTRIBUTE, (whole, name: string, value: string) =>
    ADDRESS_ATTRIBUTES.has(name) ? ` ${name}="${map(value)}"` : whole,
  );
}

/** Makes assets' addresses absolute, and gives their images a size and a `srcset`. */
export function completeHtml(html: string, baseUrl: string): string {
  let images = 0;
  return html.replace(TAG_WITH_ASSET, (tag) => {
    const added = tag.startsWith('<img ') && images++ < MAX_DESCRIBED_IMAGES ? describeImage(tag, baseUrl) : '';
    const complete = mapAddresses(tag, (value) => value.replace(STORED, `$1${baseUrl}`));
    return added ? complete.replace(/ ?\/?>$/, (end) => added + end) : complete;
  });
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
  // Aliases of one field share a string, and the limit on an answer's size counts on that.
  const completed = new WeakMap<object, { baseUrl: string; html: string }>();
  return {
    html(parent, context): string | null {
      const { html } = parent;
      if (!html?.includes(MARK)) return html;
      const baseUrl = baseUrlOf(context);
      let known = completed.get(parent);
      if (known?.baseUrl !== baseUrl) {
        known = { baseUrl, html: completeHtml(html, baseUrl) };
        completed.set(parent, known);
      }
      return known.html;
    },
    url: (url, context) => (url?.startsWith(MARK) && url.search(STORED) === 0 ? baseUrlOf(context) + url : url),
  };
}

/** Takes the host off each address of one of our assets, whichever public URL it was copied under. */
export async function toStoredHtml(context: Context, html: string): Promise<string> {
  const attributes = (html.match(TAG_WITH_ASSET) ?? []).flatMap((tag) => [...tag.matchAll(ATTRIBUTE)]);
  const values = attributes.map(([, , value = '']) => value);
  const toStored = await storedForms(context, values);
  return html.replace(TAG_WITH_ASSET, (tag) => mapAddresses(tag, toStored));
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
