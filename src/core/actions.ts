import type { Context } from './context.js';
import type { GlobalId } from './global-id.js';
import { defineHook } from './hooks.js';
import type { Change } from './write.js';

/** Something that a person or a program did, or was refused, that bears on security. */
export interface Action {
  /** What happened, as `subject.verb`, such as `member.role_changed`. */
  action: string;
  /** The publication whose owners may read the entry. */
  publicationId?: string | null;
  /** The account concerned, if it is not the actor's: the one that a sign-in named, for example. */
  userId?: string | null;
  subject?: GlobalId;
  /** Why, or what changed, in a few words. Never a secret. */
  reason?: string;
  /** The publication that the request was for, if that is known. By default the one that its key is confined to. */
  requestedIn?: string | null;
  /** A change to content. Those are an editor's daily work, so no cap counts them. */
  isEditorial?: boolean;
}

export const actionRecorded = defineHook<Action, Change | Context>();

/** Records an action with the change that it describes or, given a context, by itself: a refusal changes nothing. */
export function recordAction(within: Change | Context, action: Action): Promise<void> {
  return actionRecorded.run(within, action);
}
