import { sanitizeXmlSafe } from '../../../core/xml-characters.js';
import { mendAnchors } from './anchors.js';
import { sanitizeBodyHtml } from './body-html.js';
import { checkLength } from './limits.js';
import { findLosses, type Loss } from './losses.js';
import { markdownToHtml } from './markdown.js';
import { excerptOf, readingMinutesOf } from './summary.js';

export type Body = { markdown: string } | { html: string };

export interface RenderedBody {
  html: string;
  autoExcerpt: string | null;
  readingMinutes: number;
}

/**
 * Everything that is stored of a body. `onLoss` hears of whatever the HTML leaves out. Throws `ContentLimitError` when
 * the body is too long or too deeply nested.
 */
export function renderBody(body: Body, onLoss?: (loss: Loss) => void): RenderedBody {
  if (!('markdown' in body)) checkLength(body.html);
  const source = 'markdown' in body ? markdownToHtml(body.markdown, onLoss) : body.html;
  const sanitized = sanitizeXmlSafe(source, sanitizeBodyHtml).trim();
  if (onLoss) for (const loss of findLosses(source, sanitized)) onLoss(loss);
  const html = mendAnchors(sanitized, onLoss);
  return { html, autoExcerpt: excerptOf(html), readingMinutes: readingMinutesOf(html) };
}
