import { z } from 'zod';
import type { Registry } from '../../platform/platform.js';
import { and, or, raw, type Sql, sql } from '../../platform/postgres/sql.js';
import { type Collection, collectionOf, fieldsOf } from '../collection.js';
import { type Field, pickFields, withFormerNames } from '../field.js';
import {
  type Condition,
  type Conditions,
  condition,
  conditionGroup,
  type Filter,
  type FilterScope,
  not,
  valueList,
} from '../filter.js';
import { dateTime, idOf, int32, slugLookup, text } from '../validation.js';
import { filterKeyOf, INDEXED_LENGTH, NO_NUMBER, NO_TEXT, requireReadable, textOf } from './columns.js';

const MAX_COMPARED_LENGTH = 2000;
const comparedText = text(MAX_COMPARED_LENGTH);
export const comparedInstant = dateTime.transform((date) => date.toISOString());

/** A field's own bounds do not apply: a filter may ask for what no row can have. */
function comparedRule(field: Field): z.ZodType {
  if (field.kind === 'int') return int32;
  if (field.kind === 'float') return z.number();
  if (field.kind === 'boolean') return z.boolean();
  return field.kind === 'dateTime' ? comparedInstant : comparedText;
}

const isNull = (missing: (scope: FilterScope) => Sql): Condition<boolean> =>
  condition(z.boolean(), (wanted, scope) => (wanted ? missing(scope) : not(missing(scope))));

/** For a key of some SQL type in which a missing value is `absent`, which lies above all others. */
export function rangeConditions(key: () => Sql, type: string, absent: string, rule: z.ZodType): Conditions {
  const compared = (operator: string): Condition =>
    condition(rule, (value) =>
      and(
        sql`${key()} ${raw(operator)} ${String(value)}::${raw(type)}`,
        operator.startsWith('>') && sql`${key()} < ${raw(absent)}`,
      ),
    );
  return {
    eq: compared('='),
    in: condition(valueList(rule), (values) => sql`${key()} = ANY(${values.map(String)}::${raw(type)}[])`),
    gt: compared('>'),
    gte: compared('>='),
    lt: compared('<'),
    lte: compared('<='),
    isNull: isNull(() => sql`${key()} = ${raw(absent)}`),
  };
}

/** `indexed` is the start of `whole`, by which an index finds it. */
export function textConditions(indexed: () => Sql, whole: () => Sql, rule: z.ZodType<string>): Conditions {
  const start = (value: string): string => [...value].slice(0, INDEXED_LENGTH).join('');
  return {
    eq: condition(rule, (value) => and(sql`${indexed()} = ${start(value)}`, sql`${whole()} = ${value}`)),
    in: condition(valueList(rule), (values) =>
      and(sql`${indexed()} = ANY(${values.map(start)}::text[])`, sql`${whole()} = ANY(${values}::text[])`),
    ),
    startsWith: condition(rule, (prefix) =>
      and(
        sql`${indexed()} BETWEEN ${start(prefix)} AND ${start(prefix) + '\u{10ffff}'.repeat(2)}`,
        sql`starts_with(${whole()}, ${prefix})`,
      ),
    ),
    isNull: isNull(() => sql`${indexed()} IS NULL`),
  };
}

/** For a list in each row. */
export function listConditions<Value>(
  rule: z.ZodType<Value>,
  holdsAny: (values: Value[], scope: FilterScope) => Sql,
): Conditions {
  return {
    any: condition(valueList(rule), holdsAny),
    all: condition(valueList(rule), (values, scope) => and(...values.map((value) => holdsAny([value], scope)))),
    none: condition(valueList(rule), (values, scope) => not(holdsAny(values, scope))),
  };
}

export const hasSlug = ({ entity }: Collection): boolean => entity.columnsFor().includes('slug');

/** A target counts only if the actor can see it, so that no filter tells a hidden one from none. */
function visibleIds({ entity }: Collection, { actor }: FilterScope, where: Sql): Sql {
  return sql`SELECT ${entity.id}::text FROM ${entity.table} WHERE ${and(where, entity.visibleTo(actor))}`;
}

function referenceConditions(key: () => Sql, target: Collection): Conditions {
  const { entity, subject } = target;
  const is = (scope: FilterScope, where: Sql): Sql => sql`${key()} = (${visibleIds(target, scope, where)})`;
  const withSlug = (slug: string, scope: FilterScope): Sql =>
    is(scope, sql`${subject.publicationId} = ${scope.publicationId} AND ${raw(entity.alias)}.slug = ${slug}`);
  return {
    eq: condition(idOf(entity.name), (id, scope) => is(scope, sql`${entity.id} = ${id}::uuid`)),
    in: condition(
      valueList(idOf(entity.name)),
      (ids, scope) => sql`${key()} = ANY(ARRAY(${visibleIds(target, scope, sql`${entity.id} = ANY(${ids}::uuid[])`)}))`,
    ),
    ...(hasSlug(target) && { slug: condition(slugLookup, withSlug) }),
    // The id is taken out first, since the target's table may have the same alias as the source's.
    isNull: isNull(
      (scope) => sql`NOT EXISTS (SELECT FROM (SELECT ${key()}::uuid) referred (id)
        CROSS JOIN LATERAL (${visibleIds(target, scope, sql`${entity.id} = referred.id`)}) target)`,
    ),
  };
}

function operatorsOf(registry: Registry, { entity }: Collection, field: Field, name: string): Conditions {
  // A field's key is known only once the database is open.
  const key = (): Sql => raw(filterKeyOf(entity.alias, field, name));
  switch (field.kind) {
    case 'int':
    case 'float':
      return rangeConditions(key, 'float8', NO_NUMBER, comparedRule(field));
    case 'dateTime':
    case 'boolean':
      return rangeConditions(key, 'text', NO_TEXT, comparedRule(field));
    case 'reference':
      return referenceConditions(key, collectionOf(registry, field.to));
    case 'list': {
      if (field.of.kind !== 'reference') {
        return listConditions(comparedRule(field.of), (values) =>
          or(values.length > 0 && sql`${key()} @> ANY(${values.map((value) => JSON.stringify([value]))}::jsonb[])`),
        );
      }
      const target = collectionOf(registry, field.of.to);
      return listConditions(idOf(field.of.to), (ids, scope) => {
        return sql`${key()} ?| ARRAY(${visibleIds(target, scope, sql`${target.entity.id} = ANY(${ids}::uuid[])`)})`;
      });
    }
    default:
      return textConditions(key, () => raw(textOf(entity.alias, field, name)), comparedText);
  }
}

/** A condition for each of a collection's fields that is declared with `filter`. */
export function fieldConditions(registry: Registry, collection: Collection): Conditions {
  const filtered = withFormerNames(pickFields(fieldsOf(registry, collection), ({ filter }) => filter));
  return Object.fromEntries(
    filtered.map(({ field, name, current }) => {
      const { rule, where } = conditionGroup(operatorsOf(registry, collection, field, current));
      const guarded = (operators: Filter, scope: FilterScope): Sql => {
        const isGiven = Object.values(operators).some((value) => value != null);
        if (isGiven) scope.guards.push(requireReadable(scope.actor, collection, field));
        return where(operators, scope);
      };
      return [name, { rule, where: guarded }];
    }),
  );
}

/** The same under `custom`, as a built-in type has them. */
export function customConditions(registry: Registry, collection: Collection): Conditions {
  const conditions = fieldConditions(registry, collection);
  return Object.keys(conditions).length > 0 ? { custom: conditionGroup(conditions) } : {};
}
