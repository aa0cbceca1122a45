import { slugify } from '../../../../core/slug.js';
import { readDetails } from '../post-details.js';
import type { AuthorRecord, PostRecord, TagRecord } from '../records.js';
import { fieldName, isMapping, lastSegment, SourceData, textOf } from '../text/index.js';
import type { AuthorProfiles } from './author-files.js';

const COVER_KEYS = 'cover coverimage image heroimage featuredimage featureimage banner thumbnail ogimage images'.split(
  ' ',
);

const AUTHOR_KEYS = ['author', 'authors', 'coauthor', 'coauthors', 'taxonomies.authors'];

const ALIASES = {
  excerpt: 'summary description subtitle',
  seoTitle: 'seo.title metatitle',
  seoDescription: 'seo.description metadescription description',
  canonicalUrl: 'canonical seo.canonical',
  noIndex: 'robotsnoindex seo.noindex',
  isPinned: 'pinned pin featured sticky',
};

type Description = Omit<
  PostRecord,
  'type' | 'origin' | 'key' | 'kind' | 'status' | 'visibility' | 'title' | 'body' | 'comments'
>;

/** The parts of a post that the front matter states outright, under the names that generators and themes use. */
export function describePost(fields: SourceData, profiles: AuthorProfiles, splitsOnSpaces: boolean): Description {
  const terms = (kind: TagRecord['kind'], singular: string, plural: string): TagRecord[] =>
    [...namesIn(fields, singular, false), ...namesIn(fields, plural, splitsOnSpaces)]
      .concat(namesIn(fields, `taxonomies.${plural}`, false), namesIn(fields, `taxonomies.${singular}`, false))
      .map((name) => ({ type: 'tag', kind, name }));
  const details = readDetails(fields, ALIASES);
  const cover = coverOf(fields);
  return {
    ...addressOf(fields),
    ...details,
    noIndex: details.noIndex || /noindex/i.test(fields.text('robots') ?? ''),
    coverImageUrl: cover.coverImageUrl ?? details.coverImageUrl,
    coverImageAlt: cover.coverImageAlt ?? details.coverImageAlt,
    coverImageCaption: cover.coverImageCaption,
    authors: authorsOf(fields, profiles),
    tags: [
      ...terms('TAG', 'tag', 'tags'),
      ...terms('CATEGORY', 'category', 'categories'),
      ...otherTaxonomies(fields).map((name): TagRecord => ({ type: 'tag', kind: 'TAG', name })),
    ],
  };
}

/** The last part of a stated path is the slug. Posts may share that, so the whole path finds the post as well. */
function addressOf(fields: SourceData): Pick<PostRecord, 'slug' | 'formerSlugs'> {
  const address = ['permalink', 'url', 'path']
    .map((key) => fields.text(key))
    .find((text) => text !== undefined && !/^(?:true|false)$|\{[{%]/i.test(text));
  const path = address?.replace(/^\/|\/(?:index\.html?)?$/g, '');
  return {
    // The 03 of /minutes/2024/05/03/ names nothing.
    slug: fields.text('slug') ?? (lastSegment(address)?.replace(/^\d+$/, '') || undefined),
    formerSlugs: path?.includes('/') && !/[:?#]/.test(path) ? [path] : undefined,
  };
}

/** A list, or text with commas. Jekyll also splits text on spaces. */
function namesIn(fields: SourceData, key: string, splitsOnSpaces: boolean): string[] {
  const value = fields.get(key);
  const items = typeof value === 'string' ? value.split(splitsOnSpaces && !value.includes(',') ? /\s+/ : ',') : null;
  return (items ?? fields.list(key).flat()).flatMap(
    (item) => (isMapping(item) ? new SourceData(item).text('name', 'title') : textOf(item)) ?? [],
  );
}

/** Hugo's series and the taxonomies that a Zola site defines for itself become tags. */
function otherTaxonomies(fields: SourceData): string[] {
  const taxonomies = fields.get('taxonomies');
  const own = Object.entries(isMapping(taxonomies) ? taxonomies : {})
    .filter(([name]) => !/^(?:tags?|category|categories|authors)$/i.test(name.trim()))
    .flatMap(([, terms]) => terms);
  return [...fields.list('series'), ...own].flatMap((term) => textOf(term) ?? []);
}

/** Front matter gives a name, a profile, or the key of one in the site's files. */
function authorsOf(fields: SourceData, profiles: AuthorProfiles): AuthorRecord[] {
  return AUTHOR_KEYS.flatMap((key) => fields.list(key)).flatMap((value): AuthorRecord[] => {
    const own = new SourceData(value);
    const key = textOf(value) ?? own.text('key');
    const profile = (key && profiles.get(fieldName(key))) || new SourceData();
    const text = (...names: string[]): string | undefined => own.text(...names) ?? profile.text(...names);
    const name = text('name', 'displayname', 'fullname') ?? profile.text('title') ?? key;
    if (name === undefined) return [];
    return [
      {
        type: 'author',
        slug: key && key !== name ? slugify(key) : undefined,
        name,
        bio: text('bio', 'description'),
        url: text('url', 'link', 'website', 'web'),
        avatarUrl: text('avatar', 'picture', 'image', 'imageurl', 'photo'),
      },
    ];
  });
}

function coverOf(fields: SourceData): Pick<PostRecord, 'coverImageUrl' | 'coverImageAlt' | 'coverImageCaption'> {
  for (const key of COVER_KEYS) {
    const [value] = fields.list(key);
    const details = new SourceData(value);
    const coverImageUrl = textOf(value) ?? details.text('image', 'src', 'url', 'path', 'feature');
    if (coverImageUrl === undefined || /^(?:true|false)$/i.test(coverImageUrl)) continue;
    const coverImageCaption = details.text('caption') ?? fields.text(`${key}caption`, 'imagecaption', 'covercaption');
    return {
      coverImageUrl,
      coverImageCaption,
      coverImageAlt: details.text('alt') ?? fields.text(`${key}alt`, 'imagealt', 'coveralt'),
    };
  }
  return { coverImageUrl: fields.text('header.image', 'header.overlayimage', 'header.teaser') };
}
