import { defineJob } from '../../../platform/jobs/job.js';
import { sql } from '../../../platform/postgres/sql.js';
import { retentionCutoff } from '../events/retention.js';

export const purgeAttempts = defineJob({
  name: 'webhooks.purge',
  cron: '23 * * * *',
  async run(platform, _payload, signal): Promise<void> {
    const { db, clock } = platform;
    await db.query(sql`
      UPDATE webhooks SET sealed_old_secret = NULL, old_secret_expires_at = NULL
      WHERE old_secret_expires_at < ${clock.now()}`);
    const purgeBatch = sql`
      DELETE FROM webhook_attempts WHERE id = ANY(ARRAY(
        SELECT old.id FROM webhooks webhook CROSS JOIN LATERAL (
          SELECT id FROM webhook_attempts
          WHERE webhook_id = webhook.id AND attempted_at < ${retentionCutoff(platform)} ORDER BY attempted_at LIMIT 5000
        ) old LIMIT 5000
      )) RETURNING 1`;
    while (!signal.aborted && (await db.query(purgeBatch)).length > 0);
  },
});
