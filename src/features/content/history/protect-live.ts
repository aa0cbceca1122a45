import type { Scope } from '../../../core/permissions.js';
import { can, Denial, type Subject } from '../../../core/policy.js';
import type { Change } from '../../../core/write.js';
import { sql } from '../../../platform/postgres/sql.js';

/** Call it before a change to what readers see or are scheduled to see. A publication may reserve those. */
export async function authorizeLiveChange(
  { db, context: { actor } }: Change,
  scope: Scope,
  subject: Subject,
): Promise<void> {
  if (can(actor, scope, subject)) return;
  const protecting = await db.query(
    sql`SELECT 1 FROM publications WHERE id = ${subject.publicationId}::uuid AND protects_live`,
  );
  if (protecting.length > 0) throw new Denial(actor, scope, subject);
}
