import { z } from 'zod';
import { constantCase } from '../../../core/custom/listing.js';
import { isObject } from '../../../core/custom/values.js';
import { type Field, type FieldMap, inputName, type Kind, withFormerNames } from '../../../core/field.js';
import { messageOf } from '../../../platform/startup-error.js';
import { MAX_BODY_LENGTH } from '../html/limits.js';

// A config file is run without a type check, and may be JavaScript.

/** A join labels a column with two of these, and PostgreSQL cuts a label at 63 bytes. */
const MAX_NAME_LENGTH = 31;
const MAX_LIST_LENGTH = 1000;
/** Of groups and lists. A variable may have 10 levels, and an input takes up to three of them itself. */
const MAX_DEPTH = 6;

export const fieldName = z
  .string()
  .regex(/^[a-z][A-Za-z\d_]*$/, 'Expected a name such as cookingTime')
  .max(MAX_NAME_LENGTH, `Expected a name of at most ${MAX_NAME_LENGTH} characters`)
  .refine(
    (name) => !(name in Object.prototype) && !['then', 'pageInfo', 'toJSON'].includes(name),
    'This name is reserved',
  );
export const typeName = z.string().regex(/^[A-Z][A-Za-z\d]{0,39}$/, 'Expected a name such as Recipe');

const flag = z.boolean();
const length = z.int().min(1).max(MAX_BODY_LENGTH);
const anything = z.unknown();
const instant = z.iso.datetime({ offset: true, error: 'Expected an instant such as 2026-01-31T09:30:00Z' });
const type = z.strictObject({ name: typeName, description: z.string().optional() });

const COMMON = {
  kind: anything,
  rule: anything,
  bounds: anything,
  description: z.string(),
  label: z.string(),
  required: flag,
  refine: z.instanceof(z.ZodType, { error: "Expected a schema made with the package's `z`" }),
  renamedFrom: fieldName,
  read: z.string(),
  write: z.string(),
  membersOnly: flag,
};
const SCALAR = { default: anything, unique: flag, sort: flag, filter: flag };

const OPTIONS: Partial<Record<Kind, z.ZodRawShape>> = {
  text: { ...SCALAR, min: length, max: length, multiline: flag, search: flag, normalize: z.function() },
  markdown: { max: length, search: flag },
  int: { ...SCALAR, min: z.int32(), max: z.int32() },
  float: { ...SCALAR, min: z.number(), max: z.number() },
  boolean: SCALAR,
  dateTime: { ...SCALAR, min: instant, max: instant },
  enum: { ...SCALAR, type, values: z.record(z.string(), z.string().optional()) },
  url: { ...SCALAR, allowsPath: flag },
  json: { default: anything, max: length },
  group: { type, fields: anything },
  block: { type, fields: anything },
  list: {
    of: anything,
    default: z.tuple([]),
    min: z.int().min(0),
    max: z.int().min(1).max(MAX_LIST_LENGTH),
    filter: flag,
    plural: z.string(),
  },
  reference: { to: z.string(), reverse: fieldName, onDelete: z.enum(['refuse', 'clear']), unique: flag, filter: flag },
};

const TOP_ONLY = ['unique', 'sort', 'filter', 'read', 'write', 'membersOnly'] as const;
const NOT_FILTERED: readonly Kind[] = ['markdown', 'json', 'group', 'block'];

/** What the rest of the project allows a set of fields. */
export interface Surroundings {
  permissions: ReadonlySet<string>;
  targets: ReadonlySet<string>;
  /** Names that the type has of itself. */
  reserved: readonly string[];
  /** Options that make no sense on this type. */
  unsupported: readonly string[];
}

export function describeIssues(at: string, error: z.ZodError | undefined): string[] {
  return (error?.issues ?? []).map(({ path, message }) => `${[at, ...path].join('.')}: ${message}`);
}

/** Every problem of a set of fields, each after its place. */
export function checkFields(at: string, fields: unknown, around: Surroundings, depth = 0): string[] {
  if (!isObject(fields) || Object.keys(fields).length === 0)
    return [`${at}: Expected an object with at least one field`];
  const problems = Object.entries(fields).flatMap(([name, field]) => [
    ...describeIssues(`${at}.${name}`, fieldName.safeParse(name).error),
    ...checkField(`${at}.${name}`, field, around, depth),
  ]);
  const sound = Object.fromEntries(Object.entries(fields).filter(([, field]) => isField(field))) as FieldMap;
  return [...problems, ...findNameClashes(at, sound, depth === 0 ? around.reserved : [])];
}

export function isField(value: unknown): value is Field {
  if (!isObject(value) || !(value.rule instanceof z.ZodType) || !((value.kind as string) in OPTIONS)) return false;
  return value.kind !== 'list' || isField(value.of);
}

