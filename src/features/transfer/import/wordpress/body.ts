import { escapeHtml, htmlToText, MAX_BODY_LENGTH, safeUrl } from '../../../content/html/index.js';
import { isRestrictingTag } from '../text/index.js';
import { restoreParagraphs } from './paragraphs.js';
import type { Attachment } from './survey.js';

export interface BodyContext {
  attachment(id: string): Attachment | undefined;
  /** The images uploaded to this post, which a gallery shows when it names none. */
  ownImages: Attachment[];
  warn(reason: string, detail: string): void;
}

const CODE = /(<pre\b.*?(?:<\/pre>|$)|<code\b.*?(?:<\/code>|$))/is;
// No match runs past the next opening, which keeps the search linear.
const CAPTION = /\[(?:wp_)?caption\b([^[\]]*)\]((?:(?!\[(?:wp_)?caption\b).)*?)\[\/(?:wp_)?caption\]/gis;
const SOURCE_CODE = /\[(sourcecode|code)( [^[\]]*)?\]((?:(?!\[(?:sourcecode|code)[ \]]).)*?)\[\/\1\]/gis;
const MEDIA = /(?<!\[)\[(gallery|audio|video|youtube|vimeo)(?=[ =\]])([^[\]]*)\](?:\[\/\1\])?/gi;
const EMBED = /\[embed\b[^[\]]*\]([^[\]]*)\[\/embed\]/gi;
const URL_ON_ITS_OWN = /^[ \t]*(?:<p>)?(https?:\/\/[^\s<>"]+)(?:<\/p>)?[ \t]*$/gim;
/** A block with no HTML of its own, which WordPress fills in when it shows the post. */
const DYNAMIC_BLOCK = /<!-- wp:([\w/-]+) (?:(?!<!--|-->).)*?\/-->/gs;
const RESTRICTION = /\[\/([\w-]+)\](?!\])|(?<=<!-- )wp:(?:premium-content|jetpack\/paywall)/g;
/** Squarespace writes each image twice: for browsers without scripts, and for its own script to load. */
const FALLBACK_IMAGE = /<noscript>\s*<img\s[^<>]*>\s*<\/noscript>(?=\s*<img\s[^<>]*data-src=)/gi;
const MAX_GALLERY_IMAGES = 1000;

/** The HTML that WordPress would show for a stored body, as far as that needs no plugin and no network. */
export function bodyToHtml(content: string, context: BodyContext): string {
  // Left for the store to refuse.
  if (content.length > MAX_BODY_LENGTH) return content;
  for (const name of new Set(Array.from(content.matchAll(DYNAMIC_BLOCK), ([, block = '']) => block))) {
    context.warn('A block that only WordPress can fill in was left out', name);
  }
  const withCode = outsideCode(content, (text) =>
    text.replace(SOURCE_CODE, (_all, _name, options, code) => sourceCode(options ?? '', code)),
  );
  const html = outsideCode(withCode, (text) =>
    text
      .replace(FALLBACK_IMAGE, '')
      .replace(/<img\s[^<>]*>/gi, withSource)
      .replace(CAPTION, (_all, options, inner) => caption(options, inner))
      .replace(MEDIA, (all, name, options) => media(name.toLowerCase(), options, context) || all)
      .replace(EMBED, (all, url) => embed(url.trim()) || all)
      .replace(URL_ON_ITS_OWN, (all, url) => all.replace(url, () => embed(url) || url)),
  );
  // The block editor writes its own paragraphs.
  return content.includes('<!-- wp:') ? html : restoreParagraphs(html);
}

/** The first shortcode or block by which a plugin keeps a part of a body from some readers. */
export function findRestriction(content: string): string | undefined {
  const prose = content.split(CODE).filter((_, index) => index % 2 === 0);
  for (const [mark, shortcode] of prose.join('').matchAll(RESTRICTION)) {
    if (shortcode === undefined || isRestrictingTag(shortcode)) return mark;
  }
  return undefined;
}

/** The shortcodes that a converted body still holds. Words in brackets count only with an option or an end tag. */
export function findShortcodes(html: string): string[] {
  const prose = html
    .split(CODE)
    .filter((_, index) => index % 2 === 0)
    .join('');
  const closed = new Set(Array.from(prose.matchAll(/\[\/([\w-]{1,50})\]/g), ([, name]) => name));
  const found = [...prose.matchAll(/(?<!\[)\[([a-z][\w-]{0,49})(?: [^[\]]{0,500})?\]/gi)];
  return [...new Set(found.flatMap(([whole, name]) => (closed.has(name) || /\w=/.test(whole) ? whole : [])))];
}

function outsideCode(html: string, change: (text: string) => string): string {
  return html
    .split(CODE)
    .map((part, index) => (index % 2 === 0 ? change(part) : part))
    .join('');
}

function withSource(image: string): string {
  return /\ssrc=/i.test(image) ? image : image.replace(/(?<=\s)data-src=/i, 'src=');
}

function option(options: string, name: string): string | undefined {
  const match = new RegExp(`\\b(?:${name})=(?:"([^"]*)"|'([^']*)'|([^\\s"']+))`, 'i').exec(options);
  return match?.[1] ?? match?.[2] ?? match?.[3];
}

function caption(options: string, inner: string): string {
  const image = /^\s*(?:<a\b[^<>]*>\s*)?<img\b[^<>]*>(?:\s*<\/a>)?/i.exec(inner)?.[0] ?? inner;
  const text = option(options, 'caption') ?? inner.slice(image.length);
  const classes = escapeHtml(`wp-caption ${option(options, 'align') ?? ''}`.trim());
  return `<figure class="${classes}">${image.trim()}<figcaption>${text.trim()}</figcaption></figure>`;
}

function sourceCode(options: string, code: string): string {
  const language = option(options, 'language|lang');
  const text = code.replaceAll('<', '&lt;').replace(/^\n|\n$/g, '');
  return `<pre><code${language ? ` class="language-${escapeHtml(language)}"` : ''}>${text}</code></pre>`;
}

/** Empty when the shortcode cannot be turned into anything, and so stays as text. */
function media(name: string, options: string, { attachment, ownImages, warn }: BodyContext): string {
  if (name === 'gallery') {
    const ids = option(options, 'ids|include')?.split(',');
    const images = (ids?.flatMap((id) => attachment(id.trim()) ?? []) ?? ownImages).slice(0, MAX_GALLERY_IMAGES);
    const missing = (ids ?? ownImages).length - images.length;
    if (missing > 0) warn('Images of a gallery were left out', `${missing} of [gallery${options}]`);
    const figures = images.map(({ url, alt, caption: text }) => {
      const image = `<img src="${escapeHtml(url)}" alt="${escapeHtml(alt)}">`;
      return `<figure>${image}${text && `<figcaption>${escapeHtml(text)}</figcaption>`}</figure>`;
    });
    return figures.length > 0 ? `<figure class="wp-block-gallery">${figures.join('')}</figure>` : '';
  }
  const url = /https?:\/\/[^\s"'<>]+/.exec(options)?.[0];
  if (!url) return '';
  const isFile = (name === 'audio' || name === 'video') && !playerUrl(url);
  return isFile ? `<${name} controls src="${url}"></${name}>` : embed(url);
}

/** A player where its address can be worked out, and a link otherwise. */
function embed(written: string): string {
  const url = safeUrl(htmlToText(written));
  if (!url || !/^https?:/i.test(url)) return '';
  const player = playerUrl(url);
  if (player) return `<iframe src="${escapeHtml(player)}" width="640" height="360" allowfullscreen></iframe>`;
  return `<a href="${escapeHtml(url)}">${escapeHtml(url)}</a>`;
}

function playerUrl(address: string): string | undefined {
  const url = address.replace(/^https?:\/\/(?:www\.|m\.)?/i, '');
  const youtube = /^(?:youtu\.be\/|youtube\.com\/(?:watch\?(?:.*&)?v=|shorts\/|embed\/))([\w-]{6,20})/.exec(url);
  if (youtube) return `https://www.youtube.com/embed/${youtube[1]}`;
  const vimeo = /^vimeo\.com\/(\d+)\/?(?:$|[?#])/.exec(url);
  if (vimeo) return `https://player.vimeo.com/video/${vimeo[1]}`;
  const spotify = /^open\.spotify\.com\/((?:track|album|playlist|episode|show)\/\w+)/.exec(url);
  return spotify ? `https://open.spotify.com/embed/${spotify[1]}` : undefined;
}
