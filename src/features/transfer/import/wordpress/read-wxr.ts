import type { CommentStatus, PostStatus } from '../../../../generated/prisma/enums.js';
import type { EntryType } from '../../../content/entries/entry-type.js';
import { htmlToText } from '../../../content/html/index.js';
import { at, type ImportError, orFault } from '../import-error.js';
import { filesIn } from '../list-folder.js';
import type { CommentRecord, ImportRecord, Notice, Origin, PostRecord, TagRecord } from '../records.js';
import { isProse, lastSegment, parseDate, RESTRICTED_PART, type ReadOptions } from '../text/index.js';
import { findEntryType } from '../values/read-entry.js';
import { declaredFields, fillsField } from '../values/read-values.js';
import { placeOfItem, resolveLinksById } from './addresses.js';
import { withFootnotes, withPatterns } from './blocks.js';
import { bodyToHtml, findRestriction } from './body.js';
import { childrenOf, type Element, metaEntriesOf, metaOf, plainTextOf, readChannel, textOf } from './elements.js';
import { withFields } from './fields.js';
import { isMenu } from './menus.js';
import { restoreParagraphs } from './paragraphs.js';
import { seoOf } from './seo.js';
import { authorOf, type Survey, surveyWxr, TAXONOMIES } from './survey.js';

const STATUSES: ReadonlyMap<string, PostStatus> = new Map([
  ['publish', 'PUBLISHED'],
  ['future', 'SCHEDULED'],
  ['draft', 'DRAFT'],
  ['pending', 'DRAFT'],
  ['private', 'DRAFT'],
]);
const COMMENT_STATUSES: ReadonlyMap<string, CommentStatus> = new Map([
  ['1', 'APPROVED'],
  ['spam', 'SPAM'],
]);

/** These become a part of the posts that refer to them. */
const SURVEYED = /^(?:wp_block|guest-author)$/;

interface ItemContext {
  origin: Origin;
  survey: Survey;
  options: ReadOptions;
  notices: Notice[];
  entryType: EntryType | undefined;
}

/** Reads a WordPress or Squarespace export (WXR 1.0 to 1.2): one file, or a folder of the files that it was split into. */
export async function* readWxr(path: string, options: ReadOptions): AsyncIterable<ImportRecord | ImportError> {
  const files = await filesIn(path, /^(?!sitemap).*\.(?:xml|wxr)$/i);
  const survey = await surveyWxr(files, options);
  yield survey.site;
  yield* survey.authors.values();
  yield* survey.tags.splice(0);
  for (const file of files) yield* readItems(file, survey, options);
  yield* survey.menus.records(survey.site.url);
}

async function* readItems(
  file: string,
  survey: Survey,
  options: ReadOptions,
): AsyncIterable<ImportRecord | ImportError> {
  for await (const item of readChannel(file, options)) {
    if (item.name !== 'item' || isMenu(item) || SURVEYED.test(textOf(item, 'wp:post_type'))) continue;
    const origin = { file, line: item.line };
    const postType = textOf(item, 'wp:post_type');
    const entryType = /^(?:post|page|attachment|)$/.test(postType)
      ? undefined
      : findEntryType(options.registry, postType);
    const reason = reasonToSkip(item, entryType);
    if (reason) {
      yield {
        type: 'skipped',
        origin,
        reason,
        detail: `${postType} ${textOf(item, 'wp:post_id')} ${plainTextOf(item, 'title')}`.trim(),
      };
      continue;
    }
    yield* orFault(() => {
      const notices: Notice[] = [];
      const post = at(origin, () => toPost(item, { origin, survey, options, notices, entryType }));
      survey.menus.meetPost(post, entryType?.entity.name ?? 'Post');
      return [...withFields(post, item, entryType, options), ...notices];
    });
  }
}

function reasonToSkip(item: Element, entryType: EntryType | undefined): string | undefined {
  const type = textOf(item, 'wp:post_type') || 'post';
  if (type === 'attachment') return 'Attachments are not posts; a file is brought only if a post uses it';
  if (type !== 'post' && type !== 'page' && !entryType) return 'Only posts and pages are imported';
  const status = textOf(item, 'wp:status');
  if (status === 'trash') return 'In the trash';
  return status === 'auto-draft' ? 'An automatic draft that was never saved' : undefined;
}

