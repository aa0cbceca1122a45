import type { ApiKey } from '../../../generated/prisma/client.js';
import { within } from './networks.js';

/** All that decides what a key can do. */
export type KeyTerms = Pick<
  ApiKey,
  'scopes' | 'publicationId' | 'allowedAddresses' | 'rateLimit' | 'expiresAt' | 'certificateFingerprint' | 'publicKey'
>;

/** The ways in which one key would be stronger than another. A key without a rate limit has `defaultRate`. */
export function escalationsOver(limit: KeyTerms, key: KeyTerms, defaultRate: number): string[] {
  const excess: string[] = [];
  const extraScopes = key.scopes.filter((scope) => !limit.scopes.includes(scope));
  if (extraScopes.length > 0) excess.push(`more scopes (${extraScopes.join(', ')})`);
  if (limit.publicationId && key.publicationId !== limit.publicationId) excess.push('other publications');
  if (limit.expiresAt && (!key.expiresAt || key.expiresAt > limit.expiresAt)) excess.push('a later expiry');
  const isAmongAddresses =
    key.allowedAddresses.length > 0 && key.allowedAddresses.every(within(limit.allowedAddresses));
  if (limit.allowedAddresses.length > 0 && !isAmongAddresses) excess.push('other addresses');
  if ((key.rateLimit ?? defaultRate) > (limit.rateLimit ?? defaultRate)) excess.push('a higher rate limit');
  if (limit.certificateFingerprint && key.certificateFingerprint !== limit.certificateFingerprint) {
    excess.push('another certificate or none');
  }
  if (limit.publicKey && key.publicKey !== limit.publicKey) excess.push('another public key or none');
  return excess;
}

/** The first of some times, where null is never. */
export function earliest(...times: (Date | null | undefined)[]): Date | null {
  const given = times.filter((time) => time != null).map(Number);
  return given.length > 0 ? new Date(Math.min(...given)) : null;
}
