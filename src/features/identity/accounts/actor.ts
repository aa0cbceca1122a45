import { type Actor, ANONYMOUS, type Credential } from '../../../core/actor.js';
import type { Role } from '../../../generated/prisma/enums.js';
import type { Platform } from '../../../platform/platform.js';
import { raw, type Sql, sql } from '../../../platform/postgres/sql.js';

export interface UserRoles {
  userId: string;
  isAdmin: boolean;
  hasSecondFactor: boolean;
  roles: Record<string, Role> | null;
  withheldRoles: Record<string, Role> | null;
}

export function hasSecondFactor(userIdColumn: string): Sql {
  return raw(
    `EXISTS (SELECT FROM second_factors factor WHERE factor.user_id = ${userIdColumn} AND factor.is_confirmed)`,
  );
}

/** Whether the publication that the statement calls `place` asks more of `account` than it has. */
export const IS_WITHHELD = sql`(place.requires_second_factor AND NOT ${hasSecondFactor('account.id')})`;

const ROLES = raw(`SELECT json_object_agg(place.id, held.role)
  FROM members held JOIN publications place ON place.id = held.publication_id WHERE held.user_id = account.id`);

/** Selects the `UserRoles` of the user whom the statement calls `account`. */
export const USER_ROLES = sql`account.id AS "userId", account.is_admin AS "isAdmin",
  ${hasSecondFactor('account.id')} AS "hasSecondFactor",
  (${ROLES} AND NOT ${IS_WITHHELD}) AS roles, (${ROLES} AND ${IS_WITHHELD}) AS "withheldRoles"`;

/** The user with all that their roles allow. A credential may narrow this further. */
export function actorOf({ registry }: Platform, userRoles: UserRoles, credential: Credential | null): Actor {
  const { userId, isAdmin, roles, withheldRoles } = userRoles;
  return {
    ...ANONYMOUS,
    userId,
    isAdmin,
    permissions: registry.permissions,
    roles: new Map(Object.entries(roles ?? {})),
    withheldRoles: withheldRoles && new Map(Object.entries(withheldRoles)),
    // An app's token alone comes from elsewhere, where this server's code is never asked for.
    credential:
      credential?.kind === 'app' ? { ...credential, skipsSecondFactor: userRoles.hasSecondFactor } : credential,
  };
}
