import type { InputType, FieldMap as OutputFieldMap, OutputType } from '@pothos/core';
import { collectionOf } from '../core/collection.js';
import type { StoredMarkdown } from '../core/custom/values.js';
import {
  type Field,
  type FieldMap,
  inputName,
  isNullable,
  type Named,
  type NamedType,
  type RowOf,
  type Writable,
  walkFields,
  withFormerNames,
  writableFields,
} from '../core/field.js';
import { mustBeGiven, type Purpose } from '../core/field-rules.js';
import { byId } from '../core/reading/relation.js';
import type { Builder, Fields, Types } from './builder.js';
import type { RequestContext } from './context.js';
import { defineEnum, defineType, named } from './define-type.js';
import { loadOne } from './loading.js';
import type { InputField, InputFields } from './mutation.js';
import { nodeRef } from './node.js';
import type { Resolver } from './wrap.js';

type Of<Name extends Field['kind']> = Field & { kind: Name };
type Row = Record<string, unknown>;

export function typeOf({ type }: NamedType): NonNullable<NamedType['type']> {
  if (!type) throw new Error('Expected an enum, a group or a list of blocks to have a `type`');
  return type;
}

export function enumRef<Value extends string>(
  builder: Builder,
  field: NamedType & { values: Readonly<Record<Value, string | undefined>> },
): PothosSchemaTypes.EnumRef<Types, Value> {
  const { name, description } = typeOf(field);
  return named(builder, name, () => defineEnum(name, description, field.values)(builder));
}

export const Json = defineType((builder) =>
  builder.scalarType('JSON', { description: 'Any JSON value.', serialize: (value) => value }),
);

/** A body is many times the size of any other field. */
export const BODY_COST = { cost: 5 };

/** Turn stored values into answers, where that takes something of the request, such as its public URL. */
export interface Presenters {
  html(parent: { html: string | null }, context: RequestContext): string | null;
  /** For a URL that may be a path. */
  url(url: string | null, context: RequestContext): string | null | Promise<string | null>;
}

/** They change nothing, until a feature assigns its own. */
export const presenters = defineType((): Presenters => ({ html: ({ html }) => html, url: (url) => url }));

/** The resolver of a field `html`, which must have that name so that its column is read. */
export function htmlResolver(
  builder: Builder,
): (parent: { html: string | null }, args: unknown, context: RequestContext) => never {
  const present = presenters(builder);
  return (parent, _args, context) => present.html(parent, context) as never;
}

const Markdown = defineType((builder) =>
  builder.objectRef<StoredMarkdown>('Markdown').implement({
    access: 'inherited',
    description: 'A text in CommonMark.',
    fields: (t) => ({
      markdown: t.exposeString('markdown', { description: 'As it was written, not sanitized.' }),
      html: t.string({ description: 'Sanitized and safe to embed.', resolve: htmlResolver(builder) }),
    }),
  }),
);

const SCALARS = { int: 'Int', float: 'Float', boolean: 'Boolean', dateTime: 'DateTime', reference: 'ID' } as const;

export function scalarType(builder: Builder, field: Field): InputType<Types> & OutputType<Types> {
  if (field.kind === 'enum') return enumRef(builder, field);
  if (field.kind === 'json') return Json(builder);
  return SCALARS[field.kind as keyof typeof SCALARS] ?? 'String';
}

function groupRef(builder: Builder, field: Of<'group'>): PothosSchemaTypes.ObjectRef<Types, Row> {
  const { name, description } = typeOf(field);
  return named(builder, name, () =>
    builder
      .objectRef<Row>(name)
      .implement({ access: 'inherited', description, fields: (t) => outputFields(t, field.fields) }),
  );
}

function blockRef(builder: Builder, field: Of<'block'>): OutputType<Types> {
  const { name, description } = typeOf(field);
  return named(builder, name, () =>
    builder.unionType(name, {
      description,
      types: Object.values(field.fields).map((kind) => groupRef(builder, kind as Of<'group'>)),
      resolveType: (block) => block.__typename as string,
    }),
  );
}

function outputType(builder: Builder, field: Field): OutputType<Types> {
  if (field.kind === 'markdown') return Markdown(builder);
  if (field.kind === 'group') return groupRef(builder, field);
  if (field.kind === 'block') return blockRef(builder, field);
  if (field.kind !== 'reference') return scalarType(builder, field);
  return nodeRef(builder, collectionOf(builder.options.app.registry, field.to).entity);
}

