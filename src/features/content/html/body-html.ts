import type { Attributes, IOptions, Tag } from 'sanitize-html';
import { ANCHOR_PREFIX, linkedIds } from './anchors.js';
import { embedUrl } from './embeds.js';
import { safeUrl, sanitize } from './sanitize.js';

const TAGS = `p a li em strong code br img h2 h3 ul ol pre span div blockquote h1 h4 h5 h6 hr dl dt dd
  b i u s del ins mark small sub sup q cite abbr dfn kbd samp var time bdi bdo wbr ruby rt rp
  table caption colgroup col thead tbody tfoot tr th td figure figcaption picture audio video source track iframe
  details summary section aside address header footer input`.split(/\s+/);

const CELL = ['colspan', 'rowspan', 'align'];
const PLAYER = ['src', 'controls', 'loop', 'muted', 'preload'];
const KEPT_CLASS =
  /^(?:(?:language-|footnote|align|wp-|kg-|callout)[\w+#.-]*|math-inline|math-display|task-list-item)$/;
const RASTER_DATA_URL = /^data:image\/(?:png|jpeg|gif|webp|avif);base64,/i;
const SOURCE_SET = /^(?:[^ ,][^ ]*(?:, |$|(?<!,) (?:[1-9]\d*w|\d+(?:\.\d+)?x)(?: ?, ?|$)))+$/;
const MAX_SOURCE_SET_LENGTH = 20_000;
const FOOTNOTE_ID = /^_?(?:fn|ftn|edn|footnote)/i;

const BODY_ALLOW_LIST: IOptions = {
  allowedTags: TAGS,
  allowedAttributes: {
    '*': ['id', 'class', 'title', 'lang', 'dir', 'hidden'],
    a: ['href', 'rel', 'target'],
    img: ['src', 'srcset', 'sizes', 'alt', 'width', 'height', 'loading'],
    source: ['src', 'srcset', 'sizes', 'type', 'media'],
    audio: PLAYER,
    video: [...PLAYER, 'poster', 'width', 'height', 'playsinline'],
    track: ['src', 'kind', 'srclang', 'label', 'default'],
    iframe: ['src', 'width', 'height', 'allowfullscreen', 'loading', 'sandbox'],
    ol: ['start', 'reversed', 'type'],
    li: ['value'],
    td: CELL,
    th: [...CELL, 'scope'],
    col: ['span'],
    colgroup: ['span'],
    blockquote: ['cite'],
    q: ['cite'],
    time: ['datetime'],
    details: ['open'],
    input: ['type', 'checked', 'disabled'],
  },
  selfClosing: ['img', 'br', 'hr', 'wbr', 'col', 'source', 'track', 'input'],
  allowedSchemes: ['http', 'https'],
  allowedSchemesByTag: { a: ['http', 'https', 'mailto', 'tel'], img: ['http', 'https', 'data'] },
  allowedSchemesAppliedToAttributes: ['href', 'src', 'cite', 'poster'],
  transformTags: {
    a: link,
    img: image,
    source: withSoundSourceSet,
    iframe: embed,
    td: cell,
    th: cell,
    input: checkbox,
  },
};

export function sanitizeBodyHtml(html: string): string {
  const linked = linkedIds(html);
  const any = (tagName: string, attribs: Attributes): Tag => namesAndClasses(tagName, attribs, linked);
  const sanitized = sanitize(closePlayers(html), {
    ...BODY_ALLOW_LIST,
    transformTags: { ...BODY_ALLOW_LIST.transformTags, '*': any },
  });
  // What `checkbox` leaves of other controls. The library's own filter copies the whole text for each one.
  return sanitized.replaceAll('<input />', '');
}

/** HTML ignores the slash of `<video />`, so all that follows would be inside the player, and unseen. */
export function closePlayers(html: string): string {
  return html.replace(/<(video|audio|iframe)(?:\s|\s[^<>]*["'\s])?\/>(?!\s*<(?:source|track|\/\1))/gi, '$&</$1>');
}

export function isHiddenElement({ hidden, style = '' }: Partial<Attributes>): boolean {
  return hidden !== undefined || /(?:^|[;\s])(?:display\s*:\s*none|visibility\s*:\s*hidden)/i.test(style);
}

function link(tagName: string, { target, rel = '', name, ...attribs }: Attributes): Tag {
  const relations = rel.split(' ').filter((word) => /^(?:nofollow|ugc|sponsored|noreferrer|me)$/.test(word));
  if (target === '_blank') {
    attribs.target = target;
    relations.push('noopener');
  }
  if (relations.length > 0) attribs.rel = relations.join(' ');
  if (name) attribs.id ??= name;
  return { tagName, attribs };
}

function image(tagName: string, attribs: Attributes): Tag {
  if (attribs.src && !RASTER_DATA_URL.test(attribs.src) && safeUrl(attribs.src) === null) delete attribs.src;
  return withSoundSourceSet(tagName, attribs);
}

/** The library prints a `srcset` that it cannot parse on standard output, which belongs to logs and reports. */
function withSoundSourceSet(tagName: string, attribs: Attributes): Tag {
  const srcset = attribs.srcset?.replace(/\s+/g, ' ').trim() ?? '';
  if (srcset.length <= MAX_SOURCE_SET_LENGTH && SOURCE_SET.test(srcset)) attribs.srcset = srcset;
  else delete attribs.srcset;
  return { tagName, attribs };
}

/** A frame from a host that is not listed becomes a link, so that the reader can still reach it. */
function embed(tagName: string, attribs: Attributes): Tag {
  const href = safeUrl(attribs.src ?? '');
  if (href === null) return { tagName: 'span', attribs: {} };
  const src = embedUrl(href);
  if (src === null) return { tagName: 'a', attribs: { href }, text: attribs.title || href };
  const sandbox = 'allow-scripts allow-same-origin allow-popups allow-presentation';
  return { tagName, attribs: { ...attribs, src, loading: 'lazy', sandbox } };
}

/** The box of a task list is the only control that stays. */
function checkbox(tagName: string, { type, checked }: Attributes): Tag {
  if (type !== 'checkbox') return { tagName, attribs: {} };
  return { tagName, attribs: { type, disabled: 'disabled', ...(checked === undefined ? {} : { checked: 'checked' }) } };
}

/** Markdown tables state alignment as a style, which is never kept. */
function cell(tagName: string, attribs: Attributes): Tag {
  const align = /text-align: ?(left|center|right)/.exec(attribs.style ?? '')?.[1];
  return { tagName, attribs: align ? { ...attribs, align } : attribs };
}

/** An id becomes a global in the reader's page, and a class could borrow the page's own styles. */
function namesAndClasses(tagName: string, attribs: Attributes, linked: ReadonlySet<string>): Tag {
  const { id, class: classes } = attribs;
  // Styles are never kept, and losing this one would show what its author hid.
  if (isHiddenElement(attribs)) attribs.hidden = 'hidden';
  if (id && /^[a-z_$][\w$]*$/i.test(id) && !FOOTNOTE_ID.test(id) && !/^h\d$/.test(tagName)) {
    if (linked.has(id)) attribs.id = ANCHOR_PREFIX + id;
    else delete attribs.id;
  }
  if (classes) {
    attribs.class = classes
      .split(/\s+/)
      .filter((name) => KEPT_CLASS.test(name))
      .join(' ');
  }
  return { tagName, attribs };
}
