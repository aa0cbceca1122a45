import type { Actor } from '../../../core/actor.js';
import { and, FALSE, or, raw, type Sql, sql } from '../../../platform/postgres/sql.js';
import { isEntitled } from './entity.js';

export interface Search {
  matches: Sql;
  rank: Sql;
}

const PUBLIC_WORDS = raw('post.public_search');
/** A minus that negates no word. PostgreSQL fails on a long run of them. */
const STRAY_MINUS = /-(?!"?[\p{L}\p{N}])/gu;

/** A full-text search in which a closed body counts neither for nor against a post. */
export function searchFor(words: string, actor: Actor): Search {
  const query = sql`websearch_to_tsquery('catchword', ${words.replace(STRAY_MINUS, ' ')})`;
  const entitled = isEntitled(actor);
  const matchesPublicly = sql`${PUBLIC_WORDS} @@ ${query}`;
  if (entitled === FALSE) return { matches: matchesPublicly, rank: sql`ts_rank(${PUBLIC_WORDS}, ${query})` };

  const usesBody = and(raw('post.members_search IS NOT NULL'), entitled);
  return {
    // Written as two plain matches, so that each can use its index.
    matches: or(and(matchesPublicly, sql`NOT (${usesBody})`), and(sql`post.members_search @@ ${query}`, entitled)),
    rank: sql`ts_rank(CASE WHEN ${usesBody} THEN post.members_search ELSE ${PUBLIC_WORDS} END, ${query})`,
  };
}
