import type { Actor } from '../../../core/actor.js';
import { truncate } from '../../../core/slug.js';
import type { Reader } from '../../../platform/postgres/database.js';
import { and, join, raw, type Sql, sql, TRUE } from '../../../platform/postgres/sql.js';
import { MAX_SEARCHED_LENGTH, type Searchable, type SearchField } from './searchable.js';
import { dictionaryOf } from './stemming.js';

/** Tokens take many times the memory of their text, and making them holds up other requests. */
const GROUP_BYTES = 250_000;

export interface FieldText {
  field: SearchField;
  text: string;
}

/** Objects in one language, which is their own or else their publication's. */
export interface TextGroup {
  dictionary: string;
  objects: { id: string; fields: FieldText[] }[];
}

/** The searchable texts of some objects, a few at a time. Given an actor, only what it may read leaves the database. */
export async function* readTexts(
  db: Reader,
  { entity, publicationId, fields }: Searchable,
  ids: readonly string[],
  actor?: Actor,
): AsyncGenerator<TextGroup> {
  const values = fields.map(
    (field) => sql`CASE WHEN ${actor ? field.readableBy(actor) : TRUE} THEN ${field.value} END`,
  );
  const rows = (some: readonly string[]): Sql => sql`FROM ${entity.table}
    WHERE ${and(sql`${entity.id} = ANY(${some}::uuid[])`, actor ? entity.visibleTo(actor) : entity.ofType)}`;
  const sizes = await db.query<Size>(sql`
    SELECT ${entity.id}, 0${join(
      values.map((value) => sql` + coalesce(octet_length(${value}::text), 0)`),
      '',
    )} AS bytes,
      coalesce(${raw(entity.alias)}.language, (SELECT language FROM publications WHERE id = ${publicationId})) AS language
    ${rows(ids)}`);

  const columns = values.map((value, index) => sql`, ${value} AS ${raw(`"${index}"`)}`);
  for (const group of inGroups(sizes)) {
    const found = await db.query<{ id: string } & Record<number, unknown>>(
      sql`SELECT ${entity.id}${join(columns, '')} ${rows(group.ids)}`,
    );
    const objects = found.map((row) => ({
      id: row.id,
      fields: fields.map((field, index) => textOf(field, row[index])),
    }));
    yield { dictionary: group.dictionary, objects };
  }
}

interface Size {
  id: string;
  bytes: number;
  language: string | null;
}

function inGroups(sizes: Size[]): { dictionary: string; ids: string[] }[] {
  const groups: { dictionary: string; ids: string[]; bytes: number }[] = [];
  for (const { id, bytes, language } of sizes) {
    const dictionary = dictionaryOf(language);
    const group = groups.find((open) => open.dictionary === dictionary && open.bytes + bytes <= GROUP_BYTES);
    if (group) {
      group.ids.push(id);
      group.bytes += bytes;
    } else groups.push({ dictionary, ids: [id], bytes });
  }
  return groups;
}

function textOf(field: SearchField, value: unknown): FieldText {
  const text = value == null ? '' : truncate(field.toText(value), MAX_SEARCHED_LENGTH).normalize('NFC');
  return { field, text };
}
