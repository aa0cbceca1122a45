import { decodeJwt, type JWTPayload } from 'jose';
import type { Authenticator, Grant } from '../../../server/authenticator.js';
import { keyGrant } from '../keys/authenticator.js';
import { lookUpKeyById } from '../keys/look-up.js';
import { keyClaimsOf, narrowedTo } from '../oauth/tokens.js';
import { loadSessionActor } from '../sessions/start.js';
import { loadAppActor } from '../single-sign-on/app-tokens.js';
import { FRESH_MS } from '../single-sign-on/provider/cache.js';
import { providerSettings } from '../single-sign-on/settings.js';
import { accessClaimsOf } from '../tokens/access-tokens.js';

/** The start of a JSON object, in base64url. */
export const JWT_PREFIX = 'eyJ';

/** A person's access token. `tokenVerification` has checked its signature, as it has that of a key's token. */
export const accessTokenAuthenticator: Authenticator = {
  recognizes: (token) => token.startsWith(JWT_PREFIX),
  load: async (token, { platform, verifiedToken }) => ({
    actor: await loadSessionActor(platform, accessClaimsOf(payloadOf(token, verifiedToken))),
    verifiedToken,
  }),
};

/** A token from `/oauth/token` is its key, with fewer scopes and less time. */
export const keyTokenAuthenticator: Authenticator = {
  recognizes: (token) => 'client_id' in unverifiedClaims(token),
  async load(token, context): Promise<Grant> {
    const { platform, verifiedToken } = context;
    const claims = await keyClaimsOf(platform, payloadOf(token, verifiedToken));
    const grant = keyGrant(await lookUpKeyById(platform, claims.keyId), context);
    return { ...grant, actor: narrowedTo(claims, grant.actor), verifiedToken };
  },
};

const issuerOf = (token: string): string => unverifiedClaims(token).iss ?? '';

/** An access token that the company's provider gave to a third-party app. */
export const appTokenAuthenticator: Authenticator = {
  recognizes(token, config): boolean {
    const { jwtIssuers } = providerSettings.of(config);
    return jwtIssuers.length > 0 && jwtIssuers.includes(issuerOf(token));
  },
  load: async (token, { platform }): Promise<Grant> => ({
    actor: await loadAppActor(platform, token, issuerOf(token)),
    // Nothing announces that the provider has withdrawn a key.
    staleAt: new Date(platform.clock.now().getTime() + FRESH_MS),
  }),
};

/** Absent unless it is this very token that was verified. */
function payloadOf(token: string, verified: Grant['verifiedToken']): JWTPayload | undefined {
  return verified?.token.value === token ? verified.payload : undefined;
}

/** What a token claims, if it is a JWT. Good only for choosing who verifies it. */
function unverifiedClaims(token: string): JWTPayload {
  try {
    return decodeJwt(token);
  } catch {
    return {};
  }
}
