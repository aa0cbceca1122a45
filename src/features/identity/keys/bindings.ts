import { createPublicKey, type KeyObject, X509Certificate } from 'node:crypto';
import { z } from 'zod';
import { text } from '../../../core/validation.js';

export const MAX_PEM_LENGTH = 16_000;
export const KEY_KINDS = 'Ed25519, ECDSA P-256 or P-384, or RSA of 2048 to 4096 bits';

const FINGERPRINT = /^(?:sha-?256 fingerprint=)?((?:[\da-f]{2}:?){32})$/i;
const BY_CURVE: Record<string, string> = { prime256v1: 'ecdsa-p256-sha256', secp384r1: 'ecdsa-p384-sha384' };

/** A SHA-256 fingerprint in the one form that is stored and compared. */
export function plainFingerprint(fingerprint: string): string {
  return fingerprint.replaceAll(':', '').toLowerCase();
}

/** The one algorithm of RFC 9421 that a public key is used with, so that no request gets to choose. */
export function algorithmOf({ asymmetricKeyType: type, asymmetricKeyDetails }: KeyObject): string | undefined {
  const { namedCurve = '', modulusLength: bits = 0 } = asymmetricKeyDetails ?? {};
  if (type === 'ed25519') return type;
  if (type === 'rsa') return bits >= 2048 && bits <= 4096 ? 'rsa-pss-sha512' : undefined;
  return BY_CURVE[namedCurve];
}

function publicText(read: (text: string) => string | undefined, message: string): z.ZodType<string, string> {
  return text(MAX_PEM_LENGTH)
    .trim()
    .refine((given) => !given.includes('PRIVATE KEY'), 'Must not hold a private key, which stays with the client')
    .transform((given, context) => {
      try {
        const value = read(given);
        if (value) return value;
      } catch {
        // OpenSSL's own words would not help.
      }
      context.addIssue(message);
      return z.NEVER;
    });
}

/** Parses to the fingerprint. Of a chain, the first certificate counts. */
export const certificateRule = publicText(
  (given) => plainFingerprint(FINGERPRINT.exec(given)?.[1] ?? new X509Certificate(given).fingerprint256),
  'Must be a certificate in PEM, or its SHA-256 fingerprint in hex',
);

/** Parses to one spelling of the key, so that two can be compared as text. */
export const publicKeyRule = publicText((given) => {
  const key = createPublicKey(given);
  return algorithmOf(key) && String(key.export({ type: 'spki', format: 'pem' }));
}, `Must be a public key in PEM: ${KEY_KINDS}`);
