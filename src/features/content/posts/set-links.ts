import { badInput, type Issue } from '../../../core/errors.js';
import type { Change } from '../../../core/write.js';
import { raw, sql } from '../../../platform/postgres/sql.js';
import { AUTHOR_LINKS, TAG_LINKS } from './links.js';

/** The ids of a post's tags and authors, in order. Undefined leaves them as they are. */
export interface LinkedIds {
  tagIds?: string[] | null;
  authorIds?: string[] | null;
}

/** Replaces a post's tags and authors, which must be of its own publication. */
export async function setLinks(
  { db }: Change,
  post: { id: string; publicationId: string },
  linked: LinkedIds,
): Promise<void> {
  const issues: Issue[] = [];
  for (const [field, { table, column, target, alias }] of [
    ['tagIds', TAG_LINKS],
    ['authorIds', AUTHOR_LINKS],
  ] as const) {
    if (linked[field] === undefined) continue;
    const ids = linked[field] ?? [];
    await db.query(sql`DELETE FROM ${raw(table)} WHERE post_id = ${post.id}::uuid`);
    const found = await db.query<{ id: string }>(sql`
      INSERT INTO ${raw(`${table} (post_id, ${column}, position)`)}
      SELECT ${post.id}::uuid, id, number - 1
      FROM unnest(${ids}::uuid[]) WITH ORDINALITY wanted (id, number) JOIN ${raw(target)} USING (id)
      WHERE publication_id = ${post.publicationId}::uuid
      RETURNING ${raw(column)} AS id`);
    for (const [index, id] of ids.entries()) {
      if (!found.some((row) => row.id === id))
        issues.push({ path: [field, index], message: `No such ${alias} in this publication` });
    }
  }
  if (issues.length > 0) throw badInput(issues);
}
