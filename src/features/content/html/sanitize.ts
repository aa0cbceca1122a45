import sanitizeHtml, { type IOptions } from 'sanitize-html';
import { checkDepth } from './limits.js';

/** Elements whose content is not prose, so it goes with them. */
export const NON_TEXT_TAGS = ['script', 'style', 'textarea', 'option', 'xmp', 'title', 'template', 'svg', 'annotation'];

/** The parser holds these on a second stack until it meets their own end tag, and slows as that stack grows. */
const FOREIGN_TAG = /^(?:svg|math|m[ions]|mtext|annotation-xml|foreignobject|desc|title)$/;

const MAX_PASSES = 3;

/**
 * Applies an allow-list. Removing an element can leave others nested as no parser reads them, such as a paragraph in a
 * paragraph. Another pass settles that, so that an export's HTML stays the same when it is imported.
 */
export function sanitize(html: string, allowList: IOptions): string {
  let result = { html: html.replaceAll('\0', ''), removedAny: true };
  for (let passes = 0; result.removedAny && passes < MAX_PASSES; passes++) result = pass(result.html, allowList);
  return result.html;
}

/** The parser's time grows with size times depth, so it stops at the depth limit. */
function pass(source: string, allowList: IOptions): { html: string; removedAny: boolean } {
  const allowed = allowList.allowedTags || [];
  let depth = 0;
  let removedAny = false;
  const html = sanitizeHtml(source, {
    ...allowList,
    nonTextTags: NON_TEXT_TAGS,
    parseStyleAttributes: false,
    onOpenTag: (name) => {
      checkDepth(++depth);
      // A frame may be replaced by a link.
      removedAny ||= name === 'iframe' || !allowed.includes(name);
    },
    onCloseTag: (name, isImplied) => {
      if (!(isImplied && FOREIGN_TAG.test(name))) depth--;
    },
  });
  return { html, removedAny };
}

/** Safe as an element's text and inside a double-quoted attribute. */
export function escapeHtml(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;').replaceAll('"', '&quot;');
}

const SCHEME = /^([a-z][a-z0-9+.-]*):/i;

/** The URL if it is http, https or relative, and so safe in an `href` or `src`. Otherwise null. */
export function safeUrl(text: string): string | null {
  // Browsers skip tabs and line breaks inside a URL, which would hide its scheme from the check.
  const url = text.trim().replace(/[\t\n\r]/g, '');
  if (url === '' || /\p{Cc}/u.test(url)) return null;
  const scheme = SCHEME.exec(url)?.[1];
  if (scheme === undefined) return url;
  return /^https?$/i.test(scheme) && URL.canParse(url) ? url : null;
}
