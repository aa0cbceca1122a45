import { decodeJwt, type JWTPayload } from 'jose';

/** What a token claims, if it is a JWT. Good only for choosing who verifies it. */
export function unverifiedClaims(token: string): JWTPayload {
  try {
    return decodeJwt(token);
  } catch {
    return {};
  }
}
