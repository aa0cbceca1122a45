import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Actor } from '../../../core/actor.js';
import { truncate } from '../../../core/slug.js';
import type { Reader } from '../../../platform/postgres/database.js';
import { and, join, raw, sql, TRUE } from '../../../platform/postgres/sql.js';
import { MAX_SEARCHED_LENGTH, type Searchable, type SearchField } from './searchable.js';
import { type Token, tokenize } from './tokenize.js';

export interface FieldText {
  field: SearchField;
  text: string;
  tokens: Token[];
}

export interface ObjectTexts {
  id: string;
  /** Its own, or else its publication's. */
  language: string | null;
  fields: FieldText[];
}

type Row = Pick<ObjectTexts, 'id' | 'language'> & Record<number, unknown>;

/** The searchable texts of some objects. Given an actor, only those that it may read leave the database. */
export async function readTexts(
  db: Reader,
  { entity, publicationId, fields }: Searchable,
  ids: readonly string[],
  actor?: Actor,
): Promise<ObjectTexts[]> {
  const values = fields.map(
    (field, index) =>
      sql`, CASE WHEN ${actor ? field.readableBy(actor) : TRUE} THEN ${field.value} END AS ${raw(`"${index}"`)}`,
  );
  const language = sql`coalesce(${raw(entity.alias)}.language, (SELECT language FROM publications WHERE id = ${publicationId}))`;
  const rows = await db.query<Row>(sql`
    SELECT ${entity.id}, ${language} AS language${join(values, '')}
    FROM ${entity.table}
    WHERE ${and(sql`${entity.id} = ANY(${ids}::uuid[])`, actor ? entity.visibleTo(actor) : entity.ofType)}`);

  const objects: ObjectTexts[] = [];
  for (const row of rows) {
    const texts = fields.map((field, index) => {
      const text = row[index] == null ? '' : truncate(field.toText(row[index]), MAX_SEARCHED_LENGTH).normalize('NFC');
      return { field, text, tokens: tokenize(text) };
    });
    objects.push({ id: row.id, language: row.language, fields: texts });
    // Many long texts in a row would hold up other requests.
    await nextTurn();
  }
  return objects;
}
