import { loadSessionActor } from '../../features/accounts/sessions/start.js';
import { verifyAccessToken } from '../../features/accounts/tokens/access-tokens.js';
import type { Authenticator } from './authenticator.js';

/** The start of a JSON object, in base64url. */
export const JWT_PREFIX = 'eyJ';

export const accessTokenAuthenticator: Authenticator = {
  recognizes: (token) => token.startsWith(JWT_PREFIX),
  load: async (token, { platform }) => ({
    actor: await loadSessionActor(platform, await verifyAccessToken(platform, token)),
  }),
};
