import { z } from 'zod';
import type { Registry } from '../../platform/platform.js';
import { and, raw, type Sql } from '../../platform/postgres/sql.js';
import type { Actor } from '../actor.js';
import { type Collection, fieldsOf } from '../collection.js';
import { keyOf, type Named, pickFields, withFormerNames } from '../field.js';
import { type Conditions, type Filter, filterWhere } from '../filter.js';
import type { Order } from '../paging/list.js';
import { requireReadable, sortKeyOf } from './columns.js';

/** What a built-in type's `orderBy.field` puts before the name of a project's field. */
export const CUSTOM_ORDER = 'CUSTOM_';

export function constantCase(name: string): string {
  return name.replace(/([a-z\d])([A-Z])/g, '$1_$2').toUpperCase();
}

export type Sort = Pick<Order, 'name' | 'key' | 'keyType'>;

export interface OrderBy {
  field: string;
  direction: 'ASC' | 'DESC';
}

/** Where a list that does not start from a publication lies. */
export interface Within {
  publicationId: Sql;
  where: Sql;
}

export interface Narrowed {
  where: Sql;
  /** Set if the list is ordered by one of the project's fields. */
  sort?: Sort;
}

/** How the lists of one collection can be filtered and sorted. */
export class Listing {
  /** The project's fields that are declared with `sort`, by their value of `orderBy.field`. */
  readonly sortFields: ReadonlyMap<string, Named>;

  constructor(
    registry: Registry,
    readonly collection: Collection,
    readonly conditions: Conditions,
    /** The orders that the collection has of itself, each with its description. */
    readonly orders: Record<string, string>,
    prefix = '',
  ) {
    const sorted = withFormerNames(pickFields(fieldsOf(registry, collection), ({ sort }) => sort));
    this.sortFields = new Map(sorted.map((named) => [prefix + constantCase(named.name), named]));
  }

  get orderRule(): z.ZodType<OrderBy | null | undefined> {
    const field = z.enum([...Object.keys(this.orders), ...this.sortFields.keys()]);
    return z.object({ field, direction: z.enum(['ASC', 'DESC']) }).nullish();
  }

  narrow(
    filter: Filter | null | undefined,
    orderBy: OrderBy | null | undefined,
    actor: Actor,
    publicationId: Sql,
  ): Narrowed {
    const guards: Sql[] = [];
    const where = filter && filterWhere(this.conditions, filter, { actor, publicationId, guards });
    const sorted = orderBy && this.sortFields.get(orderBy.field);
    if (!sorted) return { where: and(where, ...guards) };
    const { field, current } = sorted;
    const { key, keyType } = sortKeyOf(this.collection.entity.alias, field, current);
    return {
      where: and(where, ...guards, requireReadable(actor, this.collection, field)),
      // Named by its key, so that a cursor outlives a change of the field's name.
      sort: { name: `FIELD ${keyOf(field, current)} ${keyType}`, key: raw(key), keyType },
    };
  }
}
