import { realpath } from 'node:fs/promises';
import { badInput, CatchwordError } from '../../../core/errors.js';
import { canonicalSlug, MAX_SLUG_LENGTH } from '../../../core/slug.js';
import type { Platform, Registry } from '../../../platform/platform.js';
import { customColumns } from './csv/columns.js';
import { ImportError } from './import-error.js';
import { Downloads } from './media/downloads.js';
import { OldSite } from './media/old-site.js';
import { checkSelector } from './media/rendered.js';
import { withSource } from './open-source.js';
import type { ImportReport, Progress } from './report.js';
import { storeRecords } from './store/store.js';
import { fieldName, type ReadOptions } from './text/index.js';
import { ENTRY_KEYS, entryTypes, findEntryType } from './values/read-entry.js';
import { fillsField } from './values/read-values.js';

export interface ImportOptions extends ReadOptions {
  path: string;
  publicationSlug: string;
  /** Names the source, for when its path or site address does not tell it from another, or has changed. */
  source?: string;
  /** Makes everything as the source has it, whatever was edited or deleted here. */
  overwrite?: boolean;
  /** Brings what is not here, also what was deleted, and changes nothing that is. */
  onlyMissing?: boolean;
  /** The name of one of the project's types, whose entries the rows are. */
  type?: string;
  /** More folders in which the files that posts use may lie. */
  media?: string[];
  /** Downloads the files that no folder has. */
  fetchMedia?: boolean;
  /** The old site's address, for a source that does not give it. */
  siteUrl?: string;
  /** The folder of the built site, whose pages give the bodies. */
  rendered?: string;
  /** Where in a built page the body is. */
  selector?: string;
  dryRun?: boolean;
  onProgress?(progress: Progress): void;
}

/** Imports a file or folder of any known format, whole or not at all. */
export async function importPath(platform: Platform, options: ImportOptions): Promise<ImportReport> {
  const {
    path,
    publicationSlug,
    source,
    overwrite,
    onlyMissing,
    type,
    media,
    fetchMedia,
    siteUrl,
    rendered,
    selector,
    dryRun = false,
    onProgress = () => {},
    ...flags
  } = options;
  const readOptions = withModel(flags, platform.registry, type);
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
  if (siteUrl !== undefined && !(/^https?:\/\//i.test(siteUrl) && URL.canParse(siteUrl))) {
    throw new CatchwordError('BAD_USER_INPUT', '--site-url: Expected an address such as https://blog.example.');
  }
  if (selector !== undefined) {
    if (rendered === undefined) throw new CatchwordError('BAD_USER_INPUT', '--selector needs --rendered.');
    checkSelector(selector);
  }
  const downloads = fetchMedia && !dryRun ? new Downloads(platform, slug) : undefined;
  return withSource(path, readOptions, async (opened) => {
    const { format, read, check } = opened;
    const site = await OldSite.open(opened, { media, rendered, siteUrl }, readOptions);
    const stored = storeRecords(platform, read(), {
      publicationSlug: slug,
      path,
      format,
      location,
      source,
      overwrite,
      onlyMissing,
      dryRun,
      move: { source: opened, site, name: source ?? location, options: readOptions, downloads, selector },
      isStrict: type !== undefined,
      onProgress,
    });
    const report = await stored.catch(async (error: unknown) => {
      if (error instanceof ImportError) await check();
      throw error;
    });
    await downloads?.clear();
    return report;
  });
}

/** Checks `--type` and `--column` against what the project declares. */
function withModel(flags: ReadOptions, registry: Registry, type: string | undefined): ReadOptions {
  const entryType = type === undefined ? undefined : findEntryType(registry, type);
  if (type !== undefined && !entryType) {
    const names = entryTypes(registry).map(({ entity }) => entity.name);
    const message = `The project's config declares ${names.length > 0 ? `no "${type}", only ${names.join(', ')}` : 'no types'}.`;
    throw new CatchwordError('BAD_USER_INPUT', `--type: ${message}`);
  }
  const fields = registry.fields.get(entryType?.entity.name ?? 'Post') ?? {};
  const builtIn = entryType ? ENTRY_KEYS : [];
  for (const name of Object.keys((entryType ? flags.columns : customColumns(flags)) ?? {})) {
    if (fillsField(fields, name) || builtIn.map(fieldName).includes(fieldName(name))) continue;
    const known = [...Object.keys(fields), ...builtIn].join(', ') || 'none';
    throw new CatchwordError('BAD_USER_INPUT', `--column: "${name}" is no field. The project has: ${known}.`);
  }
  return { ...flags, registry, entryType };
}
