import type { Role } from '../generated/prisma/enums.js';

/** How far a role's permission goes within its publication: to everything, or to what the user owns. */
export type Extent = 'all' | 'own';

export type Permission = { description: string } & (
  | {
      level: 'publication';
      roles: Partial<Record<Role, Extent>>;

      isSold?: boolean;
    }
  /** Any user holds it, over their own account. */
  | { level: 'account' }
  /** Instance admins alone hold it. */
  | { level: 'instance' }
);

export const OWNERS = { OWNER: 'all' } as const;
export const EDITORS = { ...OWNERS, EDITOR: 'all' } as const;
export const WRITERS = { ...EDITORS, AUTHOR: 'own' } as const;
export const MEMBERS = { ...EDITORS, AUTHOR: 'all', BILLING: 'all', READER: 'all' } as const;
export const OWNERS_OR_SELF = { ...OWNERS, EDITOR: 'own', AUTHOR: 'own', BILLING: 'own', READER: 'own' } as const;

export function inPublication(roles: Partial<Record<Role, Extent>>, description: string): Permission {
  return { level: 'publication', roles, description };
}

/** A permission that a plan gives to a subscriber's key. */
export function sold(permission: Permission): Permission {
  return permission.level === 'publication' ? { ...permission, isSold: true } : permission;
}

/** A permission's name, such as `posts:write`. The token scope that admits it has the same name. */
export type Scope = `${string}:${string}`;

export type PermissionTable = ReadonlyMap<Scope, Permission>;

/** The one permission that belongs to no feature. */
export const INSTANCE_ADMIN: Record<Scope, Permission> = {
  'instance:admin': { level: 'instance', description: 'Create publications and plans, and manage every account' },
};
