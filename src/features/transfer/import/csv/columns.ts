import { CatchwordError } from '../../../../core/errors.js';
import type { Detail } from '../post-details.js';
import { LANGUAGE_ALIASES, namesOf, postDetails } from '../post-details.js';
import { fieldName, type ReadOptions, STATE_KEYS } from '../text/index.js';

/** The headers that are recognized for a field besides its own name, the best first. */
const ALIASES = {
  id: 'postid guid uuid itemid',
  title: 'posttitle webtitle headline name subject',
  slug: 'postslug postname urlslug handle',
  url: 'postpageurl permalink link posturl',
  html: 'contenthtml bodyhtml htmlcontent htmlbody',
  markdown: 'contentmarkdown bodymarkdown md',
  richContent: '',
  body: 'content postcontent postbody text article',
  plainText: 'plaincontent',
  excerpt: 'postexcerpt customexcerpt summary postsummary websubtitle subtitle description',
  status: 'poststatus state',
  draft: 'isdraft',
  private: 'isprivate hidden archived',
  published: 'ispublished',
  visibility: 'audience webaudiences access',
  password: 'postpassword',
  kind: 'posttype type',
  publishedAt: `publisheddate publishdate publishedon datepublished publicationdate pubdate postdategmt
    postdate date`,
  createdAt: 'createdon createddate created',
  updatedAt: 'updatedon updated lastmodified modified postmodifiedgmt postmodified lastpublisheddate',
  authors: 'author authorname postauthor byline writer',
  tags: 'tag posttags contenttags labels',
  categories: 'category postcategory',
  mainCategory: '',
  coverImageUrl: 'coverimage cover featuredimage featureimage mainimage thumbnailurl imageurl image',
  coverImageAlt: 'imagealt featureimagealt',
  seoTitle: 'metatitle',
  seoDescription: 'metadescription',
  canonicalUrl: 'canonical',
  isPinned: 'pinned featured isfeatured sticky',
  language: LANGUAGE_ALIASES,
  translationKey: '',
} as const;

/** What `--column` can name. */
export type CsvField = keyof typeof ALIASES | Detail;
/** The index of each field's column. */
export type Columns = ReadonlyMap<CsvField, number>;

export const FIELDS = Object.keys({ ...ALIASES, ...postDetails }) as CsvField[];
export const BODY_FIELDS: readonly CsvField[] = ['html', 'markdown', 'richContent', 'body', 'plainText'];

const CUSTOM = 'custom.';

/** The pairs of `--column` that name one of the project's fields on posts, as `custom.rating=Stars` does. */
export function customColumns({ columns = {} }: ReadOptions): Record<string, string> {
  const pairs = Object.entries(columns).filter(([name]) => name.startsWith(CUSTOM));
  return Object.fromEntries(pairs.map(([name, header]) => [name.slice(CUSTOM.length), header]));
}

/** The other pairs of `--column`, with each field checked. */
export function readColumnFlags({ columns = {} }: ReadOptions): Map<CsvField, string> {
  return new Map(
    Object.entries(columns)
      .filter(([name]) => !name.startsWith(CUSTOM))
      .map(([name, header]) => {
        const wanted = fieldName(name);
        const field =
          FIELDS.find((known) => fieldName(known) === wanted) ??
          FIELDS.find((known) => namesOf(known, ALIASES).includes(wanted));
        if (field) return [field, header];
        throw new CatchwordError(
          'BAD_USER_INPUT',
          `--column: "${name}" is no field. Use one of: ${FIELDS.join(', ')}.`,
        );
      }),
  );
}

/** A flag takes its column away from any other field, and a body named by a flag is the only body. */
export function mapColumns(headers: string[], flags: ReadonlyMap<CsvField, string>): Columns {
  const names = headers.map(fieldName);
  const columns = new Map<CsvField, number>();
  for (const [field, header] of flags) {
    const index = headers.includes(header) ? headers.indexOf(header) : names.indexOf(fieldName(header));
    if (index !== -1) columns.set(field, index);
  }
  const taken = new Set(columns.values());
  const isBodyNamed = BODY_FIELDS.some((field) => flags.has(field));
  for (const field of FIELDS) {
    if (flags.has(field) || (isBodyNamed && BODY_FIELDS.includes(field))) continue;
    const found = namesOf(field, ALIASES).map((name) => names.indexOf(name));
    const index = found.find((candidate) => candidate !== -1 && !taken.has(candidate));
    if (index !== undefined) columns.set(field, index);
  }
  return columns;
}

/** Any number of columns may hide a post. Only one that a flag has replaced does not count. */
export function stateColumns(
  headers: string[],
  columns: Columns,
  flags: ReadonlyMap<string, string>,
): [string, number][] {
  const taken = new Set(columns.values());
  const others = headers
    .map((header, index): [string, number] => [fieldName(header), index])
    .filter(([name, index]) => !taken.has(index) && !flags.has(name));
  return [...columns, ...others].filter(([name]) => STATE_KEYS.has(name));
}
