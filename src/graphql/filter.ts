import type { InputFieldMap, InputType } from '@pothos/core';
import type { Actor } from '../core/actor.js';
import { type Collection, collectionOf, fieldsOf } from '../core/collection.js';
import { hasSlug } from '../core/custom/conditions.js';
import type { Listing, Within } from '../core/custom/listing.js';
import { type Field, pickFields, withFormerNames } from '../core/field.js';
import { MAX_FILTER_CONDITIONS, MAX_FILTER_DEPTH, MAX_FILTER_VALUES } from '../core/filter.js';
import type { Scope } from '../core/permissions.js';
import { OrderDirection } from './base-types.js';
import type { Builder, Types } from './builder.js';
import { named } from './define-type.js';
import { scalarType, typeOf } from './field.js';
import type { InputFields } from './mutation.js';

type Input = InputType<Types>;

/** Where a connection stands: on a publication or, with `within`, on the target of a reference. */
export interface ListPlace {
  description: string;
  /** What it takes to read the reference. */
  access?: Scope;
  within?(actor: Actor): Within;
}

const AT_MOST = `at most ${MAX_FILTER_VALUES}`;

const OPERATORS = {
  eq: 'Is exactly this.',
  in: `Is one of these: ${AT_MOST}.`,
  gt: 'Is greater or later than this.',
  gte: 'Is this, or greater or later.',
  lt: 'Is less or earlier than this.',
  lte: 'Is this, or less or earlier.',
  startsWith: 'Starts with this, in the same letter case.',
  slug: 'Has this slug.',
  isNull: 'True for those without a value, false for those with one.',
  any: `Holds at least one of these: ${AT_MOST}.`,
  all: 'Holds every one of these. Each counts as a condition.',
  none: `Holds none of these: ${AT_MOST}.`,
};

type Operator = keyof typeof OPERATORS;

const RANGE: Operator[] = ['eq', 'in', 'gt', 'gte', 'lt', 'lte', 'isNull'];
const OF_LIST: Operator[] = ['any', 'all', 'none'];

const BY_SCALAR = {
  Int: RANGE,
  Float: RANGE,
  DateTime: RANGE,
  Boolean: ['eq', 'isNull'],
  String: ['eq', 'in', 'startsWith', 'isNull'],
} satisfies Record<string, Operator[]>;

function operatorsType(builder: Builder, subject: string, value: Input, operators: Operator[]): Input {
  const typeFor = (operator: Operator): Input | [Input] => {
    if (operator === 'isNull') return 'Boolean';
    if (operator === 'slug') return 'String';
    return operator === 'in' || OF_LIST.includes(operator) ? [value] : value;
  };
  return named(builder, `${subject}Filter`, () =>
    builder.inputType(`${subject}Filter`, {
      description: 'Conditions on one field, all of which must hold. One that is null counts as left out.',
      fields: (t) =>
        Object.fromEntries(
          operators.map((name) => [name, t.field({ type: typeFor(name), description: OPERATORS[name] })]),
        ),
    }),
  );
}

export function scalarFilter(builder: Builder, scalar: keyof typeof BY_SCALAR): Input {
  return operatorsType(builder, scalar, scalar, BY_SCALAR[scalar]);
}

export function listFilter(builder: Builder, itemName: string, item = itemName as Input): Input {
  return operatorsType(builder, `${itemName}List`, item, OF_LIST);
}

function filterType(builder: Builder, field: Field): Input {
  const item = field.kind === 'list' ? field.of : field;
  const value = scalarType(builder, item);
  const name = item.kind === 'enum' ? typeOf(item).name : (value as keyof typeof BY_SCALAR);
  if (field.kind === 'list') return listFilter(builder, name, value);
  if (field.kind === 'enum') return operatorsType(builder, name, value, ['eq', 'in', 'isNull']);
  if (field.kind !== 'reference') return scalarFilter(builder, name as keyof typeof BY_SCALAR);
  const bySlug = hasSlug(collectionOf(builder.options.app.registry, field.to));
  return operatorsType(builder, `${field.to}Reference`, value, [
    'eq',
    'in',
    'isNull',
    ...(bySlug ? ['slug' as const] : []),
  ]);
}

