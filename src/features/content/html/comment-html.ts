import type { IOptions } from 'sanitize-html';
import { sanitizeXmlSafe, xmlSafe } from '../../../core/xml-characters.js';
import { checkLength } from './limits.js';
import { findLosses, type Loss } from './losses.js';
import { escapeHtml, sanitize } from './sanitize.js';

const COMMENT_ALLOW_LIST: IOptions = {
  allowedTags: 'p br a em strong b i s del code pre blockquote q cite ul ol li sub sup'.split(' '),
  allowedAttributes: { a: ['href', 'rel'] },
  allowedSchemes: ['http', 'https', 'mailto'],
  transformTags: {
    a: (tagName, { href = '' }) => ({ tagName, attribs: { href, rel: 'nofollow ugc' } }),
  },
};

/** For comments that arrive as HTML. Throws `ContentLimitError` past the limits of a body. */
export function sanitizeCommentHtml(html: string, onLoss?: (loss: Loss) => void): string {
  checkLength(html);
  const sanitized = sanitizeXmlSafe(html, (source) => sanitize(source, COMMENT_ALLOW_LIST));
  if (onLoss) for (const loss of findLosses(html, sanitized)) onLoss(loss);
  // The sanitizer spells out the quotes that `renderComment` escapes, and an export must come back as it was.
  const isRendered = !/<(?!\/?p>|br \/>)/.test(html) && sanitized === html.replaceAll('&quot;', '"');
  return isRendered ? html : sanitized;
}

/** Plain text as HTML: a blank line starts a paragraph, and a line break stays one. */
export function renderComment(plainText: string): string {
  return escapeHtml(xmlSafe(plainText))
    .split(/\r\n?|\n/)
    .map((line) => line.trim())
    .join('\n')
    .trim()
    .split(/\n{2,}/)
    .filter((paragraph) => paragraph !== '')
    .map((paragraph) => `<p>${paragraph.replaceAll('\n', '<br />')}</p>`)
    .join('\n');
}
