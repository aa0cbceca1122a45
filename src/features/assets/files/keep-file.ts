import { createHash } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { CatchwordError } from '../../../core/errors.js';
import type { Platform } from '../../../platform/platform.js';
import { sql } from '../../../platform/postgres/sql.js';
import { storageOf, withScratchFile } from '../../../platform/storage/index.js';
import { imageProcesses, UnreadableImage } from '../images/processes.js';
import { assetSettings } from '../settings.js';
import { detectType } from './detect-type.js';
import { keyOf } from './keys.js';

/** A stream, such as a file's or a response's, or `[buffer]`. */
export type Content = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** All that follows from a file's bytes. */
export interface FileFacts {
  digest: string;
  size: number;
  mimeType: string;
  width: number | null;
  height: number | null;
  isResizable: boolean;
  placeholder: string | null;
}

export interface KeepOptions {
  /** Whose turn it takes at the image processes. */
  caller?: string;
  /** Runs when the whole file is known, before anything is stored. It refuses by throwing. */
  check?(file: FileFacts): Promise<void>;
  /** Checks the file and stores nothing. */
  dryRun?: boolean;
}

const DECODED_TYPES = /^image\/(?:jpeg|a?png|webp|gif|avif)$/;
const NO_IMAGE = { width: null, height: null, isResizable: false, placeholder: null };

/**
 * Checks a file and puts it in the storage, unless the same bytes are there. It is removed again if no asset has it
 * within a day. A file that is refused leaves nothing behind.
 */
export async function keepFile(platform: Platform, content: Content, options: KeepOptions = {}): Promise<FileFacts> {
  const storage = await storageOf(platform);
  return withScratchFile(storage, async (path) => {
    const written = await writeMeasured(path, content, (size) => checkFileSize(platform, size));
    if (written.size === 0) throw new CatchwordError('BAD_USER_INPUT', 'The file is empty.');
    const file = { ...written, ...(await inspect(platform, path, options.caller ?? 'system')) };
    await options.check?.(file);
    if (options.dryRun) return file;
    // If the collector is removing this content, the statement waits until it has.
    await platform.db.query(sql`
      INSERT INTO stored_files (digest, held_until) VALUES (${file.digest}, now() + interval '1 day')
      ON CONFLICT (digest) DO UPDATE SET held_until = excluded.held_until`);
    const key = keyOf(file.digest);
    if ((await storage.sizeOf(key)) !== file.size) await storage.put(key, path);
    return file;
  });
}

export function checkFileSize({ config }: Platform, actual: number): void {
  const maximum = assetSettings.of(config).maxBytes;
  if (actual <= maximum) return;
  throw new CatchwordError(
    'PAYLOAD_TOO_LARGE',
    `The file has at least ${actual} bytes, over the limit of ${maximum}.`,
    {
      extensions: { limit: 'asset', maximum, actual },
    },
  );
}

/** Writes a new file, and holds one chunk at a time. `checkSize` hears the size so far, and may throw. */
export async function writeMeasured(
  path: string,
  content: Content,
  checkSize?: (size: number) => void,
): Promise<Pick<FileFacts, 'digest' | 'size'>> {
  const hash = createHash('sha256');
  let size = 0;
  async function* measured(): AsyncGenerator<Uint8Array> {
    for await (const chunk of content) {
      size += chunk.length;
      checkSize?.(size);
      hash.update(chunk);
      yield chunk;
    }
  }
  await writeFile(path, measured(), { flag: 'wx', mode: 0o600 });
  return { digest: hash.digest('hex'), size };
}

async function inspect(platform: Platform, path: string, caller: string): Promise<Omit<FileFacts, 'digest' | 'size'>> {
  const { mimeType, size } = await detectType(path);
  if (!DECODED_TYPES.test(mimeType)) return { ...NO_IMAGE, ...size, mimeType };

  const maximum = assetSettings.of(platform.config).maxPixels;
  const image = await imageProcesses(platform)
    .inTurn(caller, (run) => run('inspect', { path, maxPixels: maximum }))
    .catch((error: unknown) => {
      if (!(error instanceof UnreadableImage)) throw error;
      const [cause] = error.message.replaceAll(path, 'the file').split('\n');
      throw new CatchwordError(
        'BAD_USER_INPUT',
        `The file starts as ${mimeType}, but is damaged or cut off (${cause}).`,
      );
    });
  const { width, height } = image;
  if ('isTooLarge' in image) {
    const message = `The image has ${width} by ${height} pixels, over the limit of ${maximum} in all.`;
    throw new CatchwordError('PAYLOAD_TOO_LARGE', message, {
      extensions: { limit: 'pixels', maximum, actual: width * height },
    });
  }
  // A variant would be its first frame only. sharp does not see the frames of a PNG.
  const isAnimated = image.isAnimated || mimeType === 'image/apng';
  return { mimeType, width, height, isResizable: !isAnimated, placeholder: image.placeholder };
}
