import type { RequestContext } from '../../../graphql/context.js';
import { OAuthError } from './oauth-error.js';

const FORM_TYPE = /^application\/x-www-form-urlencoded\s*(?:;|$)/i;
const MAX_FORM_BYTES = 8192;
const PARAMETERS = ['grant_type', 'scope', 'client_id', 'client_secret', 'token'];

export async function readForm(request: Request, { req, bodyBytes = 0 }: RequestContext): Promise<URLSearchParams> {
  if (!FORM_TYPE.test(req.headers['content-type'] ?? '') || bodyBytes > MAX_FORM_BYTES) {
    const message = `The body must be application/x-www-form-urlencoded, of at most ${MAX_FORM_BYTES} bytes.`;
    throw new OAuthError('invalid_request', message);
  }
  const form = new URLSearchParams(await request.text());
  const repeated = PARAMETERS.find((name) => form.getAll(name).length > 1);
  if (repeated) throw new OAuthError('invalid_request', `${repeated} must be sent once.`);
  return form;
}
