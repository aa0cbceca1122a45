import { v7 as uuidV7 } from 'uuid';
import { encodeGlobalId } from '../../../core/global-id.js';
import { metrics } from '../../../platform/metrics.js';
import type { Platform } from '../../../platform/platform.js';
import type { Reader } from '../../../platform/postgres/database.js';
import { sql } from '../../../platform/postgres/sql.js';
import { defineService } from '../../../platform/services.js';
import { type Call, callEndpoint, type Outcome } from './call.js';
import { type Secrets, signedHeaders } from './signing.js';

export interface Endpoint extends Secrets {
  id: string;
  publicationId: string;
  url: string;
}

export interface Message {
  eventId: string;
  type: string;
  occurredAt: Date;
  subject: { typename: string; id: string; version: number };
}

export interface Attempt extends Outcome {
  id: string;
  webhookId: string;
  succeeded: boolean;
  attemptedAt: Date;
  durationMs: number;
}

const HEADERS = { 'content-type': 'application/json', 'user-agent': 'Catchword-Webhooks' };
const UNREADABLE_SECRET = 'The secret was encrypted under another CATCHWORD_SECRET. Rotate it.';

const attemptCounter = defineService((platform) =>
  metrics(platform)?.counter('webhook_attempts_total', 'Calls of webhook endpoints.', ['outcome']),
);

/** Signs and sends a message once. It names its subject and holds no content, which could be stale or private. */
export async function sendOnce(
  platform: Platform,
  endpoint: Endpoint,
  { eventId, type, occurredAt, subject }: Message,
  limits: Pick<Call, 'timeoutMs' | 'signal'>,
): Promise<Attempt> {
  const id = encodeGlobalId('Event', eventId);
  const data = {
    id: encodeGlobalId(subject.typename, subject.id),
    type: subject.typename,
    version: subject.version,
    publicationId: encodeGlobalId('Publication', endpoint.publicationId),
  };
  const body = JSON.stringify({ id, type, timestamp: occurredAt, data });
  const signed = await signedHeaders(platform, endpoint, id, body);

  const attemptedAt = platform.clock.now();
  const start = performance.now();
  const outcome: Outcome = signed
    ? await callEndpoint(platform, { url: endpoint.url, headers: { ...HEADERS, ...signed }, body, ...limits })
    : { error: UNREADABLE_SECRET };
  const durationMs = Math.round(performance.now() - start);
  const succeeded = outcome.status !== undefined && outcome.status >= 200 && outcome.status < 300;
  attemptCounter(platform)?.inc({ outcome: succeeded ? 'success' : 'failure' });
  return { ...outcome, id: uuidV7(), webhookId: endpoint.id, succeeded, attemptedAt, durationMs };
}

/** Stores nothing if the endpoint was deleted during the call. */
export async function storeAttempt(
  db: Reader,
  attempt: Attempt,
  { eventId, number, retryAt }: { eventId: string | null; number: number; retryAt?: Date },
): Promise<void> {
  const { id, webhookId, succeeded, status = null, response = null, error = null, durationMs, attemptedAt } = attempt;
  await db.query(sql`
    INSERT INTO webhook_attempts
      (id, webhook_id, event_id, number, succeeded, status, response, error, duration_ms, attempted_at, retry_at)
    SELECT ${id}::uuid, id, ${eventId}::uuid, ${number}::int, ${succeeded}::boolean, ${status}::int, ${response}::text,
      ${error}::text, ${durationMs}::int, ${attemptedAt.toISOString()}::timestamptz,
      ${retryAt?.toISOString() ?? null}::timestamptz
    FROM webhooks WHERE id = ${webhookId}::uuid FOR KEY SHARE`);
}
