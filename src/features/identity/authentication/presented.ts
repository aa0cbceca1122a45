import { CredentialError } from '../../../core/credential-error.js';
import type { RequestContext } from '../../../graphql/context.js';
import { KEY_PREFIX } from '../keys/look-up.js';
import { readTokenCookie } from '../tokens/cookies.js';
import { JWT_PREFIX } from './jwt-authenticators.js';

export interface Presented {
  token: string;
  isCookie: boolean;
  /**
   * Whether a client that is signed out may well be sending it: a cookie, which no script can remove, an access token
   * whose signing key is long gone, or the text of an empty variable.
   */
  mayBeLeftOver: boolean;
}

declare module '../../../graphql/context.js' {
  interface RequestContext {
    /** See `presentedBy`. */
    presented?: Presented | null;
  }
}

const BEARER = /^bearer +(\S+)$/i;
const NO_TOKEN = /^(?:bearer *)?(?:null|undefined|none|nil|false)?$/i;
const CREDENTIAL_IN_URL = new RegExp(`${KEY_PREFIX}[\\w-]{43}|[?&](?:access_?token|(?:x-)?api[_-]?key)=`, 'i');

/** The credential that a request carries, if any. A header comes before the cookie. */
export function presentedBy(context: RequestContext): Presented | null {
  if (context.presented === undefined) context.presented = readCredential(context);
  return context.presented;
}

function readCredential(context: RequestContext): Presented | null {
  const { url = '', headers } = context.req;
  if (url.includes('?') && CREDENTIAL_IN_URL.test(url)) {
    throw new CredentialError('invalid', 'A credential in a URL ends up in logs. Replace it, and send it in a header.');
  }
  const key = headers['x-api-key'] as string | undefined;
  if (headers.authorization && !key && NO_TOKEN.test(headers.authorization)) {
    return { token: headers.authorization, isCookie: false, mayBeLeftOver: true };
  }
  const bearer = headers.authorization && BEARER.exec(headers.authorization)?.[1];
  if (headers.authorization && !bearer) {
    throw new CredentialError('invalid', 'The Authorization header must be Bearer, a space, and a token or a key.');
  }
  if (bearer && key && bearer !== key) {
    throw new CredentialError('invalid', 'Send one credential, in Authorization or in X-API-Key.');
  }
  const inHeader = bearer || key;
  if (inHeader) return { token: inHeader, isCookie: false, mayBeLeftOver: inHeader.startsWith(JWT_PREFIX) };
  // An unset variable. An empty Authorization is let through, since signed-out clients commonly send one.
  if (key === '') throw new CredentialError('invalid', 'The X-API-Key header is empty.');
  const inCookie = readTokenCookie(context, 'accessToken');
  return inCookie ? { token: inCookie, isCookie: true, mayBeLeftOver: true } : null;
}
