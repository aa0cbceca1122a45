import { basename } from 'node:path';
import { takeTitle } from '../../../content/html/index.js';
import { at } from '../import-error.js';
import type { ImportRecord, Notice } from '../records.js';
import {
  dayInZone,
  findBlankFlag,
  isMapping,
  type ReadOptions,
  readPostState,
  SourceData,
  unreadFields,
} from '../text/index.js';
import { heedHints } from '../values/hiding-hints.js';
import { readValues } from '../values/read-values.js';
import { undeclaredKeys } from '../values/undeclared.js';
import type { AuthorProfiles } from './author-files.js';
import type { Document, Doubt } from './front-matter.js';
import { computedKeyOf, hasNoPage, heedName } from './hiding.js';
import type { InheritedData } from './inherited-data.js';
import type { Translation } from './languages.js';
import { languageOf } from './languages.js';
import { matchesPath } from './list-files.js';
import { convertMdx } from './mdx.js';
import { readAddresses } from './permalinks.js';
import { readPostDates } from './post-dates.js';
import { describePost } from './post-fields.js';
import { kindOf, type PostPath, slugOfName } from './post-path.js';
import type { Site } from './site.js';
import { expandTemplates, type PlainMarkdown } from './templates.js';

const POSITION_KEYS = ['weight', 'order', 'navorder', 'sidebarposition', 'eleventynavigation.order'];
const JEKYLL_POST = /\/\d{2,4}-\d\d?-\d\d?-[^/]*$/;

export interface PostFile {
  /** As the user would write it, for messages. */
  file: string;
  path: PostPath;
  translation: Translation;
  document: Document;
  site: Site;
  hasPostFolder: boolean;
  inherited: InheritedData;
  profiles: AuthorProfiles;
}

export function* readPost(source: PostFile, options: ReadOptions): Iterable<ImportRecord> {
  const { file, path, document, site, inherited, translation } = source;
  const origin = { file };
  const warning = (reason: string, detail?: string): Notice => ({ type: 'warning', origin, reason, detail });
  const fields = fieldsOf(source);

  const doubts = doubtsAbout(source, fields);
  yield* doubts;
  if (inherited.isInHiddenSection) yield warning('In a hidden section, so kept as a draft');
  const { text, warnings, isDraft } = plainMarkdownOf(source, fields);
  for (const { reason, detail } of warnings) yield warning(reason, detail.slice(0, 200).replace(/\s+/g, ' '));

  const isUndated = site.generator === 'jekyll' && path.folders.includes('_posts') && !JEKYLL_POST.test(path.place);
  if (isUndated) yield warning('Jekyll ignores a post with no date in its name, so kept as a draft');
  const blank = findBlankFlag(fields);
  if (blank) yield warning('A key that can hide the post is blank, so kept as a draft', blank);
  const isHidden = doubts.length > 0 || blank !== undefined || isDraft || isUndated || path.isInDrafts;

  const dates = readPostDates(document, fields, path.day, options);
  const { notices, ...state } = readPostState(
    {
      fields,
      isHidden: isHidden || hasNoPage(fields) || inherited.isInHiddenSection || dates.isHidden,
      publishedAt: dates.publishedAt,
    },
    origin,
  );
  yield* dates.notices;
  yield* notices;
  state.status = yield* heedHints('Post', state, { data: fields, origin, options });
  state.status = yield* heedName(path.place, state.status, origin);

  const values = yield* readValues('Post', { data: fields, origin, options });
  const isHtml = /\.html?$/i.test(file);
  const statedTitle = fields.text('title');
  const heading = statedTitle === undefined && !isHtml ? at(origin, () => takeTitle(text)) : undefined;
  const title = statedTitle ?? heading?.title;
  if (title === undefined) yield warning("Has no title, so the file's name is used");
  const content = (heading?.rest ?? text).replace(/^\s*\n/, '').trimEnd();
  const isJekyll = site.layout === 'jekyll' || (site.layout === 'plain' && path.day !== undefined);
  const description = describePost(fields, source.profiles, isJekyll && site.eleventyRoot === undefined);
  const hasFrontMatter = document.data !== undefined;
  const kind = kindOf(path, { ...source, fields, hasFrontMatter, isDated: dates.publishedAt !== undefined });
  const day = dates.publishedAt && dayInZone(dates.publishedAt, options.timeZone);
  const page = {
    site,
    fields,
    place: path.place,
    translation,
    title: title ?? '',
    day,
    isDraft: state.status === 'DRAFT',
  };
  const addresses = yield* readAddresses(page, origin);
  const name = translation.needsSuffix ? `${path.name}.${translation.language}` : path.name;
  yield {
    type: 'post',
    origin,
    key: `markdown:${path.key}`,
    kind,
    ...state,
    ...description,
    ...addresses,
    ...languageOf(fields, translation),
    position: (kind === 'PAGE' && Math.round(Number(fields.text(...POSITION_KEYS)))) || undefined,
    slug: description.slug ?? (slugOfName(name) || undefined),
    title: title ?? titleFromName(path.name),
    body: isHtml ? { html: content } : { markdown: content },
    updatedAt: dates.updatedAt,
    comments: [],
    values,
  };

  const own = new SourceData(document.data);
  const stated = [own.get('extra'), own.get('params'), document.data].filter(isMapping).flatMap(Object.entries);
  const unread = stated.filter(([key]) => !own.wasRead(key) && !fields.wasRead(key));
  yield* unreadFields(unread, 'the front matter', origin);
  yield* undeclaredKeys('Post', unread, { origin, options });
}

