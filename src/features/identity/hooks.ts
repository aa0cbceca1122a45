import type { Action } from '../../core/actions.js';
import type { Context } from '../../core/context.js';
import { defineHook } from '../../core/hooks.js';
import type { Member } from '../../generated/prisma/client.js';
import type { Grant } from '../../server/authenticator.js';
/** A credential was found genuine. A handler may add to its grant, which is then cached. It runs in no transaction. */
export const grantLoaded = defineHook<Grant, Context>();

/** A member has left or was removed, or is no longer an owner. `before` is their membership as it was. */
export const memberDemoted = defineHook<{ before: Member; lost: 'a member' | 'an owner' }>();

export const adminRevoked = defineHook<{ userId: string }>();

/** The sign-in has been ended for it. */
export const refreshTokenReused = defineHook<Required<Pick<Action, 'subject' | 'reason'>> & { userId: string }>();
