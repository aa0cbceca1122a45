import { badInput, type Issue } from '../../../core/errors.js';
import type { Change } from '../../../core/write.js';
import { raw, sql } from '../../../platform/postgres/sql.js';
import { type LinkTable, POST_LINKS } from './links.js';

/** The ids of a post's tags and authors, in order. Undefined leaves them as they are. */
export interface LinkedIds {
  tagIds?: string[] | null;
  authorIds?: string[] | null;
}

const LINKS = Object.entries(POST_LINKS) as [keyof LinkedIds, LinkTable][];

function missingAmong(field: keyof LinkedIds, ids: string[], found: { id: string }[]): Issue[] {
  const message = `No such ${POST_LINKS[field].alias} in this publication`;
  return ids.flatMap((id, index) => (found.some((row) => row.id === id) ? [] : { path: [field, index], message }));
}

/** Replaces a post's tags and authors, which must be of its own publication. */
export async function setLinks(
  { db }: Change,
  post: { id: string; publicationId: string },
  linked: LinkedIds,
): Promise<void> {
  const issues: Issue[] = [];
  for (const [field, { table, column, target }] of LINKS) {
    if (linked[field] === undefined) continue;
    const ids = linked[field] ?? [];
    await db.query(sql`DELETE FROM ${raw(table)} WHERE post_id = ${post.id}::uuid`);
    const found = await db.query<{ id: string }>(sql`
      INSERT INTO ${raw(`${table} (post_id, ${column}, position)`)}
      SELECT ${post.id}::uuid, id, number - 1
      FROM unnest(${ids}::uuid[]) WITH ORDINALITY wanted (id, number) JOIN ${raw(target)} USING (id)
      WHERE publication_id = ${post.publicationId}::uuid
      RETURNING ${raw(column)} AS id`);
    issues.push(...missingAmong(field, ids, found));
  }
  if (issues.length > 0) throw badInput(issues);
}

/** What `setLinks` would refuse. */
export async function findMissingLinks({ db }: Change, publicationId: string, linked: LinkedIds): Promise<Issue[]> {
  const issues: Issue[] = [];
  for (const [field, { target }] of LINKS) {
    const ids = linked[field];
    if (!ids?.length) continue;
    const found = await db.query<{ id: string }>(
      sql`SELECT id FROM ${raw(target)} WHERE id = ANY(${ids}::uuid[]) AND publication_id = ${publicationId}::uuid`,
    );
    issues.push(...missingAmong(field, ids, found));
  }
  return issues;
}
