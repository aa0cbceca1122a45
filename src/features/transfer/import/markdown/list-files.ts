import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { basename, join, relative, sep } from 'node:path';
import { ImportError } from '../import-error.js';
import { fieldName, SourceData } from '../text/index.js';
import type { Site } from './site.js';

export const MARKDOWN_FILE = /\.(?:md|markdown|mdown|mkdn?|mdx)$/i;
const JEKYLL_HTML_POST = /(?:^|\/)_(?:posts|drafts)\/.*\.html?$/i;
const OTHER_MARKUP = /\.(?:adoc|asciidoc|rst|org|textile|mdoc|ipynb|[rq]md)$/i;
const NEVER_CONTENT = /^(?:\..*|node_modules|__MACOSX|_site|_layouts|_includes|_sass|_data|_plugins)$/;
const TOOLING = /^(?:themes|vendor|dist|build|out)$/;
const SCAFFOLDS = /^(?:archetypes|scaffolds|_?templates|layouts)$/i;
const PROJECT_FILES = ['package.json', 'Gemfile', 'go.mod', '_config.yml', '_posts', 'hugo.toml', 'config.toml'];

export const WEB_PAGE = 'A web page or a template, and not Markdown';

export interface Entry {
  path: string;
  /** Why this file or folder is left out. */
  skip?: string;
}

/** The path from the site's base, the same on every system. */
export function placeOf(site: Pick<Site, 'base'>, path: string): string {
  return relative(site.base, path).split(sep).join('/').normalize('NFC');
}

/** The content under a folder in a fixed order: index files, then other files, then folders. */
export async function listFiles(site: Site, folder: string): Promise<Entry[]> {
  const children = await readdir(folder, { withFileTypes: true }).catch((error: NodeJS.ErrnoException) => {
    throw new ImportError({ file: folder }, `The folder cannot be read (${error.code}).`);
  });
  const rank = (name: string, isFolder: boolean): number => (isFolder ? 2 : /^_?index\./i.test(name) ? 0 : 1);
  children.sort((a, b) => rank(a.name, a.isDirectory()) - rank(b.name, b.isDirectory()) || (a.name < b.name ? -1 : 1));

  const entries: Entry[][] = [];
  for (const child of children) {
    if (NEVER_CONTENT.test(child.name)) continue;
    const path = join(folder, child.name);
    if (child.isDirectory()) {
      const skip = reasonToSkip(site, path) ?? reasonToSkipFolder(site, path);
      entries.push(skip ? [{ path, skip }] : await listFiles(site, path));
    } else if (child.isSymbolicLink()) {
      entries.push([{ path, skip: 'Symbolic links are not followed' }]);
    } else if (child.isFile() && (MARKDOWN_FILE.test(path) || JEKYLL_HTML_POST.test(path.replaceAll(sep, '/')))) {
      entries.push([{ path, skip: reasonToSkip(site, path) }]);
    } else if (OTHER_MARKUP.test(path)) {
      entries.push([{ path, skip: 'Written in a markup other than Markdown' }]);
    } else if (/\.(?:html?|njk|liquid|astro)$/i.test(path)) {
      entries.push([{ path, skip: WEB_PAGE }]);
    }
  }
  return entries.flat();
}

/** Most projects keep static files in `public/`, and some their posts. */
export function isInPublicFolder(site: Site, path: string): boolean {
  return placeOf(site, path).startsWith('public/') && isProject(site);
}

function isProject(site: Site): boolean {
  return PROJECT_FILES.some((name) => existsSync(join(site.base, name)));
}

function reasonToSkip(site: Site, path: string): string | undefined {
  const isExcluded =
    isIgnoredByJekyll(site, path) ||
    (site.layout === 'astro' && /(?:^|\/)_[^/]*$/.test(placeOf(site, path))) ||
    site.exclusions.some(({ folder, pattern }) => matchesPath(pattern, placeOf({ base: folder }, path)));
  return isExcluded ? 'The site itself leaves this out' : undefined;
}

/** Hexo does the same under `_posts`. A folder elsewhere may be a collection. */
function isIgnoredByJekyll(site: Site, path: string): boolean {
  const place = placeOf(site, path);
  if (/(?:^|\/)_(?:posts|drafts)\/(?:.*\/)?[_#~][^/]*$/.test(place)) return true;
  const isSpecial = site.layout === 'jekyll' && /^[_#~]/.test(basename(path)) && MARKDOWN_FILE.test(path);
  return isSpecial && !site.config.list('include').some((name) => name === place || name === basename(path));
}

function reasonToSkipFolder(site: Site, path: string): string | undefined {
  const place = placeOf(site, path);
  // Under Hugo's `content/`, a folder of any name is a section.
  if (SCAFFOLDS.test(place) && site.base === site.root) return 'A folder of scaffolds or templates';
  const isBuilt = place === 'public' && existsSync(join(path, 'index.html'));
  if ((TOOLING.test(place) || isBuilt) && isProject(site)) return 'A folder of themes, tools or build output';
  const collection = site.layout === 'jekyll' ? /(?:^|\/)_([^/]*)$/.exec(place)?.[1] : undefined;
  if (collection === undefined || /^(?:posts|drafts|pages)$/.test(collection)) return undefined;
  const isOutput = new SourceData(site.config.get('collections')).flag(`${fieldName(collection)}.output`);
  return isOutput ? undefined : 'The site itself leaves this out';
}

/** Whether a path of a site's configuration, where `*` is any text, names this place or a folder above it. */
export function matchesPath(pattern: string, place: string): boolean {
  const [first = '', ...rest] = `${pattern.replace(/^\.?\/|\/$/g, '')}/`.split('*');
  const path = `${place}/`;
  let at = path.startsWith(first) ? first.length : -1;
  for (const part of rest) {
    const found = at === -1 ? -1 : path.indexOf(part, at);
    at = found === -1 ? -1 : found + part.length;
  }
  return at !== -1;
}
