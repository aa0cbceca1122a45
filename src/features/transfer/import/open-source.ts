import { readdir, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { archiveKindOf, detectFormat, type FormatName, loadReader } from './formats.js';
import { ImportError } from './import-error.js';
import { checkSource, type Reader, readSource } from './read-source.js';
import type { ImportRecord, Origin } from './records.js';
import type { ReadOptions } from './text/index.js';
import type { Unpacked } from './unpack.js';

export interface Source {
  format: FormatName;
  /** The file or folder that was named, or what its archive was unpacked to. */
  path: string;
  /** Where the file lies that an origin names. */
  locate(file: string): string;
  read(): AsyncIterable<ImportRecord>;
  /** Throws one error that lists every fault, those of bodies past a limit included. */
  check(): Promise<void>;
}

/** Opens a file, a folder or an archive of any known format for as long as `work` takes. */
export async function withSource<Result>(
  given: string,
  options: ReadOptions,
  work: (source: Source) => Promise<Result>,
): Promise<Result> {
  const kind = await archiveKindOf(given);
  if (!kind) return work(await openSource(given, options, (reader) => reader));

  const unpacked = await (await import('./unpack.js')).unpack(given, kind);
  try {
    const content = await withoutWrapping(unpacked.path);
    const source = await openSource(content, options, (reader) => fromArchive(reader, unpacked, given));
    return await work({ ...source, locate: (file) => resolve(file.replace(given, () => unpacked.path)) });
  } catch (error) {
    if (error instanceof ImportError) error.message = error.message.replaceAll(unpacked.path, () => given);
    throw error;
  } finally {
    await unpacked.remove();
  }
}

async function openSource(given: string, options: ReadOptions, wrap: (reader: Reader) => Reader): Promise<Source> {
  const { format, path } = await detectFormat(given, options);
  if (options.entryType && !['csv', 'xlsx', 'json', 'jsonl'].includes(format)) {
    throw new ImportError({ file: given }, `--type takes CSV, xlsx, JSON Lines or a JSON list, and this is ${format}.`);
  }
  const reader = wrap(await loadReader(format));
  return {
    format,
    path: given,
    locate: (file) => resolve(file),
    read: () => readSource(reader, path, options),
    check: () => checkSource(reader, path, options),
  };
}

/** Most archives hold one folder, with everything in it. */
async function withoutWrapping(path: string): Promise<string> {
  if (!(await stat(path)).isDirectory()) return path;
  const [only, other] = await readdir(path, { withFileTypes: true });
  return only?.isDirectory() && !other ? join(path, only.name) : path;
}

/** Names each file by its place in the archive, as in `site.zip/posts/a.md`. */
function fromArchive(read: Reader, unpacked: Unpacked, archive: string): Reader {
  const renamed = <Item extends { origin: Origin }>(item: Item): Item => ({
    ...item,
    origin: { ...item.origin, file: item.origin.file.replace(unpacked.path, () => archive) },
  });
  return async function* (path, options): ReturnType<Reader> {
    yield* unpacked.notices;
    for await (const record of read(path, { ...options, onGuess: (notice) => options.onGuess?.(renamed(notice)) })) {
      yield 'origin' in record ? renamed(record) : record;
    }
  };
}
