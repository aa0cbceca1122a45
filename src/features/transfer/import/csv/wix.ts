import { escapeHtml } from '../../../content/html/index.js';
import { element, figure, link, parseEmbeddedJson, SourceData } from '../text/index.js';

const MEDIA_HOST = 'https://static.wixstatic.com/media/';

const CONTAINERS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    ...{ PARAGRAPH: 'p', BLOCKQUOTE: 'blockquote', BULLETED_LIST: 'ul', ORDERED_LIST: 'ol', LIST_ITEM: 'li' },
    ...{ TABLE: 'table', TABLE_ROW: 'tr', TABLE_CELL: 'td' },
  }),
);
const DECORATIONS: ReadonlyMap<string, string> = new Map(
  Object.entries({ BOLD: 'strong', ITALIC: 'em', UNDERLINE: 'u', STRIKETHROUGH: 's', LINK: 'a' }),
);

/** Wix names an image by an address of its own scheme, which no browser opens. */
export function webAddress(image: string | undefined): string | undefined {
  const id = /^wix:image:\/\/v1\/([^/#]+)/.exec(image ?? '')?.[1];
  return id === undefined ? image : MEDIA_HOST + id;
}

/** The HTML of Wix's rich content, or undefined if it holds none. Kinds of node left out are added to `unknown`. */
export function renderRichContent(json: string | undefined, unknown: Set<string>): string | undefined {
  const renderChildren = (parent: SourceData): string => parent.mappings('nodes').map(render).join('');

  const render = (node: SourceData): string => {
    const kind = node.text('type') ?? '';
    const container = CONTAINERS.get(kind);
    const content = renderChildren(node);
    if (container) return container === 'p' && content === '' ? '' : element(container, content);
    const html = renderLeaf(kind, node, content);
    if (html === undefined && content === '') unknown.add(kind);
    return html ?? content;
  };

  return renderChildren(new SourceData(parseEmbeddedJson(json))) || undefined;
}

function renderLeaf(kind: string, node: SourceData, content: string): string | undefined {
  switch (kind) {
    case 'TEXT':
      return node.mappings('textdata.decorations').reduce(decorate, escapeHtml(node.verbatim('textdata.text')));
    case 'HEADING':
      return element(`h${/^[1-6]$/.exec(node.text('headingdata.level') ?? '')?.[0] ?? 2}`, content);
    case 'CODE_BLOCK':
      return element('pre', element('code', content));
    case 'DIVIDER':
      return '<hr>';
    case 'IMAGE':
      return figure(
        image(node.text('imagedata.image.src.id', 'imagedata.image.src.url'), node.text('imagedata.alttext')),
        content || escapeHtml(node.verbatim('imagedata.caption')),
      );
    case 'GALLERY':
      return figure(node.mappings('gallerydata.items').map(galleryImage).join(''), undefined);
    case 'HTML':
      return node.text('htmldata.html');
    default: {
      const url = node.text(
        'videodata.video.src.url',
        'linkpreviewdata.link.url',
        'buttondata.link.url',
        'embeddata.src',
      );
      return url && element('p', link(url, node.text('linkpreviewdata.title', 'buttondata.text')));
    }
  }
}

function decorate(html: string, decoration: SourceData): string {
  const tag = DECORATIONS.get(decoration.text('type') ?? '');
  return tag ? element(tag, html, { href: decoration.text('linkdata.link.url') }) : html;
}

function galleryImage(item: SourceData): string {
  return image(item.text('image.media.src.id', 'image.media.src.url'), item.text('alttext'));
}

function image(source: string | undefined, alt = ''): string {
  if (source === undefined) return '';
  return element('img', null, { src: source.includes(':') ? webAddress(source) : MEDIA_HOST + source, alt });
}
