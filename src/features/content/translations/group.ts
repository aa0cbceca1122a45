import { column } from '../../../core/field-kinds.js';
import { languageTag } from '../../../core/language.js';
import type { Entity, Identified } from '../../../core/reading/entity.js';
import { PARENT_ID, type ShortRelation } from '../../../core/reading/relation.js';
import { raw, type Sql, sql } from '../../../platform/postgres/sql.js';

// A group is a source and the rows whose `translation_of` holds its id. Posts, entries and tags have the same columns.

/** With the source. */
export const MAX_GROUP_SIZE = 50;

export const languageField = column.formatted({
  rule: languageTag,
  bounds: 'a BCP 47 tag, such as `en` or `pt-BR`',
  description: "A BCP 47 tag, such as `en` or `pt-BR`: its own, or else its publication's.",
  input: { note: "Without one it has its publication's." },
});

export function languageOfPublication(id: Sql): Sql {
  return sql`(SELECT language FROM publications WHERE id = ${id})`;
}

/** The language of the row that an alias names. A list gives its publication's id, which is then looked up once. */
export function languageOf(alias: string, publicationId = raw(`${alias}.publication_id`)): Sql {
  return sql`coalesce(${raw(alias)}.language, ${languageOfPublication(publicationId)})`;
}

export const groupOf = (alias: string): Sql => raw(`coalesce(${alias}.translation_of, ${alias}.id)`);

/** Whether a row is in a group. Each side of the `OR` has an index. */
export function isInGroup(alias: string, group: Sql): Sql {
  const row = raw(alias);
  return sql`(${row}.translation_of = ${group} OR (${row}.id = ${group} AND ${row}.translation_of IS NULL))`;
}

function ofParent({ tableName }: Entity, value: Sql): Sql {
  return sql`(SELECT ${value} FROM ${raw(tableName)} own WHERE own.id = ${PARENT_ID})`;
}

export function translationsOf<Row extends Identified>(entity: Entity<Row>): ShortRelation<Row> {
  return {
    entity,
    where: sql`${isInGroup(entity.alias, ofParent(entity, groupOf('own')))} AND ${entity.id} <> ${PARENT_ID}`,
    orderBy: sql`lower(${languageOf(entity.alias)}) COLLATE "C", ${entity.id}`,
    limit: MAX_GROUP_SIZE,
  };
}

export function sourceOf<Row extends Identified>(entity: Entity<Row>): ShortRelation<Row> {
  const isSource = raw(`${entity.alias}.translation_of IS NULL`);
  return {
    entity,
    where: sql`${entity.id} = ${ofParent(entity, raw('own.translation_of'))} AND ${isSource}`,
    limit: 1,
  };
}

/** The parent's source, if that was revised after the parent. */
export function newerSourceOf(entity: Entity): ShortRelation<Identified> {
  const source = sourceOf(entity);
  const revised = ofParent(entity, raw("coalesce(own.revised_at, '-infinity')"));
  return { ...source, where: sql`${source.where} AND ${raw(entity.alias)}.revised_at > ${revised}` };
}
