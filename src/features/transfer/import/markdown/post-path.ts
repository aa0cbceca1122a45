import { basename, dirname, sep } from 'node:path';
import { slugify } from '../../../../core/slug.js';
import type { PostRecord } from '../records.js';
import type { SourceData } from '../text/index.js';
import { placeOf } from './list-files.js';
import type { Site } from './site.js';

const POST_FOLDER = /^(?:_?posts?|_?drafts|blog|articles|news)$/i;
const PAGE_FOLDER = /^_?pages?$/i;
const DATED_NAME = /^(\d{4}-\d\d?-\d\d?)(?:T\d\d[:-]\d\d[:-]\d\dZ)?(?:[-_ ]+(.*))?$/;
const DATED_FOLDERS = /(?:^|\/)((?:19|20)\d\d)[/-](\d\d?)(?:(?:\/(?=\d\d?\/)|-)(\d\d?)(?=[/_-]|$)|(?=\/))/;

/** What a file's place says about its post. */
export interface PostPath {
  key: string;
  /** The path from the base of the site. */
  place: string;
  /** The name of the file, or of the folder for a page bundle, without its date. */
  name: string;
  /** As `2024-01-31`, or `2024-01` where only the month is given. */
  day: string | undefined;
  /** From the base of the site down. */
  folders: string[];
  isInDrafts: boolean;
}

export function readPostPath(site: Site, path: string, isAlone: boolean): PostPath {
  const place = placeOf(site, path);
  const stem = basename(place).replace(/\.[^.]+$/, '');
  // A translation keeps its language: index.fr.md in hello/ is hello.fr.
  const bundle = /^_?index(\.[\w-]+)?$/i.exec(stem);
  const isBundle = bundle !== null && (place.includes('/') || isAlone);
  const fullName = isBundle ? basename(dirname(path)).normalize('NFC') + (bundle[1] ?? '') : stem;
  const [, namedDay, undatedName] = DATED_NAME.exec(fullName) ?? [];
  const folders = place.split('/').slice(0, isBundle ? -2 : -1);
  return {
    // Without `_posts` or Astro's `content`, so that the folder keeps its keys when it is copied out of its site.
    key:
      isBundle && !place.includes('/')
        ? `${basename(dirname(path))}/${place}`
        : place.replace(site.layout === 'astro' ? /^content\// : /^_posts\//, ''),
    place,
    name: undatedName || fullName,
    day: namedDay ?? dayIn(isAlone ? path.replaceAll(sep, '/') : place),
    folders,
    isInDrafts: path.split(sep).includes('_drafts') || [basename(site.base), ...folders].some(isDraftFolder),
  };
}

/** The date in a path such as `2024/01/31/hello`. In `2024/01/10-tips` the number is part of the name. */
export function dayIn(path: string): string | undefined {
  const [, year, month, day] = DATED_FOLDERS.exec(path) ?? [];
  return year && [year, month, day].filter(Boolean).join('-');
}

/** A version keeps its dots, as generators keep them. */
export function slugOfName(name: string): string {
  return name
    .split(/(?<=\d)\.(?=\d)/)
    .map(slugify)
    .join('.');
}

export function isSectionFile(path: string): boolean {
  return /^_index\./i.test(basename(path));
}

function isDraftFolder(name: string): boolean {
  return /^_?drafts$/i.test(name);
}

export function isInDraftFolder(site: Site, path: string): boolean {
  return placeOf(site, dirname(path)).split('/').some(isDraftFolder);
}

export function isInPostFolder(site: Site, path: string): boolean {
  return placeOf(site, dirname(path))
    .split('/')
    .some((name) => POST_FOLDER.test(name));
}

export interface KindClues {
  site: Site;
  fields: SourceData;
  hasFrontMatter: boolean;
  isDated: boolean;
  /** Whether the site keeps its posts in a folder of their own. */
  hasPostFolder: boolean;
}

/** The front matter decides, then the folder, then whether the file has a date. */
export function kindOf({ folders, day, place }: PostPath, clues: KindClues): PostRecord['kind'] {
  const { site, fields, hasPostFolder } = clues;
  const stated = fields.text('type', 'kind')?.toLowerCase();
  if (stated === 'page' || isSectionFile(place)) return 'PAGE';
  if (stated === 'post' || folders.some((name) => POST_FOLDER.test(name))) return 'POST';
  const layout = fields.text('layout')?.toLowerCase();
  if (layout === 'post') return 'POST';
  if (layout === 'page' || site.layout === 'jekyll' || site.generator === 'hexo') return 'PAGE';
  if (folders.some((name) => PAGE_FOLDER.test(name))) return 'PAGE';
  if (day !== undefined || !clues.hasFrontMatter || (site.layout === 'plain' && !hasPostFolder)) return 'POST';
  return clues.isDated && !(hasPostFolder && folders.length === 0) ? 'POST' : 'PAGE';
}
