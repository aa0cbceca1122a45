import { Parser } from 'htmlparser2';
import { closePlayers, isHiddenElement } from './body-html.js';
import { NON_TEXT_TAGS, safeUrl } from './sanitize.js';

/** Something in a source that its rendered HTML does not show. */
export interface Loss {
  /** The same words for the same cause. */
  reason: string;
  detail: string;
}

const MAX_LOSSES = 100;
const MAX_QUOTE_LENGTH = 200;

/** Removing one of these changes only how its text looks. */
const FORMATTING_TAGS: ReadonlySet<string> = new Set(
  `html head body meta main article nav section header footer aside address div span hgroup h1 h2 h3 h4 h5 h6 hr center
   font big small tt strike acronym abbr dfn kbd samp var time u ins mark nobr wbr label figure figcaption dl dt dd table
   caption thead tbody tfoot tr th td o:p`.split(/\s+/),
);
/** A browser shows the player, and not the text inside it. */
const PLAYER_TAGS = ['video', 'audio', 'iframe'];
const MAY_BE_EMPTY =
  /-|allow|^(?:alt|title|class|id|style|rel|src\w*|sizes|controls|loop|muted|autoplay|playsinline|async|defer|checked|disabled)$/;
const BACKGROUND_IMAGE = /background(?:-image)?\s{0,9}:[^;]{0,200}?url\(\s{0,9}["']?([^"')]{1,2000})/i;
/** The comments that editors write to mark their blocks. */
const MARKER = /^\s*(?:\/?wp:|kg-|\[(?:end)?if|(?:more|nextpage|noteaser|truncate|members-only)\s*$|$)/i;

/** What sanitizing took from some HTML, found by comparing the two. The source has passed the limits on HTML. */
export function findLosses(given: string, sanitized: string): Loss[] {
  const source = closePlayers(given);
  const kept = inventoryOf(sanitized);
  const losses = new Map<string, Loss>();
  const lose = (reason: string, quote: string): void => {
    const detail = quote.trim().slice(0, MAX_QUOTE_LENGTH).replace(/\s+/g, ' ');
    if (losses.size < MAX_LOSSES) losses.set(reason + detail, { reason, detail });
  };

  /** The outermost open element whose text is not shown. */
  let unseen: { name: string; depth: number; text: string; isHidden: boolean } | undefined;
  let depth = 0;
  let parsedTo = 0;
  const advance = (): void => {
    parsedTo = parser.endIndex + 1;
  };

  const parser: Parser = new Parser({
    onopentag(name, attributes) {
      advance();
      depth++;
      if (unseen && NON_TEXT_TAGS.includes(unseen.name)) return;
      const { src, href, data } = attributes;
      const words = Object.keys(attributes).filter((key) => attributes[key] === '' && !MAY_BE_EMPTY.test(key));
      if (words.length > 1) lose('Words between "<" and ">" were taken for a tag', `<${name} ${words.join(' ')}>`);
      const background = BACKGROUND_IMAGE.exec(attributes.style ?? '')?.[1];
      if (background) lose('A background image was left out', background);
      const address = (src ?? href ?? data ?? '').trim();
      const isHidden = kept.tags.has(name) && isHiddenElement(attributes);
      if (isHidden || NON_TEXT_TAGS.includes(name) || PLAYER_TAGS.includes(name)) {
        unseen ??= { name, depth, text: NON_TEXT_TAGS.includes(name) ? address : '', isHidden };
      }
      if (NON_TEXT_TAGS.includes(name) || FORMATTING_TAGS.has(name)) return;
      // A frame's address is rewritten, or becomes a link.
      if (name === 'iframe') {
        if (safeUrl(address) === null) lose('An HTML element was left out', `<iframe> ${address}`);
      } else if (!kept.tags.has(name)) lose('An HTML element was left out', `<${name}> ${address}`);
      else if (address && !kept.addresses.has(address)) lose('An unsafe address was left out', address);
    },
    ontext(text) {
      advance();
      if (unseen && unseen.text.length < MAX_QUOTE_LENGTH) unseen.text = (unseen.text + text).trimStart();
    },
    onclosetag(name, isImplied) {
      if (!isImplied) advance();
      if (unseen?.depth !== depth--) return;
      const quote = `<${name}> ${unseen.text}`;
      if (NON_TEXT_TAGS.includes(name)) lose('An HTML element was left out with its content', quote);
      else if (unseen.text && unseen.isHidden) lose('Text that the HTML hides stays hidden', quote);
      else if (unseen.text) lose('Text inside a player or a frame is not shown', quote);
      unseen = undefined;
    },
    oncomment(text) {
      advance();
      if (!MARKER.test(text) || !source.includes('-->', parser.startIndex)) lose('An HTML comment was left out', text);
    },
    onprocessinginstruction(name, text) {
      advance();
      if (!/^(?:!doctype|\?xml|!\[)/i.test(name)) lose('An HTML element was left out with its content', `<${text}>`);
    },
  });
  parser.end(source);
  // End tags that close nothing raise no event.
  const rest = source.slice(parsedTo).replace(/<\/[^<>]*>/g, '');
  if (/^\s*<[a-z/][^>]*$/i.test(rest) || /^\s*<[a-z][^"']*["']/i.test(rest)) {
    lose('Text after a "<" that is never closed was left out', rest);
  }
  return [...losses.values()];
}

function inventoryOf(html: string): { tags: Set<string>; addresses: Set<string> } {
  const tags = new Set<string>();
  const addresses = new Set<string>();
  new Parser({
    onopentag(name, { src, href }) {
      tags.add(name);
      addresses.add((src ?? href ?? '').trim());
    },
  }).end(html);
  return { tags, addresses };
}
