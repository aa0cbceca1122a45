import { escapeHtml, MAX_BODY_LENGTH } from '../../../content/html/index.js';
import { element, SourceData, textOf } from '../text/index.js';
import { renderCard } from './cards.js';

const SECTION = { text: 1, image: 2, list: 3, card: 10 };
const ATOM_MARKER = 1;

/** Renders Mobiledoc 0.3, whose parts are tuples that refer to shared markups, atoms and cards by index. */
export function renderMobiledoc(document: SourceData, omitted: Set<string>): string {
  const markups = document.list('markups').map(tuple).map(readMarkup);
  const atoms = document.list('atoms').map(tuple);
  const cards = document
    .list('cards')
    .map(tuple)
    .map(([kind, payload]) => renderCard(textOf(kind) ?? '', new SourceData(payload), omitted));

  // Indexes let a small document repeat a large part without end. Past the limit the body is refused in any case.
  let length = 0;
  const counted = (html: string): string => {
    if (length > MAX_BODY_LENGTH) return '';
    length += html.length;
    return html;
  };

  const renderMarkers = (markers: unknown): string => {
    const open: string[] = [];
    let html = '';
    for (const [kind, opened, closed, value] of tuple(markers).map(tuple)) {
      for (const index of tuple(opened)) {
        const markup = markups[Number(textOf(index))];
        html += counted(markup?.start ?? '');
        open.push(markup?.end ?? '');
      }
      const atom = kind === ATOM_MARKER ? atoms[Number(textOf(value))] : undefined;
      const text = atom ? atom[1] : value;
      html += counted(atom?.[0] === 'soft-return' ? '<br>' : escapeHtml(typeof text === 'string' ? text : ''));
      for (let count = Number(textOf(closed)); count > 0 && open.length > 0; count--) html += open.pop();
    }
    return html + open.reverse().join('');
  };

  const renderSection = ([kind, subject, content]: unknown[]): string => {
    if (kind === SECTION.card) return counted(cards[Number(textOf(subject))] ?? '');
    if (kind === SECTION.image) return element('img', null, { src: textOf(subject) });
    if (kind === SECTION.text) return element(tagName(subject), renderMarkers(content));
    if (kind !== SECTION.list) {
      omitted.add(`section ${textOf(kind)}`);
      return '';
    }
    const items = tuple(content).map((item) => element('li', renderMarkers(item)));
    return element(tagName(subject), items.join(''));
  };

  return document.list('sections').map(tuple).map(renderSection).join('');
}

function readMarkup([name, attributes]: unknown[]): { start: string; end: string } {
  const pairs = tuple(attributes);
  const href = pairs.includes('href') ? textOf(pairs[pairs.indexOf('href') + 1]) : undefined;
  return { start: element(tagName(name), null, { href }), end: `</${tagName(name)}>` };
}

function tagName(value: unknown): string {
  return /^[a-z][a-z0-9]{0,12}$/i.exec(textOf(value) ?? '')?.[0] ?? 'span';
}

function tuple(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}
