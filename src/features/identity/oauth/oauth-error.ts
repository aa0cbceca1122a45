import type { RequestContext } from '../../../graphql/context.js';
import { toPublicError } from '../../../server/errors/public-error.js';

type OAuthCode =
  | 'invalid_request'
  | 'invalid_client'
  | 'invalid_grant'
  | 'invalid_scope'
  | 'unsupported_token_type'
  | 'unauthorized_client'
  | 'unsupported_grant_type';

export const NO_STORE = { 'Cache-Control': 'no-store' };

/** A refusal as RFC 6749 words it, which allows only plain ASCII without `"` and `\` in the message. */
export class OAuthError extends Error {
  constructor(
    readonly code: OAuthCode,
    message: string,
    /** What the same refusal is at `/graphql`, so that logs and anomalies count the two alike. */
    readonly countsAs: string = 'BAD_REQUEST',
  ) {
    super(message);
  }
}

export function oauthErrorResponse(thrown: unknown, context: RequestContext): Response {
  const respond = (status: number, error: string, message: string, headers?: Record<string, string>): Response =>
    Response.json({ error, error_description: message }, { status, headers: { ...headers, ...NO_STORE } });

  if (!(thrown instanceof OAuthError)) {
    const { status, code, message, details } = toPublicError(thrown, context);
    context.errorCodes.push(code);
    return respond(status, status === 500 ? 'server_error' : 'temporarily_unavailable', message, details.headers);
  }
  context.errorCodes.push(thrown.countsAs);
  // The challenge is for a client that tried that scheme. A library would hide the body from one that did not.
  return thrown.code === 'invalid_client' && context.req.headers.authorization
    ? respond(401, thrown.code, thrown.message, { 'WWW-Authenticate': 'Basic realm="catchword"' })
    : respond(400, thrown.code, thrown.message);
}
