import { z } from 'zod';
import type { Config } from './index.js';

/** One environment variable. The parser, `.env.example` and the manual all come from this declaration. */
export interface Setting<Value = unknown> {
  variable: string;
  description: string;
  /** The text that stands in when the variable is unset. */
  default?: string;
  /** Gets the variable's text, or undefined. Its messages follow the variable's name and never quote the value. */
  rule: z.ZodType<Value>;
}

export type Settings = Record<string, Setting>;
export type Values<Declared extends Settings> = { [Key in keyof Declared]: z.output<Declared[Key]['rule']> };

export interface Problem {
  variable: string;
  message: string;
}

export interface Source {
  /** A setting's value, or undefined if it is invalid, which is reported already. */
  value<Value>(setting: Setting<Value>): Value | undefined;
  isSet(setting: Setting): boolean;
}

interface GroupDefinition<Name extends string, Declared extends Settings> {
  /** The property of the config that gets the values. Groups may share one, and without one they lie flat. */
  name?: Name;
  /** The heading in the manual. */
  title: string;
  settings: Declared;
  /** Rules across settings, of this group or others. */
  check?(source: Source): Problem[];
}

export interface SettingGroup<Name extends string = string, Declared extends Settings = Settings>
  extends GroupDefinition<Name, Declared> {
  of(config: Config): Values<Declared>;
  /** For a declaration that needs one of the values, and is made before there is any config. */
  ref<Key extends keyof Declared>(key: Key): SettingRef<Values<Declared>[Key]>;
}

export interface SettingRef<Value> {
  variable: string;
  of(config: Config): Value;
}

/** The variables are read once the group is listed in a feature's `settings`. */
export function defineSettings<const Name extends string = never, Declared extends Settings = Settings>(
  group: GroupDefinition<Name, Declared>,
): SettingGroup<Name, Declared> {
  function of(config: Config): Values<Declared> {
    const values = group.name ? (config as unknown as Record<string, unknown>)[group.name] : config;
    if (!values) throw new Error(`Expected a feature to list the settings "${group.title}"`);
    return values as Values<Declared>;
  }
  return {
    ...group,
    of,
    ref: (key) => ({ variable: (group.settings[key] as Setting).variable, of: (config) => of(config)[key] }),
  };
}

/** A fixed number, or the setting that gives it. */
export type Adjustable = number | SettingRef<number>;

export function resolveNumber(value: Adjustable, config: Config): number {
  return typeof value === 'number' ? value : value.of(config);
}

export function integer(min: number, max: number): z.ZodType<number> {
  const error = `must be a whole number from ${min} to ${max}`;
  return z
    .string()
    .refine((text) => /^\d+$/.test(text) && Number(text) >= min && Number(text) <= max, { error })
    .transform(Number);
}

export function onOff(): z.ZodType<boolean> {
  return z.stringbool({ error: 'must be on or off' });
}

export function oneOf<const Choice extends string>(choices: readonly Choice[]): z.ZodType<Choice> {
  return z
    .string()
    .toLowerCase()
    .pipe(z.enum(choices, { error: `must be one of ${choices.join(', ')}` }));
}

/** An http or https origin, in the form that a browser sends: lower case, without a default port or a last slash. */
export function origin(): z.ZodType<string, string> {
  return z
    .string()
    .refine(isOrigin, { error: 'must be an origin such as https://example.com, without a path' })
    .transform((text) => new URL(text).origin);
}

function isOrigin(text: string): boolean {
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) return false;
  const url = new URL(text);
  return url.href === `${url.origin}/`;
}

/** Items between commas. Unset is the empty list, and a problem names its item by position. */
export function commaList<Item>(item: z.ZodType<Item>): z.ZodType<Item[]> {
  const split = (text: unknown): string[] =>
    String(text ?? '')
      .split(',')
      .map((part) => part.trim())
      .filter(Boolean);
  return z.preprocess(split, z.array(item));
}
