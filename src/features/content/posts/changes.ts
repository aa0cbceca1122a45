import type { Context } from '../../../core/context.js';
import { type EventType, recordEvent } from '../../../core/events.js';
import type { Change } from '../../../core/write.js';
import type { PostKind } from '../../../generated/prisma/enums.js';

export interface ChangedPost {
  id: string;
  publicationId: string;
  ownerId: string | null;
  kind: PostKind;
  version: number;
}

export const CHANGED_POST = { id: true, publicationId: true, ownerId: true, kind: true, version: true } as const;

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
