import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { asFault, ImportError } from '../import-error.js';
import type { ImportRecord } from '../records.js';
import { isTimeZone, type ReadOptions } from '../text/index.js';
import { readAuthorFiles } from './author-files.js';
import { type Document, readDocument } from './front-matter.js';
import { inheritanceReader, isBundleResource } from './inherited-data.js';
import { languageReader, type Translation } from './languages.js';
import { type Entry, isInPublicFolder, listFiles, placeOf, WEB_PAGE } from './list-files.js';
import { PageTree, SECTION_FILE } from './page-tree.js';
import { termPatterns } from './permalinks.js';
import { isInDraftFolder, isInPostFolder, isSectionFile, readPostPath } from './post-path.js';
import { readPost } from './read-post.js';
import { describeSite, findSite, menusOf, type Site } from './site.js';

const POST_FOLDERS = ['posts', 'post', 'blog', 'articles', 'news'];
const TAXONOMY = /^(?:tags|categories|series|authors)\//;
const REPOSITORY_FILE =
  /^(?:readme|contributing|licen[cs]e|copying|changelog|changes|history|code[-_]of[-_]conduct|security|support|governance|authors|contributors|maintainers|notice|todo|install|roadmap|agents|claude|\w+_template)(?:[._-][a-z-]{2,7})?\.\w+$/i;

/** Reads a Markdown file, a folder of them, or a whole Jekyll, Hugo, Zola, Eleventy or Astro site. */
export async function* readMarkdown(
  given: string,
  options: ReadOptions = {},
): AsyncIterable<ImportRecord | ImportError> {
  const target = resolve(given);
  const isFolder = (await stat(target).catch(() => undefined))?.isDirectory() ?? false;
  const site = await findSite(isFolder ? target : dirname(target), options);
  const entries = isFolder ? await listContent(site, target) : [{ path: target }];
  if (entries.every(({ skip }) => skip === WEB_PAGE)) {
    throw new ImportError({ file: given }, 'The folder holds no Markdown files.');
  }

  const description = site.root === target ? describeSite(site) : undefined;
  if (description) yield description;
  if (site.root === target) yield* menusOf(site, { file: given });
  const pathPatterns = termPatterns(site);
  if (pathPatterns) yield { type: 'site', pathPatterns };
  const places = entries.flatMap(({ path, skip }) => (skip ? [] : placeOf(site, path)));
  const translationOf = languageReader(site, places);
  const tree = new PageTree(!isFolder || ![site.root, site.base].includes(target));

  const hasPostFolder =
    site.layout === 'plain'
      ? entries.some(
          ({ path, skip }) => skip !== WEB_PAGE && isInPostFolder(site, path) && !isInDraftFolder(site, path),
        )
      : POST_FOLDERS.some(
          (name) =>
            existsSync(join(site.base, name)) ||
            places.some((place) => translationOf(place).place.startsWith(`${name}/`)),
        );
  const { profiles, notices } = await readAuthorFiles(site, options);
  yield* notices;
  const inheritanceOf = inheritanceReader(site, options);
  const zone = options.timeZone ?? site.config.text('timezone');
  const timeZone = zone && isTimeZone(zone) ? zone : undefined;
  if (zone && !timeZone) {
    yield { type: 'warning', origin: { file: given }, reason: 'Unknown time zone, so UTC is used', detail: zone };
  }

  for (const { path, skip } of entries) {
    const file = join(given, relative(target, path));
    try {
      const document = skip === undefined ? await readDocument(file, options) : undefined;
      const translation = translationOf(placeOf(site, path));
      const reason =
        skip ??
        (document &&
          (reasonToSkip(site, path, document, translation) ?? (isFolder && reasonToPassOver(site, path, document))));
      if (reason) yield { type: 'skipped', origin: { file }, reason };
      if (reason || !document) continue;
      const inherited = await inheritanceOf(path);
      if (isFolder && isBundleResource(inherited, path)) {
        yield { type: 'skipped', origin: { file }, reason: 'A resource of a page bundle, of which Hugo makes no page' };
        continue;
      }
      const { key, place, isInDrafts } = readPostPath(site, path, !isFolder);
      const neutral = translation.place === place ? path : join(site.base, translation.place);
      const postPath = { ...readPostPath(site, neutral, !isFolder), key, place, isInDrafts };
      const records = readPost(
        { file, path: postPath, translation, document, site, hasPostFolder, inherited, profiles },
        { ...options, timeZone },
      );
      for (const record of records) yield* record.type === 'post' ? tree.add(record, translation) : [record];
    } catch (error) {
      yield asFault(error);
    }
  }
  yield* tree.finish();
}

async function listContent(site: Site, folder: string): Promise<Entry[]> {
  const folders = folder === site.root ? site.sources : [folder];
  return (await Promise.all(folders.map((source) => listFiles(site, source)))).flat();
}

function reasonToSkip(
  site: Site,
  path: string,
  { data, body, isScaffold }: Document,
  { place }: Translation,
): string | undefined {
  const isList = site.layout !== 'hugo' || !place.includes('/') || TAXONOMY.test(place) || isInPostFolder(site, path);
  if (isSectionFile(path) && isList) return SECTION_FILE;
  if (isScaffold) return 'A scaffold for new posts';
  if (data !== undefined) return undefined;
  if (body.trim() === '') return 'The file is empty';
  const isStatic = site.layout === 'jekyll' && !isInPostFolder(site, path);
  return isStatic ? 'Has no front matter, so Jekyll makes no page of it' : undefined;
}

/** For a file that was found in a folder. Front matter, or naming the file itself, shows that it is meant as a post. */
function reasonToPassOver(site: Site, path: string, { data }: Document): string | undefined {
  const name = basename(path);
  if (/^_?(?:post[-_])?template\.\w+$/i.test(name)) return 'A scaffold for new posts';
  if (data !== undefined) return undefined;
  // history.md may well be a post, where HISTORY.md is not.
  const isPlain = /^[A-Z_-]{4}/.test(name) || /^(?:readme|contributing|licen|changelog|code.of)/i.test(name);
  if (isPlain && REPOSITORY_FILE.test(name)) return 'A file about the repository';
  return isInPublicFolder(site, path) ? 'A static file, without front matter' : undefined;
}
