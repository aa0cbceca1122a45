import { randomUUID } from 'node:crypto';
import { errors, jwtVerify, SignJWT } from 'jose';
import { CredentialError } from '../../../core/credential-error.js';
import type { GlobalId } from '../../../core/global-id.js';
import type { Platform } from '../../../platform/platform.js';
import { deriveKey } from '../../../platform/sealing.js';

export const PREVIEW_PREFIX = 'cwp_';

// Only this server checks these tokens, and a key of their own keeps them from passing for access tokens.
const PURPOSE = 'preview token';
const ALGORITHM = 'HS256';

export interface Preview {
  id: string;
  /** The post or entry that it shows. */
  subject: GlobalId;
  /** The user who handed it out. */
  issuerId: string;
  /** The API key that they did it with, if any. */
  keyId?: string;
  /** Whether their credential could read what is closed in it. */
  isEntitled: boolean;
  /** A whole second. */
  expiresAt: Date;
}

type Claims = { jti: string; sub: string; iss: string; exp: number; type?: string } & Partial<
  Pick<Preview, 'keyId' | 'isEntitled'>
>;

export async function signPreview(platform: Platform, preview: Omit<Preview, 'id'>): Promise<string> {
  const { subject, issuerId, keyId, isEntitled } = preview;
  const jwt = new SignJWT({
    jti: randomUUID(),
    sub: subject.id,
    type: subject.typename,
    iss: issuerId,
    keyId,
    isEntitled,
  })
    .setProtectedHeader({ alg: ALGORITHM })
    .setExpirationTime(preview.expiresAt);
  return PREVIEW_PREFIX + (await jwt.sign(deriveKey(platform, PURPOSE)));
}

export async function verifyPreview(platform: Platform, token: string): Promise<Preview> {
  try {
    const { payload } = await jwtVerify<Claims>(token.slice(PREVIEW_PREFIX.length), deriveKey(platform, PURPOSE), {
      algorithms: [ALGORITHM],
      currentDate: platform.clock.now(),
    });
    const { jti: id, sub, type = 'Post', iss: issuerId, exp, keyId, isEntitled = false } = payload;
    return { id, subject: { typename: type, id: sub }, issuerId, keyId, isEntitled, expiresAt: new Date(exp * 1000) };
  } catch (error) {
    if (error instanceof errors.JWTExpired) throw new CredentialError('expired', 'The preview token has expired.');
    throw new CredentialError('invalid', 'The preview token is not valid.');
  }
}
