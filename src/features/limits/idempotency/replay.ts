import type { Actor } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import { CatchwordError } from '../../../core/errors.js';
import { holdsAllOf } from '../../../core/policy.js';
import { requireRecentSignIn } from '../../../core/step-up.js';
import type { Role } from '../../../generated/prisma/enums.js';

/** What a caller's rights rest on, but for its scopes, which are part of the key. */
interface Rights extends Pick<Actor, 'userId' | 'isAdmin' | 'grantedScopes'> {
  roles: [string, Role][];

  isDelegated: boolean;
}

/** What an answer was given under. It is stored with the answer. */
export interface ReplayTerms {
  credentialId?: string;
  neededRecentSignIn: boolean;
  /** Before and after the operation, which may have changed them. */
  rights: Rights[];
}

/** `context` is that of the request that has just run, and `before` its actor at the start. */
export function replayTermsOf(context: Context, before: Actor): ReplayTerms {
  return {
    credentialId: before.credential?.id,
    neededRecentSignIn: context.neededRecentSignIn ?? false,
    rights: [...new Set([before, context.actor])].map(({ userId, isAdmin, roles, grantedScopes, credential }) => ({
      userId,
      isAdmin,
      roles: [...roles],
      grantedScopes,
      isDelegated: credential?.isDelegated ?? false,
    })),
  };
}

/**
 * No resolver runs for a replay, so this stands in for their checks. An answer that only confirms the change needs no
 * rights: whoever has left or deleted a publication must still be able to learn that.
 */
export function authorizeReplay(context: Context, terms: ReplayTerms, onlyConfirms: boolean): void {
  const { actor } = context;
  // The answer may hold tokens or codes that the first sign-in gave a proof for.
  const isOtherSignIn = actor.credential?.id !== terms.credentialId;
  if (terms.neededRecentSignIn || (isOtherSignIn && !onlyConfirms)) requireRecentSignIn(context);
  if (onlyConfirms || terms.rights.every((rights) => stillHolds(actor, rights))) return;
  throw new CatchwordError(
    'FORBIDDEN',
    'The request with this Idempotency-Key was carried out, but you no longer hold the rights that its answer was given under.',
  );
}

function stillHolds(actor: Actor, { userId, isAdmin, roles, grantedScopes, isDelegated }: Rights): boolean {
  if (userId === null) return true;
  if (userId !== actor.userId) return false;
  // A key's token may not get the secret of a key that its key has made.
  if (actor.credential?.isDelegated && !isDelegated) return false;
  return holdsAllOf(actor, { ...actor, isAdmin, grantedScopes, roles: new Map(roles) });
}
