import type { Actor } from '../../../core/actor.js';
import { CredentialError } from '../../../core/credential-error.js';
import { CatchwordError } from '../../../core/errors.js';
import { encodeGlobalId } from '../../../core/global-id.js';
import type { RequestContext } from '../../../graphql/context.js';
import { countInvalidCredential } from '../../limits/attempts/invalid-credentials.js';
import { authenticate } from '../authentication/authenticate.js';
import { KEY_PREFIX } from '../keys/look-up.js';
import { OAuthError } from './oauth-error.js';

const BASIC = /^basic +(\S+)$/i;
const WRONG = 'The client id or secret is wrong. They are the id of an API key and the key itself.';

interface Presented {
  id: string | null;
  secret: string | null;
}

/** The actor of the key that a token request presents. The key meets the same checks as it would at `/graphql`. */
export async function authenticateClient(form: URLSearchParams, context: RequestContext): Promise<Actor> {
  const { id, secret } = presentedIn(form, context.req.headers.authorization);
  try {
    // Only a key will do, or a token could renew itself for ever.
    const actor = secret?.startsWith(KEY_PREFIX) ? await authenticate(secret, context) : null;
    if (actor?.credential && id === encodeGlobalId('ApiKey', actor.credential.id)) return actor;
  } catch (error) {
    if (!(error instanceof CatchwordError) || ![401, 403].includes(error.status)) throw error;
    if (!(error instanceof CredentialError)) throw new OAuthError('unauthorized_client', error.message, error.code);
    if (error.fault === 'expired' || error.fault === 'unproven') {
      throw new OAuthError('invalid_client', error.message, error.code);
    }
  }
  await countInvalidCredential(context);
  throw new OAuthError('invalid_client', WRONG, 'UNAUTHENTICATED');
}

function presentedIn(form: URLSearchParams, authorization: string | undefined): Presented {
  if (!authorization) return { id: form.get('client_id'), secret: form.get('client_secret') };
  if (form.has('client_secret')) {
    throw new OAuthError('invalid_request', 'Send the client secret once, in Authorization or in the body.');
  }
  const pair = Buffer.from(BASIC.exec(authorization)?.[1] ?? '', 'base64').toString();
  // RFC 6749 has each half form-encoded, and libraries do encode `-` and `_`.
  const [id = null, secret = null] = pair.split(':').map((half) => new URLSearchParams(`half=${half}`).get('half'));
  return { id, secret };
}
