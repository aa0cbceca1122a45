import { z } from 'zod';
import type { Actor } from '../../../core/actor.js';
import type { EventType } from '../../../core/events.js';
import type { List, Order } from '../../../core/paging/list.js';
import { allowedWhere } from '../../../core/policy.js';
import { defineEntity } from '../../../core/reading/entity.js';
import { PARENT_ID } from '../../../core/reading/relation.js';
import type { Platform, Registry } from '../../../platform/platform.js';
import { and, or, raw, type Sql, sql } from '../../../platform/postgres/sql.js';

export interface EventRow {
  id: string;
  publicationId: string;
  actorId: string | null;
  credential: string | null;
  type: EventType;
  subjectId: string;
  subjectVersion: number;
  occurredAt: Date;
}

const COLUMNS = { publicationId: raw('event.publication_id'), ownerId: raw('event.owner_id') };

/** An event that is not public takes `events:read`, and the permission that it took to see its subject. */
function visibleTo(actor: Actor): Sql {
  const inAudience = [...actor.permissions.keys()].map((scope) =>
    and(sql`event.scope = ${scope}`, allowedWhere(actor, scope, COLUMNS)),
  );
  return or(raw('event.scope IS NULL'), and(allowedWhere(actor, 'events:read', COLUMNS), or(...inAudience)));
}

export const events = defineEntity<EventRow>({
  name: 'Event',
  table: 'events',
  alias: 'event',
  visibleTo,
  always: ['type', 'subjectId', 'publicationId', 'actorId'],
  columns: {
    id: 'id',
    publicationId: 'publication_id',
    actorId: 'actor_id',
    credential: 'credential',
    type: 'type',
    subjectId: 'subject_id',
    subjectVersion: 'subject_version',
    occurredAt: 'occurred_at',
  },
});

export const COMMIT_ORDER: Order = { name: 'POSITION', key: raw('event.position'), keyType: 'bigint' };

/** A choice of types. Leaving it out chooses all. */
export function eventTypesRule({ registry }: Platform): z.ZodType<EventType[] | null | undefined> {
  return z
    .array(z.enum([...registry.events.keys()]))
    .min(1, 'Must name at least one type; leave it out for all')
    .transform((types) => [...new Set(types)])
    .nullish();
}

/** The stored events of a feature that has been removed are left out, since the schema has no name for them. */
export function eventsOfPublication({ events: known }: Registry, chosen?: EventType[] | null): List<EventRow> {
  return {
    entity: events,
    where: sql`event.publication_id = ${PARENT_ID} AND event.type = ANY(${chosen ?? [...known.keys()]}::text[])`,
    order: COMMIT_ORDER,
  };
}
