import { parse as parseToml, TomlError } from 'smol-toml';
import { isScalar, parseDocument, visit, YAMLParseError } from 'yaml';
import { MAX_BODY_LENGTH } from '../../../content/html/index.js';
import { ImportError } from '../import-error.js';
import type { Origin } from '../records.js';
import { countLines, fieldName, findRepeatedKey, isMapping, type ReadOptions, readText } from '../text/index.js';

export const MAX_FRONT_MATTER_LENGTH = 100_000;

/** Blank lines and comments, such as a licence notice, which would otherwise turn a draft's front matter into text. */
const PREAMBLE = /^\s*(?:<!--(?:(?!-->)[\s\S]){0,5000}-->\s*){0,10}/;

const DASHES = /^(?:-{3,}|\.{3})[ \t]*$/m;
const SYNTAXES = [
  { name: 'YAML', open: /^-{3,}[ \t]*(?:ya?ml|json)?[ \t]*(?:#.*)?\n/i, close: DASHES, end: '---' },
  { name: 'TOML', open: /^-{3,}[ \t]*toml[ \t]*\n/i, close: DASHES, end: '---' },
  { name: undefined, open: /^-{3}[ \t]*[a-z]{1,20}[ \t]*\n/i, close: DASHES, end: '---' },
  // Hexo lets the opening line be left out.
  {
    name: 'YAML',
    open: /^(?=(?:\w+:.*\n(?:[ \w].*\n|- .*\n){0,30}?)?title: .*\n(?:.+\n){0,100}?-{3,}[ \t]*(?:\n|$))/,
    close: DASHES,
    end: '---',
  },
  { name: 'TOML', open: /^\+{3}[ \t]*\n/, close: /^\+{3}[ \t]*$/m, end: '+++' },
  { name: 'JSON', open: /^\{(?=\s*"[^"\n]+"\s*:)/, close: /^\}[ \t]*$/m, end: '}' },
] as const;

/** Front matter of other tools: Pelican's and MultiMarkdown's headers, Org's, Hexo's JSON, and dashes that an editor changed. */
const FOREIGN =
  /^(?:(?=[\w ]+:.*\n[\w ]+:)(?:[\w ]+:.*\n){0,20}(?:title|status|draft):|#\+\w+:|;;;\n|"\w+": |(?:--|[–—]+-?)[ \t]*\n\w+:)/i;
/** Left by a tool that adds its own front matter above the author's. */
const SECOND_BLOCK = /^\s*(?:-{3,}|\+{3})[ \t]*\n\s*["\w-]+[ \t]*(?::\s|=)/;
const PLACEHOLDER_TITLE =
  /^title ?[:=][ \t]*["']?(?:\{\{ ?(?:title|name|replace|\.)[^\n]*\}\}|<%[^\n]*%>)["']?[ \t]*$/im;
/** A quoted text or a bracketed list, from the start of its line. */
const FLOW_VALUE =
  /^([ -]{0,40})(?:\w[\w .-]{0,100}:[ \t]+)?(?:"(?:[^"\\]|\\[\s\S]){0,5000}"|'(?:[^']|''){0,5000}'|\[[^[\]]*\]|\{[^{}]*\})/gm;

/** Settings that could not be read, and so may be hiding their post. */
export interface Doubt {
  origin: Origin;
  problem: string;
}

export interface Settings {
  /** Empty when it cannot be parsed. */
  data: Record<string, unknown>;
  doubt?: Doubt;
}

export interface Document extends Partial<Settings> {
  body: string;
  /** Whether its title is a placeholder, to be filled in when a post is made from it. */
  isScaffold?: boolean;
  /** Where the first of these keys is set, for messages. */
  originOf(name: string): Origin;
}

export async function readDocument(file: string, options: ReadOptions): Promise<Document> {
  return splitFrontMatter(await readText(file, options, MAX_BODY_LENGTH + MAX_FRONT_MATTER_LENGTH), file);
}

/** `data` is undefined when the file has no front matter. */
export function splitFrontMatter(text: string, file: string): Document {
  const trimmed = text.replace(PREAMBLE, '');
  const opening = { file, line: 1 + countLines(text.slice(0, text.length - trimmed.length)) };
  const unread = (problem: string, body = text): Document => ({
    data: {},
    doubt: { origin: opening, problem },
    body,
    originOf: () => opening,
  });
  const syntax = SYNTAXES.find(({ open }) => open.test(trimmed));
  if (syntax === undefined) {
    if (FOREIGN.test(trimmed)) return unread('Expected YAML between "---" lines, TOML or JSON.');
    return { data: undefined, body: text, originOf: () => ({ file }) };
  }

  const rest = trimmed.replace(syntax.open, '');
  const line = 1 + countLines(text.slice(0, text.length - rest.length));
  const close = syntax.close.exec(rest);
  if (close === null) return unread(`The front matter has no closing "${syntax.end}" line.`);
  const source = rest.slice(0, close.index);
  const body = rest.slice(close.index + close[0].length);
  if (syntax.name === undefined) return unread('Only YAML, TOML and JSON are read. A script is never run.', body);
  const settings = readSettings(syntax.name === 'JSON' ? `{${source}}` : source, syntax.name, { file, line });
  const second = SECOND_BLOCK.test(body)
    ? { origin: opening, problem: 'A second block follows the first.' }
    : undefined;
  return {
    ...settings,
    doubt: settings.doubt ?? second,
    // What stands between two rules may be the text itself.
    body: settings.doubt && !/^\s*["\w-]+\s*[:=]/m.test(source) ? text : body,
    isScaffold: PLACEHOLDER_TITLE.test(source),
    originOf: (name) => {
      const index = source.split('\n').findIndex((row) => fieldName(row.split(/[:=]/, 1)[0] ?? '') === name);
      return { file, line: line + Math.max(0, index) };
    },
  };
}

/** Reads front matter, a data file or a site's configuration, which starts at `origin`. */
export function readSettings(source: string, syntax: 'YAML' | 'TOML' | 'JSON', origin: Required<Origin>): Settings {
  if (source.length > MAX_FRONT_MATTER_LENGTH) {
    throw new ImportError(origin, `The ${syntax} is longer than the limit of ${MAX_FRONT_MATTER_LENGTH} characters.`);
  }
  const { data, doubt } = readData(source, syntax, origin);
  if (isMapping(data)) return { data, doubt };
  return { data: {}, doubt: { origin, problem: `The ${syntax} must be a list of "key: value" lines.` } };
}

/** Reads a value of any shape. */
export function readData(
  source: string,
  syntax: 'YAML' | 'TOML' | 'JSON',
  origin: Required<Origin>,
): { data: unknown; doubt?: Doubt } {
  try {
    const { data, repeatedKey } = syntax === 'TOML' ? readToml(source) : parseLeniently(source);
    // An alias inside its own anchor makes data without end, on which this throws.
    JSON.stringify(data);
    return { data, doubt: repeatedKey ? { origin, problem: `"${repeatedKey}" is set twice.` } : undefined };
  } catch (error) {
    const cause = (error instanceof Error ? error.message : '').split('\n')[0]?.replace(/^Invalid TOML document: /, '');
    const line = origin.line + linesBefore(error, source);
    return { data: {}, doubt: { origin: { ...origin, line }, problem: `The ${syntax} is not valid: ${cause}.` } };
  }
}

interface Parsed {
  data: unknown;
  /** A key such as `draft` that one mapping has twice. */
  repeatedKey: string | undefined;
}

function readToml(toml: string): Parsed {
  const data = parseToml(toml, { maxDepth: 100 });
  return { data, repeatedKey: findRepeatedKey(Object.keys(data)) };
}

/**
 * YAML wants the further lines of a quoted text or a bracketed list indented, where Jekyll's parser does not. And text
 * pasted from a web page may have a no-break space after a key.
 */
function parseLeniently(yaml: string): Parsed {
  const spaced = yaml.replace(/^([ \w-]+:)\u00a0/gm, '$1 ');
  try {
    return parseAsText(spaced);
  } catch {
    return parseAsText(
      spaced.replace(FLOW_VALUE, (value, margin) => value.replaceAll('\n', `\n${' '.repeat(margin.length + 1)}`)),
    );
  }
}

/** Scalars stay text, so that the title 1.10 keeps its zero. A repeated key is allowed, as in Jekyll. */
function parseAsText(yaml: string): Parsed {
  const document = parseDocument(yaml, {
    schema: 'failsafe',
    customTags: ['null'],
    merge: true,
    uniqueKeys: false,
    prettyErrors: false,
    logLevel: 'error',
  });
  if (document.errors[0]) throw document.errors[0];
  let repeatedKey: string | undefined;
  visit(document, {
    Map(_key, { items }) {
      repeatedKey ??= findRepeatedKey(items.flatMap(({ key }) => (isScalar(key) ? String(key.value) : [])));
    },
  });
  return { data: document.toJS() ?? {}, repeatedKey };
}

function linesBefore(error: unknown, source: string): number {
  if (error instanceof TomlError) return error.line - 1;
  return error instanceof YAMLParseError ? countLines(source.trimEnd().slice(0, error.pos[0])) : 0;
}
