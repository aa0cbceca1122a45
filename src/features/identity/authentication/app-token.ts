import type { Authenticator, Grant } from '../../../server/authenticator.js';
import { loadAppActor } from '../single-sign-on/app-tokens.js';
import { FRESH_MS } from '../single-sign-on/provider/remembered.js';
import { unverifiedClaims } from './unverified.js';

const issuerOf = (token: string): string => unverifiedClaims(token).iss ?? '';

/** An access token that the company's provider gave to a third-party app. */
export const appTokenAuthenticator: Authenticator = {
  recognizes: (token, { identity: { jwtIssuers } }) => jwtIssuers.length > 0 && jwtIssuers.includes(issuerOf(token)),
  load: async (token, { platform }): Promise<Grant> => ({
    actor: await loadAppActor(platform, token, issuerOf(token)),
    // Nothing announces that the provider has withdrawn a key.
    staleAt: new Date(platform.clock.now().getTime() + FRESH_MS),
  }),
};
