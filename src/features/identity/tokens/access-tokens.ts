import { type KeyObject, randomUUID } from 'node:crypto';
import { decodeProtectedHeader, type JWTPayload, jwtVerify, SignJWT } from 'jose';
import { z } from 'zod';
import { CredentialError } from '../../../core/credential-error.js';
import { encodeGlobalId, isUuid } from '../../../core/global-id.js';
import type { Platform } from '../../../platform/platform.js';
import { httpSettings } from '../../../server/settings/http.js';
import { accountSettings } from '../settings.js';
import { ALGORITHM, publicKeys, type SigningKey } from './signing-keys.js';

const AUDIENCE = 'catchword';
/** RFC 9068's type, which keeps any other JWT from passing as an access token. */
const TYPE = 'at+jwt';
/** The last character of an ES256 signature has four spare bits. They must be zero, so a token has one spelling. */
const COMPACT_FORM = /^[\w-]+\.[\w-]+\.[\w-]{85}[AQgw]$/;

const expiryClaim = z.object({ exp: z.int().max(1e11) });
const sessionClaims = z.object({ sid: z.string().refine(isUuid) });

const secondsOf = (time: Date): number => Math.floor(time.getTime() / 1000);
const issuerOf = ({ config }: Platform): string => httpSettings.of(config).publicUrl ?? 'catchword';

export interface AccessClaims {
  sessionId: string;
  expiresAt: Date;
}

export interface AccessToken {
  accessToken: string;
  expiresAt: Date;
}

/** The token names a user and a session, and no role: what it may do is looked up, so that it is never out of date. */
export function signAccessToken(
  platform: Platform,
  key: SigningKey,
  session: { id: string; userId: string },
): Promise<AccessToken> {
  return signClaims(platform, key, { sub: encodeGlobalId('User', session.userId), sid: session.id });
}

export function accessClaimsOf(payload: JWTPayload | undefined): AccessClaims {
  const { sid, expiresAt } = parseClaims(payload, sessionClaims);
  return { sessionId: sid, expiresAt };
}

export async function signClaims(
  platform: Platform,
  { kid, privateKey }: SigningKey,
  claims: JWTPayload,
  notAfter?: Date | null,
): Promise<AccessToken> {
  const issuedAt = secondsOf(platform.clock.now());
  const usualExpiry = issuedAt + accountSettings.of(platform.config).accessTokenSeconds;
  const expiry = notAfter ? Math.min(usualExpiry, secondsOf(notAfter)) : usualExpiry;
  const accessToken = await new SignJWT(claims)
    .setProtectedHeader({ alg: ALGORITHM, typ: TYPE, kid })
    .setIssuer(issuerOf(platform))
    .setAudience(AUDIENCE)
    .setIssuedAt(issuedAt)
    .setExpirationTime(expiry)
    .setJti(randomUUID())
    .sign(privateKey);
  return { accessToken, expiresAt: new Date(expiry * 1000) };
}

/** What a verifier must require of a token, in the words of both jsonwebtoken and jose. */
export function verificationOptions(platform: Platform): {
  algorithms: [typeof ALGORITHM];
  issuer: string;
  audience: string;
} {
  return { algorithms: [ALGORITHM], issuer: issuerOf(platform), audience: AUDIENCE };
}

/** The public key that a token names, if it has the form of our access tokens and the key is in use. */
export async function signingKeyOf(platform: Platform, token: string): Promise<KeyObject | undefined> {
  const kid = keyIdOf(token);
  return kid ? publicKeys(platform).fetch(kid) : undefined;
}

/** For a token in a route's form. Routes are answered before the JWT plugin, which verifies a request's credential. */
export async function verifyFormToken(platform: Platform, token: string): Promise<JWTPayload | undefined> {
  const key = await signingKeyOf(platform, token);
  const options = { ...verificationOptions(platform), currentDate: platform.clock.now() };
  return key && (await jwtVerify(token, key, options).catch(() => undefined))?.payload;
}

/** `payload` is absent for a token that did not verify. The caller compares the expiry with the clock. */
export function parseClaims<Claims>(
  payload: JWTPayload | undefined,
  rules: z.ZodType<Claims>,
): Claims & { expiresAt: Date } {
  const { data } = rules.and(expiryClaim).safeParse(payload);
  if (!data) throw new CredentialError('invalid', 'The access token is not valid.');
  return { ...data, expiresAt: new Date(data.exp * 1000) };
}

function keyIdOf(token: string): string | null {
  if (!COMPACT_FORM.test(token)) return null;
  try {
    const { typ, kid } = decodeProtectedHeader(token);
    return typ === TYPE && typeof kid === 'string' && isUuid(kid) ? kid : null;
  } catch {
    return null;
  }
}
