import type { Authenticator } from '../../../server/authenticator.js';
import { loadSessionActor } from '../sessions/start.js';
import { verifyAccessToken } from '../tokens/access-tokens.js';

/** The start of a JSON object, in base64url. */
export const JWT_PREFIX = 'eyJ';

export const accessTokenAuthenticator: Authenticator = {
  recognizes: (token) => token.startsWith(JWT_PREFIX),
  load: async (token, { platform }) => ({
    actor: await loadSessionActor(platform, await verifyAccessToken(platform, token)),
  }),
};
