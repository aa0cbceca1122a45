import type { Stored } from '../../../../core/custom/values.js';
import { slugify } from '../../../../core/slug.js';
import { MAX_EMAIL_LENGTH } from '../../../../core/validation.js';
import type { CommentStatus, PostStatus } from '../../../../generated/prisma/enums.js';
import { MAX_COMMENTER_NAME_LENGTH } from '../../../content/comments/create.js';
import { slugSourceOf } from '../../../content/entries/edit.js';
import type { EntryType } from '../../../content/entries/entry-type.js';
import { postFields } from '../../../content/posts/fields.js';
import { MAX_AUTHORS_PER_POST, MAX_TAGS_PER_POST } from '../../../content/posts/links.js';
import { postDetails } from '../post-details.js';
import type { CommentRecord, Origin, PostRecord, Translated } from '../records.js';
import { Cleaner, storable, storableSlug } from './clean.js';
import type { StoreContext } from './context.js';
import { importHash, numberedKey, storableKey } from './keys.js';
import type { Labels } from './labels.js';
import type { PostColumns } from './post-columns.js';
import { hashedColumns } from './post-columns.js';

/** A post that is fit to store but not yet rendered. Names in snake case are columns. */
export interface PreparedPost extends Pick<PostRecord, 'values' | 'stateKeys' | keyof Translated> {
  origin: Origin;
  key: string;
  slug: string;
  formerSlugs: string[];
  hash: string;
  body: PostRecord['body'];
  createdAt: string | null;
  updatedAt: string | null;
  columns: PostColumns;
  tagIds: string[];
  authorIds: string[];
  comments: PreparedComment[];
}

export interface PreparedComment {
  import_key: string;
  parentKey: string | null;
  status: CommentStatus;
  author_name: string;
  author_email: string | null;
  author_url: string | null;
  html: string;
  created_at: string | null;
}

/** Release 0.1.0 imported line breaks in this field, and an export comes back whole. */
const RESTORED_DETAILS = { ...postDetails, coverImageAlt: { ...postDetails.coverImageAlt, multiline: true as const } };

const ENTRY_DETAILS = { language: postDetails.language };

export function preparePost(
  record: PostRecord,
  context: StoreContext,
  labels: Record<'tags' | 'authors', Labels>,
): PreparedPost {
  const clean = new Cleaner(context, record.origin);
  const { entryType, values, stateKeys } = record;
  const title = entryType
    ? titleOfEntry(context, entryType, values?.stored)
    : (clean.line(record.title, 'title', postFields.title.max) ?? '');
  const slug = storableSlug(record.slug) || slugify(title) || 'untitled';
  if (title === '' && !entryType && !context.restore) clean.warn('The post has no title', slug);
  const publishedAt = clean.date(record.publishedAt);
  const body =
    'html' in record.body ? { html: storable(record.body.html) } : { markdown: storable(record.body.markdown) };
  const columns = {
    kind: record.kind,
    status: context.restore ? record.status : statusOf(record, publishedAt, context.now),
    visibility: record.visibility,
    title,
    published_at: publishedAt,
    markdown: record.markdownSource === undefined ? null : storable(record.markdownSource),
    ...clean.columns(entryType ? ENTRY_DETAILS : context.restore ? RESTORED_DETAILS : postDetails, {
      ...record,
      language: record.language?.replaceAll('_', '-'),
    }),
  };
  if (columns.status === 'PUBLISHED' && publishedAt === null && !entryType && !context.restore) {
    clean.warn('Has no date, so it gets the time of its first import', title);
  }
  const tagIds = distinct(record.tags.map((tag) => labels.tags.add(tag, clean)));
  const authorIds = distinct(record.authors.map((author) => labels.authors.add(author, clean)));
  if (!context.restore && tagIds.splice(MAX_TAGS_PER_POST).length > 0) {
    clean.warn(`Only the first ${MAX_TAGS_PER_POST} tags of a post are kept`, title);
  }
  if (authorIds.splice(MAX_AUTHORS_PER_POST).length > 0) {
    clean.warn(`Only the first ${MAX_AUTHORS_PER_POST} authors of a post are kept`, title);
  }
  const comments = prepareComments(record.comments, clean, context.restore);
  // As with a later column, declaring a field makes no source look changed until it gives a value.
  const set = Object.entries(values?.stored ?? {})
    .filter(([, value]) => value !== null)
    .sort(([one], [other]) => (one < other ? -1 : 1));
  const post = [hashedColumns(columns), tagIds, authorIds, ...set];
  return {
    values,
    stateKeys,
    translationKey: record.translationKey ? storableKey(record.translationKey, false) : undefined,
    isOutdated: record.isOutdated,
    origin: record.origin,
    key: storableKey(entryType ? record.key || title : record.key, context.restore),
    slug,
    formerSlugs: (record.formerSlugs ?? []).map(storableSlug).filter(Boolean),
    hash: importHash({ body: entryType ? set : body, slug, post, comments }),
    body,
    createdAt: clean.date(record.createdAt),
    updatedAt: clean.date(record.updatedAt),
    columns,
    tagIds,
    authorIds,
    comments,
  };
}

