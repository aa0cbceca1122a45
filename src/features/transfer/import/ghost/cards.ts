import { escapeHtml, markdownToHtml } from '../../../content/html/index.js';
import { element, figure, link, type SourceData } from '../text/index.js';

/** Cards that Ghost never shows as part of a post on the web. */
const UNSEEN_CARDS = /^(?:email|email-cta|paywall|signup)$/;

/**
 * The HTML of a card, which holds the same fields in Lexical and in Mobiledoc. Captions and other rich fields are
 * HTML already. A card that is not known, or not for everyone, is added to `omitted`.
 */
export function renderCard(kind: string, card: SourceData, omitted: Set<string>): string {
  if (UNSEEN_CARDS.test(kind) || !isForEveryone(card)) {
    if (kind !== 'paywall') omitted.add(`${kind} (not for every reader)`);
    return '';
  }
  const html = (name: string): string => card.text(name) ?? '';
  const caption = card.text('caption');
  switch (kind.replace(/^card-/, '')) {
    case 'html':
      return html('html');
    case 'markdown':
      return markdownToHtml(html('markdown'));
    case 'hr':
    case 'horizontalrule':
      return '<hr>';
    case 'image':
      return figure(image(card), caption);
    case 'gallery':
      return figure(card.mappings('images').map(image).join(''), caption);
    case 'code':
    case 'codeblock':
      return caption ? figure(code(card), caption) : code(card);
    case 'embed':
      return figure(card.text('html') ?? link(card.text('url'), undefined), caption);
    case 'bookmark':
      return figure(link(card.text('url'), card.text('metadata.title')), caption);
    case 'audio':
    case 'video':
      return figure(element(kind, '', { src: card.text('src'), controls: '' }), caption);
    case 'file':
      return (
        element('p', link(card.text('src'), card.text('filetitle', 'filename'))) +
        paragraph(escapeHtml(card.verbatim('filecaption')))
      );
    case 'button':
      return button(card);
    case 'callout':
      return element('aside', `${html('calloutemoji')} ${html('callouttext')}`.trim());
    case 'toggle':
      return element('details', element('summary', html('heading')) + html('content'));
    case 'header':
      return element('header', element('h2', html('header')) + paragraph(html('subheader')) + button(card));
    default:
      omitted.add(kind);
      return '';
  }
}

function paragraph(html: string): string {
  return html && element('p', html);
}

function button(card: SourceData): string {
  const [url, text] = [card.text('buttonurl'), card.text('buttontext')];
  return card.flag('buttonenabled') === false || !(url ?? text) ? '' : paragraph(link(url, text));
}

function isForEveryone(card: SourceData): boolean {
  return (
    card.flag('visibility.web.nonmember') !== false &&
    card.flag('visibility.showonweb') !== false &&
    card.flag('visibility.emailonly') !== true
  );
}

function image(card: SourceData): string {
  const size = { width: card.text('width'), height: card.text('height') };
  const picture = element('img', null, { src: card.text('src'), alt: card.text('alt') ?? '', ...size });
  const href = card.text('href');
  return href ? element('a', picture, { href }) : picture;
}

function code(card: SourceData): string {
  const language = card.text('language');
  const source = escapeHtml(card.verbatim('code'));
  return element('pre', element('code', source, { class: language && `language-${language}` }));
}
