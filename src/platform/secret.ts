import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from './config/index.js';
import { readOrCreateSecret } from './data-folder.js';
import type { Logger } from './log.js';
import type { Reader } from './postgres/database.js';
import { type Sql, sql } from './postgres/sql.js';
import { deriveKey } from './sealing.js';

export const secretFile = ({ dataDir }: Config): string => join(dataDir, 'secret');

/** For messages. */
export const secretSource = (config: Config): string => (config.secret ? 'CATCHWORD_SECRET' : secretFile(config));

/** Generates one in the data folder if there is none. */
export async function secretOf(config: Config): Promise<string> {
  return config.secret ?? readOrCreateSecret(secretFile(config));
}

export async function existingSecretOf(config: Config): Promise<string | undefined> {
  return config.secret || existsSync(secretFile(config)) ? secretOf(config) : undefined;
}

/** Tells whether two secrets are the same, and nothing else. */
export function fingerprintOf(secret: string): string {
  return Buffer.from(deriveKey({ secret }, 'backup fingerprint')).toString('hex', 0, 8);
}

export const SELECT_FINGERPRINT = sql`SELECT secret_fingerprint AS fingerprint FROM installation`;

/** Makes this the secret that the database expects. */
export function adoptingSecret(secret: string): Sql {
  return sql`
    INSERT INTO installation (secret_fingerprint) VALUES (${fingerprintOf(secret)})
    ON CONFLICT (id) DO UPDATE SET secret_fingerprint = excluded.secret_fingerprint`;
}

/** The first process to open a database leaves its fingerprint. Another secret is allowed, since one may be lost. */
export async function checkSecret(db: Reader, secret: string, config: Config, log: Logger): Promise<void> {
  const fingerprint = fingerprintOf(secret);
  const read = async (): Promise<string | undefined> =>
    (await db.query<{ fingerprint: string }>(SELECT_FINGERPRINT))[0]?.fingerprint;
  let expected = await read();
  if (!expected) {
    await db.query(sql`INSERT INTO installation (secret_fingerprint) VALUES (${fingerprint}) ON CONFLICT DO NOTHING`);
    expected = await read();
  }
  if (expected === fingerprint) return;
  log.error(
    `The secret in ${secretSource(config)} is not the one that this database was set up with (its fingerprint is ${fingerprint}, not ${expected}). Webhook secrets and second factors that were encrypted under that one cannot be read. Set CATCHWORD_SECRET to it, or if the change is meant, run: catchword migrate --new-secret`,
  );
}
