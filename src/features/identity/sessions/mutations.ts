import { z } from 'zod';
import { CatchwordError } from '../../../core/errors.js';
import type { Builder } from '../../../graphql/builder.js';
import type { RequestContext } from '../../../graphql/context.js';
import { deletedIdField, mutation, successField } from '../../../graphql/mutation.js';
import { sessions } from '../accounts/entity.js';
import { ownAccountId, ownSession } from '../accounts/own-account.js';
import { OWN_PASSWORD_LIMIT, SIGN_IN_LIMITS } from '../rate-limits.js';
import { clearTokenCookies, readTokenCookie } from '../tokens/cookies.js';
import { revokeOtherSessions, revokeSession, revokeSessionRules, signOut } from './end.js';
import { codeField, deliverTokens, forgetCaller, type TokenPayload, tokenFields, useCookiesField } from './payload.js';
import { givenRefreshToken, refreshSession } from './refresh.js';
import { signIn, signInRules } from './sign-in.js';
import { stepUp, stepUpRules } from './step-up.js';

async function refreshCookies(context: RequestContext): Promise<TokenPayload> {
  const refreshToken = readTokenCookie(context, 'refreshToken');
  try {
    if (!refreshToken) throw new CatchwordError('UNAUTHENTICATED', 'Send a refresh token, or its cookie.');
    return deliverTokens(context, await refreshSession(context, refreshToken), true);
  } catch (error) {
    // No script can remove these cookies, and they would get every later request refused.
    if (error instanceof CatchwordError && error.status === 401) clearTokenCookies(context);
    throw error;
  }
}

export function addSessionMutations(builder: Builder): void {
  mutation(builder, 'signIn', {
    description: 'Trades an address and a password for tokens. A wrong one of either is `UNAUTHENTICATED`.',
    access: 'public',
    ignoresStaleCredential: true,
    rateLimits: SIGN_IN_LIMITS,
    input: (t) => ({
      email: t.string({ required: true, description: 'In any letter case.' }),
      password: t.string({ required: true, description: "The account's password." }),
      code: codeField(t),
      useCookies: useCookiesField(t),
    }),
    rules: signInRules.extend({ useCookies: z.boolean().nullish() }),
    run: async (context, { useCookies, ...input }) =>
      deliverTokens(context, await signIn(context, input, context.req.headers['user-agent']), useCookies),
    payload: tokenFields,
  });

  mutation(builder, 'stepUp', {
    description: 'Answers `STEP_UP_REQUIRED`: replaces the sign-in that this request was made with by a new one.',
    access: 'account:write',
    rateLimits: [OWN_PASSWORD_LIMIT],
    precondition: ({ actor }) => ownSession(actor),
    input: (t) => ({
      password: t.string({ required: true, description: "The account's password." }),
      code: codeField(t),
    }),
    rules: stepUpRules,
    run: async (context, input) =>
      deliverTokens(context, await stepUp(context, input, context.req.headers['user-agent']), context.isByCookie),
    payload: tokenFields,
  });

  mutation(builder, 'tokenRefresh', {
    description: 'Trades a refresh token for a new pair. Using one again after a few seconds ends its sign-in.',
    access: 'public',
    ignoresStaleCredential: true,
    isInputOptional: true,
    input: (t) => ({ refreshToken: t.string({ description: 'Leave it out to use and renew the cookies.' }) }),
    rules: z.strictObject({ refreshToken: givenRefreshToken.nullish() }),
    run: async (context, { refreshToken }) =>
      refreshToken == null
        ? refreshCookies(context)
        : deliverTokens(context, await refreshSession(context, refreshToken)),
    payload: tokenFields,
  });

  mutation(builder, 'signOut', {
    description: 'Ends the sign-in that this request was made with. Both its tokens stop working at once.',
    access: 'account:write',
    async run(context) {
      await signOut(context);
      forgetCaller(context);
      return {};
    },
    payload: (t) => ({ success: successField(t) }),
  });

  mutation(builder, 'sessionRevoke', {
    description: "Ends one of the caller's sign-ins.",
    access: 'account:write',
    precondition: ({ actor }) => ownAccountId(actor),
    input: (t) => ({ id: t.id({ required: true, description: 'The `Session`.' }) }),
    rules: revokeSessionRules,
    run: revokeSession,
    payload: (t) => ({ deletedId: deletedIdField(t, sessions) }),
  });

  mutation(builder, 'sessionRevokeOthers', {
    description: "Ends all the caller's sign-ins but the one that this request was made with.",
    access: 'account:write',
    run: revokeOtherSessions,
    payload: (t) => ({ count: t.exposeInt('count', { description: 'How many were ended.' }) }),
  });
}
