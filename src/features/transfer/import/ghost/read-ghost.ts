import { htmlToText } from '../../../content/html/index.js';
import { at, ImportError, orFault } from '../import-error.js';
import type { AuthorRecord, ImportRecord, Notice, Origin, SiteRecord, TagRecord } from '../records.js';
import {
  dayInZone,
  dayParts,
  fillPermalink,
  isMapping,
  menuIn,
  menuItemsIn,
  parseDate,
  parseEmbeddedJson,
  type ReadOptions,
  readPostState,
  requireDate,
  SourceData,
} from '../text/index.js';
import { indexBy, joinToPosts, loadExport } from './ghost-export.js';
import { readBody, withoutSiteAddress } from './post-body.js';

const MENUS = [
  ['navigation', 'main', 'Main'],
  ['secondary_navigation', 'footer', 'Footer'],
] as const;

interface GhostPost {
  row: SourceData;
  /** Its row of `posts_meta`. Before Ghost 3 those columns were the post's own. */
  meta: SourceData;
  authors: SourceData[];
  tags: SourceData[];
  isSitePrivate: boolean;
  /** Before Ghost 2, a site could put the date in its addresses. */
  permalink: string;
  timeZone: string | undefined;
}

/** Reads the JSON export of any version of Ghost. Of people, it reads only the public profile of a post's authors. */
export async function* readGhost(file: string, options: ReadOptions = {}): AsyncIterable<ImportRecord | ImportError> {
  const { tables, postLines } = await loadExport(file, options);
  const origin = { file };
  const settings = indexBy(tables.mappings('settings'), 'key');
  const site = siteOf(settings);
  yield site;
  for (const [key, slug, name] of MENUS) {
    const items = menuItemsIn(parseEmbeddedJson(withoutSiteAddress(settings.get(key)?.text('value') ?? '')));
    if (items.length > 0) yield { type: 'menu', origin, slug, name, items };
  }
  const addressing = { permalink: settings.get('permalinks')?.text('value') ?? '/:slug/', timeZone: site.timeZone };

  const isSitePrivate = (settings.get('is_private') ?? settings.get('isPrivate'))?.flag('value') ?? false;
  if (isSitePrivate) yield { type: 'warning', origin, reason: 'The site has a password, so every post is for members' };

  const tags = tables.mappings('tags');
  for (const tag of tags) {
    if (isInternal(tag)) yield { type: 'skipped', origin, reason: 'Internal tag', detail: tag.text('name') };
  }

  const users = indexBy(tables.mappings('users'), 'id');
  const authorsOf = joinToPosts(tables.mappings('postsauthors'), 'authorid', users);
  const tagsOf = joinToPosts(tables.mappings('poststags'), 'tagid', indexBy(tags, 'id'));
  const metaOf = indexBy(tables.mappings('postsmeta'), 'postid');
  // Ghost stores every date in UTC, whatever the site's zone.
  const dateOptions = { ...options, timeZone: undefined };

  for (const [index, item] of tables.list('posts').entries()) {
    if (!isMapping(item)) {
      yield new ImportError({ file, line: postLines[index - 1] ?? 1 }, `Entry ${index + 1} of "posts" is not a post.`);
      continue;
    }
    const row = new SourceData(item);
    const id = row.text('id');
    const owner = users.get(row.text('authorid'));
    const authors = authorsOf.get(id) ?? (owner ? [owner] : row.mappings('authors'));
    const post = { row, meta: metaOf.get(id) ?? row, authors, tags: tagsOf.get(id) ?? row.mappings('tags') };
    yield* orFault(() =>
      readPost({ ...post, isSitePrivate, ...addressing }, { file, line: postLines[index] }, dateOptions),
    );
  }
}

