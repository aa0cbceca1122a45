import { uniqueKeyOf } from '../../../../core/custom/columns.js';
import { or, raw, type Sql, sql } from '../../../../platform/postgres/sql.js';
import { groupOf } from '../../translations/group.js';
import type { Departure } from './keys.js';
import type { ModelRecord } from './record.js';
import { type Declared, kindOf, lastKeyOf, type Shape, shapeOf } from './shape.js';
import { describeRows, type Found, hasValue, holdsValues, lacksValue, type StoredRows, typeOf } from './stored-rows.js';

/** A way in which stored rows may fail to fit a config. */
export interface Check {
  find(rows: StoredRows): Promise<Found>;
  describe(rows: string): string;
  /** Such rows can still be read and changed, so it only warns. */
  isHarmless?: boolean;
}

export async function runChecks(rows: StoredRows, checks: Check[]): Promise<string[]> {
  const misfits: string[] = [];
  for (const { find, describe } of checks) {
    const found = await find(rows);
    if (found.count > 0) misfits.push(describe(describeRows(found)));
  }
  return misfits;
}

const where =
  (path: string, condition: Sql): Check['find'] =>
  (rows) =>
    rows.where(typeOf(path), condition);

export function departureCheck({ label, field, from, reason }: Departure): Check {
  return {
    find: where(from.path, holdsValues(from.path, from.shape)),
    describe: (rows) =>
      reason === 'kind'
        ? `${label} is now ${kindOf(shapeOf(field))}, but is stored as ${kindOf(from.shape)} in ${rows}. Give the new field another name, or remove the old one and purge it first.`
        : `${label} is renamed from ${field.renamedFrom}, but has values of its own in ${rows}. Rename it to something else first, or remove it and purge it.`,
  };
}

export function uniqueCheck({ path, label, field, name }: Declared): Check[] {
  if (!field?.unique) return [];
  return [
    {
      find: (rows) => rows.sharing(typeOf(path), raw(uniqueKeyOf('stored', field, name))),
      describe: (rows) => `${label} is unique, but values are repeated in ${rows}. Change them first.`,
    },
  ];
}

/**
 * Only what is stricter than before is checked. Rows may have been written under the newest config and under the one
 * that started last, and either may have lacked the field.
 */
export function checksOf(declared: Declared, record: ModelRecord): Check[] {
  const { path, label, shape } = declared;
  const earlier = [record.newestId, record.lastStartedId].map(
    (id) => record.at(path).find(({ modelId }) => modelId === id)?.shape,
  );
  const anyEarlier = (test: (before: Shape) => unknown): boolean => earlier.some((before) => !before || test(before));
  const checks: Check[] = [];
  if (shape.singleton && anyEarlier(({ singleton }) => !singleton)) {
    const withSeveralGroups = sql`
      SELECT publication_id FROM entries WHERE type = ${path} GROUP BY 1 HAVING count(DISTINCT ${groupOf('entries')}) > 1`;
    checks.push({
      find: where(path, sql`stored.publication_id IN (${withSeveralGroups})`),
      describe: (rows) =>
        `${label} is a singleton, but ${rows} share a publication. Delete all but one and its translations in each first.`,
    });
  }
  if (shape.required && anyEarlier(({ required }) => !required)) {
    const isEmpty = shape.items && hasValue(path, raw("value = '[]'"));
    checks.push({
      find: where(path, or(lacksValue(path, lastKeyOf(path)), isEmpty)),
      describe: (rows) =>
        `${label} is required, but is missing in ${rows}. Give it a default, or fill it in while it is optional.`,
    });
  }
  if (earlier.includes(undefined)) checks.push(...formCheck(declared));
  const { values } = shape;
  if (values && anyEarlier((before) => !before.values?.every((value) => values.includes(value)))) {
    checks.push({
      find: where(path, hasValue(path, sql`value #>> '{}' <> ALL(${values}::text[])`, { items: true })),
      describe: (rows) =>
        `${label} allows only ${values.join(', ')}, but has another value in ${rows}. Change those first.`,
    });
  }
  if (anyEarlier((before) => isTighter(before, shape) || isTighter(before.items, shape.items))) {
    checks.push(...boundsCheck(declared));
  }
  return checks;
}

const is = (type: string): string => `jsonb_typeof(value) = '${type}'`;
const TEXT = "value #>> '{}'";
const NUMBER = `CASE WHEN ${is('number')} THEN value::float8 END`;
const IS_INSTANT = `${TEXT} ~ '^\\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\d\\.\\d{3}Z$'`;
/** How a value of each kind is stored. */
const FORMS: Partial<Record<Shape['kind'], string>> = {
  text: is('string'),
  url: is('string'),
  enum: is('string'),
  int: `${TEXT} ~ '^-?\\d+$' AND ${NUMBER} BETWEEN ${-(2 ** 31)} AND ${2 ** 31 - 1}`,
  float: is('number'),
  boolean: is('boolean'),
  dateTime: IS_INSTANT,
  reference: `${TEXT} ~ '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$'`,
  markdown: `${is('object')} AND value ?& '{markdown,html}'`,
  group: is('object'),
  block: is('object'),
};

/** An import keeps values that the config does not declare, so even a field that is new here may have some. */
function formCheck({ path, label, shape }: Declared): Check[] {
  const form = FORMS[shape.kind];
  const conditions = [
    form && hasValue(path, raw(`(${form}) IS NOT TRUE`), { items: shape.items !== undefined }),
    shape.items && hasValue(path, raw(`NOT ${is('array')}`)),
  ];
  if (!conditions.some(Boolean)) return [];
  return [
    {
      find: where(path, or(...conditions)),
      describe: (rows) =>
        `${label} is ${kindOf(shape)}, but is stored as something else in ${rows}. Give the field another name, or purge those values first.`,
    },
  ];
}

type Bounds = Pick<Shape, 'min' | 'max'>;

function isTighter(before: Bounds = {}, { min = -Infinity, max = Infinity }: Bounds = {}): boolean {
  return min > (before.min ?? -Infinity) || max < (before.max ?? Infinity);
}

/** What the bounds of each kind apply to. */
const MEASURES: Partial<Record<Shape['kind'], string>> = {
  int: NUMBER,
  float: NUMBER,
  dateTime: `CASE WHEN ${IS_INSTANT} THEN extract(epoch FROM (${TEXT})::timestamptz) * 1000 END`,
  text: `length(${TEXT})`,
  markdown: "length(value ->> 'markdown')",
  json: 'length(value::text)',
};

function boundsCheck({ path, label, shape }: Declared): Check[] {
  const outside = (measure: string | undefined, { min, max }: Bounds, items: boolean): Sql | undefined => {
    if (!measure || (min === undefined && max === undefined)) return undefined;
    const test = sql`${raw(measure)} NOT BETWEEN ${String(min ?? -Infinity)}::float8 AND ${String(max ?? Infinity)}::float8`;
    return hasValue(path, test, { items });
  };
  const conditions = [
    outside(MEASURES[shape.kind], shape, shape.items !== undefined),
    // A list that is empty and required is named by another check.
    outside(`CASE WHEN ${is('array')} THEN nullif(jsonb_array_length(value), 0) END`, shape.items ?? {}, false),
  ];
  if (!conditions.some(Boolean)) return [];
  return [
    {
      find: where(path, or(...conditions)),
      describe: (rows) =>
        `${label} is outside its bounds in ${rows}. Those values stay, and only a new value must keep the bounds.`,
      isHarmless: true,
    },
  ];
}
