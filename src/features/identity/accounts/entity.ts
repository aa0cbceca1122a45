import type { Actor } from '../../../core/actor.js';
import type { List } from '../../../core/paging/list.js';
import type { Scope } from '../../../core/permissions.js';
import { allowedWhere } from '../../../core/policy.js';
import { defineEntity } from '../../../core/reading/entity.js';
import { PARENT_ID } from '../../../core/reading/relation.js';
import { and, FALSE, or, raw, type Sql, sql, TRUE } from '../../../platform/postgres/sql.js';
import { hasSecondFactor } from './actor.js';

export interface UserRow {
  id: string;
  name: string | null;
  /** Null when the actor may not see it, as is `isAdmin`. */
  email: string | null;
  isAdmin: boolean | null;
  hasSecondFactor: boolean;
  recoveryCodesLeft: number;
  createdAt: Date;
}

/** Whether the actor holds a permission over one of the user's memberships. */
function overMembership(actor: Actor, scope: Scope): Sql {
  const columns = { publicationId: raw('membership.publication_id'), ownerId: raw('membership.user_id') };
  const allowed = allowedWhere(actor, scope, columns);
  if (allowed === FALSE) return FALSE;
  return sql`EXISTS (SELECT FROM members membership WHERE membership.user_id = account.id AND ${allowed})`;
}

/** What belongs to an account is for its user and for instance admins. */
function canSeeAccount(actor: Actor, userId: string): Sql {
  return or(allowedWhere(actor, 'account:read', { ownerId: raw(userId) }), allowedWhere(actor, 'instance:admin', {}));
}

export const users = defineEntity<UserRow>({
  name: 'User',
  table: 'users',
  alias: 'account',
  visibleTo: (actor) =>
    or(
      actor.userId && sql`account.id = ${actor.userId}::uuid`,
      allowedWhere(actor, 'instance:admin', {}),
      overMembership(actor, 'members:read'),
    ),
  columns: {
    id: 'id',
    name: 'name',
    email: (actor) =>
      sql`CASE WHEN ${or(canSeeAccount(actor, 'account.id'), overMembership(actor, 'emails:read'))} THEN account.email END`,
    isAdmin: (actor) => sql`CASE WHEN ${canSeeAccount(actor, 'account.id')} THEN account.is_admin END`,
    hasSecondFactor: hasSecondFactor('account.id'),
    recoveryCodesLeft: raw('(SELECT count(*)::int FROM recovery_codes WHERE user_id = account.id)'),
    createdAt: 'created_at',
  },
});

export function allUsers(email?: string | null): List<UserRow> {
  return {
    entity: users,
    where: email == null ? TRUE : sql`account.email = ${email}`,
    // Not by address, which a cursor would then hold.
    order: { name: 'CREATED_AT', key: raw('account.created_at'), keyType: 'timestamptz' },
  };
}

export interface SessionRow {
  id: string;
  address: string | null;
  userAgent: string | null;
  signedInAt: Date;
  refreshedAt: Date;
  expiresAt: Date;
}

export const sessions = defineEntity<SessionRow>({
  name: 'Session',
  table: 'sessions',
  alias: 'session',
  visibleTo: (actor) =>
    and(allowedWhere(actor, 'account:read', { ownerId: raw('session.user_id') }), raw('session.expires_at > now()')),
  columns: {
    id: 'id',
    address: 'address',
    userAgent: 'user_agent',
    signedInAt: 'signed_in_at',
    refreshedAt: 'refreshed_at',
    expiresAt: 'expires_at',
  },
});

export const SESSIONS_OF_USER: List<SessionRow> = {
  entity: sessions,
  where: sql`session.user_id = ${PARENT_ID}`,
  order: { name: 'SIGNED_IN_AT', key: raw('session.signed_in_at'), keyType: 'timestamptz', descending: true },
};
