import { type Collection, fieldsOf } from '../../../../core/collection.js';
import { deleteUnlessReferred } from '../../../../core/custom/references.js';
import { keyOf } from '../../../../core/field.js';
import type { Change } from '../../../../core/write.js';
import { raw, sql } from '../../../../platform/postgres/sql.js';
import { keepRows } from './rows.js';

/** Deletes a locked row so that it can be restored. Its revisions and pending changes stay where they are, unseen. */
export async function moveToTrash(change: Change, collection: Collection, id: string): Promise<void> {
  const { entity, subject } = collection;
  const { actor, platform } = change.context;
  const [titleKey = null] = Object.entries(fieldsOf(platform.registry, collection))
    .filter(([, { kind, read, membersOnly }]) => kind === 'text' && !read && !membersOnly)
    .map(([name, field]) => keyOf(field, name));
  await change.db.query(sql`
    WITH unscheduled AS (UPDATE pending_changes SET publish_at = NULL WHERE id = ${id}::uuid)
    INSERT INTO trash (id, publication_id, owner_id, actor_id, deleted_at, type, slug, title)
    SELECT ${entity.id}, ${subject.publicationId}, ${subject.ownerId ?? raw('NULL')}, ${actor.userId}::uuid,
      ${platform.clock.now().toISOString()}::timestamptz, ${entity.name}, slug,
      left(coalesce(data ->> 'title', data ->> 'name', custom ->> ${titleKey}::text, slug), 500)
    FROM ${entity.table}, to_jsonb(${raw(entity.alias)}) data WHERE ${entity.id} = ${id}::uuid`);
  await keepRows(change.db, entity.tableName, id);
  await deleteUnlessReferred(change, collection, id);
}
