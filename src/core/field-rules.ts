import { z } from 'zod';
import {
  type AlwaysGiven,
  type Field,
  type FieldMap,
  inputName,
  isNullable,
  type RowOf,
  type ValueOf,
  type Writable,
  withFormerNames,
  writableFields,
} from './field.js';
import { keptIfOmitted } from './validation.js';

export type Purpose = 'create' | 'update';

type CreateShape<Map extends FieldMap> = {
  [Name in Writable<Map>]: Map[Name] extends AlwaysGiven
    ? z.ZodType<ValueOf<Map[Name]>>
    : z.ZodOptional<z.ZodType<ValueOf<Map[Name]> | null>>;
};

type UpdateShape<Map extends FieldMap> = { [Name in Writable<Map>]: z.ZodOptional<z.ZodType<RowOf<Map>[Name]>> };

function shapeOf(fields: FieldMap, ruleOf: (field: Field) => z.ZodType): Record<string, z.ZodType> {
  const entries = Object.entries(writableFields(fields));
  return Object.fromEntries(entries.map(([name, field]) => [inputName(field, name), ruleOf(field)]));
}

export function mustBeGiven({ required, default: fallback }: Field): boolean {
  return required === true && fallback === undefined;
}

/** The rules for a new object, which leave out what the input does. */
export function givenShape(fields: FieldMap): Record<string, z.ZodType> {
  return shapeOf(fields, (field) => (mustBeGiven(field) ? field.rule : field.rule.nullish()));
}

/** The rules for a new object. A field that is left out or null gets its default. */
export function createShape<Map extends FieldMap>(fields: Map): CreateShape<Map> {
  return shapeOf(fields, ({ rule, required, default: fallback }) => {
    if (fallback === undefined) return required ? rule : rule.nullish();
    return rule.nullish().transform((value) => value ?? fallback);
  }) as CreateShape<Map>;
}

/** The rules for a change. A field that is left out keeps its value, and null clears it. */
export function updateShape<Map extends FieldMap>(fields: Map): UpdateShape<Map> {
  return shapeOf(fields, (field) => {
    const clearable = field.rule.nullable();
    if (field.kind === 'list' && !field.required) return clearable.transform((items) => items ?? []).optional();
    return isNullable(field) ? clearable.optional() : keptIfOmitted(field.rule);
  }) as UpdateShape<Map>;
}

/** Lets an object's rule take each renamed field under its former name too. */
export function takingFormerNames<Output>(
  fields: FieldMap,
  rule: z.ZodType<Output>,
  nameOf: (field: Field, name: string) => string = inputName,
): z.ZodType<Output> {
  const renames = withFormerNames(fields)
    .filter(({ deprecationReason }) => deprecationReason)
    .map(({ field, name, current }) => [nameOf(field, name), nameOf(field, current)] as const);
  if (renames.length === 0) return rule;
  return z.preprocess((given, context) => {
    if (typeof given !== 'object' || given === null) return given;
    const renamed: Record<string, unknown> = { ...given };
    for (const [former, current] of renames) {
      const value = renamed[former];
      delete renamed[former];
      if (renamed[current] === undefined || (renamed[current] === null && value != null)) renamed[current] = value;
      else if (value != null) {
        context.addIssue({ code: 'custom', path: [former], message: `Cannot be combined with ${current}` });
      }
    }
    return renamed;
  }, rule);
}
