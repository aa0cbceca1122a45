import { SaxesParser } from 'saxes';
import { htmlToText } from '../../../content/html/index.js';
import { ImportError } from '../import-error.js';
import { decodeFile, type ReadOptions } from '../text/index.js';

/** Limits on one child of `<channel>`, such as a post with all its comments. */
const MAX_ITEM_LENGTH = 32_000_000;
const MAX_ITEM_ELEMENTS = 500_000;
const MAX_XML_DEPTH = 32;

/** Faults that WordPress and its plugins write, and that leave no doubt about what was meant. */
const HARMLESS = /undefined entity|malformed character entity|"\]\]>" is disallowed|must be at the start/;

export interface Element {
  name: string;
  line: number;
  attributes: Record<string, string>;
  children: Element[];
  text: string;
}

interface OpenElement extends Element {
  /** The content with its CDATA markers, for `mendCdata`. */
  source: string;
}

/** The trimmed text of the first child of this name, or an empty string. */
export function textOf(element: Element, name: string): string {
  return element.children.find((child) => child.name === name)?.text.trim() ?? '';
}

export function childrenOf(element: Element, name: string): Element[] {
  return element.children.filter((child) => child.name === name);
}

/** WordPress stores even titles and names as HTML. */
export function plainTextOf(element: Element, name: string): string {
  return htmlToText(textOf(element, name));
}

export function metaOf(item: Element): Map<string, string> {
  return new Map(
    childrenOf(item, 'wp:postmeta').map((meta) => [textOf(meta, 'wp:meta_key'), textOf(meta, 'wp:meta_value')]),
  );
}

/** Streams the children of `<rss><channel>`. The parser reads no DTD, so it can resolve no entity of the file's. */
export async function* readChannel(file: string, options: ReadOptions): AsyncIterable<Element> {
  const parser = new SaxesParser();
  const open: OpenElement[] = [];
  const finished: Element[] = [];
  let itemStart = 0;
  let itemElements = 0;
  let written = 0;
  let ended = false;

  function fail(problem: string, line = parser.line): never {
    throw new ImportError({ file, line }, problem);
  }

  function append(text: string, source: string): void {
    const element = open.at(-1);
    if (!element || open.length < 3) return;
    element.text += text;
    element.source += source;
  }

  parser.on('error', ({ message }) => {
    if (HARMLESS.test(message)) return;
    const element = open.at(-1);
    const problem = message.replace(/^\d+:\d+: |\.$/g, '');
    // After a bare "&" the parser reads on to the next semicolon, which may be many lines away.
    if (/entity name/.test(problem)) fail('The XML has an "&" that should be written "&amp;".', element?.line);
    if (/outside of root/.test(problem)) {
      fail('The file has text outside <rss>, such as a warning from PHP. Remove it.');
    }
    if (ended && element) {
      fail(`The file ends inside <${element.name}> of line ${element.line}: it is cut short, or has a bare "&".`);
    }
    fail(`The XML is not well-formed: ${problem}.`);
  });
  parser.on('doctype', (doctype) => {
    if (doctype.includes('<!ENTITY')) fail('The file declares XML entities, which are never resolved.');
  });
  parser.on('opentag', ({ name, attributes }) => {
    const expected = ['rss', 'channel'][open.length];
    if (expected && name !== expected) fail(`This is no WordPress export: expected <${expected}>, found <${name}>.`);
    if (open.length >= MAX_XML_DEPTH) fail(`Elements nest deeper than the limit of ${MAX_XML_DEPTH}.`);
    if (++itemElements > MAX_ITEM_ELEMENTS) {
      fail(`An item has more than the limit of ${MAX_ITEM_ELEMENTS} elements.`, open[2]?.line);
    }
    open.push({ name, line: parser.line, attributes, children: [], text: '', source: '' });
  });
  parser.on('text', (text) => append(text, text));
  parser.on('cdata', (text) => append(text, `<![CDATA[${text}]]>`));
  parser.on('closetag', () => {
    const element = open.pop();
    if (!element || open.length < 2) return;
    if (element.text.includes(']]>')) element.text = mendCdata(element);
    if (open.length > 2) open.at(-1)?.children.push(element);
    else {
      finished.push(element);
      itemStart = parser.position;
      itemElements = 0;
    }
  });

  for await (const chunk of decodeFile(file, options)) {
    parser.write(chunk);
    written += chunk.length;
    if (written - itemStart > MAX_ITEM_LENGTH) {
      fail(`An item is longer than the limit of ${MAX_ITEM_LENGTH} characters.`, open[2]?.line);
    }
    yield* finished.splice(0);
  }
  ended = true;
  parser.close();
}

/** Before version 3.4, WordPress put text in CDATA without escaping the end markers within it. */
function mendCdata({ text, source }: OpenElement): string {
  const whole = source.trim();
  if (!whole.startsWith('<![CDATA[') || !whole.endsWith(']]>') || whole.includes(']]]]><![CDATA[>')) return text;
  return whole.slice('<![CDATA['.length, -']]>'.length);
}
