import { defineJob } from '../../../platform/jobs/job.js';
import { definePurge } from '../../../platform/jobs/purge.js';
import { DAY_MS } from '../../../platform/time.js';

/** Long enough for its owner to find out why it stopped, and to rotate it. */
const EXPIRED_DAYS = 30;

export const purgeExpiredKeys = defineJob({
  name: 'keys.purge',
  cron: '23 3 * * *',
  async run({ db, clock }): Promise<void> {
    const before = new Date(clock.now().getTime() - EXPIRED_DAYS * DAY_MS);
    await db.prisma.apiKey.deleteMany({ where: { expiresAt: { lte: before } } });
  },
});

/** Often, because no cap may refuse a revocation. */
export const purgeRevokedTokens = definePurge({
  name: 'keys.purge_revoked_tokens',
  cron: '*/5 * * * *',
  table: 'revoked_tokens',
  column: 'expires_at',
  // For an instance whose clock is behind.
  keepMs: () => 300_000,
});
