import { createHash } from 'node:crypto';
import { type Collection, collectionOf } from '../../../../core/collection.js';
import { filterKeyOf, sortKeyOf, uniqueKeyOf } from '../../../../core/custom/columns.js';
import { type Field, keyOf } from '../../../../core/field.js';
import type { Registry } from '../../../../platform/platform.js';
import { compile, TRUE } from '../../../../platform/postgres/sql.js';
import type { EntryType } from '../../entries/entry-type.js';

export interface FieldIndex {
  /** It holds a hash of the definition, so an index of this name is this index. */
  name: string;
  table: string;
  /** What follows the table's name in `CREATE INDEX`. */
  definition: string;
  isUnique: boolean;
  /** For people, as in "sorting by Recipe.minutes". */
  purpose: string;
}

export const INDEX_NAME = '^field_[0-9a-f]{12}_[0-9a-f]{16}$';

const BY_DATE = "coalesce(published_at, 'infinity')";
/** The columns that every list of a table is narrowed by, and its order by default. */
export const LISTS: Record<string, { scope: string; order: string }> = {
  entries: { scope: 'publication_id, status', order: BY_DATE },
  posts: { scope: 'publication_id, status, kind', order: BY_DATE },
  tags: { scope: 'publication_id', order: 'name_key' },
  authors: { scope: 'publication_id', order: 'name_key' },
};
const IS_OPEN = "status = 'PUBLISHED' AND visibility = 'PUBLIC'";

const digest = (text: string, length: number): string =>
  createHash('sha256').update(text).digest('hex').slice(0, length);

/** What the names of one field's indexes start with, whichever config has built them. */
export function indexPrefixOf(type: string, key: string): string {
  return `field_${digest(`${type}.${key}`, 12)}_`;
}

export interface Indexed {
  collection: Collection;
  field: Field;
  name: string;
}

/** The fields at the top of each type, which alone can have indexes. */
export function topFields(registry: Registry): Indexed[] {
  return [...registry.fields].flatMap(([type, fields]) =>
    Object.entries(fields).map(([name, field]) => ({ collection: collectionOf(registry, type), field, name })),
  );
}

/** For an index, which knows no alias. Empty for a type that has its table to itself. */
export function typePredicateOf({ entity }: Collection): string {
  return entity.ofType === TRUE ? '' : compile(entity.ofType).text.replace(`${entity.alias}.`, '');
}

function indexOn(
  { collection, field, name }: Indexed,
  use: string,
  columns: string,
  { where, isUnique = false }: { where?: string; isUnique?: boolean } = {},
): FieldIndex {
  const { entity } = collection;
  const predicate = [typePredicateOf(collection), where].filter(Boolean).join(' AND ');
  const definition = predicate ? `${columns} WHERE ${predicate}` : columns;
  return {
    name: indexPrefixOf(entity.name, keyOf(field, name)) + digest(`${isUnique} ${entity.tableName} ${definition}`, 16),
    table: entity.tableName,
    definition,
    isUnique,
    purpose: `${use} ${entity.name}.${name}`,
  };
}

/** Those that `sort`, `filter` and `reverse` need. */
export function listIndexesOf(indexed: Indexed): FieldIndex[] {
  const { collection, field, name } = indexed;
  const table = collection.entity.tableName;
  const list = LISTS[table];
  if (!list) return [];
  const indexes: FieldIndex[] = [];
  if (field.sort) {
    const { key } = sortKeyOf(table, field, name);
    indexes.push(indexOn(indexed, 'sorting by', `(${list.scope}, (${key}), id)`));
    if (hidesMembersRows(collection)) {
      indexes.push(indexOn(indexed, 'sorting public entries by', `(publication_id, (${key}), id)`, { where: IS_OPEN }));
    }
  }
  if (field.filter || (field.kind === 'reference' && field.reverse)) {
    const key = filterKeyOf(table, field, name);
    const columns = field.kind === 'list' ? `USING gin ((${key}))` : `(${list.scope}, (${key}), ${list.order}, id)`;
    indexes.push(indexOn(indexed, 'filtering by', columns));
  }
  return indexes;
}

/** The index that enforces `unique` or, without `isUnique`, one that only serves the look-up before a save. */
export function valueIndexOf(indexed: Indexed, isUnique: boolean): FieldIndex {
  const key = uniqueKeyOf(indexed.collection.entity.tableName, indexed.field, indexed.name);
  return indexOn(indexed, isUnique ? 'unique values of' : 'looking up', `(publication_id, (${key}))`, { isUnique });
}

/** Then an anonymous reader's page would pass over every entry that is for members. */
function hidesMembersRows(collection: Collection | EntryType): boolean {
  return 'declaration' in collection && !collection.hasTeaser && !collection.declaration.private;
}

export interface IndexChanges {
  build: FieldIndex[];
  /** Unique indexes on fields that are no longer `unique`. */
  drop: FieldIndex[];
}

/**
 * The newest config that declares a field decides whether it is unique, which `uniquePaths` tells. Where that has been
 * lifted, an instance with an older config keeps a plain index for its own check.
 */
export function indexChanges(registry: Registry, existing: ReadonlySet<string>, uniquePaths: string[]): IndexChanges {
  const wanted = topFields(registry).flatMap(listIndexesOf);
  const drop: FieldIndex[] = [];
  for (const indexed of topFields(registry)) {
    const [unique, plain] = [valueIndexOf(indexed, true), valueIndexOf(indexed, false)];
    const isUnique = uniquePaths.includes(`${indexed.collection.entity.name}.${keyOf(indexed.field, indexed.name)}`);
    const isLifted = !isUnique && existing.has(unique.name);
    if (indexed.field.unique || isLifted) wanted.push(isUnique ? unique : plain);
    if (isLifted) drop.push(unique);
  }
  return { build: wanted.filter(({ name }) => !existing.has(name)), drop };
}
