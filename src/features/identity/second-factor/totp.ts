import { Secret, TOTP } from 'otpauth';

/** A code from the step before or after also works, for clocks that differ and slow typing. */
const WINDOW = 1;

/** 160 bits in base32, as RFC 4226 recommends. */
export function newTotpSecret(): string {
  return new Secret({ size: 20 }).base32;
}

/** What a QR code holds. SHA-1, six digits and 30 seconds are the defaults, and the only terms that every app takes. */
export function totpUri(secret: string, email: string): string {
  return new TOTP({ issuer: 'Catchword', label: email, secret }).toString();
}

/** The time step in which an app shows this code, or null if it is none near `now`. */
export function stepOf(secret: string, token: string, now: Date): number | null {
  const timestamp = now.getTime();
  const offset = TOTP.validate({ token, secret: Secret.fromBase32(secret), timestamp, window: WINDOW });
  return offset === null ? null : TOTP.counter({ timestamp }) + offset;
}
