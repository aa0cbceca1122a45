import { z } from 'zod';
import type {
  CommonOptions,
  Field,
  FieldMap,
  FormattedOptions,
  GroupField,
  JsonOptions,
  Kind,
  ListOptions,
  MarkdownOptions,
  NamedType,
  RangeOptions,
  ReferenceOptions,
  ScalarOptions,
  SlugOptions,
  TextOptions,
  UrlOptions,
  ValueOf,
  Values,
} from './field.js';
import { createShape, takingFormerNames } from './field-rules.js';
import { MAX_SLUG_LENGTH } from './slug.js';
import { dateTime, globalIdOf, imageUrl, int32, jsonValue, line, newSlug, text, webUrl } from './validation.js';

// A config file is not type-checked, and all its problems are named at once later. So nothing here throws.

export const DEFAULT_MAX = { line: 500, text: 10_000, markdown: 100_000, json: 100_000, list: 100 } as const;

/** Options as they were written, which later types are inferred from. A misspelt one does not compile. */
type Given<Options, Known> = Options & Record<Exclude<keyof Options, keyof Known>, never>;
type Declared<Options, Name extends Kind, Value> = Options & { kind: Name; rule: z.ZodType<Value> };
type None = Record<never, never>;
type OrDefault<Options, Value> = Options extends { required: true } ? unknown : { default: Value };
type List<Options, Item extends Field> = Declared<Options, 'list', ValueOf<Item>[]> & {
  of: Item;
  max: number;
} & OrDefault<Options, never[]>;
type Reference<Options> = Declared<Options, 'reference', string> & { to: string };
type ManyOptions = { many?: boolean; min?: number; max?: number };

type BlockOf<Kinds extends Record<string, GroupField>> = {
  [Name in keyof Kinds]: Record<Name, ValueOf<Kinds[Name]>> & { [Other in Exclude<keyof Kinds, Name>]?: never };
}[keyof Kinds];

function declare(kind: Kind, options: CommonOptions | undefined, rule: z.ZodType, details: object = {}): never {
  const refine = options?.refine;
  const check = (value: unknown, context: z.RefinementCtx): void => {
    for (const { path, message } of refine?.safeParse(value).error?.issues ?? []) {
      context.addIssue({ code: 'custom', path, message });
    }
  };
  return { ...options, ...details, kind, rule: refine instanceof z.ZodType ? rule.superRefine(check) : rule } as never;
}

const count = (number: number): string => Number(number).toLocaleString('en');

function ranged<Value extends number | string>(
  kind: Kind,
  options: RangeOptions<Value> | undefined,
  rule: z.ZodType<Value>,
): never {
  const { min, max } = options ?? {};
  const bounds = [min !== undefined && `at least ${min}`, max !== undefined && `at most ${max}`]
    .filter(Boolean)
    .join(' and ');
  const amount = (value: Value): number => (typeof value === 'string' ? Date.parse(value) : value);
  const isWithin = (value: Value): boolean =>
    (min === undefined || amount(value) >= amount(min)) && (max === undefined || amount(value) <= amount(max));
  return declare(kind, options, bounds ? rule.refine(isWithin, `Must be ${bounds}`) : rule, bounds ? { bounds } : {});
}

function listOf(of: Field, options: ListOptions = {}): never {
  const { required, min = required ? 1 : 0, max = DEFAULT_MAX.list, plural = 'items' } = options;
  const bounds = `${min > 0 ? `${min} to` : 'at most'} ${max} ${plural}`;
  const items = z.array(of?.rule ?? z.never());
  const sized = items.min(min, `Must hold ${bounds}`).max(max, `Must hold ${bounds}`);
  const rule =
    of?.kind === 'reference'
      ? sized.refine((ids) => new Set(ids).size === ids.length, 'Must not hold an id twice')
      : sized;
  // A default that was given is kept, for the check of declarations to name.
  const { default: fallback = [] } = options as { default?: unknown };
  return declare('list', options, rule, { of, max, bounds, ...(!required && { default: fallback }) });
}

/** Built on first use, when the declarations are known to be sound. */
function objectRule(fields: FieldMap): z.ZodType {
  return z.lazy(() => takingFormerNames(fields, z.strictObject(createShape(fields))));
}

