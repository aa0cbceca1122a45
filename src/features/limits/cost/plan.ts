import {
  type DocumentNode,
  type FieldNode,
  type GraphQLNamedType,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isInterfaceType,
  isIntrospectionType,
  isLeafType,
  isListType,
  isObjectType,
  Kind,
  type OperationDefinitionNode,
  SchemaMetaFieldDef,
  type SelectionSetNode,
  TypeMetaFieldDef,
  TypeNameMetaFieldDef,
} from 'graphql';
import { type Fragments, fragmentsOf } from '../shape/shape.js';
import {
  connectionSizing,
  lookupSizing,
  renderingSizing,
  type SchemaField,
  type Sizing,
  type Variables,
} from './arguments.js';
import { INTROSPECTION_LIST_SIZE, PRICES, SHORT_LIST_SIZE } from './prices.js';

/** What a selection costs, with everything added up beforehand but the lists whose size is an argument. */
export interface CostPlan {
  once: number;
  perParent: number;
  lists: { sizing: Sizing; scale: number; items: CostPlan }[];
}

export function costOf({ once, perParent, lists }: CostPlan, variables: Variables, parents = 1): number {
  let cost = once + perParent * parents;
  for (const { sizing, scale, items } of lists) {
    const size = sizing.size(variables);
    cost += parents * scale * sizing.surcharge(variables, size) + costOf(items, variables, parents * scale * size);
  }
  return cost;
}

/** The document must be valid and within the limits, which bound the work of expanding its fragments. */
export function planCost(schema: GraphQLSchema, document: DocumentNode, operation: OperationDefinitionNode): CostPlan {
  const plan = emptyPlan();
  const root = schema.getRootType(operation.operation);
  const planner = new Planner(schema, fragmentsOf(document), operation);
  for (const selected of root ? planner.collect([operation.selectionSet], root) : []) planner.add(selected, plan, 1);
  return plan;
}

/** One place in the answer. Execution merges the fields that share it, so they are paid for once. */
interface Selected {
  parent: GraphQLNamedType;
  field: SchemaField;
  node: FieldNode;
  below: SelectionSetNode[];
}

const emptyPlan = (): CostPlan => ({ once: 0, perParent: 0, lists: [] });
const isList = ({ type }: SchemaField): boolean => isListType(getNullableType(type));
const isConnection = (type: GraphQLNamedType): boolean => isObjectType(type) && 'pageInfo' in type.getFields();
const isEdge = (type: GraphQLNamedType): boolean =>
  isObjectType(type) && 'cursor' in type.getFields() && 'node' in type.getFields();

class Planner {
  constructor(
    private readonly schema: GraphQLSchema,
    private readonly fragments: Fragments,
    private readonly operation: OperationDefinitionNode,
  ) {}

  /** It errs toward more: `@skip` is ignored, and the fragments on all the possible types add up. */
  collect(selectionSets: SelectionSetNode[], type: GraphQLNamedType): Selected[] {
    const places = new Map<string, Selected>();
    const visit = ({ selections }: SelectionSetNode, parent: GraphQLNamedType): void => {
      for (const node of selections) {
        if (node.kind !== Kind.FIELD) {
          const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : this.fragments.get(node.name.value);
          const condition = fragment?.typeCondition && this.schema.getType(fragment.typeCondition.name.value);
          if (fragment) visit(fragment.selectionSet, condition ?? parent);
          continue;
        }
        const field = fieldOf(parent, node.name.value);
        if (!field) continue;
        const key = `${parent.name}.${(node.alias ?? node.name).value}`;
        const selected = places.get(key) ?? { parent, field, node, below: [] };
        places.set(key, selected);
        if (node.selectionSet) selected.below.push(node.selectionSet);
      }
    };
    for (const selectionSet of selectionSets) visit(selectionSet, type);
    return [...places.values()];
  }

  /** Adds a field that is resolved `scale` times for each parent of the plan. */
  add(selected: Selected, plan: CostPlan, scale: number): void {
    const { parent, field, node } = selected;
    const type = getNamedType(field.type);
    plan.perParent += scale * Number(field.extensions.cost ?? 0);
    if (parent === this.schema.getMutationType()) plan.once += PRICES.mutation;
    const rendering = renderingSizing(field, node, this.operation);
    if (rendering) addList(plan, rendering, scale);

    if (isIntrospectionType(type) || isIntrospectionType(parent)) {
      const count = scale * this.introspectionSize(field);
      plan.perParent += count * PRICES.scalar;
      this.addBelow(selected, plan, count);
    } else if (isLeafType(type)) {
      const isCount = field.name.endsWith('Count') && !field.extensions.isStored;
      if (isCount) plan.once += PRICES.countStatement;
      plan.perParent += scale * (isCount ? PRICES.count : PRICES.scalar);
    } else if (isConnection(type)) {
      this.addConnection(selected, plan, scale);
    } else if (isEdge(parent) || isConnection(parent)) {
      // The node of an edge and the page's info come with the page.
      this.addBelow(selected, plan, scale);
    } else {
      // A stored value comes with its parent.
      if (!field.extensions.isStored) plan.once += PRICES.statement;
      const sizing = isList(field) && lookupSizing(field, node, this.operation);
      if (sizing) this.addObjects(selected, addList(plan, sizing, scale), 1);
      else
        this.addObjects(
          selected,
          plan,
          isList(field) ? scale * Number(field.extensions.assumedSize ?? SHORT_LIST_SIZE) : scale,
        );
    }
  }

  private addConnection({ field, node, below }: Selected, plan: CostPlan, scale: number): void {
    plan.once += PRICES.statement;
    plan.perParent += scale * PRICES.object;
    const items = addList(plan, connectionSizing(field, node, this.operation), scale);
    const parts = this.collect(below, getNamedType(field.type));
    for (const part of parts) {
      if (isList(part.field)) this.addObjects(part, items, 1);
      else this.add(part, plan, scale);
    }
    // The rows are read for `pageInfo` alone too.
    if (parts.some((part) => part.field.name === 'pageInfo')) items.perParent ||= PRICES.object;
  }

  private addObjects(selected: Selected, plan: CostPlan, count: number): void {
    plan.perParent += count * PRICES.object;
    this.addBelow(selected, plan, count);
  }

  private addBelow({ field, below }: Selected, plan: CostPlan, scale: number): void {
    for (const child of this.collect(below, getNamedType(field.type))) this.add(child, plan, scale);
  }

  private introspectionSize(field: SchemaField): number {
    if (field.name === 'types') return Object.keys(this.schema.getTypeMap()).length;
    // Only lists and non-null types wrap another, so the long chain that clients ask for soon ends in null.
    if (field.name === 'ofType') return 0.5;
    return isList(field) ? INTROSPECTION_LIST_SIZE : 1;
  }
}

function fieldOf(parent: GraphQLNamedType, name: string): SchemaField | undefined {
  const own = isObjectType(parent) || isInterfaceType(parent) ? parent.getFields()[name] : undefined;
  return own ?? [TypeNameMetaFieldDef, SchemaMetaFieldDef, TypeMetaFieldDef].find((field) => field.name === name);
}

function addList(plan: CostPlan, sizing: Sizing, scale: number): CostPlan {
  const items = emptyPlan();
  plan.lists.push({ sizing, scale, items });
  return items;
}
