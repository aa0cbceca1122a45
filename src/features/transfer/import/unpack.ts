import { isUtf8 } from 'node:buffer';
import { createReadStream, createWriteStream, rmSync } from 'node:fs';
import { mkdir, mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { crc32, createGunzip } from 'node:zlib';
import yauzl, { type Entry } from 'yauzl';
import { ImportError } from './import-error.js';
import type { Notice } from './records.js';

const MAX_ENTRIES = 100_000;
const MAX_PATH_BYTES = 1000;
const MAX_PATH_DEPTH = 50;
const MAX_BYTES = 10_000_000_000;
/** Text shrinks about tenfold. A small archive that holds far more was made to fill the disk. */
const MAX_RATIO = 200;
const BYTES_AT_ANY_RATIO = 50_000_000;

const SYSTEM_FILE = /(?:^|\/)(?:__MACOSX\/|\.git\/|\.DS_Store$|Thumbs\.db$)/;
const FILE_TYPE = 0o170000;
const SYMBOLIC_LINK = 0o120000;

export interface Unpacked {
  /** The file that a gzip held, or a folder with the files of a zip. */
  path: string;
  notices: Notice[];
  remove(): Promise<void>;
}

/** Unpacks into a temporary folder that only its owner can read. */
export async function unpack(file: string, kind: 'zip' | 'gzip'): Promise<Unpacked> {
  const folder = await mkdtemp(join(tmpdir(), 'catchword-import-'));
  // An interrupted command exits without waiting for its work.
  const removeAtExit = (): void => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  process.once('exit', removeAtExit);
  const remove = (): Promise<void> => {
    process.off('exit', removeAtExit);
    return rm(folder, { recursive: true, force: true });
  };
  // The name counts, as in posts.csv.gz or drafts.zip.
  const path = join(folder, basename(file).replace(/(?<=[^.])\.(?:zip|gz)$/i, ''));
  try {
    const limit = Math.min(MAX_BYTES, Math.max(BYTES_AT_ANY_RATIO, MAX_RATIO * (await stat(file)).size));
    const notices = await (kind === 'zip' ? unzip : gunzip)(file, path, limit);
    return { path, notices, remove };
  } catch (error) {
    await remove();
    if (error instanceof ImportError || !(error instanceof Error)) throw error;
    const { code, syscall } = error as NodeJS.ErrnoException;
    const problem = syscall
      ? `It cannot be unpacked into ${tmpdir()} (${code}).`
      : `The archive is damaged or cut short: ${error.message.replace(/\.$/, '')}.`;
    throw new ImportError({ file }, problem);
  }
}

function tooLarge(file: string, limit: number): ImportError {
  return new ImportError(
    { file },
    `It unpacks to more than its limit of ${limit} bytes. If you trust it, unpack it first.`,
  );
}

async function gunzip(file: string, path: string, limit: number): Promise<Notice[]> {
  let size = 0;
  async function* count(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    for await (const chunk of chunks) {
      size += chunk.length;
      if (size > limit) throw tooLarge(file, limit);
      yield chunk;
    }
  }
  await pipeline(createReadStream(file), createGunzip(), count, createWriteStream(path));
  return [];
}

/** Checks the whole directory before it writes anything. yauzl holds each entry to the size that is stated there. */
async function unzip(file: string, folder: string, limit: number): Promise<Notice[]> {
  const zip = await yauzl.openPromise(file, { decodeStrings: false, autoClose: false });
  try {
    if (zip.entryCount > MAX_ENTRIES)
      throw new ImportError({ file }, `It has more than the limit of ${MAX_ENTRIES} entries.`);
    const notices: Notice[] = [];
    const entries = new Map<string, Entry>();
    let size = 0;
    for await (const entry of zip.eachEntry()) {
      const name = nameOf(entry);
      if (name.endsWith('/') || SYSTEM_FILE.test(name)) continue;
      const problem = entries.has(name) ? 'is there twice' : findProblem(name, entry);
      if (problem) throw new ImportError({ file }, `The entry ${JSON.stringify(name.slice(0, 100))} ${problem}.`);
      if (((entry.externalFileAttributes >>> 16) & FILE_TYPE) === SYMBOLIC_LINK) {
        notices.push({
          type: 'skipped',
          origin: { file: join(file, name) },
          reason: 'Symbolic links are not followed',
        });
        continue;
      }
      size += entry.uncompressedSize;
      if (size > limit) throw tooLarge(file, limit);
      entries.set(name, entry);
    }

    await mkdir(folder);
    for (const [name, entry] of entries) {
      const path = join(folder, name);
      await mkdir(dirname(path), { recursive: true });
      const content = await zip.openReadStreamPromise(entry);
      await pipeline(content, (chunks) => verify(chunks, entry), createWriteStream(path, { flags: 'wx' }));
    }
    return notices;
  } finally {
    zip.close();
  }
}

/** macOS and Linux write names in UTF-8 without setting the flag for it. */
function nameOf({ fileNameRaw, generalPurposeBitFlag, extraFields }: Entry): string {
  if (isUtf8(fileNameRaw)) return fileNameRaw.toString().replaceAll('\\', '/');
  return yauzl.getFileNameLowLevel(generalPurposeBitFlag, fileNameRaw, extraFields, false);
}

function findProblem(name: string, entry: Entry): string | undefined {
  if (yauzl.validateFileName(name) !== null) return 'leads out of the archive';
  if (name === '' || /\p{Cc}/u.test(name)) return 'has no usable name';
  if (Buffer.byteLength(name) > MAX_PATH_BYTES || name.split('/').length > MAX_PATH_DEPTH) {
    return `has a path over the limit of ${MAX_PATH_BYTES} bytes or ${MAX_PATH_DEPTH} levels`;
  }
  if (entry.isEncrypted()) return 'has a password. Unpack the archive first';
  return entry.canDecodeFileData() ? undefined : 'is packed by a method other than Deflate. Unpack the archive first';
}

/** yauzl leaves the checksum to its caller. */
async function* verify(chunks: AsyncIterable<Buffer>, entry: Entry): AsyncIterable<Buffer> {
  let sum = 0;
  for await (const chunk of chunks) {
    sum = crc32(chunk, sum);
    yield chunk;
  }
  if (sum !== entry.crc32) throw new Error(`the checksum of ${JSON.stringify(nameOf(entry))} is wrong`);
}
