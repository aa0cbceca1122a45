import { type KeyObject, randomUUID } from 'node:crypto';
import { type JWTExtendContextFields, useJWT } from '@graphql-yoga/plugin-jwt';
import { createLogger } from 'graphql-yoga';
import { decodeProtectedHeader, type JWTPayload, SignJWT } from 'jose';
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
const invalid = (): CredentialError => new CredentialError('invalid', 'The access token is not valid.');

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

export async function verifyAccessToken(platform: Platform, token: string): Promise<AccessClaims> {
  const { sid, expiresAt } = await verifyClaims(platform, token, sessionClaims);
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

/** Checks all but the expiry, which the caller compares with the clock on every request. */
export async function verifyClaims<Claims>(
  platform: Platform,
  token: string,
  rules: z.ZodType<Claims>,
): Promise<Claims & { expiresAt: Date }> {
  const kid = keyIdOf(token);
  // Fetched here, because the plugin would take a database outage for a bad token.
  const key = kid && (await publicKeys(platform).fetch(kid));
  if (!key) throw invalid();
  const { data } = rules.and(expiryClaim).safeParse(await verifiedPayload(platform, token, key).catch(() => null));
  if (!data) throw invalid();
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

/** Runs the plugin for one token. In Yoga's list it would verify again on every request. */
async function verifiedPayload(platform: Platform, token: string, key: KeyObject): Promise<unknown> {
  const plugin = useJWT({
    tokenLookupLocations: [() => ({ token })],
    // Typed as text, but passed on to jsonwebtoken, which takes a KeyObject.
    signingKeyProviders: [() => key as unknown as string],
    // The plugin gives one error for an expired token and a forged one.
    tokenVerification: {
      algorithms: [ALGORITHM],
      issuer: issuerOf(platform),
      audience: AUDIENCE,
      ignoreExpiration: true,
    },
  });
  const serverContext: { jwt?: JWTExtendContextFields } = {};
  plugin.onYogaInit?.({ yoga: { logger: createLogger('silent') } } as never);
  await plugin.onRequestParse?.({ serverContext } as never);
  return serverContext.jwt?.payload;
}