function toPost(item: Element, context: ItemContext): PostRecord {
  const { origin, survey } = context;
  const id = textOf(item, 'wp:post_id');
  const title = plainTextOf(item, 'title');
  const meta = metaOf(item);
  const warn = (reason: string, detail: string): void => note(context, 'warning', reason, detail);
  const content = withPatterns(textOf(item, 'content:encoded'), survey.patterns, warn);
  const withNotes = withFootnotes(content, meta.get('footnotes'));
  if (withNotes !== undefined) meta.delete('footnotes');
  const status = statusOf(item, content, context);
  const date = dateOf(item, ['wp:post_date_gmt', 'wp:post_date', 'pubDate'], context);
  const locked = textOf(item, 'wp:post_password') !== '';
  if (locked) note(context, 'warning', 'A password-protected post became members-only', title);
  const excerpt = plainTextOf(item, 'excerpt:encoded');
  if (locked && excerpt) note(context, 'warning', 'The excerpt of a protected post was left out', title);
  const fields = declaredFields(context.options, context.entryType?.entity.name ?? 'Post');
  const customFields = [...meta].filter(
    ([key, value]) =>
      !key.startsWith('_') && !key.startsWith('rank_math_') && isProse(value) && !fillsField(fields, key),
  );
  if (customFields.length > 0) {
    note(context, 'warning', 'Text in custom fields was not read', customFields.map(([key]) => key).join(', '));
  }
  const coverId = meta.get('_thumbnail_id');
  const cover = survey.attachments.get(coverId ?? '');
  if (Number(coverId) > 0 && !cover) note(context, 'warning', 'The cover image is not in the file', title);
  const html = bodyToHtml(withNotes ?? content, {
    attachment: (attachmentId) => survey.attachments.get(attachmentId),
    ownImages: survey.imagesByPost.get(id) ?? [],
    warn,
  });
  const name = textOf(item, 'wp:post_name');
  // Squarespace writes a whole path here, such as 2024/01/31/hello.html.
  const slug = /\/|\.html$/.test(name) ? lastSegment(name) : name;
  const oldSlugs = metaEntriesOf(item).flatMap(([key, value]) => (key === '_wp_old_slug' ? value : []));

  return {
    type: 'post',
    origin,
    key: id || textOf(item, 'guid') || textOf(item, 'wp:post_name') || title,
    kind: textOf(item, 'wp:post_type') === 'page' ? 'PAGE' : 'POST',
    status,
    visibility: locked ? 'MEMBERS' : 'PUBLIC',
    slug: slug || (title ? undefined : id),
    formerSlugs: slug === name ? oldSlugs : [...oldSlugs, name],
    ...placeOfItem(item, oldSlugs),
    title,
    body: { html: resolveLinksById(html, survey.site, survey.links) },
    // WordPress hides the excerpt of a protected post, whereas an excerpt here is always public.
    excerpt: locked ? undefined : excerpt,
    coverImageUrl: cover?.url,
    coverImageAlt: cover?.alt,
    coverImageCaption: cover?.caption || undefined,
    ...seoOf(meta, title, survey.site),
    commentsClosed: textOf(item, 'wp:comment_status') === 'closed',
    isPinned: textOf(item, 'wp:is_sticky') === '1',
    // A draft that was never published carries the time of its last save instead.
    publishedAt: status === 'DRAFT' && isZero(textOf(item, 'wp:post_date_gmt')) ? undefined : date,
    createdAt: status === 'DRAFT' ? date : undefined,
    updatedAt: dateOf(item, ['wp:post_modified_gmt', 'wp:post_modified'], context),
    authors: loginsOf(item).map((login) => survey.authors.get(login) ?? authorOf(login)),
    tags: context.entryType ? [] : tagsOf(item, context),
    comments: childrenOf(item, 'wp:comment').flatMap((comment, index) =>
      toComment(comment, index, date, { ...context, origin: { ...origin, line: comment.line } }),
    ),
  };
}

function note({ notices, origin }: ItemContext, type: Notice['type'], reason: string, detail: string): void {
  notices.push({ type, origin, reason, detail });
}

