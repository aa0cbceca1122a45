import type { AnyNode, Document, Element, ParentNode } from 'domhandler';
import { DomHandler, DomUtils, Parser } from 'htmlparser2';
import { checkDepth, checkLength } from '../../../content/html/limits.js';

export type { Element };

class BoundedHandler extends DomHandler {
  override onopentag(name: string, attributes: Record<string, string>): void {
    checkDepth(this.tagStack.length);
    super.onopentag(name, attributes);
  }
}

/** Throws `ContentLimitError` for HTML past the limits of a body. */
export function parseHtml(html: string): Document {
  checkLength(html);
  const handler = new BoundedHandler();
  new Parser(handler).end(html);
  return handler.root;
}

/** The elements that have one of these names, or of these classes if written as `.name`. */
export function select(parent: ParentNode | undefined, ...selectors: string[]): Element[] {
  const matches = ({ name, attribs }: Element): boolean =>
    selectors.includes(name) || (attribs.class ?? '').split(/\s+/).some((word) => selectors.includes(`.${word}`));
  return parent ? DomUtils.findAll(matches, parent.children) : [];
}

export function remove(elements: Element[]): void {
  const gone = new Set<AnyNode>(elements);
  for (const parent of new Set(elements.map((element) => element.parent))) {
    if (parent) parent.children = parent.children.filter((child) => !gone.has(child));
  }
}

export function innerHtml(parent: ParentNode): string {
  return DomUtils.getOuterHTML(parent.children, { encodeEntities: 'utf8' }).trim();
}

export function innerText(element: Element | undefined): string | undefined {
  return (element && DomUtils.textContent(element).replace(/\s+/g, ' ').trim()) || undefined;
}
