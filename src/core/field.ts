import type { z } from 'zod';
import type { Scope } from './permissions.js';

export interface CommonOptions {
  /** What a reader of the field is told. */
  description?: string;
  /** What a writer is told before and after the field's bounds. */
  input?: { summary?: string; note?: string };
  /** What messages call it. By default its name, in words. */
  label?: string;
  required?: boolean;
  /** A further rule that a value must pass, such as `z.number().multipleOf(5)`. It cannot change the value. */
  refine?: z.ZodType;
  /** The permission that it takes to read the field, or to filter, sort or search by it. */
  read?: Scope;
  /** The permission that it takes to set the field. */
  write?: Scope;
  /** Closed like the body of a `MEMBERS` post, while the rest of the object is listed for everyone. */
  membersOnly?: boolean;
  /** Its name until now. The values are kept, and that name goes on working, deprecated. */
  renamedFrom?: string;
  /** Creating and updating do not take it. It has a mutation of its own. */
  readOnly?: true;
  /** It may be left out or cleared, and is then read as something that is worked out, never as null. */
  isDerived?: true;
  /** Its key among stored values or its property in the Prisma model, if that is not its name. */
  storedAs?: string;
}

export interface ScalarOptions<Value> extends CommonOptions {
  default?: Value;
  /** No two objects in a publication may have the same value. */
  unique?: boolean;
  sort?: boolean;
  filter?: boolean;
}

export interface TextOptions extends ScalarOptions<string> {
  min?: number;
  /** In UTF-16 units. The API refuses longer text and an import cuts it, so that both store the same. */
  max?: number;
  /** Otherwise it is one line that is not blank. */
  multiline?: boolean;
  search?: boolean;
  normalize?(text: string): string;
}

export interface MarkdownOptions extends CommonOptions {
  max?: number;
  search?: boolean;
}

export interface RangeOptions<Value> extends ScalarOptions<Value> {
  min?: Value;
  max?: Value;
}

export interface FormattedOptions extends CommonOptions {
  rule: z.ZodType<string>;
  /** The rule in words. */
  bounds: string;
}

export interface UrlOptions extends ScalarOptions<string> {
  /** Whether a path on the site will do. */
  allowsPath?: boolean;
}

export interface SlugOptions extends CommonOptions {
  /** The field from which the use case makes a free one when none is given. */
  from?: string;
}

export interface JsonOptions extends CommonOptions {
  default?: unknown;
  /** In characters, as JSON. */
  max?: number;
}

export interface NamedType {
  /** Its GraphQL type, which fields with the same declaration can share. By default one that is named after the field. */
  type?: { name: string; description?: string };
}

export interface ListOptions extends CommonOptions {
  min?: number;
  max?: number;
  filter?: boolean;
  /** What its items are called. */
  plural?: string;
}

export interface ReferenceOptions extends CommonOptions {
  /** The name of a connection on the target, of the objects that refer to it. */
  reverse?: string;
  /** What deleting the target does. By default a required reference refuses it, and any other is cleared. */
  onDelete?: 'refuse' | 'clear';
  unique?: boolean;
  filter?: boolean;
}

export type GroupField = Field & { kind: 'group' };

interface Details {
  text: TextOptions & { max: number };
  markdown: { max: number };
  formatted: object;
  url: UrlOptions;
  slug: SlugOptions;
  int: RangeOptions<number>;
  float: RangeOptions<number>;
  boolean: object;
  dateTime: RangeOptions<string>;
  /** Each value with its description, if it has one. */
  enum: NamedType & { values: Readonly<Record<string, string | undefined>> };
  json: object;
  group: NamedType & { fields: FieldMap };
  list: ListOptions & { of: Field; max: number };
  /** One item of a list of blocks: an object with one key, which names its kind. */
  block: NamedType & { fields: FieldMap };
  reference: ReferenceOptions & { to: string };
}

export type Kind = keyof Details;

