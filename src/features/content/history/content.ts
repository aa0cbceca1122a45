import { storedOf } from '../../../core/custom/columns.js';
import type { Stored } from '../../../core/custom/values.js';
import type { FieldMap } from '../../../core/field.js';
import { columnOf } from '../../../core/field-storage.js';
import type { Entity } from '../../../core/reading/entity.js';
import { raw, type Sql, sql } from '../../../platform/postgres/sql.js';
import type { LinkTable } from '../posts/links.js';

/**
 * All that is versioned of a post or an entry, as one flat object: the project's values under their keys, and each
 * column and list of links under its name after an `@`. Null is no value.
 */
export type Content = Record<string, unknown>;

/** What a collection's content is made of, besides the project's fields. */
export interface Versioned {
  entity: Entity;
  /** The declared fields that lie in columns. */
  columns: FieldMap;
  /** Columns that are made from each other, and so change only together. */
  groups: string[][];
  /** By their names in an input. */
  links: Record<string, LinkTable>;
  /** Where an input has the project's fields. */
  valuesAt: string[];
}

export const builtInKey = (name: string): string => `@${name}`;

export function storedIn(content: Content): Stored {
  return Object.fromEntries(Object.entries(content).filter(([key, value]) => !key.startsWith('@') && value !== null));
}

export function versionedColumns({ columns, groups }: Versioned): string[] {
  const declared = Object.entries(columns).map(([name, field]) => columnOf(field, name));
  return [...new Set([...declared, ...groups.flat(), 'published_at'])];
}

/** The `Content` of the row that the entity's alias names. */
export function contentOf(collection: Versioned): Sql {
  const { alias } = collection.entity;
  const columns = versionedColumns(collection).map((column) => `${alias}.${column} AS "${builtInKey(column)}"`);
  const links = Object.entries(collection.links).map(
    ([name, { table, column }]) =>
      `ARRAY(SELECT ${column} FROM ${table} WHERE post_id = ${alias}.id ORDER BY position) AS "${builtInKey(name)}"`,
  );
  const builtIn = raw([...columns, ...links].join(', '));
  return sql`(${storedOf(alias)} || (SELECT to_jsonb(built_in) FROM (SELECT ${builtIn}) built_in))`;
}

/** The rows with these ids, each with its `live.content`. OFFSET keeps that from being built anew for each use. */
export function rowsWithContent(collection: Versioned, ids: readonly string[]): Sql {
  const { entity } = collection;
  return sql`unnest(${ids}::uuid[]) wanted (id) JOIN ${entity.table} ON ${entity.id} = wanted.id
    CROSS JOIN LATERAL (SELECT ${contentOf(collection)} AS content OFFSET 0) live`;
}
