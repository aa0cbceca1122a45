import { z } from 'zod';
import type { Actor } from '../../../core/actor.js';
import { EVENT_TYPES, type EventType } from '../../../core/events.js';
import type { List, Order } from '../../../core/paging/list.js';
import { SCOPES } from '../../../core/permissions.js';
import { allowedWhere } from '../../../core/policy.js';
import { defineEntity } from '../../../core/reading/entity.js';
import { PARENT_ID } from '../../../core/reading/relation.js';
import { and, or, raw, type Sql, sql } from '../../../platform/postgres/sql.js';

export interface EventRow {
  id: string;
  type: EventType;
  subjectId: string;
  subjectVersion: number;
  occurredAt: Date;
}

const COLUMNS = { publicationId: raw('event.publication_id'), ownerId: raw('event.owner_id') };

/** An event that is not public takes `events:read`, and the permission that it took to see its subject. */
function visibleTo(actor: Actor): Sql {
  const inAudience = SCOPES.map((scope) => and(sql`event.scope = ${scope}`, allowedWhere(actor, scope, COLUMNS)));
  return or(raw('event.scope IS NULL'), and(allowedWhere(actor, 'events:read', COLUMNS), or(...inAudience)));
}

export const events = defineEntity<EventRow>({
  name: 'Event',
  table: 'events',
  alias: 'event',
  visibleTo,
  always: ['type', 'subjectId'],
  columns: {
    id: 'id',
    type: 'type',
    subjectId: 'subject_id',
    subjectVersion: 'subject_version',
    occurredAt: 'occurred_at',
  },
});

export const COMMIT_ORDER: Order = { name: 'POSITION', key: raw('event.position'), keyType: 'bigint' };

export const TYPE_NAMES = Object.keys(EVENT_TYPES) as EventType[];

/** A choice of types. Leaving it out chooses all. */
export const eventTypesRule = z
  .array(z.enum(TYPE_NAMES))
  .min(1, 'Must name at least one type; leave it out for all')
  .transform((types) => [...new Set(types)])
  .nullish();

export function eventsOfPublication(types?: EventType[] | null): List<EventRow> {
  return {
    entity: events,
    where: and(sql`event.publication_id = ${PARENT_ID}`, types && sql`event.type = ANY(${types}::text[])`),
    order: COMMIT_ORDER,
  };
}