function statusOf(item: Element, content: string, context: ItemContext): PostStatus {
  const written = textOf(item, 'wp:status').toLowerCase();
  const status = STATUSES.get(written);
  if (written === 'private') note(context, 'warning', 'A private post became a draft', plainTextOf(item, 'title'));
  if (!status)
    note(
      context,
      'warning',
      'A post with an unknown status became a draft',
      `${written || '(none)'}: ${plainTextOf(item, 'title')}`,
    );
  const restriction = findRestriction(content);
  if (restriction) note(context, 'warning', RESTRICTED_PART, `${restriction} in ${plainTextOf(item, 'title')}`);
  return restriction || !status ? 'DRAFT' : status;
}

/** WordPress writes "no date" as zeroes, which its RSS date turns into a day before the year 1. */
function isZero(date: string): boolean {
  return /^$|^0000-00-00| -0001 /.test(date);
}

/** The first of the named dates that is set. Only the local ones depend on `--time-zone`. */
function dateOf(element: Element, names: string[], context: ItemContext): Date | undefined {
  for (const name of names) {
    const text = textOf(element, name);
    if (isZero(text)) continue;
    const options = name.endsWith('_gmt') ? { ...context.options, timeZone: undefined } : context.options;
    const date = parseDate(text, context.origin, options);
    if (date) return date;
    note(context, 'warning', 'A date could not be read', text);
  }
  return undefined;
}

/** Co-Authors Plus keeps the whole byline as terms. The account that wrote the post need not be a part of it. */
function loginsOf(item: Element): string[] {
  const terms = childrenOf(item, 'category').filter(({ attributes }) => attributes.domain === 'author');
  const isByline = terms.some(({ attributes }) => attributes.nicename?.startsWith('cap-'));
  const logins = [...(isByline ? [] : childrenOf(item, 'dc:creator')), ...terms].map(({ text }) => text.trim());
  return [...new Set(logins)].filter(Boolean);
}

function tagsOf(item: Element, context: ItemContext): TagRecord[] {
  const tags = childrenOf(item, 'category').flatMap(({ attributes, text }): TagRecord[] => {
    const kind = TAXONOMIES.get(attributes.domain ?? 'category');
    if (!kind && attributes.domain !== 'post_format' && attributes.domain !== 'author') {
      note(context, 'skipped', 'A term that is neither a tag nor a category', `${attributes.domain}: ${text}`);
    }
    return kind ? [{ type: 'tag', kind, slug: attributes.nicename, name: htmlToText(text) }] : [];
  });
  // WXR 1.0 names each one twice, once without its slug.
  const withSlug = new Set(tags.filter(({ slug }) => slug).map(({ name }) => name));
  return tags.filter(({ slug, name }) => slug || !withSlug.has(name));
}

function toComment(comment: Element, index: number, postDate: Date | undefined, context: ItemContext): CommentRecord[] {
  const type = textOf(comment, 'wp:comment_type') || 'comment';
  const state = textOf(comment, 'wp:comment_approved');
  const authorName = plainTextOf(comment, 'wp:comment_author');
  if (type !== 'comment') {
    const isPing = type === 'pingback' || type === 'trackback';
    note(
      context,
      'skipped',
      isPing ? 'Pingbacks and trackbacks are not comments' : 'A comment of a special type',
      `${type} ${authorName}`,
    );
    return [];
  }
  if (state.endsWith('trash') || state === 'post-trashed') {
    note(context, 'skipped', 'A comment in the trash', authorName);
    return [];
  }
  const createdAt = dateOf(comment, ['wp:comment_date_gmt', 'wp:comment_date'], context);
  if (!createdAt) note(context, 'warning', "A comment has no date, so it gets its post's", authorName);
  const parent = textOf(comment, 'wp:comment_parent');
  const url = textOf(comment, 'wp:comment_author_url');
  return [
    {
      key: textOf(comment, 'wp:comment_id') || `#${index}`,
      parentKey: parent === '' || parent === '0' ? undefined : parent,
      status: COMMENT_STATUSES.get(state) ?? 'PENDING',
      authorName,
      authorEmail: textOf(comment, 'wp:comment_author_email'),
      // Early versions filled the empty field with the scheme alone.
      authorUrl: url === 'http://' ? undefined : url,
      html: at(context.origin, () => restoreParagraphs(textOf(comment, 'wp:comment_content'))),
      createdAt: createdAt ?? postDate,
    },
  ];
}
