import type { Context } from '../../../core/context.js';
import type { Role } from '../../../generated/prisma/enums.js';
import type { Membership } from './roster.js';

/** A change to the caller's own role holds for the rest of the request: its payload, and the mutations after it. */
export function followOwnRole(context: Context, { publicationId, userId }: Membership, role: Role | null): void {
  if (userId !== context.actor.userId) return;
  const roles = new Map(context.actor.roles);
  if (role) roles.set(publicationId, role);
  else roles.delete(publicationId);
  context.actor = { ...context.actor, roles };
}