/** The text that an entry's slug is made from. Empty for an export's entry whose type is not declared. */
export function titleOfEntry({ registry }: StoreContext, name = '', stored?: Stored | null): string {
  const type = registry.collections.get(name) as EntryType | undefined;
  return type ? slugSourceOf(type, stored ?? {}) : '';
}

/** A post dated in the future is not out yet, and one without a usable date cannot be scheduled. */
function statusOf({ status, publishedAt }: PostRecord, storedDate: string | null, now: Date): PostStatus {
  const scheduled =
    status === 'SCHEDULED' || (status === 'PUBLISHED' && publishedAt !== undefined && publishedAt > now);
  if (!scheduled) return status;
  return storedDate === null ? 'DRAFT' : 'SCHEDULED';
}

function distinct(ids: (string | null)[]): string[] {
  return [...new Set(ids)].filter((id) => id !== null);
}

function prepareComments(records: CommentRecord[], clean: Cleaner, restore: boolean): PreparedComment[] {
  const uses = new Map<string, number>();
  const comments = records.map((record): PreparedComment => {
    const key = storableKey(record.key, restore);
    const number = (uses.get(key) ?? 0) + 1;
    uses.set(key, number);
    return {
      import_key: numberedKey(key, number),
      parentKey: record.parentKey === undefined ? null : storableKey(record.parentKey, restore),
      status: record.status,
      author_name: clean.line(record.authorName, 'name', MAX_COMMENTER_NAME_LENGTH) ?? 'Anonymous',
      author_email: clean.text(record.authorEmail, 'email address', MAX_EMAIL_LENGTH),
      author_url: clean.url(record.authorUrl),
      html: storable(record.html),
      created_at: clean.date(record.createdAt),
    };
  });
  const byKey = new Map(comments.map((comment) => [comment.import_key, comment]));
  mendThreads(byKey, clean);
  return [...byKey.values()];
}

/** Lifts to the top level each reply whose parent is missing or whose ancestors run in a circle. */
function mendThreads(byKey: Map<string, PreparedComment>, clean: Cleaner): void {
  const reachedFrom = new Map<PreparedComment, PreparedComment>();
  for (const start of byKey.values()) {
    let comment: PreparedComment | undefined = start;
    while (comment && !reachedFrom.has(comment)) {
      reachedFrom.set(comment, start);
      if (comment.parentKey === null) break;
      const parent = byKey.get(comment.parentKey);
      if (!parent || reachedFrom.get(parent) === start) {
        clean.warn('A reply has no usable parent, and became a top-level comment', `comment ${comment.import_key}`);
        comment.parentKey = null;
      }
      comment = parent;
    }
  }
}
