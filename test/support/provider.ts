import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type RequestListener, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { type JWTPayload, SignJWT } from 'jose';
import Provider, { type Configuration } from 'oidc-provider';
import { KITCHEN_SCOPES } from './kitchen.js';
import type { TestServer } from './server.js';

export const AUDIENCE = 'https://api.example.com';
export const CLIENT = { client_id: 'catchword', client_secret: 'a secret: with + odd % characters' };
export const APP = { client_id: 'an-app', client_secret: 'the-secret-of-the-app' };

const LOGIN_FORM = `<!doctype html><title>Provider</title><form method="post">
  <label>Login <input name="login"></label><button>Sign in</button><button name="cancel">Cancel</button></form>`;

export function newKey() {
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  return { kid: randomUUID(), privateKey };
}

type Key = ReturnType<typeof newKey>;

export async function listen(listener?: RequestListener) {
  const server = createServer(listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return { port, origin: `http://127.0.0.1:${port}`, close };
}

/**
 * The real `oidc-provider` on loopback, behind a login form that takes any name as the subject.
 * Its ID tokens hold `idTokenClaims`, and its userinfo endpoint also the standard ones.
 */
export async function startProvider(redirectUris = ['https://app.example.com/callback'], idTokenClaims: string[] = []) {
  let provider: Provider;
  let keys = [newKey()];
  const { origin: issuer, close } = await listen((req, res) => {
    const path = req.url!.split('?')[0]!;
    self.requests.push(path);
    if (self.overrides[path]) return self.overrides[path](req, res);
    void (path.startsWith('/interaction/') ? interact(req, res) : provider.callback()(req, res));
  });

  async function interact(req: IncomingMessage, res: ServerResponse) {
    if (req.method === 'GET') return res.setHeader('Content-Type', 'text/html').end(LOGIN_FORM);
    const form = new URLSearchParams(await text(req));
    if (form.has('cancel')) return provider.interactionFinished(req, res, { error: 'access_denied' });
    const { params } = await provider.interactionDetails(req, res);
    const accountId = form.get('login')!;
    const grant = new provider.Grant({ accountId, clientId: String(params.client_id) });
    grant.addOIDCScope(String(params.scope));
    if (params.resource) grant.addResourceScope(String(params.resource), String(params.scope));
    await provider.interactionFinished(req, res, { login: { accountId }, consent: { grantId: await grant.save() } });
  }

  const configuration = (): Configuration => ({
    clients: [CLIENT, APP].map((client) => ({ ...client, redirect_uris: redirectUris })),
    clientDefaults: { id_token_signed_response_alg: 'ES256' },
    jwks: { keys: keys.map(({ kid, privateKey }) => ({ ...privateKey.export({ format: 'jwk' }), kid })) },
    cookies: { keys: ['only for tests'] },
    pkce: { required: () => true },
    claims: { openid: ['sub', ...idTokenClaims], email: ['email', 'email_verified'], profile: ['name'] },
    findAccount: (_context, sub) => ({ accountId: sub, claims: () => ({ sub, ...self.people.get(sub) }) }),
    ttl: { AccessToken: 3600, IdToken: 3600, Grant: 3600, Interaction: 3600, Session: 3600 },
    features: {
      devInteractions: { enabled: false },
      resourceIndicators: {
        getResourceServerInfo: () => ({
          scope: KITCHEN_SCOPES.join(' '),
          accessTokenFormat: 'jwt',
          jwt: { sign: { alg: 'ES256' } },
        }),
      },
    },
  });

  const self = {
    issuer,
    close,
    /** The settings that make a server accept its access tokens. */
    env: { CATCHWORD_JWT_ISSUER: issuer, CATCHWORD_JWT_AUDIENCE: AUDIENCE },
    /** Claims by subject. */
    people: new Map<string, object>(),
    /** The path of every request so far. */
    requests: [] as string[],
    /** Answers in the provider's place, by path. */
    overrides: {} as Record<string, RequestListener>,
    keys: () => keys,
    /** Publishes these keys, and signs with the first. */
    useKeys(next: Key[]) {
      keys = next;
      provider = new Provider(issuer, configuration());
    },
    /** An access token under the provider's key, with whatever claims a test needs. */
    token: (claims: JWTPayload, { kid, privateKey } = keys[0]!) =>
      new SignJWT({ iss: issuer, aud: AUDIENCE, client_id: APP.client_id, exp: Date.now() / 1000 + 1e6, ...claims })
        .setProtectedHeader({ alg: 'ES256', typ: 'at+jwt', kid })
        .sign(privateKey),
    /** Links a user under their own id, which it returns as the subject. */
    async link({ prisma }: TestServer, { id }: { id: string }) {
      await prisma.identity.createMany({ data: { userId: id, issuer, subject: id }, skipDuplicates: true });
      return id;
    },
  };
  self.useKeys(keys);
  return self;
}
