import { Secret } from 'otpauth';
import { digestOf } from '../../../core/secret-token.js';
import type { Change } from '../../../core/write.js';

export const RECOVERY_CODE_COUNT = 10;
/** 120 bits cannot be guessed, from a stolen hash either. */
const BYTES = 15;

/** Replaces all of an account's recovery codes, and returns the new ones in groups that are easy to copy. */
export async function issueRecoveryCodes({ prisma }: Change, userId: string): Promise<string[]> {
  const codes = Array.from({ length: RECOVERY_CODE_COUNT }, () => new Secret({ size: BYTES }).base32.toLowerCase());
  await prisma.recoveryCode.deleteMany({ where: { userId } });
  await prisma.recoveryCode.createMany({ data: codes.map((code) => ({ userId, hash: digestOf(code) })) });
  return codes.map((code) => code.replace(/.{4}(?!$)/g, '$&-'));
}
