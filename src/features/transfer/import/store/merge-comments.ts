import type { CommentStatus } from '../../../../generated/prisma/enums.js';
import { Conflicts, reportDeleted } from './conflicts.js';
import type { StoreContext } from './context.js';
import { NATIVE_PREFIX, sameIn } from './keys.js';
import type { CommentSnapshot, PostBaseline } from './post-baseline.js';
import type { PreparedComment, PreparedPost } from './prepare-post.js';
import { recoverComments } from './recover-baseline.js';

const REACH: Record<CommentStatus, number> = { SPAM: 0, PENDING: 1, APPROVED: 2 };
const MAYBE_DELETED = 'A comment may be new or may have been deleted here, so it waits for a moderator';

export interface Thread {
  post: PreparedPost;
  postId: string;
  slug: string;
  /** Undefined for a new post. */
  storedHash: string | null | undefined;
  baseline: PostBaseline | undefined;
}

export interface StoredComment {
  id: string;
  postId: string;
  key: string;
  status: CommentStatus;
  version: number;
  createdAt: Date;
}

export interface MergedComments {
  /** Those to store, with the status that each is to have. */
  comments: PreparedComment[];
  /** The ids of those that the source no longer has. */
  gone: string[];
  next: CommentSnapshot[];
}

/** Here a comment can only be moderated or deleted. Those two decisions stay, and all else follows the source. */
export function mergeComments(
  context: StoreContext,
  thread: Thread,
  stored: Map<string, StoredComment>,
): MergedComments {
  const { origin, comments } = thread.post;
  const isForced = context.restore || context.overwrite;
  const { base, isComplete } = baseOf(context, thread, stored);
  const merged: MergedComments = { comments: [], gone: [], next: [] };

  for (const comment of comments) {
    const { import_key: key, status: wanted } = comment;
    const name = `${key} on ${thread.slug}`;
    const [old, said] = [stored.get(key), base.get(key)];
    const holds = !isForced && isHeld(old, said?.status === undefined ? { key, status: wanted } : said);
    merged.next.push({ key, status: wanted, holdsStatus: holds || undefined });
    const conflicts = new Conflicts();
    let status = wanted;
    if (!old && !isForced) {
      if (said) {
        reportDeleted(context, origin, `comment ${name}`);
        continue;
      }
      if (!isComplete && wanted === 'APPROVED') {
        status = 'PENDING';
        context.notify({ type: 'warning', origin, reason: MAYBE_DELETED, detail: name });
      }
    } else if (old && old.status !== wanted) {
      if (!isForced && said?.status === wanted) status = old.status;
      else if (holds && REACH[wanted] > REACH[old.status]) {
        status = old.status;
        conflicts.withheld.push('status');
      } else if (old.status !== said?.status || said.holdsStatus) conflicts.overwritten.push('status');
    }
    conflicts.report(context, origin, 'comment', name);
    merged.comments.push({ ...comment, status });
  }

  const keys = new Set(comments.map(({ import_key: key }) => key));
  for (const old of stored.values()) {
    if (!context.restore && !keys.has(old.key) && !old.key.startsWith(NATIVE_PREFIX)) merged.gone.push(old.id);
  }
  // What was deleted or hidden here is remembered, in case the source brings it back.
  for (const [key, said] of base) {
    if (!keys.has(key) && (!stored.has(key) || isHeld(stored.get(key), said))) merged.next.push(said);
  }
  return merged;
}

function isHeld(old: StoredComment | undefined, said: CommentSnapshot): boolean {
  return old !== undefined && old.status !== 'APPROVED' && (said.holdsStatus === true || old.status !== said.status);
}

/** The comments of the last import. Unless that list `isComplete`, one that is missing here may have been deleted. */
function baseOf(
  { restore }: StoreContext,
  { post, baseline, storedHash }: Thread,
  stored: Map<string, StoredComment>,
): { base: Map<string, CommentSnapshot>; isComplete: boolean } {
  const byKey = (list: CommentSnapshot[]): Map<string, CommentSnapshot> =>
    new Map(list.map((said) => [said.key, said]));
  if (restore || storedHash === undefined) return { base: new Map(), isComplete: true };
  if (baseline?.post) return { base: byKey(baseline.comments), isComplete: true };

  const known = new Map<string, CommentStatus | undefined>(baseline?.comments.map(({ key }) => [key, undefined]));
  for (const { key, status, version } of stored.values()) {
    if (!key.startsWith(NATIVE_PREFIX)) known.set(key, version === 1 && storedHash !== null ? status : undefined);
  }
  const recovered = sameIn('comments', post.hash, storedHash)
    ? post.comments.map(({ import_key: key, status }) => ({ key, status }))
    : recoverComments(post.comments, known, storedHash);
  const sure = [...known].map(([key, status]) => ({ key, status }));
  return { base: byKey([...sure, ...(recovered ?? [])]), isComplete: recovered !== undefined };
}