function* readPost(post: GhostPost, origin: Origin, options: ReadOptions): Iterable<ImportRecord> {
  const { row, meta } = post;
  const title = row.text('title') ?? '';
  const notice = (type: Notice['type'], reason: string, detail = title): Notice => ({ type, origin, reason, detail });

  const omittedCards = new Set<string>();
  const body = at(origin, () => readBody(row, omittedCards), `"${title}"`);
  if (body === undefined) return yield notice('skipped', 'The post has no usable body');
  for (const card of omittedCards) yield notice('warning', 'A card was left out', `${card} in ${title}`);

  const caption = meta.text('featureimagecaption');
  if (row.text('codeinjectionhead', 'codeinjectionfoot')) yield notice('warning', 'Injected code was left out');
  const updated = row.text('updatedat');
  const updatedAt = parseDate(updated ?? '', origin, options);
  if (updated && !updatedAt) yield notice('warning', 'Malformed last-modified date, left out', updated);
  if (row.text('status') === undefined) yield notice('warning', 'Has no status, so kept as a draft');

  const isEmailOnly = meta.flag('emailonly') || row.text('status') === 'sent';
  if (isEmailOnly) yield notice('warning', 'Sent by email only, so kept as a draft');
  const published = row.text('publishedat') ?? (row.text('status') === 'published' ? row.text('createdat') : undefined);
  if (published && !row.text('publishedat')) yield notice('warning', 'Has no date, so that of its creation is used');
  const visibility = row.text('visibility');
  const { notices, ...state } = readPostState(
    {
      status: row.text('status') ?? 'draft',
      // Ghost 4 keeps a filter here, such as `product:gold`.
      visibility: visibility?.includes(':') ? 'members' : visibility,
      isHidden: isEmailOnly,
      isGated: post.isSitePrivate,
      publishedAt: published === undefined ? undefined : requireDate(published, origin, options),
    },
    origin,
  );
  yield* notices;

  const kind = row.text('type')?.toLowerCase() === 'page' || row.flag('page') ? 'PAGE' : 'POST';
  const day = state.publishedAt && dayInZone(state.publishedAt, post.timeZone);
  yield {
    type: 'post',
    origin,
    key: `ghost:${row.text('uuid', 'id', 'slug') ?? title}`,
    kind,
    path: fillPermalink(kind === 'PAGE' ? '/:slug/' : post.permalink, { ...dayParts(day), slug: row.text('slug') }),
    ...state,
    slug: row.text('slug'),
    title,
    body,
    excerpt: row.text('customexcerpt'),
    coverImageUrl: address(row, 'featureimage', 'image'),
    coverImageAlt: meta.text('featureimagealt'),
    coverImageCaption: caption && at(origin, () => htmlToText(caption)),
    seoTitle: meta.text('metatitle'),
    seoDescription: meta.text('metadescription'),
    canonicalUrl: address(row, 'canonicalurl'),
    isPinned: row.affirms('featured'),
    updatedAt,
    authors: post.authors.flatMap(authorOf),
    tags: post.tags.flatMap(tagOf),
    comments: [],
  };
}

function siteOf(settings: ReadonlyMap<string | undefined, SourceData>): SiteRecord {
  const setting = (...keys: string[]): string | undefined => {
    const value = keys.map((key) => settings.get(key)?.text('value')).find(Boolean);
    return value && withoutSiteAddress(value);
  };
  return {
    type: 'site',
    title: setting('title'),
    description: setting('description'),
    language: setting('locale', 'lang', 'default_locale'),
    timeZone: setting('timezone', 'active_timezone', 'activeTimezone'),
    logoUrl: setting('logo'),
    iconUrl: setting('icon'),
    coverImageUrl: setting('cover_image', 'cover'),
    accentColor: setting('accent_color'),
    navigation: menuIn(parseEmbeddedJson(setting('navigation'))),
    footerNavigation: menuIn(parseEmbeddedJson(setting('secondary_navigation'))),
  };
}

function authorOf(user: SourceData): AuthorRecord[] {
  const name = user.text('name', 'slug');
  if (name === undefined) return [];
  const profile = {
    bio: user.text('bio'),
    url: user.text('website'),
    avatarUrl: address(user, 'profileimage', 'image'),
  };
  return [{ type: 'author', slug: user.text('slug'), name, ...profile }];
}

function tagOf(tag: SourceData): TagRecord[] {
  const name = tag.text('name', 'slug');
  if (name === undefined || isInternal(tag)) return [];
  const slug = tag.text('slug');
  return [
    { type: 'tag', kind: 'TAG', slug, path: slug && `/tag/${slug}/`, name, description: tag.text('description') },
  ];
}

function isInternal(tag: SourceData): boolean {
  const isPublic = (tag.text('visibility') ?? 'public').toLowerCase() === 'public';
  return !isPublic || tag.flag('hidden') === true || (tag.text('name') ?? '').startsWith('#');
}

function address(row: SourceData, ...columns: string[]): string | undefined {
  const url = row.text(...columns);
  return url && withoutSiteAddress(url);
}
