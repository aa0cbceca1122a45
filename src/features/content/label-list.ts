import type { FieldRef, InputFieldMap } from '@pothos/core';
import { z } from 'zod';
import type { Collection } from '../../core/collection.js';
import { customConditions } from '../../core/custom/conditions.js';
import { CUSTOM_ORDER, Listing, type OrderBy, type Sort } from '../../core/custom/listing.js';
import type { Conditions } from '../../core/filter.js';
import { excludingIds, type Filter, filterRule } from '../../core/filter.js';
import type { Identified } from '../../core/reading/entity.js';
import { PARENT_ID } from '../../core/reading/relation.js';
import type { Fields, Types } from '../../graphql/builder.js';
import { connectionField } from '../../graphql/connection.js';
import { customFilter, filterInput, type ListPlace, orderInput } from '../../graphql/filter.js';
import type { InputFields } from '../../graphql/mutation.js';
import { and, raw, type Sql, sql } from '../../platform/postgres/sql.js';
import { inLanguages } from './translations/list.js';

const ORDERS = {
  NAME: 'The name, by code point without regard to case or accents, or else as `language` sorts it.',
  POST_COUNT: 'The `postCount`.',
};

const BY_NAME = { field: 'NAME', direction: 'ASC' } as const;

export interface LabelPlace extends ListPlace {
  /** The order when none is asked for. */
  orderBy?: OrderBy;
}

interface LabelArguments {
  orderBy?: OrderBy | null;
  filter?: (Filter & { languages?: string[] | null }) | null;
}

/** What only tags have. */
interface Extra<Shape extends z.ZodRawShape> {
  orders: Record<string, string>;
  conditions: Conditions;
  /** The rules for keys that stand only at the top of a filter. */
  top: z.ZodRawShape;
  filters(t: InputFields): InputFieldMap;
  args: InputFieldMap;
  shape: Shape;
  where(args: z.output<z.ZodObject<Shape>>): Sql;
}

/** A connection of tags or of authors, by default by name. */
export function labelsField<Parent extends Identified, Shape extends z.ZodRawShape>(
  t: Fields<Parent>,
  collection: Collection,
  { description, access, within, orderBy: usual = BY_NAME }: LabelPlace,
  extra?: Extra<Shape>,
): FieldRef<Types, unknown> {
  const { builder } = t;
  const { registry } = builder.options.app;
  const { entity, subject } = collection;
  const conditions = {
    ...extra?.conditions,
    ...customConditions(registry, collection),
    excludeIds: excludingIds(entity),
  };
  const listing = new Listing(registry, collection, conditions, { ...ORDERS, ...extra?.orders }, CUSTOM_ORDER);
  const count = sql`(SELECT coalesce(sum(count), 0)::int FROM post_counts WHERE scope_id = ${entity.id} AND kind = 'POST')`;
  const sorts: Record<string, Sort> = {
    NAME: { name: 'NAME', key: raw(`${entity.alias}.name_key`), keyType: 'text' },
    POSITION: { name: 'POSITION', key: raw('tag.sort_order'), keyType: 'integer' },
    POST_COUNT: { name: 'POST_COUNT', key: count, keyType: 'integer' },
  };
  const filterType = filterInput(builder, listing, `Which ${entity.tableName} to list.`, (f) => ({
    ...extra?.filters(f),
    ...customFilter(f, listing),
  }));
  const shape = {
    ...extra?.shape,
    orderBy: listing.orderRule,
    filter: filterRule(conditions, extra?.top ?? {}).nullish(),
  };

  return connectionField(t, {
    of: entity,
    access,
    description,
    args: {
      ...extra?.args,
      orderBy: t.arg({
        type: orderInput(builder, listing, entity.tableName, ['POST_COUNT']),
        description: `By default \`${usual.field}\`, \`${usual.direction}\`.`,
      }),
      filter: t.arg({ type: filterType, description: 'Narrows the list and its counts.' }),
    },
    rules: z.object(shape) as z.ZodType<LabelArguments>,
    list(args, actor) {
      const place = within?.(actor);
      const publicationId = place?.publicationId ?? PARENT_ID;
      const { where, sort = sorts[(args.orderBy ?? usual).field] } = listing.narrow(
        args.filter,
        args.orderBy,
        actor,
        publicationId,
      );
      const among = and(extra?.where(args as never), place?.where);
      const list = {
        entity,
        where: and(sql`${subject.publicationId} = ${publicationId}`, among, where),
        order: { ...(sort as Sort), descending: args.orderBy?.direction === 'DESC' },
      };
      return inLanguages(list, { languages: args.filter?.languages, actor, publicationId, among });
    },
  });
}