/** Undefined where the value is the answer as it stands. */
function resolverOf(builder: Builder, field: Field, valueIn: (parent: Row) => unknown): Resolver | undefined {
  const item = field.kind === 'list' ? field.of : field;
  if (item.kind === 'block') {
    const typed = ([kind, group]: [string, unknown]): Row => ({
      ...(group as Row),
      __typename: typeOf(item.fields[kind] as NamedType).name,
    });
    return (parent) => (valueIn(parent as Row) as Row[] | null)?.flatMap((block) => Object.entries(block).map(typed));
  }
  if (field.kind === 'url' && field.allowsPath) {
    const present = presenters(builder);
    return (parent, _args, context) => present.url(valueIn(parent as Row) as string | null, context);
  }
  if (item.kind !== 'reference') return undefined;
  const relation = byId(collectionOf(builder.options.app.registry, item.to).entity);
  if (item === field)
    return (parent, _args, context, info) => loadOne(context, info, relation, valueIn(parent as Row) as string | null);
  return async (parent, _args, context, info) => {
    const ids = valueIn(parent as Row) as string[];
    return (await Promise.all(ids.map((id) => loadOne(context, info, relation, id)))).filter(Boolean);
  };
}

/** Each item can lead to further objects, so the usual guess of a few would let a query multiply for little. */
const MOST_PRICED_ITEMS = 20;

function pricingOf(field: Field): Record<string, unknown> {
  const inside = walkFields({ field }).map((place) => place.field.kind);
  const item = field.kind === 'list' ? field.of : field;
  return {
    isStored: item.kind !== 'reference',
    ...(item.kind === 'markdown' && BODY_COST),
    ...(field.kind === 'list' &&
      inside.includes('reference') && { assumedSize: Math.min(field.max, MOST_PRICED_ITEMS) }),
  };
}

export function describeOutput(field: Field): string | undefined {
  const { kind, description, bounds } = field;
  return kind === 'list' && description ? `${description.replace(/\.$/, '')}: ${bounds}.` : description;
}

/** The field for a property of its parent, which `convert` may have to make an answer of first. */
export function valueField<Parent>(
  t: Fields<Parent>,
  { field, deprecationReason }: Named,
  property: string,
  { convert, ...options }: { convert?(value: unknown): unknown; nullable?: boolean; description?: string } = {},
): OutputFieldMap[string] {
  const { builder } = t;
  const config = {
    type: field.kind === 'list' ? [outputType(builder, field.of)] : outputType(builder, field),
    nullable: (isNullable(field) && !field.isDerived) || field.kind === 'reference',
    description: describeOutput(field),
    deprecationReason,
    extensions: { ...pricingOf(field), needsOnlyId: true },
    ...options,
  };
  const valueIn = (parent: Row): unknown => (convert ? convert(parent[property]) : parent[property]);
  const resolve = resolverOf(builder, field, valueIn) ?? (convert && valueIn);
  return resolve ? t.field({ ...config, resolve } as never) : t.expose(property as never, config as never);
}

/** Exposes each field under its own name, so that a read selects only the columns that were asked for. */
export function outputFields<Map extends FieldMap, Parent extends RowOf<Map>>(
  t: Fields<Parent>,
  fields: Map,
): OutputFieldMap {
  return Object.fromEntries(withFormerNames(fields).map((one) => [one.name, valueField(t, one, one.current)]));
}

function inputType(builder: Builder, field: Field): InputType<Types> {
  if (!('fields' in field)) return scalarType(builder, field);
  const { name, description } = typeOf(field);
  return named(builder, `${name}Input`, () =>
    builder.inputType(`${name}Input`, {
      description: field.kind === 'block' ? 'One block. Give exactly one of these.' : description,
      fields: (t) => inputFields(t, field.fields, 'create'),
    }),
  );
}

/** The GraphQL side of `createShape` or `updateShape`. */
export function inputFields<Map extends FieldMap>(
  t: InputFields,
  fields: Map,
  purpose: Purpose,
): Record<Writable<Map>, InputField<unknown>> {
  const isNew = purpose === 'create';
  const entries = withFormerNames(writableFields(fields)).map(({ field, name, deprecationReason }) => [
    inputName(field, name),
    t.field({
      type: field.kind === 'list' ? [inputType(t.builder, field.of)] : inputType(t.builder, field),
      // Either name will do, so only the rules can require one.
      required: isNew && mustBeGiven(field) && !field.renamedFrom,
      description: describeInput(field, isNew),
      deprecationReason,
    }),
  ]);
  return Object.fromEntries(entries);
}

function describeInput(field: Field, isNew: boolean): string | undefined {
  const { summary, note } = field.input ?? {};
  const lead = [summary, field.bounds].filter(Boolean).join(': ');
  const first = lead ? `${lead.charAt(0).toUpperCase()}${lead.slice(1)}.` : field.description;
  const fallback = isNew && describeDefault(field);
  const parts = [first, note, fallback && `By default ${fallback}.`, field.write && `Needs \`${field.write}\`.`];
  return parts.filter(Boolean).join(' ') || undefined;
}

function describeDefault(field: Field): string | undefined {
  if (field.kind === 'slug') return field.from && `a free one is made from the ${field.from}`;
  if (field.kind === 'list' || field.default === undefined) return undefined;
  return field.kind === 'enum' ? `\`${field.default}\`` : JSON.stringify(field.default);
}
