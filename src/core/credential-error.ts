import { CatchwordError } from './errors.js';

const CHALLENGE = 'Bearer realm="catchword"';

/**
 * `ended` and `expired` are for a credential that was once good, and that an honest client may still be sending.
 * `unproven` is for a genuine key without the certificate or the signature that it needs.
 */
type Fault = 'invalid' | 'unproven' | 'ended' | 'expired';

/** The refusal of a credential, with the challenge of RFC 6750. The message goes into a header: keep it plain ASCII. */
export class CredentialError extends CatchwordError {
  constructor(
    readonly fault: Fault,
    message: string,
    headers?: Record<string, string>,
  ) {
    super(fault === 'expired' ? 'TOKEN_EXPIRED' : 'UNAUTHENTICATED', message, {
      headers: {
        ...headers,
        'WWW-Authenticate': `${CHALLENGE}, error="invalid_token", error_description="${message}"`,
      },
    });
  }
}
