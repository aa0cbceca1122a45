import type { Actor } from '../../../core/actor.js';
import type { List } from '../../../core/paging/list.js';
import { allowedWhere } from '../../../core/policy.js';
import { defineEntity } from '../../../core/reading/entity.js';
import { and, or, raw, type Sql, sql } from '../../../platform/postgres/sql.js';

export interface AuditEntryRow {
  id: string;
  action: string;
  userId: string | null;
  actorId: string | null;
  credential: string | null;
  subjectId: string | null;
  reason: string | null;
  address: string | null;
  requestId: string | null;
  occurredAt: Date;
}

export const IS_ORIGINAL = raw('NOT entry.is_copy');

/** The actions whose reason may name an address or its network. */
const NAMES_ADDRESS = raw("entry.action IN ('key.refused', 'security.key_new_network')");

function seesAddress(actor: Actor): Sql {
  return or(
    raw('NOT entry.hides_address'),
    actor.userId && sql`coalesce(entry.actor_id, entry.user_id) = ${actor.userId}::uuid`,
    allowedWhere(actor, 'instance:admin', {}),
  );
}

export const auditEntries = defineEntity<AuditEntryRow>({
  name: 'AuditEntry',
  table: 'audit_entries',
  alias: 'entry',
  visibleTo: (actor) =>
    or(
      allowedWhere(actor, 'audit:read', { publicationId: raw('entry.publication_id') }),
      // What others did to a user is left out, since it holds those others' addresses.
      and(
        allowedWhere(actor, 'account:read', { ownerId: raw('entry.user_id') }),
        IS_ORIGINAL,
        raw('(entry.actor_id IS NULL OR entry.actor_id = entry.user_id)'),
      ),
    ),
  always: ['userId', 'actorId'],
  columns: {
    id: 'id',
    action: 'action',
    userId: 'user_id',
    actorId: 'actor_id',
    credential: 'credential',
    subjectId: 'subject_id',
    reason: (actor) => sql`CASE WHEN NOT ${NAMES_ADDRESS} OR ${seesAddress(actor)} THEN entry.reason END`,
    address: (actor) => sql`CASE WHEN ${seesAddress(actor)} THEN entry.address END`,
    requestId: 'request_id',
    occurredAt: 'occurred_at',
  },
});

export function auditLog(where: Sql, action: string | null | undefined): List<AuditEntryRow> {
  return {
    entity: auditEntries,
    where: and(where, action != null && sql`entry.action = ${action}`),
    order: { name: 'OCCURRED_AT', key: raw('entry.occurred_at'), keyType: 'timestamptz', descending: true },
  };
}
