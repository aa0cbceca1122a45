import { systemContext } from '../../../core/context.js';
import { write } from '../../../core/write.js';
import { defineJob } from '../../../platform/jobs/job.js';
import type { Platform } from '../../../platform/platform.js';
import { sql } from '../../../platform/postgres/sql.js';
import { DAY_MS, dayOf } from '../../../platform/time.js';
import { auditSettings } from '../settings.js';
import { reportAnomaly } from './report.js';

/** Below this, a multiple of very little is still no cause for alarm. */
const MIN_CALLS = 1000;
const HISTORY_DAYS = 28;
const MIN_DAYS_IN_USE = 3;

interface Surge {
  keyId: string;
  userId: string;
  confinedTo: string | null;
  day: Date;
  calls: number;
  usual: number;
}

/** Reads the calls that the meter has counted anyway, so it adds nothing to a request. */
export const checkVolumes = defineJob({
  name: 'anomalies.check_volumes',
  cron: '*/5 * * * *',
  async run(platform): Promise<void> {
    for (const { keyId, day, calls, usual, ...owner } of await findSurges(platform)) {
      await write(systemContext(platform), (change) =>
        reportAnomaly(change, {
          type: 'security.key_volume_surge',
          ...owner,
          // Days in a row are one burst.
          source: keyId,
          seenAt: day,
          quietMs: DAY_MS,
          subject: { typename: 'ApiKey', id: keyId },
          reason: `${calls} calls on ${day.toISOString().slice(0, 10)}, against a usual ${usual} a day`,
        }),
      );
    }
  },
});

/** Yesterday counts too, for its last minutes. The usual is a median, so one surge does not hide the next. */
function findSurges({ db, clock, config }: Platform): Promise<Surge[]> {
  return db.query<Surge>(sql`
    SELECT key_id AS "keyId", user_id AS "userId", publication_id AS "confinedTo", day, calls::float8, usual::float8
    FROM usage_days recent, LATERAL (
      SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY calls) AS usual, count(*) AS days FROM usage_days
      WHERE key_id = recent.key_id AND day < recent.day AND day >= recent.day - make_interval(days => ${HISTORY_DAYS})
    ) history
    WHERE day >= ${new Date(dayOf(clock.now()) - DAY_MS)} AND calls >= ${MIN_CALLS}
      AND days >= ${MIN_DAYS_IN_USE} AND calls >= usual * ${auditSettings.of(config).volumeFactor}
    ORDER BY day`);
}
