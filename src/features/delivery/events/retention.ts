import { systemContext } from '../../../core/context.js';
import { CONTENT_CHANGED } from '../../../core/events.js';
import { type Change, write } from '../../../core/write.js';
import { defineJob } from '../../../platform/jobs/job.js';
import type { Platform } from '../../../platform/platform.js';
import { sql } from '../../../platform/postgres/sql.js';
import { DAY_MS } from '../../../platform/time.js';
import { deliverySettings } from '../settings.js';

/** What is older than this is past the retention. */
export function retentionCutoff({ clock, config }: Platform): Date {
  return new Date(clock.now().getTime() - deliverySettings.of(config).retentionDays * DAY_MS);
}

export const purgeEvents = defineJob({
  name: 'events.purge',
  cron: '17 * * * *',
  async run(platform, _payload, signal): Promise<void> {
    while (!signal.aborted && (await write(systemContext(platform), purgeBatch)));
  },
});

/** Removes some events from the old end of each feed, and moves its horizon in the same step. False if none is old. */
async function purgeBatch({ db, context, announce }: Change): Promise<boolean> {
  const purged = await db.query<{ id: string }>(sql`
    WITH horizon AS (
      SELECT publication.id, max(oldest.position) AS position
      FROM publications publication CROSS JOIN LATERAL (
        SELECT position, occurred_at FROM events WHERE publication_id = publication.id ORDER BY position LIMIT 1000
      ) oldest
      WHERE oldest.occurred_at < ${retentionCutoff(context.platform).toISOString()}::timestamptz
      GROUP BY publication.id LIMIT 20
    ), purged AS (
      DELETE FROM events USING horizon WHERE publication_id = horizon.id AND events.position <= horizon.position
    )
    INSERT INTO event_horizons (publication_id, position) SELECT id, position FROM horizon
    ON CONFLICT (publication_id) DO UPDATE SET position = greatest(event_horizons.position, excluded.position)
    RETURNING publication_id AS id`);
  for (const { id } of purged) announce(CONTENT_CHANGED, id);
  return purged.length > 0;
}
