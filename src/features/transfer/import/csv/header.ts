import { parse } from 'csv-parse/sync';
import { mustBeGiven } from '../../../../core/field-rules.js';
import type { EntryType } from '../../../content/entries/entry-type.js';
import { ImportError } from '../import-error.js';
import { fieldName, type ReadOptions } from '../text/index.js';
import { ENTRY_KEYS, renamed } from '../values/read-entry.js';
import { fillsField } from '../values/read-values.js';
import {
  BODY_FIELDS,
  type Columns,
  type CsvField,
  customColumns,
  mapColumns,
  readColumnFlags,
  stateColumns,
} from './columns.js';

const DELIMITERS = [',', ';', '\t', '|'];
export const MAX_LINES_ABOVE = 20;
const MAX_HEADER_LENGTH = 20_000;
/** How much text `findHeader` wants to see. */
export const HEAD_LENGTH = 60_000;

export interface Header {
  line: number;
  /** Empty for a workbook. */
  delimiter: string;
  /** What stands above it, such as a title. */
  textAbove: string;
  names: string[];
  columns: Columns;
  /** The columns that say who may read a post, each with the key that it stands for. */
  stateColumns: [key: string, index: number][];
}

/** Finds the header and the delimiter together: the line and the split that give the most known columns. */
export function findHeader(head: string, options: ReadOptions, file: string): Header {
  const lines = head.split('\n', MAX_LINES_ABOVE + 1);
  const stated = /^"?sep=(.)/i.exec(lines[0] ?? '')?.[1];
  const candidates = lines.flatMap((text, index) =>
    (stated ? [stated] : DELIMITERS).map((delimiter) => ({
      line: index + 1,
      delimiter,
      textAbove: wordsIn(lines.slice(stated ? 1 : 0, index)),
      names: stated && index === 0 ? [] : splitLine(text, delimiter),
    })),
  );
  return chooseHeader(candidates, options, file);
}

/** For rows that are split into cells already. */
export function findHeaderRow(rows: { line: number; cells: string[] }[], options: ReadOptions, file: string): Header {
  const candidates = rows.map(({ line, cells }, index) => ({
    line,
    delimiter: '',
    textAbove: wordsIn(rows.slice(0, index).flatMap((row) => row.cells)),
    names: cells,
  }));
  return chooseHeader(candidates, options, file);
}

function wordsIn(texts: string[]): string {
  return texts.filter((text) => /[\p{L}\p{N}]/u.test(text)).join(' ');
}

function chooseHeader(lines: Omit<Header, 'columns' | 'stateColumns'>[], options: ReadOptions, file: string): Header {
  const { entryType } = options;
  const flags = readColumnFlags(entryType ? {} : options);
  const own = entryType ? options.columns : customColumns(options);
  const filled = ({ names }: Header): number =>
    renamed(
      names.map((name) => [name, '']),
      own,
    ).filter(
      ([key]) =>
        fillsField(entryType?.declaration.fields ?? {}, key) ||
        ENTRY_KEYS.some((one) => fieldName(one) === fieldName(key)),
    ).length;
  const candidates = lines.map((line): Header => {
    const columns = mapColumns(line.names, flags);
    return { ...line, columns, stateColumns: stateColumns(line.names, columns, flags) };
  });
  const header =
    best(candidates, entryType ? filled : ({ columns }) => (columns.size > 1 ? columns.size : 0)) ??
    best(candidates, ({ names }) => Math.min(names.filter(Boolean).length, 2));
  if (header === undefined) throw new ImportError({ file, line: 1 }, 'The file has no header row.');

  const missing = [
    ...describeAbsent(header.names, own),
    ...(entryType ? describeUnfilled(header.names, entryType, own) : describeMissing(header.columns, flags)),
  ];
  if (missing.length === 0) return header;
  const names = header.names.filter(Boolean).join(', ').slice(0, 500);
  throw new ImportError({ file, line: header.line }, `${missing.join(' ')} The columns are: ${names}.`);
}

/** The first with the highest score above zero. */
function best(candidates: Header[], score: (header: Header) => number): Header | undefined {
  return candidates.filter((header) => score(header) > 0).sort((a, b) => score(b) - score(a))[0];
}

function splitLine(text: string, delimiter: string): string[] {
  if (text.length > MAX_HEADER_LENGTH) return [];
  try {
    return parse(text, { delimiter, trim: true, relax_quotes: true })[0] ?? [];
  } catch {
    return [];
  }
}

function describeMissing(columns: Columns, flags: ReadonlyMap<CsvField, string>): string[] {
  const absent = [...flags].filter(([field]) => !columns.has(field));
  if (absent.length > 0) return absent.map(([field, name]) => `There is no column "${name}" for --column ${field}.`);
  return [
    ...(columns.has('title') ? [] : ['title']),
    ...(BODY_FIELDS.some((field) => columns.has(field)) ? [] : ['body']),
  ].map((field) => `No column holds the ${field}: name it with --column ${field}=HEADER.`);
}

function describeAbsent(names: string[], columns: ReadOptions['columns'] = {}): string[] {
  return Object.entries(columns)
    .filter(([, header]) => !names.some((name) => fieldName(name) === fieldName(header)))
    .map(([field, header]) => `There is no column "${header}" for --column ${field}.`);
}

function describeUnfilled(names: string[], { declaration }: EntryType, columns: ReadOptions['columns']): string[] {
  const keys = renamed(
    names.map((name) => [name, '']),
    columns,
  ).map(([key]) => key);
  const unfilled = Object.entries(declaration.fields).filter(
    ([name, field]) => !keys.some((key) => fillsField({ [name]: field }, key)),
  );
  if (unfilled.length === Object.keys(declaration.fields).length) {
    return [`No column holds a field of ${declaration.name}: name one with --column FIELD=HEADER.`];
  }
  return unfilled.flatMap(([name, field]) =>
    mustBeGiven(field) ? `No column holds the ${name}: name it with --column ${name}=HEADER.` : [],
  );
}
