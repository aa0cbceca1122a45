import { isDeepStrictEqual } from 'node:util';
import { sortKey } from '../../../../core/slug.js';
import type { PostStatus } from '../../../../generated/prisma/enums.js';
import { renderBody, withHeadingIds } from '../../../content/html/index.js';
import { MAX_AUTHORS_PER_POST, MAX_TAGS_PER_POST } from '../../../content/posts/links.js';
import { at } from '../import-error.js';
import { Conflicts } from './conflicts.js';
import { lossReporter, type StoreContext } from './context.js';
import { digest, matchesPart, PART_LENGTH, sameIn } from './keys.js';
import type { Labels } from './labels.js';
import {
  columnDigest,
  htmlDigest,
  markdownDigest,
  markdownOf,
  type PostSnapshot,
  snapshotOf,
} from './post-baseline.js';
import type { PostPatch, StoredPost } from './post-rows.js';
import type { PreparedPost } from './prepare-post.js';
import { isBodyUnedited, recoverPost } from './recover-baseline.js';
import type { ImportedValues } from './values.js';

export interface Merging extends StoreContext {
  tags: Labels;
  authors: Labels;
  values: ImportedValues;
}

const REACH: Record<PostStatus, number> = { DRAFT: 0, SCHEDULED: 1, PUBLISHED: 2 };
/** The columns with a rule of their own. */
const SPECIAL = ['status', 'published_at', 'visibility', 'markdown'];

/** A three-way merge of the stored post and the source's, against what the source said last time. */
export class PostMerge {
  /** Only what differs from the stored post. */
  readonly patch: PostPatch;
  readonly conflicts = new Conflicts();
  /** The base of the next merge. */
  readonly next: PostSnapshot;
  /** Absent when nothing tells which side has changed. */
  private readonly base: PostSnapshot | undefined;
  private readonly isForced: boolean;
  /** The table has lost a column that could hide the entry, so it cannot be trusted to show it. */
  private readonly saysLess: boolean;

  constructor(
    private readonly context: Merging,
    private readonly post: PreparedPost,
    private readonly stored: StoredPost,
    private readonly recorded: PostSnapshot | undefined,
  ) {
    this.isForced = context.restore || context.overwrite;
    this.base = context.restore ? undefined : (recorded ?? recoverPost(post, stored));
    this.saysLess = recorded?.stateKeys?.some((key) => !post.stateKeys?.includes(key)) ?? false;
    this.patch = { id: stored.id };
    this.next = snapshotOf(post, {
      status: this.base?.expected.status ?? post.columns.status,
      publishedAt: this.base
        ? this.base.expected.publishedAt
        : (post.columns.published_at ?? stored.columns.published_at),
      markdown: markdownDigest(markdownOf(post)),
    });
    if (!context.entryType) {
      for (const column of Object.keys(post.columns)) if (!SPECIAL.includes(column)) this.mergeColumn(column);
      if (typeof this.patch.title === 'string') this.patch.title_key = sortKey(this.patch.title);
      this.mergeBody();
    }
    this.mergeVisibility();
    this.mergeStatusAndDate();
    this.mergeLinks('tagIds', context.tags, MAX_TAGS_PER_POST);
    this.mergeLinks('authorIds', context.authors, MAX_AUTHORS_PER_POST);
  }

  /** Which slug is free was settled for all posts together. */
  moveTo(slug: string): void {
    const { hash, slug: old } = this.stored;
    const wasImported = [old, old.replace(/-\d+$/, '')].some((wanted) => matchesPart('slug', hash, wanted));
    this.take('slug', slug, this.context.restore || !wasImported);
  }

  private mergeColumn(column: string): void {
    const value = this.post.columns[column];
    if (value === this.stored.columns[column]) return;
    if (this.isForced || this.sourceChanged(column)) this.take(column, value, this.isEdited(column));
    else if (!this.base) this.conflicts.undecided.push(column);
  }

  private mergeBody(): void {
    const { post, stored, recorded, isForced, context } = this;
    this.next.html = recorded?.html;
    if (!isForced && sameIn('body', post.hash, stored.hash) && !this.sourceChanged('markdown')) return;
    const columns = bodyColumns(context, post);
    this.next.html = htmlDigest(columns);
    const isSameMarkdown = stored.markdown === this.next.expected.markdown;
    if (isSameMarkdown && stored.html === digest({ html: columns.html }, PART_LENGTH)) return;
    const isEdited = recorded
      ? (stored.markdown !== recorded.expected.markdown && !isSameMarkdown) ||
        (recorded.html ?? stored.html) !== stored.html
      : !isBodyUnedited(post, stored);
    // Without a record, the difference may only be that this release reads the same file better.
    if (isEdited && !recorded && !isForced) {
      if (!isSameMarkdown || stored.markdown === null) this.conflicts.undecided.push('body');
      return;
    }
    Object.assign(this.patch, columns);
    if (isEdited || context.restore) this.conflicts.overwritten.push('body');
  }

  private mergeVisibility(): void {
    const { visibility } = this.post.columns;
    const stored = this.stored.columns.visibility;
    const isEdited = this.isEdited('visibility') || this.base?.holdsVisibility === true;
    const holds = stored === 'MEMBERS' && (isEdited || this.saysLess) && !this.isForced;
    this.next.holdsVisibility = (holds && (this.base !== undefined || visibility !== stored)) || undefined;
    if (visibility === stored || !(this.isForced || !this.base || this.sourceChanged('visibility'))) return;
    if (holds) this.conflicts.withheld.push('visibility');
    else this.take('visibility', visibility, isEdited);
  }

