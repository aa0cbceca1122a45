import type { GraphQLField, GraphQLObjectType, GraphQLSchema } from 'graphql';
import { type Entity, ExactFields, type Identified } from '../core/reading/entity.js';
import { joinOf, type Read, type ShortRelation } from '../core/reading/relation.js';
import type { Selection } from './selection.js';

type ReadPlan = Required<Pick<Read, 'fields' | 'joins'>>;

/** A selection lies on one type, and lasts as long as its document is known. */
const PLANS = new WeakMap<Selection, ReadPlan>();

/** The columns that a selection needs of an entity, and the rows that can be read along with it. */
export function planRead(schema: GraphQLSchema, entity: Entity, selection: Selection): ReadPlan {
  let plan = PLANS.get(selection);
  if (!plan) {
    const known = (schema.getType(entity.name) as GraphQLObjectType).getFields();
    const fields = [...selection.names].flatMap((name) => known[name] ?? []);
    plan = {
      fields: fields.every(isSelfContained) ? new ExactFields(selection.names) : selection.names,
      joins: fields.flatMap(({ name, extensions }) => {
        const relation = extensions.joined as ShortRelation<Identified> | undefined;
        return relation ? joinOf(name, relation, planRead(schema, relation.entity, selection.below(name)).fields) : [];
      }),
    };
    PLANS.set(selection, plan);
  }
  return plan;
}

/** Whether a field is known to look at nothing but the row's id and its own column. */
function isSelfContained({ name, extensions }: GraphQLField<unknown, unknown>): boolean {
  return (
    !extensions.scope && (name === 'id' || extensions.pothosExposedField === name || extensions.needsOnlyId === true)
  );
}
