import { existsSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { ImportError } from '../import-error.js';
import type { MenuRecord, Origin, SiteRecord } from '../records.js';
import { isMapping, menuIn, menuItemsIn, type ReadOptions, readText, SourceData, textOf } from '../text/index.js';
import { MAX_FRONT_MATTER_LENGTH, readSettings } from './front-matter.js';

const CONFIG_FILES = ['_config', 'hugo', 'zola', 'config', 'config/_default/hugo', 'config/_default/config'].flatMap(
  (name) => ['toml', 'yaml', 'yml', 'json'].map((extension) => `${name}.${extension}`),
);
/** Hugo may keep each of these keys in a file of its own. */
const SPLIT_KEYS = ['languages', 'permalinks', 'menus', 'menu'];
const ASTRO_CONFIG_FILES = ['mjs', 'ts', 'js', 'mts'].map((extension) => `astro.config.${extension}`);
const ELEVENTY_CONFIG_FILES = [
  '.eleventy.js',
  '.eleventy.cjs',
  ...['js', 'mjs', 'cjs', 'ts'].map((extension) => `eleventy.config.${extension}`),
];

interface Layout {
  /** Zola lays a site out as Hugo does. */
  layout: 'jekyll' | 'hugo' | 'astro' | 'plain';
  root: string;
  /** What the paths of posts are counted from. */
  base: string;
  /** The folders that hold content. */
  sources: string[];
  config: SourceData;
}

export interface Site extends Layout {
  /** Set where the site's own files prove it, since other generators share these layouts. */
  generator: 'jekyll' | 'hugo' | 'zola' | 'hexo' | undefined;
  /** Eleventy has no layout of its own, and is known by its configuration. */
  eleventyRoot: string | undefined;
  /** Whether `posts/posts.json` speaks for the posts beside it. */
  mayHaveDataFiles: boolean;
  /** Patterns of what the generator does not read, each with the folder that it is counted from. */
  exclusions: { folder: string; pattern: string }[];
}

/**
 * The site that a folder is, or whose content it is part of. Knowing the site gives a post the same key and kind
 * whether the site, one of its folders or the one file is imported.
 */
export async function findSite(folder: string, options: ReadOptions): Promise<Site> {
  const layout = await findLayout(folder, options);
  const eleventyRoot = findEleventyRoot(folder);
  const hasOtherGenerator =
    layout.layout !== 'plain' &&
    [...CONFIG_FILES, ...ASTRO_CONFIG_FILES].some((name) => existsSync(join(layout.root, name)));
  return {
    ...layout,
    generator: eleventyRoot === undefined ? await findGenerator(layout, options) : undefined,
    eleventyRoot,
    mayHaveDataFiles: eleventyRoot !== undefined || !hasOtherGenerator,
    exclusions: [...configuredExclusions(layout), ...(await readIgnoreFile(eleventyRoot ?? layout.root, options))],
  };
}

async function findLayout(folder: string, options: ReadOptions): Promise<Layout> {
  for (let root = folder; ; root = dirname(root)) {
    const steps = relative(root, folder).split(sep);
    const isCandidate = root === folder || /^(?:content|src|_posts|_drafts|_pages)$/.test(steps[0] ?? '');
    const site = isCandidate ? await readSite(root, root !== folder, options) : undefined;
    if (site && (root === folder || holds(site, folder))) return site;
    if (root === dirname(root)) return plainSite(folder, await readConfig(folder, options));
  }
}

export function describeSite({ config }: Site): SiteRecord | undefined {
  const title = config.text('title', 'name');
  if (title === undefined) return undefined;
  return {
    type: 'site',
    title,
    description: config.text('description', 'params.description', 'tagline'),
    url: [config.text('url'), config.text('baseurl')].find((url) => /^https?:\/\//i.test(url ?? '')),
    language: config.text('lang', 'languagecode', 'defaultlanguage', 'defaultcontentlanguage'),
    timeZone: config.text('timezone'),
    logoUrl: config.text('logo', 'params.logo'),
    copyright: config.text('copyright'),
    navigation: menuIn(config.get('menus.main') ?? config.get('menu.main')),
    footerNavigation: menuIn(config.get('menus.footer') ?? config.get('menu.footer')),
  };
}

/** Hugo's, each of which a language may have of its own. */
export function menusOf({ config }: Site, origin: Origin): MenuRecord[] {
  const entriesOf = (value: unknown): [string, unknown][] => Object.entries(isMapping(value) ? value : {});
  const translated = entriesOf(config.get('languages')).map(([language, own]) => ({
    language,
    data: new SourceData(own),
  }));
  return [{ language: undefined, data: config }, ...translated].flatMap(({ language, data }) =>
    entriesOf(data.get('menus') ?? data.get('menu')).flatMap(([name, list]): MenuRecord[] => {
      const items = menuItemsIn(list);
      return items.length > 0 ? [{ type: 'menu', origin, name, language, items }] : [];
    }),
  );
}

async function findGenerator({ layout, root }: Layout, options: ReadOptions): Promise<Site['generator']> {
  const name = CONFIG_FILES.find((candidate) => existsSync(join(root, candidate)));
  if (layout === 'jekyll') return name?.startsWith('_config') ? 'jekyll' : undefined;
  if (name?.startsWith('_config') && existsSync(join(root, 'source/_posts'))) return 'hexo';
  if (layout !== 'hugo') return undefined;
  if (name?.includes('hugo') || existsSync(join(root, 'archetypes'))) return 'hugo';
  if (!name?.startsWith('config')) return undefined;
  const isZola = /^\s*base_url\b/m.test(await readText(join(root, name), options, MAX_FRONT_MATTER_LENGTH));
  return isZola ? 'zola' : 'hugo';
}

function findEleventyRoot(folder: string): string | undefined {
  if (ELEVENTY_CONFIG_FILES.some((name) => existsSync(join(folder, name)))) return folder;
  return folder === dirname(folder) ? undefined : findEleventyRoot(dirname(folder));
}

function configuredExclusions({ layout, base, root, config }: Layout): Site['exclusions'] {
  const patterns = (key: string): string[] => config.list(key).flatMap((pattern) => textOf(pattern) ?? []);
  if (layout === 'jekyll') return patterns('exclude').map((pattern) => ({ folder: base, pattern }));
  // Hugo's are regular expressions. They are read as wildcards, since a file's own expression could run without end.
  const asWildcards = (expression: string): string =>
    `*${expression.replace(/\.[*+]/g, '*').replace(/^\^|\\/g, '')}*`.replace(/\$\*$/, '');
  return [
    ...patterns('ignoredcontent').map((pattern) => ({ folder: root, pattern: `*${pattern}` })),
    ...patterns('ignorefiles').map((expression) => ({ folder: root, pattern: asWildcards(expression) })),
  ];
}

async function readIgnoreFile(folder: string, options: ReadOptions): Promise<Site['exclusions']> {
  const file = join(folder, '.eleventyignore');
  const lines = existsSync(file) ? (await readText(file, options, MAX_FRONT_MATTER_LENGTH)).split('\n') : [];
  const patterns = lines.map((line) => line.trim().replaceAll('**/', '*')).filter((line) => /^[^#!]/.test(line));
  return patterns.map((pattern) => ({ folder, pattern }));
}

function holds(site: Layout, folder: string): boolean {
  return site.sources.some((source) => (folder + sep).startsWith(source + sep));
}

function plainSite(root: string, config: SourceData): Layout {
  return { layout: 'plain', root, base: root, sources: [root], config };
}

async function readSite(root: string, isAbove: boolean, options: ReadOptions): Promise<Layout | undefined> {
  const has = (...names: string[]): boolean => names.some((name) => existsSync(join(root, name)));
  const site = async (layout: Site['layout'], base: string, sources = [base]): Promise<Layout> => ({
    layout,
    root,
    base: join(root, base),
    sources: sources.filter((source) => has(source)).map((source) => join(root, source)),
    config: await readConfig(root, options),
  });

  if (has(...ASTRO_CONFIG_FILES)) return site('astro', 'src', ['src/content', 'src/data', 'src/pages']);
  // Any folder of posts may keep its drafts so.
  if (has('_posts') || (has('_drafts') && (isAbove || has(...CONFIG_FILES)))) return site('jekyll', '.');
  if (has('content') && has(...CONFIG_FILES, 'themes', 'archetypes', 'layouts', 'package.json')) {
    return site('hugo', 'content');
  }
  return undefined;
}

async function readConfig(root: string, options: ReadOptions): Promise<SourceData> {
  const parts: Record<string, unknown> = {};
  for (const key of SPLIT_KEYS) {
    const names = ['toml', 'yaml', 'yml', 'json'].map((extension) => `config/_default/${key}.${extension}`);
    parts[key] = await readFirst(root, names, options);
  }
  return new SourceData(parts, await readFirst(root, CONFIG_FILES, options));
}

async function readFirst(root: string, names: string[], options: ReadOptions): Promise<unknown> {
  const file = names.map((name) => join(root, name)).find((path) => existsSync(path));
  if (file === undefined) return undefined;
  const source = await readText(file, options, MAX_FRONT_MATTER_LENGTH);
  const { data, doubt } = readSettings(source, file.endsWith('.toml') ? 'TOML' : 'YAML', { file, line: 1 });
  // It may leave out any part of the site, so there is no safe way to go on.
  if (doubt) throw new ImportError(doubt.origin, doubt.problem);
  return data;
}
