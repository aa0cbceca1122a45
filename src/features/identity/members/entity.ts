import type { Actor } from '../../../core/actor.js';
import type { List } from '../../../core/paging/list.js';
import { allowedWhere, publicationsInReach } from '../../../core/policy.js';
import { defineEntity } from '../../../core/reading/entity.js';
import { PARENT_ID } from '../../../core/reading/relation.js';
import type { Role } from '../../../generated/prisma/enums.js';
import { and, enumLiteral, raw, sql, TRUE } from '../../../platform/postgres/sql.js';
import type { PublicationRow } from '../../publications/entity.js';
import { publications } from '../../publications/entity.js';
import { hasSecondFactor } from '../accounts/actor.js';

export interface MemberRow {
  id: string;
  publicationId: string;
  /** The member's account. */
  ownerId: string;
  role: Role;
  email: string;
  hasSecondFactor: boolean;
  createdAt: Date;
  version: number;
}

export const members = defineEntity<MemberRow>({
  name: 'Member',
  table: 'members',
  alias: 'member',
  visibleTo: (actor) =>
    allowedWhere(actor, 'members:read', {
      publicationId: raw('member.publication_id'),
      ownerId: raw('member.user_id'),
    }),
  always: ['publicationId', 'ownerId'],
  columns: {
    id: 'id',
    publicationId: 'publication_id',
    ownerId: 'user_id',
    role: 'role',
    email: raw('(SELECT email FROM users WHERE id = member.user_id)'),
    hasSecondFactor: hasSecondFactor('member.user_id'),
    createdAt: 'created_at',
    version: 'version',
  },
});

export function memberList(parent: 'publication_id' | 'user_id', role?: Role | null): List<MemberRow> {
  return {
    entity: members,
    where: and(sql`${raw(`member.${parent}`)} = ${PARENT_ID}`, role && sql`member.role = ${enumLiteral(role)}`),
    order: { name: 'CREATED_AT', key: raw('member.created_at'), keyType: 'timestamptz' },
  };
}

/** Where the actor can do more than a stranger, or could with a second factor: a client must be able to say so. */
export function publicationsOf(actor: Actor): List<PublicationRow> {
  const ids = publicationsInReach({ ...actor, roles: new Map([...actor.roles, ...(actor.withheldRoles ?? [])]) });
  return {
    entity: publications,
    where: ids === 'everywhere' ? TRUE : sql`${publications.id} = ANY(${ids}::uuid[])`,
    order: { name: 'SLUG', key: raw('publication.slug'), keyType: 'text' },
  };
}

export interface InvitationRow {
  id: string;
  publicationId: string;
  invitedById: string | null;
  email: string;
  role: Role;
  createdAt: Date;
  expiresAt: Date;
}

export const invitations = defineEntity<InvitationRow>({
  name: 'Invitation',
  table: 'invitations',
  alias: 'invitation',
  visibleTo: (actor) => allowedWhere(actor, 'members:write', { publicationId: raw('invitation.publication_id') }),
  always: ['publicationId', 'invitedById'],
  columns: {
    id: 'id',
    publicationId: 'publication_id',
    invitedById: 'invited_by_id',
    email: 'email',
    role: 'role',
    createdAt: 'created_at',
    expiresAt: 'expires_at',
  },
});

export const INVITATIONS_OF_PUBLICATION: List<InvitationRow> = {
  entity: invitations,
  where: sql`invitation.publication_id = ${PARENT_ID}`,
  order: { name: 'CREATED_AT', key: raw('invitation.created_at'), keyType: 'timestamptz' },
};