/** One declaration, from which come a field's validation, storage, GraphQL input and output, import and export. */
export type Field = {
  [Name in Kind]: ScalarOptions<unknown> &
    Details[Name] & { kind: Name; rule: z.ZodType; bounds?: string; search?: boolean };
}[Kind];

export interface FieldMap {
  readonly [name: string]: Field;
}

export type ValueOf<Declaration extends Field> = z.output<Declaration['rule']>;

export type AlwaysGiven = { required: true } | { default: unknown };
type NeverNull = AlwaysGiven | { kind: 'slug' };

export type RowOf<Map extends FieldMap> = {
  -readonly [Name in keyof Map]: ValueOf<Map[Name]> | (Map[Name] extends NeverNull ? never : null);
};

export type InputName<Declaration, Name> = Declaration extends { kind: 'reference' }
  ? `${Name & string}Id`
  : Declaration extends { of: { kind: 'reference' } }
    ? `${Name & string}Ids`
    : Name;

/** The values of some fields as the API takes them: plain JSON, with a reference as the `id` of its target. */
export type Values<Map extends FieldMap = FieldMap> = {
  -readonly [Name in keyof Map as InputName<Map[Name], Name>]: RowOf<Map>[Name];
};

export function isNullable({ required, default: fallback, kind }: Field): boolean {
  return !required && fallback === undefined && kind !== 'slug';
}

/** The reference that a field is, or that it is a list of. */
export function referenceIn(field: Field): (Field & { kind: 'reference' }) | undefined {
  const item = field.kind === 'list' ? field.of : field;
  return item.kind === 'reference' ? item : undefined;
}

export function inputName(field: Field, name: string): string {
  if (!referenceIn(field)) return name;
  return field.kind === 'list' ? `${name}Ids` : `${name}Id`;
}

export function keyOf({ storedAs }: Field, name: string): string {
  return storedAs ?? name;
}

export function mapFields<Result>(
  fields: FieldMap,
  map: (field: Field, name: string) => Result,
): Record<string, Result> {
  return Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, map(field, name)]));
}

export function pickFields(fields: FieldMap, test: (field: Field) => unknown): FieldMap {
  return Object.fromEntries(Object.entries(fields).filter(([, field]) => test(field)));
}

/** A field under one of its names. */
export interface Named {
  field: Field;
  name: string;
  /** The name that it has now. */
  current: string;
  /** Set if `name` is a former one. */
  deprecationReason?: string;
}

/** How the reason starts that a former name is deprecated with. */
export const RENAMED = 'Renamed in the config to';

/** Each field under its name, and then under its former one if it has any. */
export function withFormerNames(fields: FieldMap): Named[] {
  return Object.entries(fields).flatMap(([current, field]) => [
    { field, name: current, current },
    ...(field.renamedFrom
      ? [{ field, name: field.renamedFrom, current, deprecationReason: `${RENAMED} \`${current}\`.` }]
      : []),
  ]);
}

export interface Placed {
  field: Field;
  /** The names that lead to it, and the keys. The item of a list has those of the list. */
  names: string[];
  keys: string[];
}

/** Every field at any depth, each before those inside it. */
export function walkFields(fields: FieldMap, names: string[] = [], keys: string[] = []): Placed[] {
  const visit = (place: Placed): Placed[] => {
    const { field } = place;
    if (field.kind === 'list') return [place, ...visit({ ...place, field: field.of })];
    return [place, ...('fields' in field ? walkFields(field.fields, place.names, place.keys) : [])];
  };
  return Object.entries(fields).flatMap(([name, field]) =>
    visit({ field, names: [...names, name], keys: [...keys, keyOf(field, name)] }),
  );
}

/** The fields that an input has, with the required ones first. Problems are told in this order. */
export function writableFields(fields: FieldMap): FieldMap {
  const writable = Object.entries(fields).filter(([, { readOnly }]) => !readOnly);
  return Object.fromEntries(writable.sort(([, one], [, other]) => Number(!one.required) - Number(!other.required)));
}

export type Writable<Map> = { [Name in keyof Map]: Map[Name] extends { readOnly: true } ? never : Name }[keyof Map];
