import { ImportError } from '../import-error.js';
import type { Origin } from '../records.js';
import { countLines } from './decode-file.js';

const MAX_JSON_DEPTH = 100;
/** In characters, of a file that is one JSON document and so has to be held in memory whole. */
export const MAX_JSON_LENGTH = 200_000_000;

const CAUSES = [
  { start: /^(?:\/[/*]|#)/, name: 'a comment' },
  { start: /^```/, name: 'a Markdown fence' },
  { start: /^['“”]/, name: 'a quote other than "' },
  { start: /^(?:NaN|Infinity|undefined|None|True|False)/, name: 'a word other than true, false or null' },
];

/** Parses JSON that starts at `origin`. An error names the line and never quotes the text, which may hold secrets. */
export function parseJson(text: string, origin: Origin): unknown {
  const fault = (position: number, problem: string): ImportError =>
    new ImportError({ ...origin, line: (origin.line ?? 1) + countLines(text.slice(0, position)) }, problem);

  const tooDeep = findExcessDepth(text);
  if (tooDeep !== -1) throw fault(tooDeep, `The JSON nests deeper than the limit of ${MAX_JSON_DEPTH} levels.`);
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = faultPosition(text, String(error));
    throw fault(position, describeFault(text, position));
  }
}

/** For JSON inside a field, where a fault costs only that field. */
export function parseEmbeddedJson(text: string | undefined): unknown {
  if (text === undefined || findExcessDepth(text) !== -1) return undefined;
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The line on which each object or list starts, within the list that opens at `start`. */
export function linesOfItems(text: string, start: number): number[] {
  const lines: number[] = [];
  let line = 1;
  let counted = 0;
  findBracket(text, start, (at, depth, opens) => {
    if (opens && depth === 2) {
      line += countLines(text.slice(counted, at));
      counted = at;
      lines.push(line);
    }
    return depth === 0;
  });
  return lines;
}

/** The plain keys of an object, or of each object in a list. `JSON.parse` does not tell of one that is repeated. */
export function keysOfObjects(text: string): string[][] {
  const level = /^\s*\[/.test(text) ? 2 : 1;
  const objects: string[][] = [];
  let from = 0;
  findBracket(text, 0, (at, depth, opens) => {
    if (opens && depth === level) objects.push([]);
    if (depth === level + (opens ? 1 : -1)) {
      for (const [, key = ''] of text.slice(from, at).matchAll(/(?<!\\)"([\w -]{1,40})"\s*:/g))
        objects.at(-1)?.push(key);
    }
    if (depth === level) from = at;
    return false;
  });
  return objects;
}

function findExcessDepth(text: string): number {
  return findBracket(text, 0, (_at, depth) => depth > MAX_JSON_DEPTH);
}

/** The position of the first bracket outside strings that passes a test, which is given the depth after it. Or -1. */
function findBracket(
  text: string,
  start: number,
  test: (at: number, depth: number, opens: boolean) => boolean,
): number {
  let depth = 0;
  let inString = false;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === '"') inString = !inString;
    else if (inString) at += character === '\\' ? 1 : 0;
    else if ((character === ']' || character === '}') && test(at, --depth, false)) return at;
    else if ((character === '[' || character === '{') && test(at, ++depth, true)) return at;
  }
  return -1;
}

function describeFault(text: string, position: number): string {
  if (position >= text.trimEnd().length) return 'The JSON ends too early: the file may be cut short.';
  const rest = text.slice(position, position + 10);
  const followsComma = text.slice(0, position).trimEnd().endsWith(',');
  const cause =
    followsComma && /^[\]}]/.test(rest)
      ? 'a comma before a closing bracket'
      : CAUSES.find(({ start }) => start.test(rest))?.name;
  const column = position - text.slice(0, position).lastIndexOf('\n');
  return `The JSON is not valid at column ${column}${cause ? `: it has ${cause}` : ''}.`;
}

/** V8 gives either a position, or the unexpected character with ten more on each side. */
function faultPosition(text: string, message: string): number {
  const [, token, cut, context] = /token '(.)', (\.{3})?"(.*)"(?:\.{3})? is not valid JSON$/s.exec(message) ?? [];
  if (token && context) return text.indexOf(context) + (cut ? 10 : context.indexOf(token));
  return Number(/at position (\d+)/.exec(message)?.[1] ?? text.trimEnd().length);
}
