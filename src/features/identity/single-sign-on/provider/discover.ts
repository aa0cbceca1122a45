import { allowInsecureRequests, type ClientAuth, type Configuration, customFetch, discovery } from 'openid-client';
import { fetchFromProvider } from './fetch.js';

interface Options {
  /** The library wants an id even to read metadata. */
  clientId?: string;
  authentication?: ClientAuth;
  algorithm?: 'oidc' | 'oauth2';
}

export async function discover(issuer: string, options: Options = {}): Promise<Configuration> {
  const { clientId = 'catchword', authentication, algorithm } = options;
  const url = new URL(issuer);
  const configuration = await discovery(url, clientId, undefined, authentication, {
    algorithm,
    [customFetch]: fetchFromProvider,
    // The settings allow http on loopback alone.
    execute: url.protocol === 'http:' ? [allowInsecureRequests] : [],
  });
  // The library overlooks a last slash, and takes one address of Microsoft's for all its tenants.
  const named = configuration.serverMetadata().issuer;
  if (named !== issuer) throw new Error(`Expected the issuer ${issuer}, but the provider calls itself ${named}`);
  return configuration;
}
