import type { Authenticator, Grant } from '../../../server/authenticator.js';
import { keyGrant } from '../keys/authenticator.js';
import { lookUpKeyById } from '../keys/look-up.js';
import { narrowedTo, verifyKeyToken } from '../oauth/tokens.js';
import { unverifiedClaims } from './unverified.js';

/** A token from `/oauth/token` is its key, with fewer scopes and less time. */
export const keyTokenAuthenticator: Authenticator = {
  recognizes: (token) => 'client_id' in unverifiedClaims(token),
  async load(token, context): Promise<Grant> {
    const claims = await verifyKeyToken(context.platform, token);
    const grant = keyGrant(await lookUpKeyById(context.platform, claims.keyId), context);
    return { ...grant, actor: narrowedTo(claims, grant.actor) };
  },
};
