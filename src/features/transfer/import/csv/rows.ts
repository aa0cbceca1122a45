import { Readable } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import { ImportError } from '../import-error.js';
import { countLines, decodeFile, type ReadOptions } from '../text/index.js';
import { findHeader, HEAD_LENGTH, type Header } from './header.js';

/** Room for a body at its limit in several columns. An unclosed quote stops here, not at the end of the file. */
const MAX_ROW_BYTES = 10_000_000;
const MAX_COLUMNS = 20_000;

export interface Row {
  line: number;
  cells: string[];
  /** In a workbook, by hand or by a filter. */
  isHidden?: boolean;
}

export async function readHeader(file: string, options: ReadOptions): Promise<Header> {
  let head = '';
  for await (const chunk of decodeFile(file, options)) {
    head += chunk;
    if (head.length >= HEAD_LENGTH) break;
  }
  return findHeader(head, options, file);
}

/** The rows below the header that hold anything, each with the line on which it starts. */
export async function* readRows(file: string, header: Header, options: ReadOptions): AsyncIterable<Row> {
  let line = header.line + 1;
  // Lines are counted as rows are parsed, because the stream drops the rows it still holds when it fails.
  const startLines: number[] = [];
  const parser = parse({
    delimiter: header.delimiter,
    record_delimiter: '\n',
    trim: true,
    // Programs that write tabs seldom quote, so a quote inside a cell is text there.
    relax_quotes: header.delimiter === '\t',
    relax_column_count: true,
    ignore_last_delimiters: MAX_COLUMNS,
    max_record_size: MAX_ROW_BYTES,
    on_record: (cells) => {
      const isKept = cells.some((cell) => cell.trim() !== '');
      if (isKept) startLines.push(line);
      line += cells.reduce((count, cell) => count + countLines(cell), 1);
      return isKept ? cells : null;
    },
  });
  const source = Readable.from(skipLines(decodeFile(file, options), header.line));
  source.on('error', (error) => parser.destroy(error)).pipe(parser);
  try {
    for await (const cells of parser) yield { line: startLines.shift() ?? line, cells };
  } catch (error) {
    throw error instanceof CsvError ? new ImportError({ file, line }, describe(error)) : error;
  } finally {
    source.destroy();
  }
}

async function* skipLines(chunks: AsyncIterable<string>, count: number): AsyncIterable<string> {
  let left = count;
  for await (let chunk of chunks) {
    while (left > 0 && chunk.includes('\n')) {
      chunk = chunk.slice(chunk.indexOf('\n') + 1);
      left--;
    }
    if (left === 0 && chunk !== '') yield chunk;
  }
}

function describe({ code }: CsvError): string {
  if (code === 'CSV_MAX_RECORD_SIZE') {
    return `The row is over the limit of ${MAX_ROW_BYTES} bytes, or a quote in it is never closed.`;
  }
  if (code === 'CSV_QUOTE_NOT_CLOSED') return 'A quote that opens in this row is never closed.';
  return 'A quote in this row is out of place. Put the cell in quotes, and double each quote inside it.';
}
