import { idOf } from './heading-ids.js';
import { htmlToText } from './html-to-text.js';
import type { Loss } from './losses.js';

/** Before an id that a link needs, but that the sanitizer cannot keep as it is. */
export const ANCHOR_PREFIX = 'anchor-';

const MAX_REPORTED = 100;
// Sanitized HTML has "<", ">" and quotes escaped in its attributes, so patterns can read its tags.
const LINK = /(?<=<a )((?:[^<>]* )?href="#)([^"]+)"/g;
const ID = /<\w+ (?:[^<>]* )?id="([^"]+)"/g;
const HEADING = /<(h[1-6])( [^<>]*)?>(?=((?:(?!<\/?h[1-6]).)*))/gs;

/** The ids that the links of any HTML refer to. */
export function linkedIds(html: string): Set<string> {
  return new Set(Array.from(html.matchAll(/href=["']?#([\w$]+)/gi), ([, id = '']) => id));
}

/**
 * Each generator makes ids of headings in its own way: `what-s-new`, `whats-new`, `Whats-New`. This points a link that
 * has no target at the heading with the same letters and digits.
 */
export function mendAnchors(sanitized: string, onLoss?: (loss: Loss) => void): string {
  if (!sanitized.includes('href="#')) return sanitized;
  const ids = new Set(Array.from(sanitized.matchAll(ID), ([, id]) => id));
  const hasTarget = (fragment: string): boolean => ids.has(fragment) || ids.has(decode(fragment)) || fragment === 'top';
  const lost = new Set(Array.from(sanitized.matchAll(LINK), ([, , id = '']) => id).filter((id) => !hasTarget(id)));
  if (lost.size === 0) return sanitized;

  const wanted = new Set([...lost].map((fragment) => lettersOf(decode(fragment))));
  wanted.delete('');
  const targets = new Map<string, string>();
  const html = sanitized.replace(HEADING, (tag, name, attributes = '', content) => {
    const text = htmlToText(content);
    const own = / id="([^"]+)"/.exec(attributes)?.[1];
    const letters = [own ?? '', text].map(lettersOf).find((each) => wanted.has(each) && !targets.has(each));
    const id = own ?? idOf(text);
    if (letters === undefined || (own === undefined && (id === '' || ids.has(id)))) return tag;
    targets.set(letters, id);
    ids.add(id);
    return own === undefined ? `<${name}${attributes} id="${id}">` : tag;
  });

  let reported = 0;
  return html.replace(LINK, (link, start, fragment) => {
    if (!lost.has(fragment)) return link;
    const renamed = ANCHOR_PREFIX + fragment;
    const target = ids.has(renamed) ? renamed : targets.get(lettersOf(decode(fragment)));
    if (target !== undefined) return `${start}${target}"`;
    if (reported++ < MAX_REPORTED) onLoss?.({ reason: 'A link within the post leads nowhere', detail: `#${fragment}` });
    return link;
  });
}

/** Gives each heading that lacks an id the one that it would have in Markdown, so that a table of contents can link to it. */
export function withHeadingIds(sanitized: string): string {
  if (!/<h[1-6]/.test(sanitized)) return sanitized;
  const ids = new Set(Array.from(sanitized.matchAll(ID), ([, id]) => id));
  const lastSuffix = new Map<string, number>();
  return sanitized.replace(HEADING, (tag, name, attributes = '', content) => {
    const base = / id="/.test(attributes) ? '' : idOf(htmlToText(content.split(`</${name}`, 1)[0]));
    if (base === '') return tag;
    let [id, number] = [base, lastSuffix.get(base) ?? 0];
    while (ids.has(id)) id = `${base}-${++number}`;
    lastSuffix.set(base, number);
    ids.add(id);
    return `<${name}${attributes} id="${id}">`;
  });
}

function lettersOf(text: string): string {
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

function decode(fragment: string): string {
  try {
    return decodeURIComponent(fragment);
  } catch {
    return fragment;
  }
}