  private mergeStatusAndDate(): void {
    const { context, post, base, next, isForced } = this;
    const { status: stored, published_at: storedDate } = this.stored.columns;
    const isDateEdited = storedDate !== next.expected.publishedAt;
    const wasDue = next.expected.status === 'SCHEDULED' && stored === 'PUBLISHED' && !isDateEdited;
    const isEdited = base?.holdsStatus === true || (stored !== next.expected.status && !wasDue);
    // A date that was set here also gives away a draft that was published and then withdrawn.
    const holds = stored !== 'PUBLISHED' && (isEdited || isDateEdited || this.saysLess) && !isForced;
    next.holdsStatus = holds || undefined;

    const dateChanged = this.sourceChanged('published_at');
    let status = stored;
    if (isForced || !base || this.sourceChanged('status') || (post.columns.status === 'SCHEDULED' && dateChanged)) {
      const wanted = statusOf(context, post, stored);
      next.expected.status = wanted;
      if (holds && REACH[wanted] > REACH[stored]) this.conflicts.withheld.push('status');
      else status = wanted;
    }
    if (status !== stored) this.take('status', status, isEdited || !base);

    const now = context.now.toISOString();
    const date = dateOf(context, post, status, storedDate);
    const needsDate =
      status !== stored && (status === 'SCHEDULED' || (status === 'PUBLISHED' && (!storedDate || storedDate > now)));
    if (date === storedDate) next.expected.publishedAt = date;
    else if (!isForced && !dateChanged && !needsDate) {
      if (!base) this.conflicts.undecided.push('published_at');
    } else if (status === 'SCHEDULED' && holds) this.conflicts.withheld.push('published_at');
    else if (isForced || status !== 'PUBLISHED' || (date ?? now) <= now) {
      this.take('published_at', date, isDateEdited || !base);
      next.expected.publishedAt = date;
    }
  }

  /** The source's additions and removals apply, and those made here stay. */
  private mergeLinks(field: 'tagIds' | 'authorIds', labels: Labels, limit: number): void {
    const stored = this.stored[field];
    const given = this.post[field].filter((id) => labels.exists(id));
    const base = this.base?.[field].filter((id) => labels.exists(id));
    if (isDeepStrictEqual(given, stored)) return;
    const isEdited = !isDeepStrictEqual(base, stored);
    if (this.isForced) this.take(field, given, isEdited);
    else if (!base || (!this.recorded && base.some((id) => labels.isStray(id)))) this.conflicts.undecided.push(field);
    else if (!isEdited) this.patch[field] = given;
    else {
      const kept = stored.filter((id) => given.includes(id) || !base.includes(id));
      const added = given.filter((id) => !base.includes(id) && !kept.includes(id));
      if (added.splice(Math.max(0, limit - kept.length)).length > 0) this.conflicts.undecided.push(field);
      if (added.length > 0 || kept.length < stored.length) this.patch[field] = [...kept, ...added];
    }
  }

  private sourceChanged(column: string): boolean {
    return this.base !== undefined && this.base.columns[column] !== this.next.columns[column];
  }

  private isEdited(column: string): boolean {
    return !this.base || this.base.columns[column] !== columnDigest(column, this.stored.columns[column]);
  }

  private take(field: string, value: unknown, replacesEdit: boolean): void {
    this.patch[field] = value;
    if (replacesEdit) this.conflicts.overwritten.push(field);
  }
}

/** A post whose time has passed while its source still holds it back may have been withdrawn since. */
export function statusOf(context: StoreContext, { origin, columns }: PreparedPost, stored?: PostStatus): PostStatus {
  const isOverdue = columns.status === 'SCHEDULED' && (columns.published_at ?? '') <= context.now.toISOString();
  if (!isOverdue || context.restore) return columns.status;
  if (stored === 'PUBLISHED') return 'PUBLISHED';
  const reason = 'Scheduled for a time that has passed, so kept as a draft';
  context.notify({ type: 'warning', origin, reason, detail: columns.title });
  return 'DRAFT';
}

/** A published post whose source gives no date keeps the one that it has, or else gets the present. */
export function dateOf(
  context: StoreContext,
  { columns }: PreparedPost,
  status: PostStatus,
  stored: string | null,
): string | null {
  if (columns.published_at !== null || context.restore) return columns.published_at;
  return status === 'PUBLISHED' ? notAfterNow(context, stored) : stored;
}

export function notAfterNow(context: StoreContext, date: string | null): string {
  const now = context.now.toISOString();
  return date !== null && date < now ? date : now;
}

export function bodyColumns(context: StoreContext, post: PreparedPost): { html: string } & Record<string, unknown> {
  const { origin, body, columns } = post;
  const rendered = at(origin, () => renderBody(body, lossReporter(context, origin)), `"${columns.title}"`);
  return {
    html: context.restore ? rendered.html : withHeadingIds(rendered.html),
    markdown: markdownOf(post),
    auto_excerpt: rendered.autoExcerpt,
    reading_minutes: rendered.readingMinutes,
  };
}
