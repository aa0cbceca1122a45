import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { slugify } from '../../../../core/slug.js';
import type { Notice, Origin, Placement, SiteRecord } from '../records.js';
import { dayParts, fieldName, fillPermalink, isMapping, joinPath, pathIn, SourceData, textOf } from '../text/index.js';
import type { Translation } from './languages.js';
import type { Site } from './site.js';

const JEKYLL_STYLES = new Map([
  ['date', '/:categories/:year/:month/:day/:title:output_ext'],
  ['pretty', '/:categories/:year/:month/:day/:title/'],
  ['ordinal', '/:categories/:year/:y_day/:title:output_ext'],
  ['weekdate', '/:categories/:year/W:week/:short_day/:title:output_ext'],
  ['none', '/:categories/:title:output_ext'],
]);

export interface Page {
  site: Site;
  fields: SourceData;
  /** The file's path from the base of the site. */
  place: string;
  translation: Translation;
  isDraft: boolean;
  title: string;
  /** The day that the site's clocks showed at its publication, as `2024-01-31`. */
  day: string | undefined;
}

/** A pattern of the generator's, with what fills it in. */
type Permalink = [pattern: string, values?: Record<string, string | undefined>];

/** Where the site's generator puts a file, and the aliases that lead there. */
export function* readAddresses(page: Page, origin: Origin): Generator<Notice, Placement> {
  const { site, fields } = page;
  const [pattern, values] = { hugo, zola, jekyll, hexo, other }[site.generator ?? 'other'](page) ?? [];
  const filled = pattern && values ? fillPermalink(pattern, { ...dayParts(page.day), ...values }) : pattern;
  if (pattern && filled === undefined && !page.isDraft) {
    const reason = 'The permalink has a placeholder that cannot be filled in, so its address is not kept';
    yield { type: 'warning', origin, reason, detail: pattern };
  }
  const path = filled === undefined ? undefined : joinPath(rootOf(site), filled);

  // Without a generator, a name with no slash is another title, as in Obsidian.
  const aliases = ['aliases', 'alias', 'redirectfrom']
    .flatMap((key) => fields.list(key).flatMap((alias) => textOf(alias) ?? []))
    .filter((alias) => site.generator !== undefined || alias.includes('/'));
  const formerPaths = aliases.map((alias) => {
    if (/^https?:/i.test(alias)) return pathIn(alias) ?? alias;
    const isBeside = site.generator === 'hugo' && !alias.startsWith('/') && path !== undefined;
    return isBeside ? posix.join(posix.dirname(path), alias) : joinPath(rootOf(site), alias);
  });
  return { path, formerPaths: formerPaths.length > 0 ? formerPaths : undefined };
}

/** Where the generator lists the posts of a tag. */
export function termPatterns(site: Site): SiteRecord['pathPatterns'] {
  if (site.generator === undefined || site.generator === 'jekyll') return undefined;
  const patternOf = (plural: string): string => {
    const stated = site.config.text(`permalinks.term.${plural}`, `permalinks.${plural}`) ?? `/${plural}/:slug/`;
    return joinPath(rootOf(site), stated.replace(/:(?:slug|title)\b/, '{slug}'));
  };
  return { TAG: patternOf('tags'), CATEGORY: patternOf('categories') };
}

/** The folder of its host in which the site lies. */
export function rootOf({ config }: Site): string | undefined {
  const root = config.text('baseurl', 'root');
  return root && (pathIn(root) ?? root);
}

function partsOf(place: string): { folders: string[]; stem: string; isIndex: boolean } {
  const folders = place.replace(/\.[^./]+$/, '').split('/');
  const stem = folders.pop() ?? '';
  return { folders, stem, isIndex: /^_?index$/i.test(stem) };
}

function hugo({ site, fields, place: file, translation: { place, prefix: language }, title, day }: Page): Permalink {
  const { config } = site;
  const url = fields.text('url');
  const prefix = url?.startsWith('/') ? undefined : language;
  if (url) return [joinPath(prefix, url)];
  const urlize = (text: string): string => {
    const plain = config.affirms('removepathaccents') ? text.normalize('NFD').replace(/\p{M}/gu, '') : text;
    const kept = plain.replace(/[^\p{L}\p{M}\p{N}\s./_+~@-]/gu, '').trim();
    const joined = kept.replace(/\s+-\s*|-\s+|\s+/g, '-');
    return config.affirms('disablepathtolower') ? joined : joined.toLowerCase();
  };
  const { folders, stem, isIndex } = partsOf(place);
  if (stem === '_index') return [joinPath(prefix, urlize(folders.join('/')), '/')];
  const name = urlize(isIndex ? (folders.pop() ?? '') : stem);
  const slug = fields.text('slug') && urlize(fields.text('slug') ?? '');
  const [section = '/'] = folders;
  const top = join(site.base, ...file.split('/').slice(0, -place.split('/').length));
  const isSection = (_: string, index: number): boolean =>
    pattern?.includes(':sections') === true && existsSync(join(top, ...folders.slice(0, index + 1), '_index.md'));
  const settings = [`languages.${fieldName(language ?? '')}.permalinks`, 'permalinks'].map((key) => config.get(key));
  const patterns = settings.filter(isMapping).flatMap((one) => [one.page, one].filter(isMapping));
  const pattern = patterns.map((one) => (Object.hasOwn(one, section) ? textOf(one[section]) : undefined)).find(Boolean);
  const ending = config.affirms('uglyurls') ? '.html' : '/';
  // Hugo keeps a date's own offset.
  const written = /^\d{4}-\d\d-\d\d/.exec(fields.text('date') ?? '')?.[0] ?? day;
  return [
    joinPath(prefix, (pattern ?? '/:folders/:slugorfilename').replace(/(?<!\.html)\/?$/, ending)),
    {
      ...dayParts(written),
      section: urlize(section),
      folders: urlize(folders.join('/')),
      sections: urlize(folders.slice(0, Math.max(1, folders.findLastIndex(isSection) + 1)).join('/')),
      title: urlize(title),
      slug: slug ?? urlize(title),
      ...{ filename: name, contentbasename: name, slugorfilename: slug ?? name, slugorcontentbasename: slug ?? name },
    },
  ];
}

