import { escapeHtml } from '../../../content/html/index.js';
import { element, type SourceData } from '../text/index.js';
import { renderCard } from './cards.js';

/** A text node's `format` has one bit for each of these, from the lowest. */
const FORMAT_TAGS = ['strong', 'em', 's', 'u', 'code', 'sub', 'sup', 'mark'];

export function renderLexical(document: SourceData, omitted: Set<string>): string {
  const renderChildren = (parent: SourceData): string => parent.mappings('children').map(render).join('');

  const render = (node: SourceData): string => {
    const kind = (node.text('type') ?? '').replace(/^extended-/, '');
    switch (kind) {
      case 'text':
      case 'tk':
      case 'tab':
        return formattedText(node);
      case 'linebreak':
        return '<br>';
      case 'paragraph':
        return element('p', renderChildren(node));
      case 'heading':
        return element(/^h[1-6]$/.exec(node.text('tag') ?? '')?.[0] ?? 'h2', renderChildren(node));
      case 'quote':
      case 'aside':
        return element('blockquote', renderChildren(node));
      case 'link':
      case 'autolink':
        return element('a', renderChildren(node), { href: node.text('url') });
      case 'list':
        return renderList(node);
      default:
        return renderCard(kind, node, omitted) + renderChildren(node);
    }
  };

  /** Lexical keeps a nested list in an item of its own, where HTML wants it inside the item before. */
  const renderList = (list: SourceData): string => {
    const items: string[] = [];
    for (const item of list.mappings('children')) {
      const isNested = item.mappings('children')[0]?.text('type') === 'list';
      items.push(((isNested && items.pop()) || '') + renderChildren(item));
    }
    const content = items.map((item) => element('li', item)).join('');
    const start = list.text('start');
    return list.text('listtype') === 'number'
      ? element('ol', content, { start: start === '1' ? undefined : start })
      : element('ul', content);
  };

  return document.mappings('root').map(renderChildren).join('');
}

function formattedText(node: SourceData): string {
  const format = Number(node.text('format'));
  return FORMAT_TAGS.reduce(
    (html, tag, bit) => (format & (1 << bit) ? element(tag, html) : html),
    escapeHtml(node.verbatim('text')),
  );
}
