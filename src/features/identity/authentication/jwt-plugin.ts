import { type JWTExtendContextFields, useJWT } from '@graphql-yoga/plugin-jwt';
import type { RequestContext } from '../../../graphql/context.js';
import type { Platform } from '../../../platform/platform.js';
import { defineService } from '../../../platform/services.js';
import type { Plugin } from '../../../server/phases.js';
import { signingKeyOf, verificationOptions } from '../tokens/access-tokens.js';
import { publicKeys } from '../tokens/signing-keys.js';
import { grantCache } from './grant-cache.js';
import { JWT_PREFIX } from './jwt-authenticators.js';
import { presentedBy } from './presented.js';

declare module '../../../graphql/context.js' {
  interface RequestContext {
    /** The request's access token, if this server signed it. It may have expired or been revoked: trust `actor`. */
    verifiedToken?: JWTExtendContextFields;
  }
}

declare module '../../../server/authenticator.js' {
  interface Grant {
    verifiedToken?: JWTExtendContextFields;
  }
}

/** Verifies the access tokens that this server signs. It refuses none: `useAuthentication` comes next, and does. */
export const tokenVerification = defineService(useTokenVerification);

function useTokenVerification(platform: Platform): Plugin {
  const grants = grantCache(platform);
  const jwt = useJWT({
    tokenLookupLocations: [({ serverContext }) => lookUpToken(serverContext as unknown as RequestContext)],
    // Typed as text, but passed on to jsonwebtoken, which takes a KeyObject. The plugin is pinned for that.
    signingKeyProviders: [(kid = '') => publicKeys(platform).fetch(kid) as unknown as Promise<string>],
    // The plugin cannot tell an expired token from a forged one. `authenticate` checks the expiry on every request.
    tokenVerification: { ...verificationOptions(platform), ignoreExpiration: true },
    reject: { missingToken: false, invalidToken: false },
    extendContext: 'verifiedToken',
  }) as Plugin;

  return {
    onYogaInit: jwt.onYogaInit,
    // The plugin notes each request in a WeakSet, so those with nothing to verify are kept from it.
    onRequestParse(event) {
      const context = event.serverContext;
      const token = presentedBy(context)?.token;
      if (!token?.startsWith(JWT_PREFIX)) return;
      const known = grants.get(token);
      if (!known) return jwt.onRequestParse?.(event);
      // The grant may be dropped while this request lasts, and is then loaded again from these claims.
      context.verifiedToken = known.verifiedToken;
    },
  };
}

/** The key is fetched here, because the plugin swallows a key provider's outage and takes an unknown key for a fault. */
async function lookUpToken(context: RequestContext): Promise<{ token: string } | undefined> {
  const token = presentedBy(context)?.token;
  return token && (await signingKeyOf(context.platform, token)) ? { token } : undefined;
}
