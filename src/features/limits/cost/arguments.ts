import {
  type FieldNode,
  type GraphQLField,
  type GraphQLInputFieldMap,
  getNamedType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isListType,
  Kind,
  type OperationDefinitionNode,
  type ValueNode,
  valueFromASTUntyped,
} from 'graphql';
import { MAX_FILTER_CONDITIONS, measureFilter } from '../../../core/filter.js';
import { DEFAULT_PAGE_SIZE, MAX_OFFSET, MAX_PAGE_SIZE } from '../../../core/paging/arguments.js';
import { traitsOf } from '../../../graphql/mutation.js';
import { PRICES } from './prices.js';

declare module '../../../graphql/mutation.js' {
  interface MutationTraits {
    /** How many characters of its input it renders, which it is priced by. The input is not validated yet. */
    renders?(input: Record<string, unknown>): number;
  }
}

export type Variables = Readonly<Record<string, unknown>>;
export type SchemaField = GraphQLField<unknown, unknown>;
type Reader = (variables: Variables) => unknown;

/** How the arguments of a list decide its price. */
export interface Sizing {
  size(variables: Variables): number;
  /** The points for each parent that come on top of the items. */
  surcharge(variables: Variables, size: number): number;
}

export function connectionSizing(field: SchemaField, node: FieldNode, operation: OperationDefinitionNode): Sizing {
  const read = (...path: string[]): Reader => argumentReader(node, path, operation);
  const [first, last, offset, page] = [read('first'), read('last'), read('offset'), read('page')];
  const searches = field.args.flatMap(({ name, type }) => {
    const input = getNullableType(type);
    if (name === 'search') return [read(name)];
    return isInputObjectType(input) && 'search' in input.getFields() ? [read(name, 'search')] : [];
  });
  const narrowing = narrowingPrice(field, read);
  const longest = Number(field.extensions.assumedSize ?? MAX_PAGE_SIZE);
  return {
    size: (variables) =>
      Math.min(longest, inRange(first(variables) ?? last(variables) ?? DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE)),
    surcharge(variables, size): number {
      const skipped = inRange(offset(variables) ?? (Number(page(variables) ?? 1) - 1) * size, MAX_OFFSET);
      const searching = searches.some((search) => search(variables)) ? PRICES.search : 0;
      return skipped * PRICES.skippedRow + searching + narrowing(variables);
    },
  };
}

/** For a list that gives one item for each in a list argument, as `nodes(ids)` does. Null for any other. */
export function lookupSizing(field: SchemaField, node: FieldNode, operation: OperationDefinitionNode): Sizing | null {
  const argument = field.args.find(({ type }) => isListType(getNullableType(type)));
  if (!argument) return null;
  const read = argumentReader(node, [argument.name], operation);
  return {
    size(variables): number {
      const keys = read(variables);
      return Array.isArray(keys) ? inRange(keys.length, MAX_PAGE_SIZE) : 1;
    },
    surcharge: () => 0,
  };
}

/** For a mutation that renders a text of its input. Null for any other field. */
export function renderingSizing(
  field: SchemaField,
  node: FieldNode,
  operation: OperationDefinitionNode,
): Sizing | null {
  const rendered = traitsOf(field).renders;
  if (!rendered) return null;
  const read = argumentReader(node, ['input'], operation);
  return { size: () => 0, surcharge: (variables) => rendered(Object(read(variables))) * PRICES.renderedCharacter };
}

/** The points for a filter that takes `and`, `or` and `not`, and for an order that no index gives. */
function narrowingPrice(field: SchemaField, read: (...path: string[]) => Reader): (variables: Variables) => number {
  const fieldsOf = (name: string): GraphQLInputFieldMap => {
    const type = getNamedType(field.args.find((argument) => argument.name === name)?.type);
    return isInputObjectType(type) ? type.getFields() : {};
  };
  const [conditions, orders] = [fieldsOf('filter'), getNamedType(fieldsOf('orderBy').field?.type)];
  if (!conditions.and) return () => 0;
  const [readFilter, readOrder, readLanguage] = [read('filter'), read('orderBy', 'field'), read('orderBy', 'language')];
  return (variables) => {
    const [filter, order] = [readFilter(variables), readOrder(variables)];
    const sortsAll =
      readLanguage(variables) || (order && isEnumType(orders) && orders.getValue(String(order))?.extensions.mayScan);
    if (!filter) return sortsAll ? PRICES.scan : 0;
    const priced = Object.entries(filter).filter(([name]) => !conditions[name]?.extensions.isFree);
    const measure = measureFilter(Object.fromEntries(priced));
    const count = inRange(measure.conditions, MAX_FILTER_CONDITIONS);
    return count * PRICES.condition + (measure.mayScan || sortsAll ? PRICES.scan : 0);
  };
}

/** A value out of range is free: the resolver refuses it, with a better message, before it reads anything. */
function inRange(value: unknown, max: number): number {
  return typeof value === 'number' && value >= 0 && value <= max ? value : 0;
}

function argumentReader(node: FieldNode, [name, ...path]: string[], operation: OperationDefinitionNode): Reader {
  return valueReader(node.arguments?.find((argument) => argument.name.value === name)?.value, path, operation);
}

/** Reads the value at a path into a literal or a variable, doing now all that does not depend on the variables. */
function valueReader(value: ValueNode | undefined, path: string[], operation: OperationDefinitionNode): Reader {
  if (value?.kind === Kind.VARIABLE) {
    const name = value.name.value;
    const definition = operation.variableDefinitions?.find(({ variable }) => variable.name.value === name);
    const readDefault = valueReader(definition?.defaultValue, path, operation);
    return (variables) =>
      Object.hasOwn(variables, name)
        ? path.reduce((parent, key) => (parent as Variables | null | undefined)?.[key], variables[name])
        : readDefault(variables);
  }
  if (value?.kind === Kind.OBJECT && path.length > 0) {
    return valueReader(value.fields.find(({ name }) => name.value === path[0])?.value, path.slice(1), operation);
  }
  if (value?.kind === Kind.OBJECT) {
    const readers = value.fields.map((inner) => [inner.name.value, valueReader(inner.value, [], operation)] as const);
    return (variables) => Object.fromEntries(readers.map(([name, reader]) => [name, reader(variables)]));
  }
  if (value?.kind === Kind.LIST && path.length === 0) {
    const readers = value.values.map((item) => valueReader(item, [], operation));
    return (variables) => readers.map((reader) => reader(variables));
  }
  const constant = value && path.length === 0 ? valueFromASTUntyped(value) : undefined;
  return () => constant;
}
