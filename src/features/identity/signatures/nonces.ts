import DataLoader from 'dataloader';
import { definePurge } from '../../../platform/jobs/purge.js';
import type { Platform } from '../../../platform/platform.js';
import { sql } from '../../../platform/postgres/sql.js';
import { defineService } from '../../../platform/services.js';

/** How long after it was made a signature is accepted. */
export const SIGNATURE_SECONDS = 300;

export interface Nonce {
  id: string;
  signedAt: Date;
}

/**
 * Whether this is the first use of a nonce on any instance. PostgreSQL decides, not Redis, which may be absent and
 * forgets when it restarts.
 */
export function claimNonce(platform: Platform, nonce: Nonce): Promise<boolean> {
  return claims(platform).load(nonce);
}

/** One statement runs at a time, for all that waited, so a flood of signed requests takes one connection. */
const claims = defineService((platform) => {
  let running: Promise<unknown> = Promise.resolve();
  const run = (nonces: readonly Nonce[]): Promise<boolean[]> => {
    const stored = store(platform, nonces);
    running = stored;
    return stored;
  };
  return new DataLoader(run, { cache: false, batchScheduleFn: (next) => void running.then(next, next) });
});

async function store({ db }: Platform, nonces: readonly Nonce[]): Promise<boolean[]> {
  // Inserting in one order keeps two instances from a deadlock.
  const rows = await db.query<{ id: string }>(sql`
    INSERT INTO signature_nonces (id, signed_at)
    SELECT * FROM unnest(${nonces.map(({ id }) => id)}::text[], ${nonces.map(({ signedAt }) => signedAt)}::timestamptz[])
    ORDER BY 1 ON CONFLICT DO NOTHING RETURNING id`);
  const fresh = new Set(rows.map(({ id }) => id));
  // Of two alike in one batch, only the first finds it.
  return nonces.map(({ id }) => fresh.delete(id));
}

export const purgeNonces = definePurge({
  name: 'keys.purge_nonces',
  cron: '*/5 * * * *',
  table: 'signature_nonces',
  column: 'signed_at',
  // Twice as long as needed, for an instance whose clock is behind.
  keepMs: () => 2 * SIGNATURE_SECONDS * 1000,
});
