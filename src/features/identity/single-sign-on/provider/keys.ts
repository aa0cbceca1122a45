import { createLocalJWKSet, errors, type JSONWebKeySet, type JWTVerifyGetKey } from 'jose';
import type { Platform } from '../../../../platform/platform.js';
import { defineService } from '../../../../platform/services.js';
import { providerSettings } from '../settings.js';
import { ProviderCache } from './cache.js';
import { discover } from './discover.js';
import { fetchFromProvider } from './fetch.js';

/** The keys of each issuer whose access tokens are accepted. A token never chooses where they come from. */
export const issuerKeys = defineService(
  (platform) =>
    new Map(providerSettings.of(platform.config).jwtIssuers.map((issuer) => [issuer, keysOf(platform, issuer)])),
);

function keysOf(platform: Platform, issuer: string): JWTVerifyGetKey {
  const keys = new ProviderCache(platform, issuer, () => fetchKeys(issuer));
  return async (header, token) => {
    try {
      return await (await keys.get())(header, token);
    } catch (error) {
      if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
      // The provider may have a new key.
      return (await keys.get(0))(header, token);
    }
  };
}

async function fetchKeys(issuer: string): Promise<JWTVerifyGetKey> {
  const configuration = await discover(issuer).catch((error) =>
    // A server that speaks OAuth alone publishes its metadata as RFC 8414 says.
    error.cause instanceof Response ? discover(issuer, { algorithm: 'oauth2' }) : Promise.reject(error),
  );
  const { jwks_uri: url } = configuration.serverMetadata();
  if (!url) throw new Error('The metadata has no jwks_uri');
  const response = await fetchFromProvider(url);
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
  return createLocalJWKSet((await response.json()) as JSONWebKeySet);
}
