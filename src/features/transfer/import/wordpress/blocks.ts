import { escapeHtml, MAX_BODY_LENGTH } from '../../../content/html/index.js';
import { element, parseEmbeddedJson, SourceData } from '../text/index.js';

type Warn = (reason: string, detail: string) => void;

/** WordPress escapes "<" and ">" within a block's attributes. */
const PATTERN = /<!-- wp:block (\{[^<>]*\}) \/-->/g;
const FOOTNOTES = /<!-- wp:footnotes (?:\{[^<>]*\} )?\/-->/;
const MAX_PATTERN_DEPTH = 10;

/** Puts in each synced pattern. One that is missing, unpublished or inside itself stays, and is reported as a block. */
export function withPatterns(content: string, patterns: ReadonlyMap<string, string>, warn: Warn): string {
  let length = content.length;
  const expand = (text: string, outer: string[]): string =>
    text.replace(PATTERN, (block, json) => {
      const attributes = new SourceData(parseEmbeddedJson(json));
      const id = attributes.text('ref') ?? '';
      const pattern = patterns.get(id);
      if (pattern === undefined || outer.includes(id) || outer.length >= MAX_PATTERN_DEPTH) return block;
      // Past the limit the body is refused, so the rest need not be worked out.
      if (length > MAX_BODY_LENGTH) return block;
      length += pattern.length;
      if (attributes.get('content')) warn("A synced pattern's overrides were left out", json);
      return expand(pattern, [...outer, id]);
    });
  const expanded = expand(content, []);
  return length > MAX_BODY_LENGTH ? expanded.padEnd(length) : expanded;
}

/** The notes are kept in a custom field, and shown where their block stands. Undefined if they have no place. */
export function withFootnotes(content: string, json: string | undefined): string | undefined {
  const notes = new SourceData({ notes: parseEmbeddedJson(json) }).mappings('notes');
  if (notes.length === 0 || !FOOTNOTES.test(content)) return undefined;
  const items = notes.map((note) => {
    const id = note.text('id') ?? '';
    return element('li', `${note.verbatim('content')} <a href="#${escapeHtml(id)}-link">↩︎</a>`, { id });
  });
  const list = element('ol', items.join(''), { class: 'wp-block-footnotes' });
  return content.replace(FOOTNOTES, () => `<!-- wp:footnotes -->${list}<!-- /wp:footnotes -->`);
}