function zola({ fields, translation: { place, prefix: language } }: Page): Permalink {
  const { folders, stem, isIndex } = partsOf(place);
  const name = (isIndex ? (folders.pop() ?? '') : stem).replace(/^\d{4}-\d\d-\d\d(?:T[^_]*?Z)?[-_]/, '');
  const ascii = (fields.text('slug') ?? name).normalize('NFD').replace(/\p{M}/gu, '');
  const path = fields.text('path');
  return [path ? joinPath(path, '/') : joinPath(language, ...folders, stem === '_index' ? name : slugify(ascii), '/')];
}

function jekyll({ site: { config }, fields, place, day }: Page): Permalink {
  const { folders, stem, isIndex } = partsOf(place);
  const at = folders.findIndex((name) => name.startsWith('_'));
  const collection = folders[at]?.slice(1).replace(/^drafts$/, 'posts');
  const stated = config.text('permalink') ?? 'date';
  const style = JEKYLL_STYLES.get(stated) ?? stated;
  const ending = /(?:\/|:output_ext)$/.exec(style)?.[0] ?? '';
  const own = collection && config.get(`collections.${fieldName(collection)}`);
  const ofPage = isIndex ? '/:path/' : `/:path/:basename${ending}`;
  const usual = collection === 'posts' ? style : own ? `/:collection/:path${ending}` : ofPage;

  const name = collection === 'posts' ? stem.replace(/^\d+-\d+-\d+-/, '') : stem;
  const title = fields.text('slug') ?? name;
  const dashed = (text: string, others: RegExp): string => text.replace(others, '-').replace(/^-|-$/g, '');
  const plain = (text: string): string => dashed(text.toLowerCase(), /[^\p{L}\p{M}\p{N}]+/gu);
  const listed = fields.get('categories');
  const categories = [
    ...folders.slice(0, Math.max(at, 0)),
    ...fields.list('category'),
    ...(typeof listed === 'string' ? listed.split(/\s+/) : fields.list('categories')),
  ].flatMap((category) => textOf(category)?.toLowerCase() ?? []);
  const { year, month, day: ofMonth } = dayParts(day);
  return [
    fields.text('permalink') ?? new SourceData(own).text('permalink') ?? usual,
    {
      short_year: year?.slice(2),
      i_month: month?.replace(/^0/, ''),
      i_day: ofMonth?.replace(/^0/, ''),
      title: dashed(title, /[^\p{L}\p{M}\p{N}._~!$&'()+,;=@]+/gu),
      slug: plain(title),
      name: plain(stem),
      categories: [...new Set(categories)].join('/'),
      slugified_categories: [...new Set(categories.map(plain))].join('/'),
      collection,
      path: (own || collection === 'posts' ? [...folders.slice(at + 1), stem] : folders).join('/'),
      basename: stem,
      output_ext: '.html',
    },
  ];
}

function hexo({ site: { config }, fields, place }: Page): Permalink {
  const { folders, stem, isIndex } = partsOf(place.replace(/^source\//, ''));
  const stated = fields.text('permalink');
  if (stated) return [stated];
  if (!folders[0]?.startsWith('_')) return [joinPath(...folders, isIndex ? '/' : `${stem}.html`)];
  const title = [...folders.slice(1), stem].join('/');
  return [config.text('permalink') ?? '/:year/:month/:day/:title/', { title, name: stem }];
}

/** The others are configured by scripts, so only a path that the file states is known. */
function other({ site, fields }: Page): Permalink | undefined {
  const stated = ['permalink', 'url', 'path']
    .map((key) => fields.text(key))
    .find((text) => text !== undefined && !/^(?:true|false)$|\{[{%]|[?#]/i.test(text));
  // An address on another host is what a post links to.
  const path = /^https?:|^\/\//i.test(stated ?? '') ? pathIn(stated, site.config.text('url') ?? '') : stated;
  const name = slugify(fields.text('slug') ?? '') || undefined;
  return path === undefined ? undefined : [path, { slug: name }];
}