function describeUse({ description, read }: Field): string | undefined {
  return [description, read && `Needs \`${read}\`.`].filter(Boolean).join(' ') || undefined;
}

/** The GraphQL side of `fieldConditions`. */
export function fieldFilters(t: InputFields, collection: Collection): InputFieldMap {
  const fields = pickFields(fieldsOf(t.builder.options.app.registry, collection), ({ filter }) => filter);
  return Object.fromEntries(
    withFormerNames(fields).map(({ field, name, deprecationReason }) => [
      name,
      t.field({ type: filterType(t.builder, field), description: describeUse(field), deprecationReason }),
    ]),
  );
}

/** The GraphQL side of `customConditions`. */
export function customFilter(t: InputFields, { collection, conditions }: Listing): InputFieldMap {
  if (!conditions.custom) return {};
  const { name } = collection.entity;
  const type = t.builder.inputType(`${name}CustomFilter`, {
    description: `Conditions on the fields that this project adds to \`${name}\`.`,
    fields: (inner) => fieldFilters(inner, collection),
  });
  return { custom: t.field({ type, description: "Conditions on this project's own fields." }) };
}

/** The GraphQL side of `filterRule`, with `excludeIds`. */
export function filterInput(
  builder: Builder,
  { collection }: Listing,
  description: string,
  fields: (t: InputFields) => InputFieldMap,
): Input {
  const name = `${collection.entity.name}Filter`;
  const limits = `At most ${MAX_FILTER_CONDITIONS} conditions, and ${MAX_FILTER_DEPTH} levels of \`and\`, \`or\` and \`not\`.`;
  return named(builder, name, () => {
    const type = builder.inputRef<object>(name);
    type.implement({
      description: `${description} ${limits}`,
      fields: ((t: InputFields) => ({
        ...fields(t),
        excludeIds: t.idList({ description: `Leaves these out: ${AT_MOST}.` }),
        and: t.field({ type: [type], description: 'Meets all of these.' }),
        or: t.field({ type: [type], description: 'Meets at least one of these.' }),
        not: t.field({ type, description: 'Does not meet this. A field without a value meets no comparison.' }),
      })) as never,
    });
    return type;
  });
}

/** The GraphQL side of a listing's `orderRule`. The orders in `unindexed` cost more. */
export function orderInput(builder: Builder, listing: Listing, plural: string, unindexed: string[] = []): Input {
  const name = `${listing.collection.entity.name}Order`;
  return named(builder, name, () => {
    const values = [
      ...Object.entries(listing.orders).map(([value, description]) => ({ value, description })),
      ...[...listing.sortFields].map(([value, { field, current, deprecationReason }]) => ({
        value,
        description: describeUse({ ...field, description: `By \`${current}\`. No value counts as the highest.` }),
        deprecationReason,
      })),
    ];
    const fieldType = builder.enumType(`${name}Field`, {
      description: `What ${plural} can be sorted by. Ties are settled by id.`,
      values: Object.fromEntries(
        values.map((one) => [one.value, { ...one, extensions: { mayScan: unindexed.includes(one.value) } }]),
      ),
    });
    return builder.inputType(name, {
      description: `An order for ${plural}. A cursor is valid only in the order that gave it.`,
      fields: (t) => ({
        field: t.field({ type: fieldType, required: true, description: 'What to sort by.' }),
        direction: t.field({ type: OrderDirection(builder), required: true, description: 'Which end comes first.' }),
        ...(listing.textOrders.length > 0 && {
          language: t.string({
            description: `A BCP 47 tag, to sort as that language does. Only for ${listing.textOrders.map((one) => `\`${one}\``).join(', ')}.`,
          }),
        }),
      }),
    });
  });
}
