import type { Actor } from '../../../../core/actor.js';
import { and, or, raw, type Sql } from '../../../../platform/postgres/sql.js';
import { holdsReadScope, type Publishable, seesUnpublished } from '../../publishing/publishable.js';

/** Whether the actor sees `pending`, the changes to the live row that the entity's alias names. */
export function seesPending(actor: Actor, { entity, subject, scopes }: Publishable): Sql {
  // A pending `PUBLIC` must not open what is still for members.
  const opensNothing = raw(`(${entity.alias}.visibility = 'PUBLIC' OR NOT pending.changes ? '@visibility')`);
  return and(
    entity.ofType,
    seesUnpublished(actor, subject, entity.id),
    or(holdsReadScope(actor, scopes.read, subject, entity.id), opensNothing),
  );
}
