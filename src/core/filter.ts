import { z } from 'zod';
import { and, or, type Sql, sql } from '../platform/postgres/sql.js';
import type { Actor } from './actor.js';
import { isObject, own } from './custom/values.js';
import type { Entity } from './reading/entity.js';
import { idOf } from './validation.js';

/** Of `and`, `or` and `not` inside one another. */
export const MAX_FILTER_DEPTH = 3;
export const MAX_FILTER_CONDITIONS = 30;
/** In `in`, `any`, `none` and `excludeIds`. */
export const MAX_FILTER_VALUES = 100;

/** What the conditions of one filter share. */
export interface FilterScope {
  actor: Actor;
  publicationId: Sql;
  /** Conditions that the whole list must meet, however the one that added them is negated or combined. */
  guards: Sql[];
}

/** One key of a filter. */
export interface Condition<Value = never> {
  rule: z.ZodType;
  where(value: Value, scope: FilterScope): Sql;
}

export type Conditions = Record<string, Condition>;
export type Filter = Record<string, unknown>;

export function condition<Value>(
  rule: z.ZodType<Value>,
  where: (value: Value, scope: FilterScope) => Sql,
): Condition<Value> {
  return { rule, where };
}

export function valueList<Value>(rule: z.ZodType<Value>): z.ZodArray<z.ZodType<Value>> {
  return z.array(rule).max(MAX_FILTER_VALUES, `Must hold at most ${MAX_FILTER_VALUES} values`);
}

/** A key that is null counts as left out, since Relay sends null for a variable that has no value. */
function shapeOf(conditions: Conditions): Record<string, z.ZodType> {
  return Object.fromEntries(Object.entries(conditions).map(([name, { rule }]) => [name, rule.nullish()]));
}

export function allOf(conditions: Conditions, filter: Filter, scope: FilterScope): Sql[] {
  return Object.entries(conditions).flatMap(([name, { where }]) => {
    const value = own(filter, name);
    return value == null ? [] : where(value as never, scope);
  });
}

/** A condition whose value is an object of further ones, such as `{ gte, lt }`. */
export function conditionGroup(conditions: Conditions): Condition<Filter> {
  return condition(z.object(shapeOf(conditions)), (filter, scope) => and(...allOf(conditions, filter, scope)));
}

export function excludingIds(entity: Entity): Condition<string[]> {
  return condition(valueList(idOf(entity.name)), (ids) => sql`${entity.id} <> ALL(${ids}::uuid[])`);
}

/** True also where a condition is null, as for a field without a value. */
export const not = (where: Sql): Sql => sql`(${where}) IS NOT TRUE`;

/** The rule for a filter with `and`, `or` and `not`. The keys of `top` choose the list, and so cannot be inside those. */
export function filterRule<Top extends z.ZodRawShape>(
  conditions: Conditions,
  top: Top,
): z.ZodType<z.output<z.ZodObject<Top>> & Filter> {
  const refused = (message: string): z.ZodType => z.null(message).optional();
  const topOnly = Object.keys(top).map((name) => [name, refused('Cannot be inside `and`, `or` or `not`')]);
  const tooDeep = refused(`Must be at most ${MAX_FILTER_DEPTH} levels of \`and\`, \`or\` and \`not\` deep`);
  const shapeAt = (depth: number): Record<string, z.ZodType> => {
    if (depth === MAX_FILTER_DEPTH) return { ...shapeOf(conditions), and: tooDeep, or: tooDeep, not: tooDeep };
    const inner = z.object({ ...shapeAt(depth + 1), ...Object.fromEntries(topOnly) });
    const several = z.array(inner).nullish();
    return { ...shapeOf(conditions), and: several, or: several, not: inner.nullish() };
  };
  return z
    .object({ ...shapeAt(0), ...top })
    .refine(
      (filter) => measureFilter(filter).conditions <= MAX_FILTER_CONDITIONS,
      `Must have at most ${MAX_FILTER_CONDITIONS} conditions`,
    ) as never;
}

/** Negating a filter whose variables have no values must not filter out everything. */
function isEmpty(value: unknown): boolean {
  return value == null || (isObject(value) && !(value instanceof Date) && Object.values(value).every(isEmpty));
}

export function filterWhere(conditions: Conditions, filter: Filter, scope: FilterScope): Sql {
  const logic = filter as { and?: Filter[] | null; or?: Filter[] | null; not?: Filter | null };
  const inner = (part: Filter): Sql => filterWhere(conditions, part, scope);
  return and(
    ...allOf(conditions, filter, scope),
    ...(logic.and ?? []).map(inner),
    logic.or && or(...logic.or.map(inner)),
    logic.not && !isEmpty(logic.not) && not(inner(logic.not)),
  );
}

/** What no index narrows. */
const SCANNING = ['or', 'not', 'none', 'isNull', 'languages'];

/** Counts the conditions of a filter that may not be valid yet. An empty filter inside another counts as one. */
export function measureFilter(filter: unknown): { conditions: number; mayScan: boolean } {
  const measure = { conditions: 0, mayScan: false };
  const visit = (value: unknown): void => {
    if (Array.isArray(value) && isObject(value[0])) {
      for (const part of value) visit(part);
      return;
    }
    const given = isObject(value) ? Object.entries(value).filter(([, inner]) => inner != null) : [];
    if (given.length === 0 && value !== filter) measure.conditions++;
    for (const [name, inner] of given) {
      measure.mayScan ||= SCANNING.includes(name);
      // Each value of `all` is a subquery of its own.
      if (name === 'all' && Array.isArray(inner)) measure.conditions += Math.max(inner.length, 1);
      else visit(inner);
    }
  };
  visit(filter);
  return measure;
}
