import { defineJob } from '../../../platform/jobs/job.js';
import { DAY_MS } from '../../../platform/time.js';
import { accountSettings } from '../settings.js';
import { inUse } from '../tokens/signing-keys.js';

/** Only frees space: whatever has expired is refused whether or not this has run. */
export const purgeExpiredTokens = defineJob({
  name: 'accounts.purge',
  cron: '17 * * * *',
  async run(platform): Promise<void> {
    const { prisma } = platform.db;
    const now = platform.clock.now();
    await prisma.session.deleteMany({ where: { expiresAt: { lte: now } } });
    await prisma.mailToken.deleteMany({ where: { expiresAt: { lte: now } } });
    // A token that old would have lapsed unused too.
    const lapsed = new Date(now.getTime() - accountSettings.of(platform.config).sessionDays * DAY_MS);
    await prisma.refreshToken.deleteMany({ where: { usedAt: { lte: lapsed } } });
    await prisma.signingKey.deleteMany({ where: { NOT: inUse(platform) } });
  },
});
