import { stat } from 'node:fs/promises';
import { readCsv } from './csv/read-csv.js';
import { readGhost } from './ghost/read-ghost.js';
import { ImportError } from './import-error.js';
import { readExport } from './jsonl/read-export.js';
import { readJsonList, readJsonl } from './jsonl/read-jsonl.js';
import { MARKDOWN_FILE } from './markdown/list-files.js';
import { readMarkdown } from './markdown/read-markdown.js';
import { checkSource, type Reader, readSource } from './read-source.js';
import type { ImportRecord } from './records.js';
import { decodeFile, isMapping, parseEmbeddedJson, type ReadOptions } from './text/index.js';
import { readWxr } from './wordpress/read-wxr.js';

const READERS = {
  wordpress: readWxr,
  markdown: readMarkdown,
  ghost: readGhost,
  csv: readCsv,
  jsonl: readJsonl,
  json: readJsonList,
  catchword: readExport,
} satisfies Record<string, Reader>;

export interface Format {
  name: keyof typeof READERS;
  read(path: string, options: ReadOptions): AsyncIterable<ImportRecord>;
  /** Throws one error that lists every fault, those of bodies past a limit included. */
  check(path: string, options: ReadOptions): Promise<void>;
}

export async function detectFormat(path: string, options: ReadOptions): Promise<Format> {
  const name = await nameOf(path, options);
  return {
    name,
    read: (source, readOptions) => readSource(READERS[name], source, readOptions),
    check: (source, readOptions) => checkSource(READERS[name], source, readOptions),
  };
}

/** Markdown and CSV are known by their extension. The others are known by how they begin, whatever their name. */
async function nameOf(file: string, options: ReadOptions): Promise<Format['name']> {
  const stats = await stat(file);
  if (stats.isDirectory()) return 'markdown';
  if (!stats.isFile()) throw new ImportError({ file }, 'Expected a file or a folder, not a pipe or a device.');
  if (/\.(?:zip|gz|tgz|bz2|xz|7z|tar)$/i.test(file)) {
    throw new ImportError({ file }, 'This is an archive. Unpack it first.');
  }
  if (/\.(?:xlsx?|ods|numbers)$/i.test(file))
    throw new ImportError({ file }, 'This is a workbook. Save it as CSV first.');

  const head = await headOf(file, options);
  if (head === '') throw new ImportError({ file }, 'The file is empty.');
  if (MARKDOWN_FILE.test(file)) return 'markdown';
  if (/\.(?:csv|tsv|tab)$/i.test(file)) return 'csv';
  if (head.startsWith('<') || /\.(?:xml|wxr)$/i.test(file)) return 'wordpress';
  if (/^\[\s*\{/.test(head)) return 'json';
  const firstLine = parseEmbeddedJson(head.split('\n', 1)[0]);
  if (isMapping(firstLine) && firstLine.type === 'catchword') return 'catchword';
  if (/\.(?:jsonl|ndjson)$/i.test(file)) return 'jsonl';
  const looksLikeGhost = /^\{\s*"\s*(?:db|data|meta|posts)\s*"/i.test(head) && !/^.*\}\s*\n\s*\{/.test(head);
  if (isMapping(firstLine) && !looksLikeGhost) return 'jsonl';
  if (head.startsWith('{') || /\.json$/i.test(file)) return 'ghost';
  if (/^(?:---|\+\+\+)\s/.test(head)) return 'markdown';
  // Spreadsheets save "Unicode text" with tabs, as .txt.
  if (/(?:^|[\t,;])"?title"?[\t,;]|[\t,;]"?title"?$/im.test(head)) return 'csv';
  throw new ImportError(
    { file },
    'The format is not known. Expected a WordPress export (.xml), Markdown (.md or a folder), ' +
      'a Ghost export (.json), CSV (.csv, .tsv) or JSON Lines (.jsonl).',
  );
}

async function headOf(file: string, options: ReadOptions): Promise<string> {
  for await (const chunk of decodeFile(file, options)) if (chunk.trim() !== '') return chunk.trimStart();
  return '';
}
