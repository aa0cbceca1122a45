import type { CommentStatus, PostStatus } from '../../../../generated/prisma/enums.js';
import { digest, PART_LENGTH } from './keys.js';
import type { ValuesSnapshot } from './merge-values.js';
import { isUnsetLaterColumn } from './post-columns.js';
import type { PreparedPost } from './prepare-post.js';

/** What the source last said of a post. */
export interface PostSnapshot {
  /** A digest of each column, but for those that are unset. */
  columns: Record<string, string | undefined>;
  tagIds: string[];
  authorIds: string[];
  /** The values to expect here unless someone has edited them. They can differ from the source's own. */
  expected: { status: PostStatus; publishedAt: string | null; markdown: string | null };
  /** A digest of the HTML that was stored, for a body without Markdown, which an editor changes as HTML. */
  html?: string;
  /** Hidden here. That is remembered even while the source agrees, so that it cannot open the post afterwards. */
  holdsStatus?: boolean;
  holdsVisibility?: boolean;
  values?: ValuesSnapshot;
  stateKeys?: string[];
}

export interface CommentSnapshot {
  key: string;
  /** Absent for a comment that release 0.1.0 imported, or that an export restored. */
  status?: CommentStatus;
  /** A moderator has hidden it. */
  holdsStatus?: boolean;
}

export interface PostBaseline {
  /** A copy of the post's import hash, by which it is matched once it has been deleted. */
  hash: string | null;
  /** Absent for a post that release 0.1.0 imported, or that an export restored. */
  post?: PostSnapshot;
  comments: CommentSnapshot[];
}

export function columnDigest(column: string, value: unknown): string | undefined {
  const isUnset = value === null || value === false || isUnsetLaterColumn(column, value);
  return isUnset ? undefined : digest(value, PART_LENGTH);
}

export function snapshotOf(
  { columns, tagIds, authorIds, stateKeys }: Pick<PreparedPost, 'stateKeys' | 'columns' | 'tagIds' | 'authorIds'>,
  expected: PostSnapshot['expected'],
): PostSnapshot {
  const digests = Object.entries(columns).map(([column, value]) => [column, columnDigest(column, value)]);
  return { columns: Object.fromEntries(digests), tagIds, authorIds, expected, stateKeys };
}

/** The same as the part of an import hash for a body in Markdown. */
export function markdownDigest(markdown: string | null): string | null {
  return markdown === null ? null : digest({ markdown }, PART_LENGTH);
}

export function htmlDigest({ html, markdown }: Record<string, unknown>): string | undefined {
  return html === undefined || markdown !== null ? undefined : digest({ html }, PART_LENGTH);
}

export function markdownOf({ body, columns }: PreparedPost): string | null {
  return 'markdown' in body ? body.markdown : columns.markdown;
}
