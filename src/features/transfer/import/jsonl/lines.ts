import { ImportError, orFault } from '../import-error.js';
import type { Origin } from '../records.js';
import {
  decodeFile,
  findRepeatedKey,
  isMapping,
  keysOfObjects,
  linesOfItems,
  MAX_JSON_LENGTH,
  parseJson,
  type ReadOptions,
  readText,
  withWrittenNumbers,
} from '../text/index.js';

const MAX_LINE_LENGTH = 32_000_000;

export interface Line {
  origin: Origin;
  value: Record<string, unknown>;
  /** A key such as `draft` that the object has twice. */
  repeatedKey?: string;
}

/** The objects of a file that is one JSON list, as many APIs answer. */
export async function* readList(file: string, options: ReadOptions): AsyncGenerator<Line | ImportError> {
  const text = await readText(file, options, MAX_JSON_LENGTH);
  const list = withWrittenNumbers(text, parseJson(text, { file }));
  const lines = linesOfItems(text, 0);
  const repeatedKeys = keysOfObjects(text).map(findRepeatedKey);
  for (const [index, value] of [list].flat().entries()) {
    if (isMapping(value)) yield { origin: { file, line: lines[index] }, value, repeatedKey: repeatedKeys[index] };
    else
      yield new ImportError({ file, line: lines[index - 1] ?? 1 }, `Entry ${index + 1} of the list is not an object.`);
  }
}

/** The object on each line that is not blank, or else the line's fault. Catchword's export has plain numbers only. */
export async function* readLines(
  file: string,
  options: ReadOptions,
  { isExport = false } = {},
): AsyncGenerator<Line | ImportError> {
  let line = 1;
  let text = '';

  function* parse(): Iterable<Line> {
    if (text.trim() === '') return;
    const origin = { file, line };
    const json = text.trim();
    const parsed = parseJson(json, origin);
    const value = isExport ? parsed : withWrittenNumbers(json, parsed);
    if (!isMapping(value)) throw new ImportError(origin, 'Expected one JSON object on each line.');
    yield { origin, value, repeatedKey: findRepeatedKey(keysOfObjects(text).flat()) };
  }

  for await (const chunk of decodeFile(file, options)) {
    const [first, ...others] = chunk.split('\n');
    text += first;
    if (text.length > MAX_LINE_LENGTH) {
      throw new ImportError({ file, line }, `The line is longer than the limit of ${MAX_LINE_LENGTH} characters.`);
    }
    for (const next of others) {
      yield* orFault(parse);
      line++;
      text = next;
    }
  }
  yield* orFault(parse);
}
