import { systemContext } from '../../../core/context.js';
import type { EventType } from '../../../core/events.js';
import { type Change, write } from '../../../core/write.js';
import { defineJob, enqueue } from '../../../platform/jobs/job.js';
import type { Platform } from '../../../platform/platform.js';
import type { Reader } from '../../../platform/postgres/database.js';
import { sql } from '../../../platform/postgres/sql.js';
import { DELIVERY_JOB } from '../events/store.js';
import { deliverySettings } from '../settings.js';
import { type Attempt, type Endpoint, sendOnce, storeAttempt } from './attempt.js';
import { type Delivery, holdIfPaused, pauseAndTellOwners } from './pausing.js';
import { retryDelayMs } from './retries.js';

const GONE = 410;

/** One attempt at a delivery. Each retry is a job of its own, since its time depends on the reply. */
interface DeliveryJob extends Delivery {
  failures?: number;
  firstFailedAt?: string;
}

interface LoadedDelivery extends Endpoint {
  isPaused: boolean;
  type: EventType;
  occurredAt: Date;
  subjectId: string;
  subjectVersion: number;
}

export const deliverEvent = defineJob<DeliveryJob>({ name: DELIVERY_JOB, run: deliver });

async function deliver(platform: Platform, delivery: DeliveryJob, signal: AbortSignal): Promise<void> {
  const { db, config } = platform;
  const { eventId, webhookId, failures = 0 } = delivery;
  const found = await load(db, delivery);
  // Unknown if the event's feature has been removed.
  const typename = found && platform.registry.events.get(found.type);
  if (!found || !typename || (found.isPaused && (await holdIfPaused(db, delivery)))) return;

  const subject = { typename, id: found.subjectId, version: found.subjectVersion };
  const message = { eventId, type: found.type, occurredAt: found.occurredAt, subject };
  const attempt = await sendOnce(platform, found, message, {
    timeoutMs: deliverySettings.of(config).webhookTimeoutMs,
    signal,
  });
  if (attempt.succeeded) return storeAttempt(db, attempt, { eventId, number: failures + 1 });
  // Our own shutdown is no failure of the endpoint.
  if (signal.aborted && !attempt.status) return enqueue(db, deliverEvent, delivery, { group: webhookId });
  await write(systemContext(platform), (change) => handleFailure(change, found, delivery, attempt));
}

async function load(db: Reader, { webhookId, eventId }: Delivery): Promise<LoadedDelivery | undefined> {
  const [found] = await db.query<LoadedDelivery>(sql`
    SELECT webhook.id, publication_id AS "publicationId", url, pause_reason IS NOT NULL AS "isPaused",
      sealed_secret AS "sealedSecret", sealed_old_secret AS "sealedOldSecret",
      old_secret_expires_at AS "oldSecretExpiresAt",
      type, occurred_at AS "occurredAt", subject_id AS "subjectId", subject_version AS "subjectVersion"
    FROM webhooks webhook JOIN events event USING (publication_id)
    WHERE webhook.id = ${webhookId}::uuid AND event.id = ${eventId}::uuid`);
  return found;
}

async function handleFailure(
  change: Change,
  endpoint: Endpoint,
  delivery: DeliveryJob,
  attempt: Attempt,
): Promise<void> {
  const { db, prisma } = change;
  const { clock, config, log } = change.context.platform;
  const { webhookId, eventId, firstFailedAt = attempt.attemptedAt.toISOString() } = delivery;
  const number = (delivery.failures ?? 0) + 1;
  const now = clock.now();
  const isGone = attempt.status === GONE;
  const delayMs = isGone
    ? null
    : retryDelayMs(deliverySettings.of(config).webhookRetrySeconds, number, attempt.retryAfter, now);
  const retryAt = delayMs === null ? undefined : new Date(now.getTime() + delayMs);
  await storeAttempt(db, attempt, { eventId, number, retryAt });
  if (delayMs !== null) {
    return enqueue(db, deliverEvent, { ...delivery, failures: number, firstFailedAt }, { delayMs, group: webhookId });
  }

  // An endpoint that takes other events is working, and one event that it cannot take must not stop the rest.
  const since = { webhookId, succeeded: true, eventId: { not: null }, attemptedAt: { gt: firstFailedAt } };
  if (!isGone && (await prisma.webhookAttempt.findFirst({ where: since, select: { id: true } }))) {
    return log.warn({ webhookId, eventId }, 'Gave up on delivering an event to an endpoint that takes others');
  }
  await pauseAndTellOwners(change, endpoint, isGone ? 'GONE' : 'FAILING');
  // It is not paused if its owners gave it another URL during the call.
  if (!(await holdIfPaused(db, delivery)))
    await enqueue(db, deliverEvent, { webhookId, eventId }, { group: webhookId });
}
