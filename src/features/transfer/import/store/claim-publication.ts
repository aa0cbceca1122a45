import { v7 as uuid } from 'uuid';
import type { Reader } from '../../../../platform/postgres/database.js';
import { lockKey } from '../../../../platform/postgres/locks.js';
import { sql } from '../../../../platform/postgres/sql.js';
import type { ImportReport } from '../report.js';
import type { StoreContext } from './context.js';

/** Waits for any other import into the publication, and creates the publication if it is new. Gives its id. */
export async function claimPublication(
  db: Reader,
  { publication }: ImportReport,
  onProgress: StoreContext['onProgress'],
): Promise<string> {
  const { slug } = publication;
  const lock = lockKey(`catchword import ${slug}`);
  // Statistics date from before the import, so the planner would scan tables that it believes to be nearly empty.
  await db.query(sql`
    SELECT set_config('enable_seqscan', 'off', true), set_config('statement_timeout', '0', true),
      set_config('idle_in_transaction_session_timeout', '0', true)`);
  const [attempt] = await db.query<{ locked: boolean }>(sql`SELECT pg_try_advisory_xact_lock(${lock}) AS locked`);
  if (!attempt?.locked) {
    onProgress({ phase: 'waiting' });
    await db.query(sql`SELECT 1 FROM pg_advisory_xact_lock(${lock})`);
  }
  const [found] = await db.query<{ id: string }>(sql`SELECT id FROM publications WHERE slug = ${slug}`);
  if (found) return found.id;
  const id = uuid();
  await db.query(sql`INSERT INTO publications (id, slug, title) VALUES (${id}, ${slug}, ${slug})`);
  publication.created = true;
  return id;
}
