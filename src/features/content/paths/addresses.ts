import type { Actor } from '../../../core/actor.js';
import type { Collection } from '../../../core/collection.js';
import { visibleRows } from '../../../core/reading/relation.js';
import type { Registry } from '../../../platform/platform.js';
import { and, join, literal, raw, type Sql, sql } from '../../../platform/postgres/sql.js';

interface Address {
  /** As `path_of` in the migration, but from the columns, so that it follows whichever rows a view puts there. */
  path: Sql;
  /** The kind or the type, by which a pattern is chosen. */
  kind: Sql;
  /** What a link to it says by default. */
  title: Sql;
  /** The column of `redirects` that points at it. */
  column: 'post_id' | 'tag_id' | 'entry_id';
}

function addressOf(alias: string, kind: string, date: string, parentPath: string): Pick<Address, 'path' | 'kind'> {
  const patterned = `patterned_path(${alias}.publication_id, ${kind}, ${alias}.slug, ${date}, ${parentPath})`;
  return { path: raw(`coalesce(${alias}.custom_path, ${patterned})`), kind: raw(kind) };
}

const dateOf = (alias: string): string => `coalesce(${alias}.published_at, ${alias}.created_at)`;

/** By table. Where two objects have one path, the first of these has it. */
export const ADDRESSES = {
  posts: {
    ...addressOf('post', 'post.kind::text', dateOf('post'), 'parent_post_path(post.parent_id)'),
    title: raw('post.title'),
    column: 'post_id',
  },
  entries: {
    ...addressOf('entry', 'entry.type', dateOf('entry'), 'NULL'),
    title: raw('entry.slug'),
    column: 'entry_id',
  },
  tags: {
    ...addressOf('tag', 'tag.kind::text', 'NULL', 'parent_tag_path(tag.parent_id)'),
    title: raw('tag.name'),
    column: 'tag_id',
  },
} satisfies Record<string, Address>;

/** A collection whose objects have paths. */
export type Routable = Collection & Address;

export function routablesOf({ collections }: Registry): Routable[] {
  return Object.entries(ADDRESSES).flatMap(([table, address]) =>
    [...collections.values()].filter(({ entity }) => entity.tableName === table).map((one) => ({ ...one, ...address })),
  );
}

/** An object that has a path, as `selectPlaces` gives it. */
export interface Place {
  type: string;
  id: string;
  path: string;
  title: string;
}

/** Selects the `Place` of each object of any type that the actor can see and that meets a condition, with its `rank`. */
export function selectPlaces(routables: Routable[], actor: Actor, where: (routable: Routable) => Sql): Sql {
  const selects = routables.map((routable, index) => {
    const { entity, path, title } = routable;
    const rank = raw(`${index} + CASE WHEN ${entity.alias}.custom_path IS NULL THEN ${routables.length} ELSE 0 END`);
    return sql`SELECT ${raw(literal(entity.name))} AS type, ${entity.id}, ${path} AS path, ${title} AS title, ${rank} AS rank
      ${visibleRows({ entity, where: where(routable) }, actor)}`;
  });
  return join(selects, ' UNION ALL ');
}

/** Whether an object is at a path now. Indexes find those with that path of their own, and those with a part as slug. */
export function isAt(publicationId: Sql, wanted: Sql): (routable: Routable) => Sql {
  const key = sql`path_key(${wanted})`;
  const parts = sql`string_to_array(lower(${wanted}) || ${key}, '/')`;
  return ({ entity, subject, path }) => {
    const table = raw(`${entity.tableName} ${entity.alias}`);
    const here = and(sql`${subject.publicationId} = ${publicationId}`, entity.ofType);
    return sql`${entity.id} = ANY(ARRAY(
      SELECT id FROM ${table} WHERE ${here} AND custom_path IS NOT NULL AND path_key(custom_path) = ${key}
      UNION ALL SELECT id FROM ${table} WHERE ${here} AND slug = ANY(${parts})
    )) AND path_key(${path}) = ${key}`;
  };
}
