import { errors, jwtVerify, SignJWT } from 'jose';
import { CatchwordError } from '../../core/errors.js';
import type { Platform } from '../../platform/platform.js';
import { deriveKey } from '../../platform/sealing.js';

const PURPOSE = 'asset address';
const ALGORITHM = 'HS256';

/** Opens one asset, with its variants, to whoever holds it. */
export function signAddress(platform: Platform, assetId: string, seconds: number): Promise<string> {
  return new SignJWT({ sub: assetId })
    .setProtectedHeader({ alg: ALGORITHM })
    .setExpirationTime(Math.ceil(platform.clock.now().getTime() / 1000) + seconds)
    .sign(deriveKey(platform, PURPOSE));
}

export async function checkSignature(platform: Platform, assetId: string, signature: string): Promise<void> {
  try {
    const required = { algorithms: [ALGORITHM], subject: assetId, currentDate: platform.clock.now() };
    await jwtVerify(signature, deriveKey(platform, PURPOSE), required);
  } catch (error) {
    const fault = error instanceof errors.JWTExpired ? 'has expired' : 'has a signature that is not valid';
    throw new CatchwordError('FORBIDDEN', `This address ${fault}. Ask for a new one.`);
  }
}
