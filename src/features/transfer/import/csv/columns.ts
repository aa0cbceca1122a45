import { CatchwordError } from '../../../../core/errors.js';
import { fieldName, type ReadOptions } from '../text/index.js';

/** The fields that `--column` can name, each with the headers that are recognized for it, the best first. */
const HEADERS = {
  id: 'id postid guid uuid itemid',
  title: 'title posttitle webtitle headline name subject',
  slug: 'slug postslug postname urlslug handle',
  url: 'url postpageurl permalink link posturl',
  html: 'html contenthtml bodyhtml htmlcontent htmlbody',
  markdown: 'markdown contentmarkdown bodymarkdown md',
  richContent: 'richcontent',
  body: 'body content postcontent postbody text article',
  plainText: 'plaintext plaincontent',
  excerpt: 'excerpt postexcerpt customexcerpt summary postsummary websubtitle subtitle description',
  status: 'status poststatus state',
  draft: 'draft isdraft',
  private: 'private isprivate hidden archived',
  published: 'published ispublished',
  visibility: 'visibility audience webaudiences access',
  password: 'password postpassword',
  kind: 'kind posttype type',
  publishedAt: `publishedat publisheddate publishdate publishedon datepublished publicationdate pubdate postdategmt
    postdate date`,
  createdAt: 'createdat createdon createddate created',
  updatedAt: 'updatedat updatedon updated lastmodified modified postmodifiedgmt postmodified lastpublisheddate',
  authors: 'authors author authorname postauthor byline writer',
  tags: 'tags tag posttags contenttags labels',
  categories: 'categories category postcategory',
  mainCategory: 'maincategory',
  coverImageUrl: 'coverimageurl coverimage cover featuredimage featureimage mainimage thumbnailurl imageurl image',
  coverImageAlt: 'coverimagealt imagealt featureimagealt',
  seoTitle: 'seotitle metatitle',
  seoDescription: 'seodescription metadescription',
  canonicalUrl: 'canonicalurl canonical',
  noIndex: 'noindex',
  isPinned: 'ispinned pinned featured isfeatured sticky',
} as const;

export type Field = keyof typeof HEADERS;
/** The index of each field's column. */
export type Columns = ReadonlyMap<Field, number>;

export const FIELDS = Object.keys(HEADERS) as Field[];
export const BODY_FIELDS: readonly Field[] = ['html', 'markdown', 'richContent', 'body', 'plainText'];

/** The pairs of `--column`, with each field checked. */
export function readColumnFlags({ columns = {} }: ReadOptions): Map<Field, string> {
  return new Map(
    Object.entries(columns).map(([name, header]) => {
      const field = FIELDS.find((known) => HEADERS[known].split(/\s+/).includes(fieldName(name)));
      if (field) return [field, header];
      throw new CatchwordError('BAD_USER_INPUT', `--column: "${name}" is no field. Use one of: ${FIELDS.join(', ')}.`);
    }),
  );
}

/** A flag takes its column away from any other field, and a body named by a flag is the only body. */
export function mapColumns(headers: string[], flags: ReadonlyMap<Field, string>): Columns {
  const names = headers.map(fieldName);
  const columns = new Map<Field, number>();
  for (const [field, header] of flags) {
    const index = headers.includes(header) ? headers.indexOf(header) : names.indexOf(fieldName(header));
    if (index !== -1) columns.set(field, index);
  }
  const taken = new Set(columns.values());
  const isBodyNamed = BODY_FIELDS.some((field) => flags.has(field));
  for (const field of FIELDS) {
    if (flags.has(field) || (isBodyNamed && BODY_FIELDS.includes(field))) continue;
    const found = HEADERS[field].split(/\s+/).map((name) => names.indexOf(name));
    const index = found.find((candidate) => candidate !== -1 && !taken.has(candidate));
    if (index !== undefined) columns.set(field, index);
  }
  return columns;
}
