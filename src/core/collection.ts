import type { Registry } from '../platform/platform.js';
import type { Sql } from '../platform/postgres/sql.js';
import type { Actor } from './actor.js';
import type { FieldMap } from './field.js';
import type { Entity, Identified } from './reading/entity.js';

/** The objects of one type of content, built in or a project's own. References can point at them. */
export interface Collection<Row extends Identified = Identified> {
  entity: Entity<Row>;
  /** The columns that the policy looks at. */
  subject: { publicationId: Sql; ownerId?: Sql };
  /** Whether the actor gets the `membersOnly` fields of a row. Absent if it has no `MEMBERS` rows. */
  opensBody?(actor: Actor): Sql;
  /** The column behind each of its own orders that `orderBy.language` applies to. */
  textOrders?: Record<string, string>;
}

export function collectionOf({ collections }: Registry, name: string): Collection {
  const collection = collections.get(name);
  if (!collection) throw new Error(`Expected a feature to declare the collection ${name}`);
  return collection;
}

const NO_FIELDS: FieldMap = {};

/** The fields that the project declares for a collection. Their values lie in `custom` and `custom_nested`. */
export function fieldsOf({ fields }: Registry, { entity }: Collection): FieldMap {
  return fields.get(entity.name) ?? NO_FIELDS;
}