/** A post's own front matter over what it inherits. Only tags add up. */
function fieldsOf({ site, path, document, inherited }: PostFile): SourceData {
  const own = new SourceData(document.data);
  const inheritedTags = inherited.data.flatMap((data) => new SourceData(data).list('tags'));
  const tags = inheritedTags.length > 0 ? { tags: [...inheritedTags, ...own.list('tags')] } : undefined;
  const defaults = [...jekyllDefaults(site, path), ...inherited.data];
  return new SourceData(...defaults, own.get('extra'), own.get('params'), document.data, tags);
}

function doubtsAbout({ file, document, inherited }: PostFile, fields: SourceData): Notice[] {
  const key = computedKeyOf(fields);
  const own: Doubt | undefined = key
    ? { origin: { file }, problem: `Only Eleventy can work out "${key}".` }
    : document.doubt;
  const notices = inherited.doubts.map(
    ({ origin, problem }): Notice => ({
      type: 'warning',
      origin: { file },
      reason: 'The data of its folder is not understood, so kept as a draft',
      detail: `${basename(origin.file)}: ${problem}`,
    }),
  );
  const reason = 'The front matter is not understood, so kept as a draft';
  // A bundle's index file is both the post and the data of its folder.
  return own ? [{ type: 'warning', origin: own.origin, reason, detail: own.problem }] : notices;
}

function plainMarkdownOf({ file, document, path, site }: PostFile, page: SourceData): PlainMarkdown {
  if (/\.mdx$/i.test(file)) return convertMdx(document.body);
  // A file that no generator has touched is plain Markdown, and whatever braces it holds are its text.
  const isTemplate =
    document.data !== undefined || path.day !== undefined || site.layout !== 'plain' || site.eleventyRoot;
  if (!isTemplate) return { text: document.body, warnings: [], isDraft: false };
  return expandTemplates(document.body, { site: site.config, page });
}

/** The values that `defaults` in Jekyll's configuration give this file. */
function jekyllDefaults(site: Site, { folders, place, isInDrafts }: PostPath): unknown[] {
  const collection = folders.find((name) => name.startsWith('_'))?.slice(1) ?? 'pages';
  return site.config
    .mappings('defaults')
    .filter((rule) => {
      const path = rule.text('scope.path');
      const type = rule.text('scope.type') ?? collection;
      return (!path || matchesPath(path, place)) && (type === collection || (isInDrafts && type === 'posts'));
    })
    .map((rule) => rule.get('values'));
}

function titleFromName(name: string): string {
  return name.replace(/[-_]+/g, ' ').replace(/^./u, (initial) => initial.toUpperCase());
}
