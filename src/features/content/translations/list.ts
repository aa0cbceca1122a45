import { z } from 'zod';
import type { Actor } from '../../../core/actor.js';
import { languageTag, primaryOf } from '../../../core/language.js';
import type { List } from '../../../core/paging/list.js';
import type { Identified } from '../../../core/reading/entity.js';
import { and, raw, type Sql, sql } from '../../../platform/postgres/sql.js';
import { groupOf, isInGroup, languageOf, languageOfPublication } from './group.js';

export const MAX_LANGUAGES = 10;

export const languagesRule = z
  .array(languageTag)
  .min(1, 'Must hold at least 1 language')
  .max(MAX_LANGUAGES, `Must hold at most ${MAX_LANGUAGES} languages`);

/** What the indexes `posts_by_language` and `entries_by_language` hold. It is empty for the publication's language. */
export const languageKey = (alias: string): Sql => raw(`split_part(coalesce(${alias}.language, ''), '-', 1)`);

/** Lowest is best, and null is not wanted. */
export function rankOf(language: Sql, wanted: string[]): Sql {
  return sql`language_rank(lower(${language}), ${wanted.map((tag) => tag.toLowerCase())}::text[])`;
}

interface Choice {
  languages: string[] | null | undefined;
  actor: Actor;
  publicationId: Sql;
  /** The rows that can stand in for each other: those of the list's status and place, before its other conditions. */
  among: Sql;
  /** Whether an index has the list's order under `languageKey`. */
  isIndexed?: boolean;
}

/** Applies `filter.languages`: of each group, only the row in the first language that the actor may see. */
export function inLanguages<Row extends Identified>(
  list: List<Row>,
  { languages, actor, publicationId, among, isIndexed }: Choice,
): List<Row> {
  if (!languages) return list;
  const { entity } = list;
  const { alias } = entity;
  const rank = rankOf(languageOf(alias, publicationId), languages);
  // Two rows can come to share a language, as when the publication's changes. Then the source wins, or the lower id.
  const standing = sql`${rank}, ${raw(alias)}.translation_of IS NOT NULL, ${entity.id}`;
  // The inner query takes over the alias, since the visibility rule is written for it. OFFSET keeps it an index probe.
  const isOutranked = sql`EXISTS (
    SELECT FROM (SELECT ${groupOf(alias)}, ${standing} OFFSET 0) own (source, rank, is_translation, id)
    CROSS JOIN LATERAL (
      SELECT FROM (SELECT * FROM ${entity.table} WHERE ${isInGroup(alias, raw('own.source'))} OFFSET 0) ${raw(alias)}
      WHERE ${and(entity.visibleTo(actor), among, sql`(${standing}) < (own.rank, own.is_translation, own.id)`)}
    ) rival OFFSET 0)`;

  // With a second language, its part could hold nothing but rows that are outranked, and would be read to its end.
  const [primary, ...others] = new Set(languages.map(primaryOf));
  const inherited = sql`CASE WHEN ${rankOf(languageOfPublication(publicationId), languages)} IS NOT NULL THEN '' END`;
  const parts = { key: languageKey(alias), values: sql`ARRAY[${primary}::text, ${inherited}]` };
  return {
    entity,
    join: list.join,
    order: list.order,
    where: and(list.where, sql`CASE WHEN ${rank} IS NULL THEN FALSE ELSE NOT ${isOutranked} END`),
    parts: isIndexed && others.length === 0 ? parts : undefined,
  };
}
