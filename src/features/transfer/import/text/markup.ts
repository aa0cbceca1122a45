import { escapeHtml } from '../../../content/html/index.js';
import type { PostRecord } from '../records.js';

type Attributes = Record<string, string | undefined>;

/** An element around HTML, or a void element when `content` is null. Undefined attributes are left out. */
export function element(name: string, content: string | null, attributes: Attributes = {}): string {
  const written = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${escapeHtml(value)}"`,
  );
  return `<${name}${written.join('')}>${content === null ? '' : `${content}</${name}>`}`;
}

export function figure(content: string, captionHtml: string | undefined): string {
  return element('figure', content + (captionHtml ? element('figcaption', captionHtml) : ''));
}

export function link(href: string | undefined, text: string | undefined): string {
  return element('a', escapeHtml(text ?? href ?? ''), { href });
}

const OPENS_WITH_BLOCK =
  /^<(?:!--|!doctype|(?:html|body|p|div|h\d|section|article|figure|blockquote|[ou]l|table|pre)\b)/i;

/** For a field that may hold either. Doubt means Markdown, which passes HTML through and gives loose text paragraphs. */
export function guessBody(text: string): PostRecord['body'] {
  return OPENS_WITH_BLOCK.test(text) && text.endsWith('>') ? { html: text } : { markdown: text };
}
