import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import iconv from 'iconv-lite';
import { ImportError } from '../../src/features/transfer/import/import-error.js';
import { withSource } from '../../src/features/transfer/import/open-source.js';
import type { ImportRecord } from '../../src/features/transfer/import/records.js';
import type { ReadOptions } from '../../src/features/transfer/import/text/index.js';
import { temporaryFolder } from '../platform/support.js';

export type Files = Record<string, string | Buffer>;

export function writeFiles(files: Files, folder = temporaryFolder()): string {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** What the readers make of a file or folder, before anything is stored. */
export async function readPath(path: string, options: ReadOptions = {}) {
  const records: ImportRecord[] = [];
  await withSource(path, options, async ({ read }) => {
    for await (const record of read()) records.push(record);
  });
  return {
    site: records.find((record) => record.type === 'site'),
    posts: records.filter((record) => record.type === 'post').map(({ origin, ...post }) => post),
    lines: records.flatMap((record) => (record.type === 'post' ? record.origin.line : [])),
    reasons: records.flatMap((record) => ('reason' in record ? record.reason : [])),
    details: records.flatMap((record) => ('reason' in record ? (record.detail ?? []) : [])),
    text: JSON.stringify(records),
  };
}

export function readFile(name: string, content: string | Buffer, options?: ReadOptions) {
  return readPath(join(writeFiles({ [name]: content }), name), options);
}

export const page = (frontMatter = '', body = 'Words') => `---\n${frontMatter}\n---\n${body}\n`;

export const readSite = (files: Files) => readPath(writeFiles(files));

/** Passes on what is no refusal of the input, and so a fault of the reader. */
export function allowRefusal(error: unknown): undefined {
  if (!(error instanceof ImportError)) throw error;
}

/** Ways to save any text file that must change nothing. */
export const SAVINGS: [string, (text: string) => string | Buffer, ReadOptions][] = [
  ['a byte-order mark', (text) => `\ufeff${text}`, {}],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n'), {}],
  ['CR', (text) => text.replaceAll('\n', '\r'), {}],
  ['UTF-16LE', (text) => iconv.encode(`\ufeff${text}`, 'utf-16le'), {}],
  ['UTF-16BE without a mark', (text) => iconv.encode(text, 'utf-16be'), {}],
  ['UTF-32', (text) => iconv.encode(`\ufeff${text}`, 'utf-32le'), {}],
  ['a code page', (text) => iconv.encode(text, 'windows-1252'), { encoding: 'latin1' }],
  ['a code page that nothing names', (text) => iconv.encode(text, 'windows-1252'), {}],
  ['UTF-8 under a flag meant for another file', (text) => text, { encoding: 'windows-1252' }],
  ['blank lines and control bytes', (text) => `\n\n${text.replace('é', '\x1b[1;32mé\x1b[0m\x07')}\n\0\x1a`, {}],
];
