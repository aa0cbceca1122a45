import { createHash } from 'node:crypto';
import type { Actor } from '../../../core/actor.js';
import { type Collection, fieldsOf } from '../../../core/collection.js';
import { jsonOf, readableBy } from '../../../core/custom/columns.js';
import { leavesOf, type StoredMarkdown } from '../../../core/custom/values.js';
import { type Field, type FieldMap, keyOf, type Placed, walkFields } from '../../../core/field.js';
import type { Entity } from '../../../core/reading/entity.js';
import type { Platform, Registry } from '../../../platform/platform.js';
import { raw, type Sql, TRUE } from '../../../platform/postgres/sql.js';
import { defineService } from '../../../platform/services.js';
import { htmlToText } from '../html/html-to-text.js';
import { canReadBody, POSTS } from '../posts/entity.js';

/** Raise it when the same text comes to give other lexemes, and everything is indexed again. */
const FORMAT = 1;
/** Of each field. */
export const MAX_SEARCHED_LENGTH = 100_000;

export interface SearchField {
  /** Part of each of its lexemes, so it is short. It starts with a letter. */
  key: string;
  role: 'title' | 'summary' | 'body';
  value: Sql;
  toText(value: unknown): string;
  readableBy(actor: Actor): Sql;
}

/** What search knows of posts, or of one of the project's types. */
export interface Searchable {
  entity: Entity;
  publicationId: Sql;
  fields: SearchField[];
  /** Changes whenever the stored words would. Who may read a field is not part of it: each search asks that anew. */
  recipe: string;
}

function textOfHtml(html: string): string {
  return htmlToText(html, html.length > MAX_SEARCHED_LENGTH ? { enough: MAX_SEARCHED_LENGTH } : {});
}

/** The migration that made the index knows these keys. */
const POST_FIELDS: SearchField[] = [
  { key: 't', role: 'title', value: raw('post.title'), toText: String, readableBy: () => TRUE },
  { key: 'e', role: 'summary', value: raw('post.custom_excerpt'), toText: String, readableBy: () => TRUE },
  { key: 'b', role: 'body', value: raw('post.html'), toText: textOfHtml, readableBy: canReadBody },
];

const searchedIn = (fields: FieldMap): Placed[] => walkFields(fields).filter(({ field }) => field.search);
const isOneLine = (field: Field): boolean => field.kind === 'text' && !field.multiline;
const digest = (value: unknown): string => createHash('sha256').update(JSON.stringify(value)).digest('base64url');

export function isSearched(registry: Registry, collection: Collection): boolean {
  return collection === POSTS || searchedIn(fieldsOf(registry, collection)).length > 0;
}

/** A group or a list counts as one field, since permissions are declared only at the top of a type. */
function declaredFields(collection: Collection, fields: FieldMap): SearchField[] {
  const searched = Object.entries(fields).filter(([name, field]) => searchedIn({ [name]: field }).length > 0);
  const lines = searched.filter(([, field]) => isOneLine(field)).map(([name]) => name);
  const title = collection === POSTS ? undefined : (['title', 'name'].find((name) => lines.includes(name)) ?? lines[0]);
  return searched.map(([name, field]) => {
    const parts = searchedIn({ [name]: field });
    return {
      key: `f${digest(keyOf(field, name)).slice(0, 5)}`,
      role: name === title ? 'title' : parts.every((part) => isOneLine(part.field)) ? 'summary' : 'body',
      value: raw(jsonOf(collection.entity.alias, field, name)),
      toText: (stored) =>
        leavesOf({ [name]: field }, { [keyOf(field, name)]: stored })
          .filter((leaf) => leaf.field.search)
          .map(({ value }) => (typeof value === 'string' ? value : textOfHtml((value as StoredMarkdown).html ?? '')))
          .join('\n'),
      readableBy: (actor) => readableBy(actor, collection, field),
    };
  });
}

/** By the type's name. A service, since the keys under which fields are stored are known once the database is open. */
export const searchablesOf = defineService(({ registry }): ReadonlyMap<string, Searchable> => {
  const indexed = [...registry.collections.values()].filter(
    (one) => one === POSTS || one.entity.tableName === 'entries',
  );
  return new Map(
    indexed.map((collection) => {
      const { entity, subject } = collection;
      const declared = fieldsOf(registry, collection);
      const own = declaredFields(collection, declared);
      const fields = [...(collection === POSTS ? POST_FIELDS : []), ...own];
      const titles = own.filter(({ role }) => role === 'title').map(({ key }) => key);
      const parts = searchedIn(declared).map(({ keys, field }) => JSON.stringify([keys, field.kind, field.default]));
      return [
        entity.name,
        { entity, publicationId: subject.publicationId, fields, recipe: digest([FORMAT, parts.sort(), ...titles]) },
      ];
    }),
  );
});

export function searchableOf(platform: Platform, type: string): Searchable {
  const searchable = searchablesOf(platform).get(type);
  if (!searchable) throw new Error(`Expected ${type} to be Post or one of the project's types`);
  return searchable;
}
