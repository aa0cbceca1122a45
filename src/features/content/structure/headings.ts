import { truncate } from '../../../core/slug.js';

export const MAX_HEADINGS = 200;
const MAX_HEADING_LENGTH = 200;
/** More than a heading's markup takes. */
const MAX_SCANNED_LENGTH = 2000;

export interface Heading {
  level: number;
  anchor: string | null;
  text: string;
}

const ESCAPED: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"' };
const unescaped = (html: string): string =>
  html.replace(/&(amp|lt|gt|quot);/g, (_, name: string) => ESCAPED[name] ?? '');

/** The sanitizer wrote this HTML, so every `<` starts a tag and only four characters are escaped. A parser would be far slower. */
export function headingsOf(html: string): Heading[] {
  const headings: Heading[] = [];
  for (const { 0: tag, 1: level, 2: attributes = '', index } of html.matchAll(/<h([1-6])( [^<>]*)?>/g)) {
    const start = index + tag.length;
    const [inner = ''] = html.slice(start, start + MAX_SCANNED_LENGTH).split(`</h${level}>`, 1);
    const text = unescaped(inner.replace(/<br ?\/?>/g, ' ').replace(/<[^>]*(>|$)/g, ''))
      .replace(/\s+/g, ' ')
      .trim();
    const anchor = / id="([^"]+)"/.exec(attributes)?.[1];
    headings.push({
      level: Number(level),
      anchor: anchor ? unescaped(anchor) : null,
      text: truncate(text, MAX_HEADING_LENGTH),
    });
    if (headings.length === MAX_HEADINGS) break;
  }
  return headings.filter(({ text }) => text !== '');
}
