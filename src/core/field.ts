import { z } from 'zod';
import { MAX_SLUG_LENGTH } from './slug.js';
import { imageUrl, keptIfOmitted, line, newSlug, text, webUrl } from './validation.js';

interface CommonOptions {
  /** What a reader of the field is told. */
  description: string;
  /** What a writer is told before and after the field's bounds. */
  input?: { summary?: string; note?: string };
  /** What messages call it. By default its name, in words. */
  label?: string;
  required?: true;
  /** Creating and updating do not take it. It has a mutation of its own. */
  readOnly?: true;
  /** Its property in the Prisma model, if that is not its name. The column is the same in snake case. */
  storedAs?: string;
}

interface TextOptions extends CommonOptions {
  /** In UTF-16 units. The API refuses longer text and an import cuts it, so that both store the same. */
  max: number;
  /** Otherwise it is one line that is not blank. */
  multiline?: true;
  normalize?(text: string): string;
}

interface FormattedOptions extends CommonOptions {
  rule: z.ZodType<string>;
  /** The rule in words. */
  bounds: string;
}

interface UrlOptions extends CommonOptions {
  /** Whether a path on the site will do. */
  allowsPath?: true;
}

interface SlugOptions extends CommonOptions {
  /** The field from which the use case makes a free one when none is given. */
  from?: string;
}

export interface EnumType<Value extends string = string> {
  name: string;
  description: string;
  /** A description of each. */
  values: Record<Value, string>;
}

interface EnumOptions extends CommonOptions {
  of: EnumType;
  default: string;
}

export interface GroupType {
  name: string;
  description: string;
  fields: FieldMap;
}

interface ListOptions extends CommonOptions {
  of: GroupType;
  max: number;
  /** What its items are called. */
  plural: string;
}

interface OptionsByKind {
  text: TextOptions;
  formatted: FormattedOptions;
  url: UrlOptions;
  slug: SlugOptions;
  boolean: CommonOptions;
  enum: EnumOptions;
  list: ListOptions;
}

type Kind = keyof OptionsByKind;

/** One declaration, from which come a field's validation, column, GraphQL input and output, import and export. */
export type Field = {
  [Name in Kind]: OptionsByKind[Name] & { kind: Name; rule: z.ZodType; bounds?: string; default?: unknown };
}[Kind];

export type FieldMap = Readonly<Record<string, Field>>;

/** Options as they were written, which later types are inferred from. A misspelt one does not compile. */
type Given<Options, Name extends Kind> = Options & Record<Exclude<keyof Options, keyof OptionsByKind[Name]>, never>;
type Declared<Options, Name extends Kind, Value> = Options & { kind: Name; rule: z.ZodType<Value> };

