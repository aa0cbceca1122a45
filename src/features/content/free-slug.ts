import { randomBytes } from 'node:crypto';
import { slugify } from '../../core/slug.js';
import type { Change } from '../../core/write.js';
import { takeLock } from '../../platform/postgres/locks.js';
import { raw, type Sql, sql } from '../../platform/postgres/sql.js';

/** What a writer is told of a slug that they choose themselves. */
export const SLUG_CONFLICT = { note: 'One that is taken is a `CONFLICT`.' };

export function slugsIn(...tables: string[]): Sql {
  return raw(tables.map((table) => `SELECT publication_id, slug FROM ${table}`).join(' UNION ALL '));
}

const NUMBERED_TRIES = 20;

/** A slug made from a title or name that none of `slugs` has in the publication. They select `publication_id, slug`. */
export async function freeSlug(
  { db }: Change,
  typename: string,
  slugs: Sql,
  publicationId: string,
  text: string,
): Promise<string> {
  const base = slugify(text) || 'untitled';
  // Writers take turns, so that none gets a conflict over a slug that it never asked for. The turn is by the slug
  // without its numbers, since the second "Hello" and the first "Hello 2" want the same one.
  const turn = `${publicationId} ${typename} ${base.replace(/[\d-]/g, '')}`;
  await takeLock(db, turn);
  const candidates = [base, ...Array.from({ length: NUMBERED_TRIES }, (_, index) => `${base}-${index + 2}`)];
  const taken = await db.query<{ slug: string }>(
    sql`SELECT slug FROM (${slugs}) slugs WHERE publication_id = ${publicationId}::uuid AND slug = ANY(${candidates}::text[])`,
  );
  return (
    candidates.find((slug) => !taken.some((row) => row.slug === slug)) ?? `${base}-${randomBytes(5).toString('hex')}`
  );
}
