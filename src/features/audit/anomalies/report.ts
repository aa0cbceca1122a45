import type { Action } from '../../../core/actions.js';
import { recordEvent } from '../../../core/events.js';
import type { Change } from '../../../core/write.js';
import { definePurge } from '../../../platform/jobs/purge.js';
import { sql } from '../../../platform/postgres/sql.js';
import { DAY_MS } from '../../../platform/time.js';
import { storeAudit } from '../log/store.js';

/** A burst is over when nothing of it has been seen for this long. */
const QUIET_MS = 15 * 60_000;
/** Each publication that is told takes a lock until the commit. */
const MAX_PUBLICATIONS = 500;

export interface Burst {
  /** Sightings from one source, such as an account or a key, belong together. */
  source: string;
  /** By default now. */
  seenAt?: Date;
  quietMs?: number;
}

export interface Anomaly extends Burst, Pick<Action, 'subject' | 'reason' | 'requestedIn'> {
  type: `security.${string}`;
  /** The account concerned. Null is a stranger. */
  userId: string | null;
  /** For a key that is confined: no other publication has reason to hear. */
  confinedTo?: string | null;
  /** The publications that were aimed at, which hear whether or not the account belongs to them. */
  aimedAt?: string[];
}

/** Writes an audit entry and tells the owners by an event, unless this only continues a burst. */
export async function reportAnomaly(change: Change, anomaly: Anomaly): Promise<void> {
  const { type, userId, subject, reason, requestedIn = anomaly.confinedTo } = anomaly;
  if (!(await startsBurst(change, type, anomaly))) return;
  // Strangers have addresses without end, so the owners hear once for all of them together.
  const isForOwners = userId !== null || (await startsBurst(change, type, { source: 'strangers' }));
  const copyTo = isForOwners ? await publicationsConcerned(change, anomaly) : [];
  const entries = await storeAudit(change, { action: type, userId, subject, reason, requestedIn }, copyTo);
  for (const { id, publicationId } of entries) {
    if (!publicationId) continue;
    await recordEvent(change, { type, publicationId, subject: { id, version: 1 }, audience: { scope: 'audit:read' } });
  }
}

/** One statement notes the sighting and decides, so only one of several instances gets a yes. */
async function startsBurst({ db, context }: Change, type: string, burst: Burst): Promise<boolean> {
  const { source, seenAt = context.platform.clock.now(), quietMs = QUIET_MS } = burst;
  const [row] = await db.query<{ sightings: number }>(sql`
    INSERT INTO anomaly_bursts AS kept (id, sightings, seen_at)
    VALUES (${`${type} ${source}`}, 1, ${seenAt.toISOString()}::timestamptz)
    ON CONFLICT (id) DO UPDATE SET seen_at = greatest(kept.seen_at, excluded.seen_at), sightings = CASE
      WHEN kept.seen_at < ${new Date(seenAt.getTime() - quietMs).toISOString()}::timestamptz THEN 1
      ELSE kept.sightings + 1 END
    RETURNING sightings`);
  return row?.sightings === 1;
}

/** The account's own publications. A stranger or an admin concerns them all, so each one with a webhook hears. */
async function publicationsConcerned({ db }: Change, anomaly: Anomaly): Promise<string[]> {
  const { userId, confinedTo = null, aimedAt = [] } = anomaly;
  const rows = await db.query<{ id: string }>(sql`
    SELECT id FROM publications JOIN (
      SELECT publication_id AS id FROM members WHERE user_id = ${userId}::uuid
      UNION SELECT unnest(${aimedAt}::uuid[])
      UNION SELECT publication_id FROM webhooks
      WHERE ${userId}::uuid IS NULL OR (SELECT is_admin FROM users WHERE id = ${userId}::uuid)
    ) concerned USING (id)
    WHERE id = coalesce(${confinedTo}::uuid, id) ORDER BY id LIMIT ${MAX_PUBLICATIONS}`);
  return rows.map(({ id }) => id);
}

/** Longer than any burst can pause. */
const keepMs = (): number => 4 * DAY_MS;

export const ANOMALY_PURGES = [
  definePurge({ name: 'anomalies.purge', cron: '47 3 * * *', table: 'anomaly_bursts', column: 'seen_at', keepMs }),
  definePurge({ name: 'anomalies.forget', cron: '49 3 * * *', table: 'refusal_counts', column: 'since', keepMs }),
];
