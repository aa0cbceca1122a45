import type { Actor } from '../../../core/actor.js';
import type { EventType } from '../../../core/events.js';
import type { List } from '../../../core/paging/list.js';
import { allowedWhere } from '../../../core/policy.js';
import { defineEntity } from '../../../core/reading/entity.js';
import { PARENT_ID } from '../../../core/reading/relation.js';
import type { WebhookPauseReason } from '../../../generated/prisma/enums.js';
import { and, raw, type Sql, sql } from '../../../platform/postgres/sql.js';

export interface WebhookRow {
  id: string;
  publicationId: string;
  version: number;
  url: string;
  description: string | null;
  eventTypes: EventType[] | null;
  isPaused: boolean;
  pauseReason: WebhookPauseReason | null;
  heldCount: number;
  oldSecretExpiresAt: Date | null;
  createdAt: Date;
  createdById: string | null;
}

function visibleTo(actor: Actor): Sql {
  return allowedWhere(actor, 'webhooks:read', { publicationId: raw('webhook.publication_id') });
}

export const webhooks = defineEntity<WebhookRow>({
  name: 'Webhook',
  table: 'webhooks',
  alias: 'webhook',
  visibleTo,
  always: ['createdById'],
  columns: {
    id: 'id',
    publicationId: 'publication_id',
    version: 'version',
    url: 'url',
    description: 'description',
    eventTypes: raw("nullif(webhook.event_types, '{}')"),
    isPaused: raw('webhook.pause_reason IS NOT NULL'),
    pauseReason: 'pause_reason',
    heldCount: raw('(SELECT count(*)::int FROM held_deliveries WHERE webhook_id = webhook.id)'),
    oldSecretExpiresAt: 'old_secret_expires_at',
    createdAt: 'created_at',
    createdById: 'created_by_id',
  },
});

export const WEBHOOKS_OF_PUBLICATION: List<WebhookRow> = {
  entity: webhooks,
  where: sql`webhook.publication_id = ${PARENT_ID}`,
  order: { name: 'CREATED_AT', key: raw('webhook.created_at'), keyType: 'timestamptz' },
};

export interface AttemptRow {
  id: string;
  eventId: string | null;
  number: number;
  succeeded: boolean;
  status: number | null;
  response: string | null;
  error: string | null;
  durationMs: number;
  attemptedAt: Date;
  retryAt: Date | null;
}

export const attempts = defineEntity<AttemptRow>({
  name: 'WebhookAttempt',
  table: 'webhook_attempts',
  alias: 'attempt',
  visibleTo: (actor) =>
    sql`EXISTS (SELECT FROM webhooks webhook WHERE webhook.id = attempt.webhook_id AND ${visibleTo(actor)})`,
  always: ['eventId'],
  columns: {
    id: 'id',
    eventId: 'event_id',
    number: 'number',
    succeeded: 'succeeded',
    status: 'status',
    response: 'response',
    error: 'error',
    durationMs: 'duration_ms',
    attemptedAt: 'attempted_at',
    retryAt: 'retry_at',
  },
});

export function attemptsOfWebhook(filter: { succeeded?: boolean | null; eventId?: string | null }): List<AttemptRow> {
  return {
    entity: attempts,
    where: and(
      sql`attempt.webhook_id = ${PARENT_ID}`,
      filter.succeeded != null && sql`attempt.succeeded = ${filter.succeeded}`,
      filter.eventId && sql`attempt.event_id = ${filter.eventId}::uuid`,
    ),
    order: { name: 'ATTEMPTED_AT', key: raw('attempt.attempted_at'), keyType: 'timestamptz', descending: true },
  };
}
