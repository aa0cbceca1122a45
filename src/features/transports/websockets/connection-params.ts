import type { IncomingHttpHeaders } from 'node:http';
import { CatchwordError } from '../../../core/errors.js';

const CREDENTIAL_HEADERS = ['authorization', 'x-api-key'];
const HEADER_VALUE = /^[ -~]{0,8000}$/;
/** Other servers' guides use names such as `authToken`, which would leave the caller anonymous unawares. */
const LIKE_A_CREDENTIAL = /auth|token|key/i;

/** The credential in `connectionParams` or in its `headers`, as headers that replace those of the handshake. */
export function credentialIn(params: Readonly<Record<string, unknown>> = {}): IncomingHttpHeaders {
  const { headers, ...rest } = params;
  const given = Object.entries({ ...rest, ...(typeof headers === 'object' && headers) })
    .filter(([, value]) => value != null)
    .map(([name, value]) => [name.toLowerCase(), value] as const);
  const known = given.filter(([name]) => CREDENTIAL_HEADERS.includes(name));

  if (known.length === 0) {
    if (!given.some(([name, value]) => value && LIKE_A_CREDENTIAL.test(name))) return {};
    throw new CatchwordError('BAD_REQUEST', 'In connectionParams, name the credential Authorization or X-API-Key.');
  }
  const credential: IncomingHttpHeaders = Object.fromEntries(CREDENTIAL_HEADERS.map((name) => [name, undefined]));
  for (const [name, value] of known) {
    if (typeof value !== 'string' || !HEADER_VALUE.test(value)) {
      throw new CatchwordError('BAD_REQUEST', `In connectionParams, ${name} must be up to 8000 ASCII characters.`);
    }
    credential[name] = value;
  }
  return credential;
}
