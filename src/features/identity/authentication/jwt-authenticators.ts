import { decodeJwt, type JWTPayload } from 'jose';
import type { Authenticator, Grant } from '../../../server/authenticator.js';
import { keyGrant } from '../keys/authenticator.js';
import { lookUpKeyById } from '../keys/look-up.js';
import { narrowedTo, verifyKeyToken } from '../oauth/tokens.js';
import { loadSessionActor } from '../sessions/start.js';
import { loadAppActor } from '../single-sign-on/app-tokens.js';
import { FRESH_MS } from '../single-sign-on/provider/remembered.js';
import { providerSettings } from '../single-sign-on/settings.js';
import { verifyAccessToken } from '../tokens/access-tokens.js';

/** The start of a JSON object, in base64url. */
export const JWT_PREFIX = 'eyJ';

export const accessTokenAuthenticator: Authenticator = {
  recognizes: (token) => token.startsWith(JWT_PREFIX),
  load: async (token, { platform }) => ({
    actor: await loadSessionActor(platform, await verifyAccessToken(platform, token)),
  }),
};

/** A token from `/oauth/token` is its key, with fewer scopes and less time. */
export const keyTokenAuthenticator: Authenticator = {
  recognizes: (token) => 'client_id' in unverifiedClaims(token),
  async load(token, context): Promise<Grant> {
    const claims = await verifyKeyToken(context.platform, token);
    const grant = keyGrant(await lookUpKeyById(context.platform, claims.keyId), context);
    return { ...grant, actor: narrowedTo(claims, grant.actor) };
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

/** What a token claims, if it is a JWT. Good only for choosing who verifies it. */
function unverifiedClaims(token: string): JWTPayload {
  try {
    return decodeJwt(token);
  } catch {
    return {};
  }
}
