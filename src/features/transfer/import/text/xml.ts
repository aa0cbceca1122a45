import { SaxesParser } from 'saxes';
import { escapeHtml, htmlToText, MAX_BODY_DEPTH } from '../../../content/html/index.js';
import { ImportError } from '../import-error.js';
import { decodeFile } from './decode-file.js';
import { element as htmlElement } from './markup.js';
import type { ReadOptions } from './read-options.js';

/** Limits on one element that is read, such as a post with all its comments. */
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

export interface XmlLayout {
  /** For messages, such as "WordPress export". */
  format: string;
  /** The elements around those to read, from the root down. Undefined stands for any. */
  parents: (string | undefined)[] | ((root: string) => string[]);
  /** Takes the root's namespace prefix off every name. */
  dropsPrefix?: boolean;
  /** Whether the elements within this one are HTML, and so a part of its text. */
  holdsMarkup?(name: string, attributes: Record<string, string>): boolean;
}

/** Streams the elements at one depth. The parser reads no DTD, so it can resolve no entity of the file's. */
export async function* readElements(file: string, options: ReadOptions, layout: XmlLayout): AsyncIterable<Element> {
  const parser = new SaxesParser();
  const open: OpenElement[] = [];
  const finished: Element[] = [];
  let parents: (string | undefined)[] = [];
  let prefix = '';
  let markupDepth = 0;
  let itemStart = 0;
  let itemElements = 0;
  let written = 0;
  let ended = false;

  function fail(problem: string, line = parser.line): never {
    throw new ImportError({ file, line }, problem);
  }

  function append(text: string, source = text): void {
    const element = open.at(-1);
    if (!element || open.length <= parents.length) return;
    element.text += text;
    element.source += source;
  }

  parser.on('error', ({ message }) => {
    if (HARMLESS.test(message)) return;
    const element = open.at(-1);
    const problem = message.replace(/^\d+:\d+: |\.$/g, '');
    if (/outside of root/.test(problem)) {
      fail('The file has text outside its root element, such as a warning from PHP. Remove it.');
    }
    if (ended && element) {
      fail(`The file ends inside <${element.name}> of line ${element.line}: it is cut short.`);
    }
    fail(`The XML is not well-formed: ${problem}.`);
  });
  parser.on('doctype', (doctype) => {
    if (doctype.includes('<!ENTITY')) fail('The file declares XML entities, which are never resolved.');
  });
  parser.on('opentag', ({ name: written, attributes }) => {
    if (open.length === 0 && layout.dropsPrefix && !written.startsWith('rdf:'))
      prefix = /^.*:/.exec(written)?.[0] ?? '';
    const name = written.startsWith(prefix) ? written.slice(prefix.length) : written;
    if (open.length === 0) parents = typeof layout.parents === 'function' ? layout.parents(name) : layout.parents;
    const expected = parents[open.length];
    if (expected && name !== expected) fail(`This is no ${layout.format}: expected <${expected}>, found <${name}>.`);
    if (open.length + markupDepth >= MAX_XML_DEPTH + (markupDepth > 0 ? MAX_BODY_DEPTH : 0)) {
      fail(`Elements nest deeper than the limit of ${markupDepth > 0 ? MAX_BODY_DEPTH : MAX_XML_DEPTH}.`);
    }
    if (++itemElements > MAX_ITEM_ELEMENTS) {
      fail(`An item has more than the limit of ${MAX_ITEM_ELEMENTS} elements.`, open[parents.length]?.line);
    }
    const parent = open.at(-1);
    if (parent && layout.holdsMarkup?.(parent.name, parent.attributes)) {
      markupDepth++;
      append(htmlElement(name.replace(/^.*:/, ''), null, attributes));
    } else open.push({ name, line: parser.line, attributes, children: [], text: '', source: '' });
  });
  parser.on('text', (text) => append(markupDepth > 0 ? escapeHtml(text) : text));
  parser.on('cdata', (text) => (markupDepth > 0 ? append(escapeHtml(text)) : append(text, `<![CDATA[${text}]]>`)));
  parser.on('closetag', ({ name }) => {
    if (markupDepth > 0) {
      markupDepth--;
      // HTML reads </br> as one more line break.
      return append(`</${name.replace(/^.*:/, '')}>`.replace('</br>', ''));
    }
    const element = open.pop();
    if (!element || open.length < parents.length) return;
    if (element.text.includes(']]>')) element.text = mendCdata(element);
    if (open.length > parents.length) open.at(-1)?.children.push(element);
    else {
      finished.push(element);
      itemStart = parser.position;
      itemElements = 0;
    }
  });

  for await (const chunk of escapeAmpersands(decodeFile(file, options))) {
    parser.write(chunk);
    written += chunk.length;
    if (written - itemStart > MAX_ITEM_LENGTH) {
      fail(`An item is longer than the limit of ${MAX_ITEM_LENGTH} characters.`, open[parents.length]?.line);
    }
    yield* finished.splice(0);
  }
  ended = true;
  parser.close();
}

/** Squarespace and many feeds write a bare "&", after which a parser would read on to the next semicolon. */
async function* escapeAmpersands(chunks: AsyncIterable<string>): AsyncIterable<string> {
  let isInCdata = false;
  const mend = (text: string): string =>
    text.replace(/<!\[CDATA\[|\]\]>|&(?!(?:#x?[\da-f]{1,8}|[a-z]\w{0,30});)/gi, (mark) => {
      if (mark === '&') return isInCdata ? mark : '&amp;';
      if (mark === ']]>' || mark === '<![CDATA[') isInCdata = mark !== ']]>';
      return mark;
    });
  let held = '';
  for await (const chunk of chunks) {
    const text = held + chunk;
    // What the next chunk may complete.
    held = /&#?\w*$|<[![A-Z]*$|\]{1,2}$/.exec(text.slice(-40))?.[0] ?? '';
    yield mend(text.slice(0, text.length - held.length));
  }
  yield mend(held);
}

/** Before version 3.4, WordPress put text in CDATA without escaping the end markers within it. */
function mendCdata({ text, source }: OpenElement): string {
  const whole = source.trim();
  if (!whole.startsWith('<![CDATA[') || !whole.endsWith(']]>') || whole.includes(']]]]><![CDATA[>')) return text;
  return whole.slice('<![CDATA['.length, -']]>'.length);
}