export const field = {
  text<const Options extends TextOptions>(options: Given<Options, 'text'>): Declared<Options, 'text', string> {
    const { max, multiline, normalize }: TextOptions = options;
    const rule = multiline ? text(max) : line(max);
    const bounds = `${multiline ? '' : 'one line of '}at most ${max.toLocaleString('en')} characters`;
    return { ...options, kind: 'text', rule: normalize ? rule.overwrite(normalize) : rule, bounds };
  },

  /** Text that would lose its meaning if it were cut or mended, such as a language tag. */
  formatted<const Options extends FormattedOptions>(
    options: Given<Options, 'formatted'>,
  ): Declared<Options, 'formatted', string> {
    return { ...options, kind: 'formatted' };
  },

  url<const Options extends UrlOptions>(options: Given<Options, 'url'>): Declared<Options, 'url', string> {
    const bounds = `an http or https URL${options.allowsPath ? ', or a path that starts with `/`' : ''}`;
    return { ...options, kind: 'url', rule: options.allowsPath ? imageUrl : webUrl, bounds };
  },

  slug<const Options extends SlugOptions>(options: Given<Options, 'slug'>): Declared<Options, 'slug', string> {
    const bounds = `up to ${MAX_SLUG_LENGTH} letters, digits and \`._~-\``;
    return { ...options, kind: 'slug', rule: newSlug, bounds };
  },

  boolean<const Options extends CommonOptions>(
    options: Given<Options, 'boolean'>,
  ): Declared<Options, 'boolean', boolean> & { default: false } {
    return { ...options, kind: 'boolean', rule: z.boolean(), default: false };
  },

  enum<const Options extends EnumOptions>(
    options: Given<Options, 'enum'> & { default: keyof Options['of']['values'] },
  ): Declared<Options, 'enum', keyof Options['of']['values']> {
    const rule: z.ZodType = z.enum(Object.keys(options.of.values));
    return { ...options, kind: 'enum', rule: rule as z.ZodType<keyof Options['of']['values']> };
  },

  /** A list of groups, stored as JSON, and always read and written whole. */
  list<const Options extends ListOptions>(
    options: Given<Options, 'list'>,
  ): Declared<Options, 'list', RowOf<Options['of']['fields']>[]> & { default: never[] } {
    const bounds = `at most ${options.max} ${options.plural}`;
    const rule = z.array(groupRule<Options['of']>(options.of)).max(options.max, `Must hold ${bounds}`);
    return { ...options, kind: 'list', rule, bounds, default: [] };
  },
};

export type ValueOf<Declaration extends Field> = z.output<Declaration['rule']>;

type AlwaysGiven = { required: true } | { default: unknown };
type NeverNull = AlwaysGiven | { kind: 'slug' };

export type RowOf<Map extends FieldMap> = {
  -readonly [Name in keyof Map]: ValueOf<Map[Name]> | (Map[Name] extends NeverNull ? never : null);
};

export function isNullable({ required, default: fallback, kind }: Field): boolean {
  return !required && fallback === undefined && kind !== 'slug';
}

export function mapFields<Result>(
  fields: FieldMap,
  map: (field: Field, name: string) => Result,
): Record<string, Result> {
  return Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, map(field, name)]));
}

/** The fields that an input has, with the required ones first. Problems are told in this order. */
export function writableFields(fields: FieldMap): FieldMap {
  const writable = Object.entries(fields).filter(([, { readOnly }]) => !readOnly);
  return Object.fromEntries(writable.sort(([, one], [, other]) => Number(!one.required) - Number(!other.required)));
}

export type Writable<Map> = { [Name in keyof Map]: Map[Name] extends { readOnly: true } ? never : Name }[keyof Map];

type CreateShape<Map extends FieldMap> = {
  [Name in Writable<Map>]: Map[Name] extends AlwaysGiven
    ? z.ZodType<ValueOf<Map[Name]>>
    : z.ZodOptional<z.ZodType<ValueOf<Map[Name]> | null>>;
};

type UpdateShape<Map extends FieldMap> = { [Name in Writable<Map>]: z.ZodOptional<z.ZodType<RowOf<Map>[Name]>> };

/** The rules for a new object. A field that is left out or null gets its default. */
export function createShape<Map extends FieldMap>(fields: Map): CreateShape<Map> {
  return mapFields(writableFields(fields), ({ rule, required, default: fallback }) => {
    if (required) return rule;
    return fallback === undefined ? rule.nullish() : rule.nullish().transform((value) => value ?? fallback);
  }) as CreateShape<Map>;
}

/** The rules for a change. A field that is left out keeps its value, and null clears it. */
export function updateShape<Map extends FieldMap>(fields: Map): UpdateShape<Map> {
  return mapFields(writableFields(fields), (field) => {
    const clearable = field.rule.nullable();
    if (field.kind === 'list') return clearable.transform((items) => items ?? []).optional();
    return isNullable(field) ? clearable.optional() : keptIfOmitted(field.rule);
  }) as UpdateShape<Map>;
}

export function groupRule<Group extends GroupType>({ fields }: Group): z.ZodType<RowOf<Group['fields']>> {
  return z.strictObject(createShape(fields)) as never;
}
