import type { Scope } from '../../../src/core/permissions.js';
import type { CallerName } from './callers.js';
import type { Scene, UserRoles } from './scene.js';

type Build<Value> = (scene: Scene) => Value | Promise<Value>;

/**
 * What is expected of one part of the schema. Its key is `Type.field`, or `Type` for a node, and may go on after a
 * space to tell several cases apart. The table writes the operation itself.
 */
export interface Row {
  /** Who may, when signed in. Every other kind of caller works its own expectation out from this and `scopes`. */
  allow: readonly UserRoles[];
  /** A key with only these does as well as its user, and one with all but these is refused. */
  scopes?: Scope[];
  /** The callers for whom that rule does not hold, and whether they may. */
  except?: Partial<Record<CallerName, boolean>>;

  /** For a mutation. Called for each caller who may, so it can make an object to use up. */
  input?: Build<object>;
  /** For any other field. */
  args?: Build<object>;
  /** For a node type or one of its fields: the stored object to ask about. */
  on?: Build<{ id: string }>;
  /** For a subscription: makes it give a result. */
  provoke?: Build<unknown>;
  /** With `spends`: changes the stage of a caller who may, after they have signed in. */
  arrange?: Build<unknown>;
  /** Sent besides the caller's credential. */
  cookie?: Build<string>;

  /** A refusal may look as if the object did not exist. For a node type it always must. */
  hides?: boolean;
  /** It ends or changes the publication, the caller or their credential, so each caller gets a stage of its own. */
  spends?: boolean;
  /** No API key may do it, whatever its scopes. */
  needsSignIn?: boolean;
  /** No short-lived token of a key or an app may do it. */
  makesKey?: boolean;
  /** A sign-in must be recent. */
  isSensitive?: boolean;
  /** A stale credential that is sent along is ignored. */
  isWayIn?: boolean;
}

export type Rows = Record<string, Row>;

export const ADMINS = ['admin'] as const;
export const OWNERS = [...ADMINS, 'owner'] as const;
export const EDITORS = [...OWNERS, 'editor'] as const;
/** For an object that `author` owns. */
export const EDITORS_AND_AUTHOR = [...EDITORS, 'author'] as const;
export const WRITERS = [...EDITORS_AND_AUTHOR, 'colleague'] as const;
export const MEMBERS = [...WRITERS, 'billing', 'reader'] as const;
export const USERS = [...MEMBERS, 'outsider', 'stranger'] as const;
export const EVERYONE = [...USERS, 'anonymous'] as const;
