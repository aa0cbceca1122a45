import { sanitizeBodyHtml } from './body-html.js';
import { checkLength } from './limits.js';
import { markdownToHtml } from './markdown.js';
import { excerptOf, readingMinutesOf } from './summary.js';
import { sanitizeXmlSafe } from './xml-characters.js';

export type Body = { markdown: string } | { html: string };

export interface RenderedBody {
  html: string;
  autoExcerpt: string | null;
  readingMinutes: number;
}

/** Everything that is stored of a body. Throws `ContentLimitError` when it is too long or too deeply nested. */
export function renderBody(body: Body): RenderedBody {
  if (!('markdown' in body)) checkLength(body.html);
  const html = sanitizeXmlSafe('markdown' in body ? markdownToHtml(body.markdown) : body.html, sanitizeBodyHtml).trim();
  return { html, autoExcerpt: excerptOf(html), readingMinutes: readingMinutesOf(html) };
}
