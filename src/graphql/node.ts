import type { FieldRef, ObjectFieldsShape, ObjectRef } from '@pothos/core';
import { resolveNodes } from '@pothos/plugin-relay';
import type DataLoader from 'dataloader';
import type { GraphQLResolveInfo } from 'graphql';
import { isObjectType } from 'graphql';
import { z } from 'zod';
import type { Actor } from '../core/actor.js';
import { notFound } from '../core/errors.js';
import type { GlobalId } from '../core/global-id.js';
import { encodeGlobalId } from '../core/global-id.js';
import { MAX_PAGE_SIZE } from '../core/paging/arguments.js';
import type { Scope } from '../core/permissions.js';
import type { Subject } from '../core/policy.js';
import { can } from '../core/policy.js';
import type { Entity, Identified } from '../core/reading/entity.js';
import { byId, readRelated } from '../core/reading/relation.js';
import { nodeId } from '../core/validation.js';
import { andThen } from '../platform/maybe-promise.js';
import type { FieldAccess } from './access.js';
import type { Builder, Fields, Types } from './builder.js';
import type { RequestContext } from './context.js';
import { definePerEntity } from './define-type.js';
import { batchByParent, loadOne, perField, readAs } from './loading.js';
import { Selection } from './selection.js';
import { validatedBy } from './validation.js';
import type { Wrap } from './wrap.js';

const refOf = definePerEntity((builder, entity) => builder.objectRef<Identified>(entity.name));

/** An entity's GraphQL type, to return from a field or to add fields to. `nodeType` may define it later. */
export function nodeRef<Row extends Identified>(builder: Builder, entity: Entity<Row>): ObjectRef<Types, Row> {
  return refOf(builder, entity) as never;
}

/** Defines an entity's GraphQL type. It is a `Node`, and `node` finds it under the entity's visibility rule. */
export function nodeType<Row extends Identified>(
  builder: Builder,
  entity: Entity<Row>,
  { description, fields }: { description: string; fields: ObjectFieldsShape<Types, Row> },
): void {
  // The plugin's own resolver makes a promise for every id on a page.
  const wrap: Wrap = () => (row) => encodeGlobalId(entity.name, (row as Row).id);
  builder.node(refOf(builder, entity), {
    description,
    access: entity,
    extensions: { entity },
    id: { resolve: (row) => row.id, extensions: { wrap } },
    loadWithoutCache: (id, context, info) => loadNode(entity, id, context, info),
    fields: fields as never,
  });
}

/** One statement for each type, however many ids a field asks for. */
async function loadNode(
  entity: Entity,
  id: string,
  context: RequestContext,
  info: GraphQLResolveInfo,
): Promise<Identified | null> {
  const loaders = perField(context, info, () => new Map<Entity, DataLoader<string, Identified[]>>());
  const loader =
    loaders.get(entity) ??
    batchByParent((ids) => readRelated(readAs(context, Selection.of(info).names), byId(entity), ids));
  loaders.set(entity, loader);
  return (await loader.load(id))[0] ?? null;
}

/** The plugin's own two fields would refuse only the first bad id, and take any number of them. */
export function addNodeQueries(builder: Builder): void {
  const type = builder.nodeInterfaceRef();
  const load = (ids: unknown[], context: RequestContext, info: GraphQLResolveInfo): Promise<never[]> => {
    const isNode = ({ typename }: GlobalId): boolean => {
      const named = info.schema.getType(typename);
      return isObjectType(named) && named.getInterfaces().some(({ name }) => name === type.name);
    };
    const known = (ids as GlobalId[]).map((id) => (isNode(id) ? id : null));
    return resolveNodes(builder, context, info, known) as never;
  };
  const ids = z.array(nodeId).max(MAX_PAGE_SIZE, `Must hold at most ${MAX_PAGE_SIZE} ids`);
  builder.queryFields((t) => ({
    node: t.field({
      type,
      nullable: true,
      access: 'public',
      description: 'The object with this id. Null if there is none, or if the caller may not see it.',
      args: { id: t.arg.id({ required: true, description: 'Any `id`.' }) },
      validate: validatedBy(z.object({ id: nodeId })),
      resolve: async (_root, { id }, context, info) => (await load([id], context, info))[0],
    }),
    nodes: t.field({
      type: [type],
      nullable: { list: false, items: true },
      access: 'public',
      description: 'What `node` gives for each id, in the same order.',
      args: { ids: t.arg.idList({ required: true, description: `At most ${MAX_PAGE_SIZE} ids.` }) },
      validate: validatedBy(z.object({ ids })),
      resolve: (_root, args, context, info) => load(args.ids, context, info),
    }),
  }));
}

interface ReferenceOptions<Parent> {
  description: string;
  access?: FieldAccess<Parent>;
  /** For an object that the parent cannot be without, and that everyone may see. */
  isRequired?: boolean;
  id(parent: Parent): string | null;
}

/** A field for the object whose id its parent holds. Null if there is none, or if the caller may not see it. */
export function referenceField<Parent, Row extends Identified>(
  t: Fields<Parent>,
  entity: Entity<Row>,
  { description, access, isRequired, id }: ReferenceOptions<Parent>,
): FieldRef<Types, unknown> {
  const relation = byId(entity);
  return t.field({
    type: nodeRef(t.builder, entity),
    nullable: !isRequired,
    description,
    access,
    resolve: (parent, _args, context, info) =>
      andThen(loadOne(context, info, relation, id(parent)), (row) => {
        // It was deleted during the request.
        if (isRequired && !row) throw notFound(entity.name);
        return row;
      }) as never,
  });
}

export function versionField<Row extends { version: number }>(t: Fields<Row>): FieldRef<Types, unknown> {
  return t.int({ description: 'Starts at 1 and rises with each change.', resolve: (row) => row.version });
}

/** A field that answers from the policy itself, so that a client shows exactly the actions that would succeed. */
export function viewerCanField<Row>(
  t: Fields<Row>,
  scope: Scope,
  subjectOf: (row: Row, actor: Actor) => Subject,
): FieldRef<Types, unknown> {
  return t.boolean({
    description: `Whether the caller holds \`${scope}\` here.`,
    resolve: (row, _args, { actor }) => can(actor, scope, subjectOf(row, actor)),
  });
}
