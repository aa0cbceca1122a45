import { escapeHtml } from '../../../content/html/index.js';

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
