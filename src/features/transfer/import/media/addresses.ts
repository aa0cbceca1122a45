import { DomUtils, parseDocument } from 'htmlparser2';
import { type Body, escapeHtml, markdownToHtml } from '../../../content/html/index.js';
import { element } from '../text/index.js';

/** Gives the address to write in the place of one, or undefined to leave it. An embedded file shows in the page. */
export type Rewrite = (address: string, isEmbedded: boolean) => Promise<string | undefined>;

export const IMAGE_FILE = /\.(?:a?png|jpe?g|jfif|gif|webp|avif|svg|ico|bmp|tiff?|heic)(?:[?#]|$)/i;

const TAG = /(?<tag><(?:a|img|source|video|audio|track|iframe)\s[^<>]{1,10000}>)/;
/** Where scripts that load images late keep the address, while `src` is absent or a placeholder. */
const LAZY_SOURCES = ['data-src', 'data-lazy-src', 'data-original'];
const COMMENT = /<!--(?:(?!<!--)[\s\S]){0,10000}?-->/;
const DESTINATION = /<[^<>\n]{1,2000}>|(?:[^\s()<]|\([^\s()]{0,200}\)){1,2000}/.source;
const IN_HTML = new RegExp(`${COMMENT.source}|${TAG.source}`, 'gi');
const IN_MARKDOWN = new RegExp(
  [
    /^[ \t>]{0,40}(?<fence>`{3,}(?=[^`\n]*$)|~{3,})[\s\S]*?(?:\n[ \t>]{0,40}\k<fence>[`~]*[ \t]*$|(?![\s\S]))/.source,
    /``[^\n]{1,500}?``|`[^`\n]{1,2000}`|\\[[\]`<!]/.source,
    COMMENT.source,
    TAG.source,
    String.raw`(?<image>!\[(?:[^[\]]|\[[^[\]]{0,200}\]){0,1000})?\]\([ \t]{0,9}(?<inline>${DESTINATION})(?=\s{0,9}[)"'(])`,
    String.raw`^ {0,3}\[(?!\^)[^[\]\n]{1,200}\]:[ \t]{0,9}(?<defined>${DESTINATION})(?=[ \t]{0,9}(?:$|["'(]))`,
  ].join('|'),
  'gim',
);

/** Changes the addresses of a body's links and embedded files, and not a character besides. Code stays as it is. */
export async function rewriteBody(body: Body, rewrite: Rewrite): Promise<Body> {
  const isHtml = 'html' in body;
  const source = isHtml ? body.html : body.markdown;
  let code: string | undefined;
  let [text, done] = ['', 0];
  for (const { 0: whole, index, groups = {} } of source.matchAll(isHtml ? IN_HTML : IN_MARKDOWN)) {
    const { tag, image, inline, defined } = groups;
    const written = inline ?? defined;
    if (!tag && !written) continue;
    // Only a parser can tell indented code from the content of a list.
    if (!isHtml && /\n(?: {4}|\t)[^\n]*$/.test(source.slice(Math.max(0, index - 500), index))) {
      code ??=
        markdownToHtml(source)
          .match(/<code[^<>]*>[^<]*/g)
          ?.join('') ?? '';
      if (code.includes(escapeHtml(whole))) continue;
    }
    const changed = written
      ? await rewriteDestination(written, image !== undefined || (!inline && IMAGE_FILE.test(written)), rewrite)
      : await rewriteTag(whole, rewrite);
    if (changed === undefined) continue;
    text += source.slice(done, index + whole.length - (written ?? whole).length) + changed;
    done = index + whole.length;
  }
  text += source.slice(done);
  return isHtml ? { html: text } : { markdown: text };
}

async function rewriteDestination(written: string, isEmbedded: boolean, rewrite: Rewrite): Promise<string | undefined> {
  const address = written.replace(/^<|>$|\\(?=[^\w\s])/g, '').replaceAll('&amp;', '&');
  const changed = await rewrite(address, isEmbedded);
  return changed?.replace(/[ ()<>]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
}

async function rewriteTag(tag: string, rewrite: Rewrite): Promise<string | undefined> {
  const [found] = DomUtils.findAll(() => true, parseDocument(tag).children);
  if (!found) return undefined;
  const attributes: Record<string, string | undefined> = { ...found.attribs };
  const lazy = found.name === 'a' ? undefined : lazySourceOf(found.attribs);
  if (lazy) Object.assign(attributes, { src: lazy, srcset: undefined, sizes: undefined });
  let isChanged = lazy !== undefined && lazy !== found.attribs.src;
  for (const name of ['href', 'src', 'poster', 'srcset']) {
    const value = attributes[name]?.trim();
    if (!value || (name === 'srcset' && attributes.src)) continue;
    // A frame becomes a player or a link, so what it shows is not taken from another host.
    const isEmbedded = name !== 'href' && found.name !== 'iframe';
    const changed = await rewrite(name === 'srcset' ? value.replace(/,?\s.*/s, '') : value, isEmbedded);
    if (changed === undefined) continue;
    // An asset has sizes of its own.
    if (name === 'src') Object.assign(attributes, { srcset: undefined, sizes: undefined });
    attributes[name] = changed;
    isChanged = true;
  }
  if (!isChanged) return undefined;
  // Without its slash, `<video />` would swallow the text after it.
  return element(found.name, null, attributes).replace(/>$/, /["'\s]\/>$/.test(tag) ? ' />' : '>');
}

export function lazySourceOf(attributes: Record<string, string>): string | undefined {
  return LAZY_SOURCES.map((name) => attributes[name]?.trim()).find((value) => value && /[./]/.test(value));
}

/** An address that is not percent-encoded correctly is taken as it stands. */
export function decoded(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}
