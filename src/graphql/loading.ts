import DataLoader from 'dataloader';
import type { GraphQLResolveInfo } from 'graphql';
import type { Entity, Identified } from '../core/reading/entity.js';
import { type Read, readRelated, type ShortRelation } from '../core/reading/relation.js';
import type { Reader } from '../platform/postgres/database.js';
import type { RequestContext } from './context.js';
import { planRead } from './read-plan.js';
import { Selection } from './selection.js';

/**
 * Makes a value once for a place in the operation, to be shared by all the parents that reach that place. They have
 * the same arguments and the same selection, which is what lets one statement serve them all.
 */
export function perField<Value>(context: RequestContext, info: GraphQLResolveInfo, create: () => Value): Value {
  let value = context.fieldState.get(info.fieldNodes) as Value | undefined;
  if (value === undefined) {
    value = create();
    context.fieldState.set(info.fieldNodes, value);
  }
  return value;
}

/** Batches by parent id. It remembers nothing between batches, so a later mutation or event never reads stale rows. */
export function batchByParent<Value>(read: (parentIds: string[]) => Promise<Value[]>): DataLoader<string, Value> {
  const loader: DataLoader<string, Value> = new DataLoader((parentIds) => {
    loader.clearAll();
    return read([...parentIds]);
  });
  return loader;
}

function readerOf({ reader, view }: RequestContext): Reader {
  // No hint is passed on: what is an index seek need not be one in a view.
  return view ? { query: (query) => reader.query(view(query)) } : reader;
}

export function readAs(context: RequestContext, fields?: ReadonlySet<string>): Read {
  return { db: readerOf(context), actor: context.actor, fields };
}

/** A read of what is selected of an entity, with the rows that can be joined to it. */
export function readSelected(
  context: RequestContext,
  { schema }: GraphQLResolveInfo,
  entity: Entity,
  selection: Selection,
): Read {
  const { fields, joins } = planRead(schema, entity, selection);
  return { db: readerOf(context), actor: context.actor, fields, joins };
}

/** Resolves a field to the few rows related to its parent. */
export function loadMany<Row extends Identified>(
  context: RequestContext,
  info: GraphQLResolveInfo,
  relation: ShortRelation<Row>,
  parentId: string,
): Promise<Row[]> {
  const loader = perField(context, info, () =>
    batchByParent((ids) =>
      readRelated(readSelected(context, info, relation.entity, Selection.of(info)), relation, ids),
    ),
  );
  return loader.load(parentId);
}

/** Resolves a field to the first row related to its parent, or null. */
export function loadOne<Row extends Identified>(
  context: RequestContext,
  info: GraphQLResolveInfo,
  relation: ShortRelation<Row>,
  parentId: string | null,
): Promise<Row | null> | null {
  return parentId === null ? null : loadMany(context, info, relation, parentId).then(([row = null]) => row);
}
