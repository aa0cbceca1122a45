import type { Purged } from '../../../core/custom/hidden-values.js';
import type { Change } from '../../../core/write.js';
import { defineJob } from '../../../platform/jobs/job.js';
import { raw, sql } from '../../../platform/postgres/sql.js';
import { purging, trashCutoff } from './trash/restore.js';

const BATCH_SIZE = 20;

export const emptyTrash = defineJob({
  name: 'trash.purge',
  cron: '29 * * * *',
  async run(platform, _payload, signal): Promise<void> {
    const expired = sql`id = ANY(ARRAY(
      SELECT id FROM trash WHERE deleted_at < ${trashCutoff(platform)} LIMIT ${BATCH_SIZE} FOR UPDATE SKIP LOCKED))`;
    while (!signal.aborted && (await platform.db.query(purging(expired))).length === BATCH_SIZE);
  },
});

/** Takes a removed field or type out of revisions, pending changes and the trash. */
export async function purgeValues({ db }: Change, { type, without }: Purged): Promise<void> {
  if (!without) {
    for (const table of ['revisions', 'pending_changes', 'trash'])
      await db.query(sql`DELETE FROM ${raw(table)} WHERE type = ${type}`);
    return;
  }
  for (const [table, column] of [
    ['revisions', raw('content')],
    ['pending_changes', raw('changes')],
  ] as const) {
    const rest = sql`coalesce(${without(column)}, '{}')`;
    await db.query(sql`UPDATE ${raw(table)} SET ${column} = ${rest} WHERE type = ${type} AND ${column} <> ${rest}`);
  }
  await db.query(sql`DELETE FROM pending_changes WHERE type = ${type} AND changes = '{}'`);
  for (const column of ['custom', 'custom_nested']) {
    const values = raw(`nullif(data -> '${column}', 'null')`);
    await db.query(sql`
      UPDATE trashed_rows SET data = data || jsonb_build_object(${column}::text, ${without(values)}) FROM trash
      WHERE trash.id = trash_id AND type = ${type} AND data ->> 'id' = trash.id::text AND ${values} IS NOT NULL`);
  }
}
