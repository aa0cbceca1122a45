import type { Context } from '../../../core/context.js';
import { type EventType, recordEvent } from '../../../core/events.js';
import { type Locked, lockForChange, type Target } from '../../../core/lock.js';
import type { Scope } from '../../../core/permissions.js';
import type { Change } from '../../../core/write.js';
import { type PostRow, posts } from './entity.js';

export type ChangedPost = Pick<PostRow, keyof typeof CHANGED_POST>;

export const CHANGED_POST = { id: true, publicationId: true, ownerId: true, kind: true, version: true } as const;

const LOCKED_STATE = ['kind', 'status', 'slug', 'publishedAt'] as const;

export function lockPost(
  change: Change,
  target: Target,
  scope: Scope,
): Promise<Locked<PostRow, (typeof LOCKED_STATE)[number]>> {
  return lockForChange(change, posts, { ...target, select: LOCKED_STATE }, scope);
}

/** `isPublic` says whether the post was published just before or just after the change. */
export function recordPostEvent(change: Change, type: EventType, post: ChangedPost, isPublic: boolean): Promise<void> {
  const { publicationId, ownerId } = post;
  const audience = isPublic ? 'public' : ({ scope: 'drafts:read', ownerId } as const);
  return recordEvent(change, { type, publicationId, subject: post, audience });
}

/**
 * Lets the rest of the request see an unpublished post that it has just changed, even with a credential that reads no
 * drafts. Never call it for a mutation that changed nothing, which would be a way to read without the scope.
 */
export function admit(context: Context, post: ChangedPost): ChangedPost {
  context.actor = { ...context.actor, admittedIds: [...context.actor.admittedIds, post.id] };
  return post;
}
