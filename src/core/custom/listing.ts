import { z } from 'zod';
import type { Registry } from '../../platform/platform.js';
import { and, raw, type Sql } from '../../platform/postgres/sql.js';
import type { Actor } from '../actor.js';
import { type Collection, fieldsOf } from '../collection.js';
import { keyOf, type Named, pickFields, withFormerNames } from '../field.js';
import { type Conditions, type Filter, filterWhere } from '../filter.js';
import { languageTag } from '../language.js';
import { collatedKey, collationOf } from '../paging/collation.js';
import type { Order } from '../paging/list.js';
import { requireReadable, sortKeyOf, textOf } from './columns.js';

/** What a built-in type's `orderBy.field` puts before the name of a project's field. */
export const CUSTOM_ORDER = 'CUSTOM_';

export function constantCase(name: string): string {
  return name.replace(/([a-z\d])([A-Z])/g, '$1_$2').toUpperCase();
}

export type Sort = Pick<Order, 'name' | 'key' | 'keyType'>;

export interface OrderBy {
  field: string;
  direction: 'ASC' | 'DESC';
  language?: string | null;
}

/** Where a list that does not start from a publication lies. */
export interface Within {
  publicationId: Sql;
  where: Sql;
}

export interface Narrowed {
  where: Sql;
  /** Set if the list is ordered by one of the project's fields, or in a language. */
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
    const { textOrders } = this;
    const order = z.object({ field, direction: z.enum(['ASC', 'DESC']), language: languageTag.nullish() });
    return order
      .refine(({ field, language }) => !language || textOrders.includes(field), {
        path: ['language'],
        error: `Applies only to ${textOrders.join(', ')}`,
      })
      .nullish();
  }

  /** The values of `orderBy.field` that can follow a language. */
  get textOrders(): string[] {
    const declared = [...this.sortFields].filter(([, { field }]) => field.kind === 'text');
    return [...Object.keys(this.collection.textOrders ?? {}), ...declared.map(([name]) => name)];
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
    const { entity, textOrders } = this.collection;
    const language = orderBy?.language;
    if (!sorted) {
      const sort = language && collated(orderBy.field, `${entity.alias}.${textOrders?.[orderBy.field]}`, language);
      return { where: and(where, ...guards), sort: sort || undefined };
    }
    const { field, current } = sorted;
    const { key, keyType } = sortKeyOf(entity.alias, field, current);
    // Named by its key, so that a cursor outlives a change of the field's name.
    const name = `FIELD ${keyOf(field, current)} ${keyType}`;
    return {
      where: and(where, ...guards, requireReadable(actor, this.collection, field)),
      sort: language
        ? collated(name, textOf(entity.alias, field, current), language)
        : { name, key: raw(key), keyType },
    };
  }
}

/** It has a name of its own, so cursors from the order by code point keep their meaning. */
function collated(name: string, text: string, language: string): Sort {
  const collation = collationOf(language);
  return { name: `${name} ${collation}`, key: raw(collatedKey(text, collation)), keyType: 'text' };
}
