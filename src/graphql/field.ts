import type { InputType, FieldMap as OutputFieldMap, OutputType } from '@pothos/core';
import type { Writable } from '../core/field.js';
import {
  type EnumType,
  type Field,
  type FieldMap,
  type GroupType,
  isNullable,
  mapFields,
  type RowOf,
  writableFields,
} from '../core/field.js';
import type { Builder, Fields, Types } from './builder.js';
import { defineEnum, defineType } from './define-type.js';
import type { InputField, InputFields } from './mutation.js';

/** The types that declarations have named so far. Several fields may share one. */
const namedTypes = defineType(() => new Map<string, unknown>());

function named<Ref>(builder: Builder, name: string, create: () => Ref): Ref {
  const refs = namedTypes(builder);
  if (!refs.has(name)) refs.set(name, create());
  return refs.get(name) as Ref;
}

export function enumRef<Value extends string>(
  builder: Builder,
  { name, description, values }: EnumType<Value>,
): PothosSchemaTypes.EnumRef<Types, Value> {
  return named(builder, name, () => defineEnum(name, description, values)(builder));
}

function groupRef(builder: Builder, { name, description, fields }: GroupType): OutputType<Types> {
  return named(builder, name, () =>
    builder
      .objectRef<RowOf<FieldMap>>(name)
      .implement({ access: 'inherited', description, fields: (t) => outputFields(t, fields) }),
  );
}

function groupInputRef(builder: Builder, { name, description, fields }: GroupType): InputType<Types> {
  return named(builder, `${name}Input`, () =>
    builder.inputType(`${name}Input`, { description, fields: (t) => inputFields(t, fields, 'create') }),
  );
}

function leafType(builder: Builder, field: Field): 'String' | 'Boolean' | PothosSchemaTypes.EnumRef<Types, string> {
  if (field.kind === 'enum') return enumRef(builder, field.of);
  return field.kind === 'boolean' ? 'Boolean' : 'String';
}

/** Exposes each field under its own name, so that a read selects only the columns that were asked for. */
export function outputFields<Map extends FieldMap, Row extends RowOf<Map>>(
  t: Fields<Row>,
  fields: Map,
): OutputFieldMap {
  return mapFields(fields, (field, name) =>
    t.expose(
      name as never,
      {
        type: field.kind === 'list' ? [groupRef(t.builder, field.of)] : leafType(t.builder, field),
        nullable: isNullable(field),
        description:
          field.kind === 'list' ? `${field.description.replace(/\.$/, '')}: ${field.bounds}.` : field.description,
      } as never,
    ),
  );
}

/** The GraphQL side of `createShape` or `updateShape`. */
export function inputFields<Map extends FieldMap>(
  t: InputFields,
  fields: Map,
  purpose: 'create' | 'update',
): Record<Writable<Map>, InputField<unknown>> {
  const isNew = purpose === 'create';
  return mapFields(writableFields(fields), (field) =>
    t.field({
      type: field.kind === 'list' ? [groupInputRef(t.builder, field.of)] : leafType(t.builder, field),
      required: isNew && field.required === true,
      description: describeInput(field, isNew),
    }),
  ) as never;
}

function describeInput(field: Field, isNew: boolean): string {
  const { summary, note } = field.input ?? {};
  const lead = [summary, field.bounds].filter(Boolean).join(': ');
  const first = lead ? `${lead.charAt(0).toUpperCase()}${lead.slice(1)}.` : field.description;
  const fallback = isNew && describeDefault(field);
  return [first, note, fallback && `By default ${fallback}.`].filter(Boolean).join(' ');
}

function describeDefault(field: Field): string | undefined {
  if (field.kind === 'slug') return field.from && `a free one is made from the ${field.from}`;
  if (field.kind === 'enum') return `\`${field.default}\``;
  return field.kind === 'boolean' ? 'false' : undefined;
}