export const field = {
  text<const Options extends TextOptions = None>(
    options?: Given<Options, TextOptions>,
  ): Declared<Options, 'text', string> & { max: number } {
    const { multiline, min, max = DEFAULT_MAX[multiline ? 'text' : 'line'], normalize }: TextOptions = options ?? {};
    let rule = multiline ? text(max) : line(max);
    if (min) rule = rule.min(min, `Must be at least ${min} characters`);
    if (normalize) rule = rule.overwrite(normalize);
    const bounds = `${multiline ? '' : 'one line of '}${min ? `${min} to` : 'at most'} ${count(max)} characters`;
    return declare('text', options, rule, { max, bounds });
  },

  /** It is read with its sanitized HTML, which is made when it is written. */
  markdown<const Options extends MarkdownOptions = None>(
    options?: Given<Options, MarkdownOptions>,
  ): Declared<Options, 'markdown', string> & { max: number } {
    const max = options?.max ?? DEFAULT_MAX.markdown;
    return declare('markdown', options, text(max), { max, bounds: `CommonMark of at most ${count(max)} characters` });
  },

  /** Of 32 bits, as GraphQL's `Int` is. */
  int<const Options extends RangeOptions<number> = None>(
    options?: Given<Options, RangeOptions<number>>,
  ): Declared<Options, 'int', number> {
    return ranged('int', options, int32);
  },

  float<const Options extends RangeOptions<number> = None>(
    options?: Given<Options, RangeOptions<number>>,
  ): Declared<Options, 'float', number> {
    return ranged('float', options, z.number());
  },

  /** False by default. */
  boolean<const Options extends ScalarOptions<boolean> = None>(
    options?: Given<Options, ScalarOptions<boolean>>,
  ): Declared<Options, 'boolean', boolean> & OrDefault<Options, boolean> {
    const fallback = options?.default ?? (options?.required ? undefined : false);
    return declare('boolean', options, z.boolean(), { default: fallback });
  },

  /** An instant. Its value is RFC 3339 text in UTC, which sorts as the instants do. */
  dateTime<const Options extends RangeOptions<string> = None>(
    options?: Given<Options, RangeOptions<string>>,
  ): Declared<Options, 'dateTime', string> {
    return ranged(
      'dateTime',
      options,
      dateTime.transform((date) => date.toISOString()),
    );
  },

  /** Takes its values in the order in which they sort: a list, or an object with a description of each. */
  enum<const Value extends string, const Options extends ScalarOptions<NoInfer<Value>> & NamedType = None>(
    values: readonly Value[] | Record<Value, string>,
    options?: Given<Options, ScalarOptions<Value> & NamedType>,
  ): Declared<Options, 'enum', Value> & { values: Record<Value, string | undefined> } {
    const described = Array.isArray(values) ? Object.fromEntries(values.map((value) => [value, undefined])) : values;
    return declare('enum', options, z.enum(Object.keys(described ?? {})), { values: described });
  },

  url<const Options extends UrlOptions = None>(options?: Given<Options, UrlOptions>): Declared<Options, 'url', string> {
    const bounds = `an http or https URL${options?.allowsPath ? ', or a path that starts with `/`' : ''}`;
    return declare('url', options, options?.allowsPath ? imageUrl : webUrl, { bounds });
  },

  json<const Options extends JsonOptions = None>(
    options?: Given<Options, JsonOptions>,
  ): Declared<Options, 'json', unknown> {
    const max = options?.max ?? DEFAULT_MAX.json;
    return declare('json', options, jsonValue(max), { bounds: `JSON of at most ${count(max)} characters` });
  },

  /** Fields that belong together, and are always written whole. */
  group<const Map extends FieldMap, const Options extends CommonOptions & NamedType = None>(
    fields: Map,
    options?: Given<Options, CommonOptions & NamedType>,
  ): Declared<Options, 'group', Values<Map>> & { fields: Map } {
    return declare('group', options, objectRule(fields), { fields });
  },

  /** Items of one kind, in order, always written whole. */
  list<const Item extends Field, const Options extends ListOptions = None>(
    of: Item,
    options?: Given<Options, ListOptions>,
  ): List<Options, Item> {
    return listOf(of, options);
  },

  /** A list of several kinds of group, which is read as a union. */
  blocks<const Kinds extends Record<string, GroupField>, const Options extends ListOptions & NamedType = None>(
    kinds: Kinds,
    options?: Given<Options, Omit<ListOptions, 'filter'> & NamedType>,
  ): List<Options, Declared<{ fields: Kinds }, 'block', BlockOf<Kinds>>> {
    const { type, ...listOptions }: ListOptions & NamedType = options ?? {};
    const rule = objectRule(kinds).refine(
      (block) => Object.values(block as object).filter((value) => value != null).length === 1,
      `Must have exactly one of ${Object.keys(kinds ?? {}).join(', ')}`,
    );
    return listOf(declare('block', undefined, rule, { fields: kinds, type }), { plural: 'blocks', ...listOptions });
  },

  /** To one object of a type in the same publication or, with `many`, to several in order. */
  reference<const Options extends ReferenceOptions & ManyOptions = None>(
    to: string,
    options?: Given<Options, ReferenceOptions & ManyOptions>,
  ): Options extends { many: true } ? List<Options, Reference<None>> : Reference<Options> {
    const { many, ...rest }: ReferenceOptions & ManyOptions = options ?? {};
    if (!many) return declare('reference', rest, globalIdOf(to), { to });
    const { reverse, onDelete = rest.required ? 'refuse' : 'clear', ...listOptions } = rest;
    const item = declare('reference', undefined, globalIdOf(to), { to, reverse, onDelete });
    return listOf(item, { plural: 'ids', ...listOptions });
  },

  /** A reference to an uploaded file. */
  asset<const Options extends ReferenceOptions & ManyOptions = None>(
    options?: Given<Options, ReferenceOptions & ManyOptions>,
  ): Options extends { many: true } ? List<Options, Reference<None>> : Reference<Options> {
    return field.reference<Options>('Asset', options);
  },
};

/** The kinds that only columns of built-in types have. */
export const column = {
  /** Text that would lose its meaning if it were cut or mended, such as a language tag. */
  formatted<const Options extends FormattedOptions>(
    options: Given<Options, FormattedOptions>,
  ): Declared<Options, 'formatted', string> {
    return declare('formatted', options, options.rule);
  },

  slug<const Options extends SlugOptions>(options: Given<Options, SlugOptions>): Declared<Options, 'slug', string> {
    return declare('slug', options, newSlug, { bounds: `up to ${MAX_SLUG_LENGTH} letters, digits and \`._~-\`` });
  },
};
