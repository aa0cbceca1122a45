import type { FieldMap, InputFieldRef } from '@pothos/core';
import { ANONYMOUS } from '../../../core/actor.js';
import type { Fields, Types } from '../../../graphql/builder.js';
import type { RequestContext } from '../../../graphql/context.js';
import type { InputFields } from '../../../graphql/mutation.js';
import { referenceField } from '../../../graphql/node.js';
import { users } from '../accounts/entity.js';
import { clearTokenCookies, setTokenCookies } from '../tokens/cookies.js';
import type { SignedIn } from './start.js';

export interface TokenPayload {
  userId: string | null;
  accessToken: string | null;
  refreshToken: string | null;
  expiresAt: Date;
}

/** Hands the tokens over, in cookies or in the answer but never both, and lets the rest of the request run as the user. */
export function deliverTokens(
  context: RequestContext,
  { actor, ...tokens }: SignedIn,
  inCookies?: boolean | null,
): TokenPayload {
  context.actor = actor;
  if (!inCookies) return { userId: actor.userId, ...tokens };
  setTokenCookies(context, tokens);
  return { userId: actor.userId, accessToken: null, refreshToken: null, expiresAt: tokens.expiresAt };
}

/** What follows the end of the request's own sign-in. */
export function forgetCaller(context: RequestContext): void {
  context.actor = ANONYMOUS;
  if (context.isByCookie) clearTokenCookies(context);
}

export function useCookiesField(t: InputFields): InputFieldRef<Types, boolean | null | undefined> {
  return t.boolean({ description: 'Puts the tokens in HttpOnly cookies, and leaves them out of the answer.' });
}

export function codeField(t: InputFields): InputFieldRef<Types, string | null | undefined> {
  return t.string({
    description:
      'From the authenticator app, or a recovery code. If the account has a second factor, leaving it out is `SECOND_FACTOR_REQUIRED`.',
  });
}

export function tokenFields(t: Fields<TokenPayload>): FieldMap {
  return {
    accessToken: t.exposeString('accessToken', {
      nullable: true,
      description: 'Send it as `Authorization: Bearer`. Null if it is in a cookie.',
    }),
    refreshToken: t.exposeString('refreshToken', {
      nullable: true,
      description: 'Buys the next pair from `tokenRefresh`, once. Null if it is in a cookie.',
    }),
    expiresAt: t.expose('expiresAt', { type: 'DateTime', description: 'When the access token expires.' }),
    user: referenceField(t, users, {
      description: 'Who is now signed in.',
      id: ({ userId }) => userId,
    }),
  };
}
