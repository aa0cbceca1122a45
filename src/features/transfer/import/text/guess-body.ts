import type { PostRecord } from '../records.js';

const OPENS_WITH_BLOCK =
  /^<(?:!--|!doctype|(?:html|body|p|div|h\d|section|article|figure|blockquote|[ou]l|table|pre)\b)/i;

/** For a field that may hold either. Doubt means Markdown, which passes HTML through and gives loose text paragraphs. */
export function guessBody(text: string): PostRecord['body'] {
  return OPENS_WITH_BLOCK.test(text) && text.endsWith('>') ? { html: text } : { markdown: text };
}
