import { lstatSync } from 'node:fs';
import { open, readdir, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { ImportError } from './import-error.js';
import { filesIn } from './list-folder.js';
import { MARKDOWN_FILE } from './markdown/list-files.js';
import type { Reader } from './read-source.js';
import { decodeFile, isMapping, parseEmbeddedJson, type ReadOptions } from './text/index.js';

/** Each is loaded with its parser only when a source needs it. */
const READERS = {
  wordpress: async () => (await import('./wordpress/read-wxr.js')).readWxr,
  markdown: async () => (await import('./markdown/read-markdown.js')).readMarkdown,
  ghost: async () => (await import('./ghost/read-ghost.js')).readGhost,
  substack: async () => (await import('./substack/read-substack.js')).readSubstack,
  medium: async () => (await import('./medium/read-medium.js')).readMedium,
  feed: async () => (await import('./feed/read-feed.js')).readFeed,
  csv: async () => (await import('./csv/read-csv.js')).readCsv,
  xlsx: async () => (await import('./csv/read-xlsx.js')).readXlsx,
  jsonl: async () => (await import('./jsonl/read-jsonl.js')).readJsonl,
  json: async () => (await import('./jsonl/read-jsonl.js')).readJsonList,
  catchword: async () => (await import('./jsonl/read-export.js')).readExport,
} satisfies Record<string, () => Promise<Reader>>;

export type FormatName = keyof typeof READERS;

const WORKBOOK = /\.xls[xm]$/i;
const DATA_FILE = /^(?!package|[jt]sconfig|sitemap|~\$).*\.(?:xml|wxr|rss|atom|json|jsonl|ndjson|csv|tsv|xlsx)$/i;
const MEDIUM_POST = /<section data-field="body"/;

export function loadReader(format: FormatName): Promise<Reader> {
  return READERS[format]();
}

/** By its first bytes, whatever its name. A workbook is a zip too, but has a reader of its own. */
export async function archiveKindOf(path: string): Promise<'zip' | 'gzip' | undefined> {
  if (WORKBOOK.test(path) || !(await stat(path)).isFile()) return undefined;
  const start = (await firstBytesOf(path)).toString('hex', 0, 4);
  if (start.startsWith('1f8b08')) return 'gzip';
  return start === '504b0304' || start === '504b0506' ? 'zip' : undefined;
}

async function firstBytesOf(file: string): Promise<Buffer> {
  const handle = await open(file).catch(({ code }: NodeJS.ErrnoException) => {
    throw new ImportError({ file }, `The file cannot be read (${code}).`);
  });
  return (await handle.read(Buffer.alloc(512)).finally(() => handle.close())).buffer;
}

/** The format of a file or folder, and what to give its reader. */
export async function detectFormat(path: string, options: ReadOptions): Promise<{ format: FormatName; path: string }> {
  const stats = await stat(path);
  if (stats.isFile()) return { format: await formatOfFile(path, options), path };
  if (!stats.isDirectory())
    throw new ImportError({ file: path }, 'Expected a file or a folder, not a pipe or a device.');
  // A site may keep a feed or an old export beside its Markdown.
  if (await holdsMarkdown(path, true)) return { format: 'markdown', path };

  const hasPosts = lstatSync(join(path, 'posts'), { throwIfNoEntry: false })?.isDirectory();
  const pages = hasPosts ? join(path, 'posts') : path;
  const [page] = await filesIn(pages, /\.html$/i);
  if (page && MEDIUM_POST.test(await headOf(page, options))) return { format: 'medium', path: pages };

  const files = await filesIn(path, DATA_FILE);
  const table = files.find((file) => basename(file) === 'posts.csv');
  if (table && (await formatOfFile(table, options)) === 'substack') return { format: 'substack', path: table };
  const [first, second] = files;
  if (first === undefined) return { format: 'markdown', path };
  if (second === undefined) return detectFormat(first, options);
  if (files.every((file) => /\.(?:xml|wxr)$/i.test(file))) return { format: 'wordpress', path };
  const names = files.slice(0, 10).map((file) => basename(file));
  throw new ImportError(
    { file: path },
    `It holds several files that may be the source: ${names.join(', ')}. Name one.`,
  );
}

async function holdsMarkdown(folder: string, isTop: boolean): Promise<boolean> {
  // The Markdown reader reports a folder that cannot be read.
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => undefined);
  const isPost = (name: string): boolean => MARKDOWN_FILE.test(name) && !(isTop && /^readme\./i.test(name));
  if (!entries || entries.some(({ name }) => isPost(name) || /^_(?:posts|drafts)$/.test(name))) return true;
  for (const entry of entries) {
    const isContent = entry.isDirectory() && !/^(?:\.|(?:node_modules|themes|plugins)$)/.test(entry.name);
    if (isContent && (await holdsMarkdown(join(folder, entry.name), false))) return true;
  }
  return false;
}

/** Markdown and tables are known by their extension. The others are known by how they begin, whatever their name. */
async function formatOfFile(file: string, options: ReadOptions): Promise<FormatName> {
  if (WORKBOOK.test(file)) return 'xlsx';
  if (/\.(?:xls|ods|numbers)$/i.test(file)) {
    throw new ImportError({ file }, 'This kind of workbook is not read. Save it as .xlsx or CSV first.');
  }
  if (/\.(?:tgz|bz2|xz|7z|rar|tar)$/i.test(file) || (await archiveKindOf(file))) {
    throw new ImportError({ file }, 'Of archives, only a zip or one gzipped file is read. Unpack it first.');
  }

  const head = await headOf(file, options);
  if (head === '') throw new ImportError({ file }, 'The file is empty.');
  if (MARKDOWN_FILE.test(file)) return 'markdown';
  if (options.entryType && !head.startsWith('<'))
    return /^\[\s*[{\]]/.test(head)
      ? 'json'
      : head.startsWith('{') || /\.(?:jsonl?|ndjson)$/i.test(file)
        ? 'jsonl'
        : 'csv';
  if (/\.(?:csv|tsv|tab)$/i.test(file)) return isSubstack(head) ? 'substack' : 'csv';
  if (/\.html$/i.test(file) && MEDIUM_POST.test(head)) return 'medium';
  if (head.startsWith('<') || /\.(?:xml|wxr)$/i.test(file)) return isFeed(head) ? 'feed' : 'wordpress';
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
    'The format is not known. Expected an export of WordPress, Squarespace, Ghost, Substack or Medium, ' +
      'Markdown (.md or a folder), a feed, a table (.csv, .tsv, .xlsx) or JSON Lines (.jsonl).',
  );
}

/** A WordPress export is RSS too, with elements of its own. */
function isFeed(head: string): boolean {
  return /<(?:rss|rdf:RDF|(?:\w+:)?feed)[\s>]/.test(head) && !/<wp:\w+>|xmlns:wp=["'][^"']*\/export\//.test(head);
}

/** Its table has no bodies: they lie beside it. */
function isSubstack(head: string): boolean {
  const [header = ''] = head.split('\n', 1);
  return /^"?post_id\b/.test(header) && /\bemail_sent_at\b/.test(header) && !/body|content|html/i.test(header);
}

async function headOf(file: string, options: ReadOptions): Promise<string> {
  for await (const chunk of decodeFile(file, options)) if (chunk.trim() !== '') return chunk.trimStart();
  return '';
}
