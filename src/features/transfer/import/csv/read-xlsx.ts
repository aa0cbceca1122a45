import { join, relative } from 'node:path';
import { asFault, ImportError } from '../import-error.js';
import type { ImportRecord } from '../records.js';
import { isClearYes, MAX_JSON_LENGTH, type ReadOptions } from '../text/index.js';
import { childrenOf, type Element, readElements, textOf } from '../text/xml.js';
import { unpack } from '../unpack.js';
import { findHeaderRow, type Header, MAX_LINES_ABOVE } from './header.js';
import { readTable } from './read-csv.js';
import type { Row } from './rows.js';

/** Excel's own limit. */
const MAX_COLUMNS = 16_384;

interface Workbook {
  sheets: { name: string; isHidden: boolean; readRows(): AsyncIterable<Row> }[];
  countsFrom1904: boolean;
}

/** Reads the first visible sheet that has a header, as if it were CSV. A line in a message is a row's number. */
export async function* readXlsx(file: string, options: ReadOptions): AsyncIterable<ImportRecord | ImportError> {
  const unpacked = await unpack(file, 'zip');
  try {
    const { sheets, countsFrom1904 } = await openWorkbook(unpacked.path, file);
    const faults: ImportError[] = [];
    let isRead = false;
    for (const { name, isHidden, readRows } of sheets) {
      const header: Header | undefined =
        isRead || isHidden
          ? undefined
          : await headerOf(readRows(), file, options).catch((error) => void faults.push(asFault(error)));
      if (header)
        yield* readTable(file, header, below(header, readRows()), { decimalMark: '.', ...options, countsFrom1904 });
      else yield { type: 'skipped', origin: { file }, reason: 'Only one sheet of a workbook is read', detail: name };
      isRead ||= header !== undefined;
    }
    if (!isRead) throw faults[0] ?? new ImportError({ file }, 'The workbook has no visible sheet.');
  } catch (error) {
    if (error instanceof ImportError) error.message = error.message.replaceAll(unpacked.path, () => file);
    throw error;
  } finally {
    await unpacked.remove();
  }
}

async function headerOf(rows: AsyncIterable<Row>, file: string, options: ReadOptions): Promise<Header> {
  const head: Row[] = [];
  for await (const row of rows) if (head.push(row) > MAX_LINES_ABOVE) break;
  return findHeaderRow(head, options, file);
}

async function* below(header: Header, rows: AsyncIterable<Row>): AsyncIterable<Row> {
  for await (const row of rows) if (row.line > header.line) yield row;
}

// The libraries for this hold a whole sheet in memory, or fail on a cell that does not state its address.
async function openWorkbook(folder: string, file: string): Promise<Workbook> {
  function read(part: string, ...parents: (string | undefined)[]): AsyncIterable<Element> {
    const path = join(folder, part.startsWith('/') ? '' : 'xl', part);
    if (relative(folder, path).startsWith('..')) throw new ImportError({ file }, 'A part lies outside the workbook.');
    return readElements(path, {}, { format: 'workbook', parents, dropsPrefix: true });
  }

  const strings: string[] = [];
  const parts = new Map<string | undefined, string>();
  let length = 0;
  for await (const { attributes } of read('_rels/workbook.xml.rels', 'Relationships')) {
    const { Id, Type = '', Target = '' } = attributes;
    if (Type.endsWith('/worksheet')) parts.set(Id, Target);
    if (!Type.endsWith('/sharedStrings') || strings.length > 0) continue;
    for await (const item of read(Target, 'sst')) {
      length += strings[strings.push(stringOf(item)) - 1]?.length || 1;
      if (length > MAX_JSON_LENGTH)
        throw new ImportError({ file }, `Its text is over the limit of ${MAX_JSON_LENGTH} characters.`);
    }
  }

  const workbook: Workbook = { sheets: [], countsFrom1904: false };
  for await (const element of read('workbook.xml', 'workbook')) {
    workbook.countsFrom1904 ||= isClearYes(element.attributes.date1904);
    for (const { attributes } of childrenOf(element, 'sheet')) {
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      const part = parts.get(id);
      if (part === undefined || !parts.delete(id)) continue;
      workbook.sheets.push({
        name: attributes.name ?? '',
        isHidden: (attributes.state ?? 'visible') !== 'visible',
        readRows: () => rowsOf(read(part, 'worksheet', undefined), strings, file),
      });
    }
  }
  return workbook;
}

async function* rowsOf(elements: AsyncIterable<Element>, strings: string[], file: string): AsyncIterable<Row> {
  let line = 0;
  for await (const row of elements) {
    if (row.name !== 'row') continue;
    line = Number(row.attributes.r) || line + 1;
    const cells: string[] = [];
    let column = 0;
    for (const cell of childrenOf(row, 'c')) {
      const letters = [...(/^[A-Z]+/.exec(cell.attributes.r ?? '')?.[0] ?? '')];
      column = letters.reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) || column + 1;
      if (column > MAX_COLUMNS) throw new ImportError({ file, line }, `The row has over ${MAX_COLUMNS} columns.`);
      const text = cellText(cell, strings);
      if (text === undefined) {
        throw new ImportError({ file, line }, 'A cell has no stored value. Open the workbook and save it again.');
      }
      if (text.trim() !== '') cells[column - 1] = text.trim();
    }
    const isHidden = isClearYes(row.attributes.hidden);
    if (cells.length > 0) yield { line, cells: Array.from(cells, (text) => text ?? ''), isHidden };
  }
}

/** Undefined for a formula that was never worked out, which may be the one that hides a post. */
function cellText(cell: Element, strings: string[]): string | undefined {
  const type = cell.attributes.t;
  const value = textOf(cell, 'v');
  if (type === 'inlineStr') return childrenOf(cell, 'is').map(stringOf).join('');
  if (value === '') return childrenOf(cell, 'f').length > 0 && type !== 'str' ? undefined : '';
  if (type === 'b') return value === '0' ? 'FALSE' : 'TRUE';
  return type === 's' ? strings[Number(value)] : value;
}

/** Plain or in runs of formatting. A control character is written as `_x000D_`. */
function stringOf(item: Element): string {
  return [item, ...childrenOf(item, 'r')]
    .flatMap((part) => childrenOf(part, 't'))
    .map(({ text }) => text.replace(/_x([\dA-F]{4})_/gi, (_all, hex) => String.fromCharCode(Number.parseInt(hex, 16))))
    .join('')
    .replace(/\r\n?/g, '\n');
}
