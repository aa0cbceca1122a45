// Held at 0.44: the prebuilt binary of 0.45 crashes Node 20, and building another needs a compiler.
import { argon2id, hash, verify } from 'argon2';
import { text } from '../../../core/validation.js';
import type { Change } from '../../../core/write.js';
import type { Platform } from '../../../platform/platform.js';
import { sql } from '../../../platform/postgres/sql.js';

const MIN_LENGTH = 8;
const MAX_LENGTH = 256;
/** OWASP's setting: 19 MiB, two passes, one lane. */
const COST = { type: argon2id, memoryCost: 19_456, timeCost: 2, parallelism: 1 } as const;

export const PASSWORD_RULE = `${MIN_LENGTH} to ${MAX_LENGTH} characters of any kind.`;

export const givenPassword = text(MAX_LENGTH);
export const newPassword = givenPassword.min(MIN_LENGTH, `Must be at least ${MIN_LENGTH} characters`);

/** Keyboards differ in how they compose one character. */
const normalized = (password: string): string => password.normalize('NFKC');

export function hashPassword(password: string): Promise<string> {
  return hash(normalized(password), COST);
}

/** Takes as long when there is no hash, so that the time does not tell whether an account exists. */
export async function verifyPassword(passwordHash: string | null | undefined, password: string): Promise<boolean> {
  if (passwordHash) return verify(passwordHash, normalized(password));
  await hashPassword(password);
  return false;
}

/** Null if there is no such account, or if it has no password. */
export async function passwordHashOf(
  { db }: Platform,
  where: { id: string } | { email: string },
): Promise<string | null> {
  return (await db.prisma.user.findUnique({ where, select: { passwordHash: true } }))?.passwordHash ?? null;
}

/** An account and the hash that a password was just checked against. */
export interface CheckedPassword {
  id: string;
  passwordHash: string | null;
}

/**
 * Checking a password is too slow for a transaction. This locks the account afterwards and tells whether the password
 * is still the same, so that nothing done with an old one outlives its change.
 */
export async function lockIfPasswordUnchanged({ db }: Change, { id, passwordHash }: CheckedPassword): Promise<boolean> {
  const rows = await db.query(
    sql`SELECT 1 FROM users WHERE id = ${id}::uuid AND password_hash = ${passwordHash} FOR NO KEY UPDATE`,
  );
  return rows.length > 0;
}
