import { defineHook } from './hooks.js';
import type { Scope } from './permissions.js';
import type { Change } from './write.js';

/** Such as `post.published`. A feature declares it in `events`. */
export type EventType = `${string}.${string}`;

/** Who could see the subject just before or just after the change, and so may learn of it. */
export type Audience = 'public' | { scope: Scope; ownerId?: string | null };

export interface NewEvent {
  type: EventType;
  publicationId: string;
  /** The subject's database id, and its version after the change. */
  subject: { id: string; version: number };
  audience: Audience;
}

/** The topic on which a publication's id is announced whenever its content changes. */
export const CONTENT_CHANGED = 'content';

export const eventRecorded = defineHook<NewEvent>();

/** A change that spans publications should record their events in the order of their ids, since each takes a lock. */
export async function recordEvent(change: Change, event: NewEvent): Promise<void> {
  const { events } = change.context.platform.registry;
  if (!events.has(event.type)) throw new Error(`Expected a feature to declare the event ${event.type}`);
  await eventRecorded.run(change, event);
  change.announce(CONTENT_CHANGED, event.publicationId);
}
