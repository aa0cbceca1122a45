import { realpath } from 'node:fs/promises';
import { badInput } from '../../../core/errors.js';
import { canonicalSlug, MAX_SLUG_LENGTH } from '../../../core/slug.js';
import type { Platform } from '../../../platform/platform.js';
import { ImportError } from './import-error.js';
import { withSource } from './open-source.js';
import type { ImportReport, Progress } from './report.js';
import { storeRecords } from './store/store.js';
import type { ReadOptions } from './text/index.js';

export interface ImportOptions extends ReadOptions {
  path: string;
  publicationSlug: string;
  /** Names the source, for when its path or site address does not tell it from another, or has changed. */
  source?: string;
  /** Makes everything as the source has it, whatever was edited or deleted here. */
  overwrite?: boolean;
  dryRun?: boolean;
  onProgress?(progress: Progress): void;
}

/** Imports a file or folder of any known format, whole or not at all. */
export async function importPath(platform: Platform, options: ImportOptions): Promise<ImportReport> {
  const { path, publicationSlug, source, overwrite, dryRun = false, onProgress = () => {}, ...readOptions } = options;
  const slug = canonicalSlug(publicationSlug);
  if (slug.length > MAX_SLUG_LENGTH || !/^[\p{L}\p{N}][\p{L}\p{M}\p{N}._-]*$/u.test(slug)) {
    const message = `Expected a slug such as "my-blog": at most ${MAX_SLUG_LENGTH} letters, digits and hyphens.`;
    throw badInput([{ path: ['publication'], message }]);
  }
  const location = await realpath(path).catch(({ code }: NodeJS.ErrnoException) => {
    throw new ImportError(
      { file: path },
      code === 'ENOENT' ? 'No such file or folder.' : `The path cannot be read (${code}).`,
    );
  });
  return withSource(path, readOptions, ({ format, read, check }) => {
    const stored = storeRecords(platform, read(), {
      publicationSlug: slug,
      path,
      format,
      location,
      source,
      overwrite,
      dryRun,
      onProgress,
    });
    return stored.catch(async (error: unknown) => {
      if (error instanceof ImportError) await check();
      throw error;
    });
  });
}
