import * as oidc from 'openid-client';
import { CatchwordError } from '../../../../core/errors.js';
import type { Platform } from '../../../../platform/platform.js';
import { defineService } from '../../../../platform/services.js';
import { httpSettings } from '../../../../server/settings/http.js';
import { accountSettings } from '../../settings.js';
import { subjectRule } from '../links.js';
import { ProviderCache } from '../provider/cache.js';
import { isEmailVerified, subjectsOf } from '../provider/claims.js';
import { discover } from '../provider/discover.js';
import { providerSettings } from '../settings.js';

export const CALLBACK_PATH = '/auth/callback';

/** What ties the provider's answer to the request for it. */
export interface FlowChecks {
  state: string;
  nonce: string;
  verifier: string;
}

/** Whom the provider vouches for. */
export interface ProviderIdentity {
  issuer: string;
  subject: string;
  /** What else a link may know them by. */
  aliases: string[];
  /** When they last proved it to the provider, in milliseconds, if it says. */
  provedAt?: number;
  /** Their address and name, which may take another call. */
  profile(): Promise<Record<string, unknown>>;
}

const provider = defineService((platform) => {
  const { oidcIssuer = '', clientId, clientSecret } = providerSettings.of(platform.config);
  // Providers disagree on how the secret is encoded in a header, so it goes in the body wherever that is offered.
  const authentication: oidc.ClientAuth = (server, ...request) => {
    const takesBody = server.token_endpoint_auth_methods_supported?.includes('client_secret_post');
    (takesBody ? oidc.ClientSecretPost : oidc.ClientSecretBasic)(clientSecret)(server, ...request);
  };
  return new ProviderCache(platform, oidcIssuer, async () => {
    const configuration = await discover(oidcIssuer, { clientId, authentication });
    oidc.enableNonRepudiationChecks(configuration);
    return configuration;
  });
});

/** Made from the settings, never from a request's `Host`. */
const callbackUrl = ({ config }: Platform): string => httpSettings.of(config).publicUrl + CALLBACK_PATH;

export async function startFlow(platform: Platform, isStepUp: boolean): Promise<{ url: URL; checks: FlowChecks }> {
  const checks = { state: oidc.randomState(), nonce: oidc.randomNonce(), verifier: oidc.randomPKCECodeVerifier() };
  // Any `max_age` obliges the provider to tell when the person last proved who they are.
  const recency: Record<string, string> = isStepUp
    ? { max_age: '0', prompt: 'login' }
    : { max_age: String(accountSettings.of(platform.config).sessionDays * 86_400) };
  const url = oidc.buildAuthorizationUrl(await provider(platform).get(), {
    redirect_uri: callbackUrl(platform),
    response_mode: 'query',
    scope: 'openid email profile',
    state: checks.state,
    nonce: checks.nonce,
    code_challenge: await oidc.calculatePKCECodeChallenge(checks.verifier),
    code_challenge_method: 'S256',
    ...recency,
  });
  return { url, checks };
}

/** Trades the code in the callback's query. The provider's tokens are not kept. */
export async function finishFlow(platform: Platform, query: string, checks: FlowChecks): Promise<ProviderIdentity> {
  const configuration = await provider(platform).get();
  const refuse = (error: unknown): never => {
    throw refusalFor(platform, error);
  };
  const tokens = await oidc
    .authorizationCodeGrant(configuration, new URL(callbackUrl(platform) + query), {
      expectedState: checks.state,
      expectedNonce: checks.nonce,
      pkceCodeVerifier: checks.verifier,
    })
    .catch(refuse);
  // An expected nonce makes the library insist on an ID token.
  const claims = tokens.claims() as oidc.IDToken;
  const hasAddress = 'email' in claims && isEmailVerified(claims) !== undefined;
  const isComplete = hasAddress || !configuration.serverMetadata().userinfo_endpoint;
  const [subject, ...aliases] = subjectsOf(await subjectRule.parseAsync(claims.sub).catch(refuse), claims);
  return {
    issuer: claims.iss,
    subject,
    aliases,
    provedAt: claims.auth_time === undefined ? undefined : claims.auth_time * 1000,
    profile: async () =>
      isComplete ? claims : oidc.fetchUserInfo(configuration, tokens.access_token, claims.sub).catch(refuse),
  };
}

/** The provider's own words go to the log alone. */
function refusalFor({ log }: Platform, error: unknown): CatchwordError {
  const { cause, error: answer } = error as { cause?: unknown; error?: unknown };
  if (answer === 'access_denied') {
    return new CatchwordError('UNAUTHENTICATED', 'The sign-in was cancelled, or the provider refused it.');
  }
  const oauthError = typeof answer === 'string' ? answer.slice(0, 100) : undefined;
  log.warn({ err: error, oauthError }, 'A sign-in with the identity provider failed');
  if (cause instanceof CatchwordError) return cause;
  return new CatchwordError('UNAUTHENTICATED', "The provider's answer could not be accepted. Sign in again.");
}
