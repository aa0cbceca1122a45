import type { Credential } from '../../../core/actor.js';
import { CredentialError } from '../../../core/credential-error.js';
import type { RequestContext } from '../../../graphql/context.js';
import { publicUrlOf } from '../../../server/mount.js';
import type { Route } from '../../../server/routes.js';
import { httpSettings } from '../../../server/settings/http.js';
import { KEY_PREFIX } from '../keys/look-up.js';
import { verifyFormToken } from '../tokens/access-tokens.js';
import { JWKS_PATH } from '../tokens/signing-keys.js';
import { authenticateClient } from './client.js';
import { NO_STORE, OAuthError, oauthErrorResponse } from './oauth-error.js';
import { keyClaimsOf, revokeKeyToken, signKeyToken } from './tokens.js';

const TOKEN_PATH = '/oauth/token';
const REVOCATION_PATH = '/oauth/revoke';
const GRANT_TYPE = 'client_credentials';
const AUTH_METHODS = ['client_secret_basic', 'client_secret_post'];

const endpoint = (path: string, answer: (request: Request, context: RequestContext) => Promise<Response>): Route => ({
  method: 'POST',
  path,
  handle: (request, context) => answer(request, context).catch((error) => oauthErrorResponse(error, context)),
});

/** The client credentials grant, revocation, and the metadata of RFC 8414 by which a client finds them. */
export const OAUTH_ROUTES: Route[] = [
  endpoint(TOKEN_PATH, issueToken),
  endpoint(REVOCATION_PATH, revokeToken),
  { method: 'GET', path: '/.well-known/oauth-authorization-server', handle: describeServer },
];

async function issueToken(request: Request, context: RequestContext): Promise<Response> {
  const { platform } = context;
  const form = await readForm(request, context);
  const grantType = form.get('grant_type');
  if (grantType !== GRANT_TYPE) {
    throw new OAuthError(grantType ? 'unsupported_grant_type' : 'invalid_request', `grant_type must be ${GRANT_TYPE}.`);
  }
  context.actor = await authenticateClient(form, context);
  const { id: keyId, expiresAt: keyExpiry } = context.actor.credential as Credential;
  const scopes = chooseScopes([...(context.actor.scopes ?? [])], form.get('scope'));
  const now = platform.clock.now().getTime();
  const { accessToken, expiresAt } = await signKeyToken(platform, { keyId, scopes, expiresAt: keyExpiry });
  const lifetime = Math.max(0, Math.floor((expiresAt.getTime() - now) / 1000));
  return Response.json(
    { access_token: accessToken, token_type: 'Bearer', expires_in: lifetime, scope: scopes.join(' ') },
    { headers: NO_STORE },
  );
}

/** As RFC 7009 asks, a token that is no good anyway gets the same answer as one that was revoked. */
async function revokeToken(request: Request, context: RequestContext): Promise<Response> {
  const form = await readForm(request, context);
  context.actor = await authenticateClient(form, context);
  const token = form.get('token');
  if (!token) throw new OAuthError('invalid_request', 'token is missing.');
  if (token.startsWith(KEY_PREFIX)) throw new OAuthError('unsupported_token_type', 'Revoke a key with apiKeyRevoke.');
  const payload = await verifyFormToken(context.platform, token);
  const claims = await keyClaimsOf(context.platform, payload).catch((error) => {
    if (!(error instanceof CredentialError)) throw error;
  });
  if (claims && claims.keyId !== context.actor.credential?.id) {
    throw new OAuthError('invalid_grant', 'This token was issued to another client.');
  }
  if (claims) await revokeKeyToken(context, claims);
  return new Response(null, { headers: NO_STORE });
}

function chooseScopes(held: string[], parameter: string | null): string[] {
  const asked = new Set(parameter?.split(' ').filter(Boolean));
  if (asked.size === 0) return held;
  const granted = held.filter((scope) => asked.has(scope));
  if (granted.length === asked.size) return granted;
  throw new OAuthError('invalid_scope', `This key has only these scopes: ${held.join(' ')}`);
}

function describeServer(_request: Request, context: RequestContext): Response {
  const { platform } = context;
  const { publicUrl } = httpSettings.of(platform.config);
  const issuer = publicUrlOf(context);
  const metadata = {
    issuer,
    token_endpoint: issuer + TOKEN_PATH,
    jwks_uri: issuer + JWKS_PATH,
    grant_types_supported: [GRANT_TYPE],
    token_endpoint_auth_methods_supported: AUTH_METHODS,
    revocation_endpoint: issuer + REVOCATION_PATH,
    revocation_endpoint_auth_methods_supported: AUTH_METHODS,
    response_types_supported: [],
    scopes_supported: [...platform.registry.permissions.keys()],
  };
  // What was made from the caller's own Host header must reach nobody else.
  return Response.json(metadata, { headers: publicUrl ? { 'Cache-Control': 'public, max-age=3600' } : NO_STORE });
}

const FORM_TYPE = /^application\/x-www-form-urlencoded\s*(?:;|$)/i;
const MAX_FORM_BYTES = 8192;
const PARAMETERS = ['grant_type', 'scope', 'client_id', 'client_secret', 'token'];

async function readForm(request: Request, { req, bodyBytes = 0 }: RequestContext): Promise<URLSearchParams> {
  if (!FORM_TYPE.test(req.headers['content-type'] ?? '') || bodyBytes > MAX_FORM_BYTES) {
    const message = `The body must be application/x-www-form-urlencoded, of at most ${MAX_FORM_BYTES} bytes.`;
    throw new OAuthError('invalid_request', message);
  }
  const form = new URLSearchParams(await request.text());
  const repeated = PARAMETERS.find((name) => form.getAll(name).length > 1);
  if (repeated) throw new OAuthError('invalid_request', `${repeated} must be sent once.`);
  return form;
}
