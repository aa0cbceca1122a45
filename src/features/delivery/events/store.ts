import { v7 as uuidV7 } from 'uuid';
import { credentialLabel } from '../../../core/actor.js';
import type { NewEvent } from '../../../core/events.js';
import type { Change } from '../../../core/write.js';
import { enqueueing } from '../../../platform/jobs/job.js';
import type { Sql } from '../../../platform/postgres/sql.js';
import { raw, sql } from '../../../platform/postgres/sql.js';

/** The job that sends one event to one endpoint. Its payload starts as `{ webhookId, eventId }`. */
export const DELIVERY_JOB = 'webhooks.deliver';

/**
 * Logs an event and queues its webhooks, in one statement. It gets its place in the feed at the commit, under a lock on
 * its publication.
 */
export async function storeEvent(change: Change, event: NewEvent): Promise<void> {
  const { type, publicationId, subject, audience } = event;
  const { scope = null, ownerId = null } = audience === 'public' ? {} : audience;
  const { actor, platform } = change.context;
  const now = platform.clock.now().toISOString();
  await change.db.query(sql`
    WITH event AS (
      INSERT INTO events
        (id, publication_id, type, subject_id, subject_version, scope, owner_id, occurred_at, actor_id, credential)
      VALUES (${uuidV7()}::uuid, ${publicationId}::uuid, ${type}, ${subject.id}::uuid, ${subject.version}::int,
        ${scope}, ${ownerId}::uuid, ${now}::timestamptz, ${actor.userId}::uuid, ${credentialLabel(actor)})
      RETURNING id, publication_id, type
    )
    SELECT count(${queueingDelivery(raw('webhook.id'), raw('event.id'))})
    FROM event JOIN webhooks webhook USING (publication_id)
    WHERE cardinality(webhook.event_types) = 0 OR event.type = ANY(webhook.event_types)`);
}

/** An SQL expression that queues a delivery. Each endpoint's jobs are a group, so a slow one holds up no other. */
export function queueingDelivery(webhookId: Sql, eventId: Sql): Sql {
  return enqueueing(DELIVERY_JOB, sql`json_build_object('webhookId', ${webhookId}, 'eventId', ${eventId})`, webhookId);
}
