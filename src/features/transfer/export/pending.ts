import { own } from '../../../core/custom/values.js';
import { keyOf } from '../../../core/field.js';
import type { Registry } from '../../../platform/platform.js';
import { raw, type Sql, sql } from '../../../platform/postgres/sql.js';
import { type Content, contentOf, storedIn } from '../../content/history/content.js';
import { builtInParts, nameOf, partsOf } from '../../content/history/parts.js';
import { conflictsOf } from '../../content/history/pending/store.js';
import type { Publishable } from '../../content/publishing/publishable.js';
import { exportValues, type TargetNames } from '../import/jsonl/exported-values.js';
import { KEY_COLUMN } from '../import/store/keys.js';
import { TARGET_NAME } from './queries.js';

export interface PendingRow {
  key: string;
  publishAt: Date | null;
  problem: string | null;
  changes: Content;
  conflicts: string[];
  targets: TargetNames | null;
}

export function pendingQuery(collection: Publishable, publicationId: string): Sql {
  const { entity } = collection;
  return sql`
    SELECT (SELECT ${KEY_COLUMN} FROM ${raw(entity.tableName)} WHERE id = pending.id) AS key, publish_at AS "publishAt",
      problem, changes, ${conflictsOf(collection)} AS conflicts,
      (SELECT json_object_agg(target_id, ${TARGET_NAME}) FROM (
        SELECT DISTINCT found[1]::uuid AS target_id
        FROM regexp_matches(changes::text, '"([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})"', 'g') found) ids) AS targets
    FROM pending_changes pending JOIN ${entity.table} ON ${entity.id} = pending.id
    CROSS JOIN LATERAL (SELECT ${contentOf(collection)} AS content OFFSET 0) live
    WHERE pending.publication_id = ${publicationId} AND pending.type = ${entity.name} ORDER BY pending.id`;
}

/** The line of type `pending`. Tags and authors are named by their slugs, and those that are gone are left out. */
export function pendingLine(registry: Registry, collection: Publishable, row: PendingRow): object {
  const { key, publishAt, changes, conflicts } = row;
  const targets = row.targets ?? {};
  const slugsOf = (ids: string[]): string[] => ids.flatMap((id) => targets[id]?.replace(/^\w+\//, '') ?? []);
  const fields = builtInParts(collection)
    .filter((part) => part.key in changes)
    .map((part) => [nameOf(part), part.field ? changes[part.key] : slugsOf(changes[part.key] as string[])]);
  const declared = registry.fields.get(collection.entity.name) ?? {};
  const custom = exportValues(declared, storedIn(changes), targets);
  const cleared = Object.entries(declared)
    .filter(([name, field]) => Object.hasOwn(changes, keyOf(field, name)) && own(custom, name) === undefined)
    .map(([name]) => name);
  return {
    type: 'pending',
    of: collection.entity.name,
    key,
    publishAt,
    problem: row.problem ?? undefined,
    fields: Object.fromEntries(fields),
    custom,
    cleared,
    conflicts: partsOf(registry, collection)
      .filter((part) => conflicts.includes(part.key))
      .map(nameOf),
  };
}