function checkField(at: string, field: unknown, around: Surroundings, depth: number, isItem = false): string[] {
  if (!isField(field)) return [`${at}: Expected a field, such as field.text() or field.list(field.text())`];
  if (depth > MAX_DEPTH) return [`${at}: Groups and lists may be at most ${MAX_DEPTH} levels deep`];
  const options = z.strictObject({ ...COMMON, ...OPTIONS[field.kind] }).partial();
  const given: Record<string, unknown> = { ...field };
  const problems = [
    ...TOP_ONLY.map((name) => depth > 0 && given[name] && `${name} works only on a field at the top of its type`),
    given.reverse && depth > Number(isItem) && 'reverse works only on a field at the top of its type',
    ...around.unsupported.map((name) => given[name] && `${name} does not work on this type`),
    ...[field.read, field.write].map(
      (scope) => scope && !around.permissions.has(scope) && `There is no permission ${scope}`,
    ),
    isAbove(given.min, given.max) && 'min is above max',
    field.unique &&
      field.default !== undefined &&
      (field.kind === 'boolean' ? 'A boolean cannot be unique' : 'A unique field cannot have a default'),
    isItem && field.renamedFrom && 'renamedFrom belongs on the list',
    ...problemsOfKind(field, around),
  ];
  const malformed = options.safeParse(field).error;
  return [
    ...describeIssues(at, malformed),
    ...problems.flatMap((problem) => (problem ? `${at}: ${problem}` : [])),
    ...(malformed ? [] : checkDefault(at, field)),
    ...(field.kind === 'list' ? checkField(at, field.of, around, depth + 1, true) : []),
    ...('fields' in field ? checkFields(at, field.fields, around, depth + 1) : []),
  ];
}

function checkDefault(at: string, { kind, rule, default: fallback }: Field): string[] {
  if (kind === 'list' || fallback === undefined) return [];
  if (fallback === null) return [`${at}.default: Expected a value. A field without a default is null`];
  try {
    return describeIssues(`${at}.default`, rule.safeParse(fallback).error);
  } catch (error) {
    // `refine` and `normalize` are the project's own code.
    return [`${at}.default: Checking it failed: ${messageOf(error)}`];
  }
}

function isAbove(min: unknown, max: unknown): boolean {
  const amount = (bound: unknown): number => (typeof bound === 'string' ? Date.parse(bound) : Number(bound));
  return amount(min) > amount(max);
}

function problemsOfKind(field: Field, { targets }: Surroundings): unknown[] {
  switch (field.kind) {
    case 'enum': {
      const values = Object.keys(isObject(field.values) ? field.values : {});
      const bad = values.filter((value) => !/^(?!__|(true|false|null)$)[A-Za-z_]\w*$/.test(value));
      return [
        values.length === 0 && "Expected values, as in field.enum(['EASY', 'HARD'])",
        bad.length > 0 && `GraphQL allows only letters, digits and _ in a value, as in VERY_HARD: ${bad.join(', ')}`,
      ];
    }
    case 'list':
      return [
        field.of.kind === 'list' && 'A list cannot hold lists. Put a group between them',
        field.filter && NOT_FILTERED.includes(field.of.kind) && `A list of ${field.of.kind} cannot be filtered`,
      ];
    case 'block':
      return Object.entries(isObject(field.fields) ? field.fields : {}).map(
        ([name, kind]) =>
          (kind?.kind !== 'group' || kind.required) && `Expected ${name} to be a field.group() that is not required`,
      );
    case 'reference':
      return [
        !targets.has(field.to) &&
          `There is no type ${field.to} to refer to. Expected one of ${[...targets].join(', ')}`,
        field.required && field.onDelete === 'clear' && 'A required reference cannot be cleared',
      ];
    default:
      return [];
  }
}

/** A field claims its name, its former name, and what both become in an input and in an order. */
function findNameClashes(at: string, fields: FieldMap, reserved: readonly string[]): string[] {
  const owners = new Map<string, string>();
  return withFormerNames(fields).flatMap(({ field, name, current, deprecationReason }) => {
    const owner = deprecationReason ? `the former name of ${current}` : current;
    const claims = new Set([name, inputName(field, name), ...(field.sort ? [constantCase(String(name))] : [])]);
    return [...claims].flatMap((claim) => {
      const first = owners.get(claim);
      owners.set(claim, first ?? owner);
      if (reserved.includes(claim)) return `${at}.${current}: Every entry has ${claim} already. Choose another name`;
      return first ? `${at}: The name ${claim} is taken by both ${first} and ${owner}` : [];
    });
  });
}
