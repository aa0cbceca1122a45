import { WrittenNumber } from './written-number.js';

// With the words that spreadsheets write for TRUE and FALSE in their own language.
const NO =
  /^(?:false|no|off|n|f|0+|falsch|nein|faux|non|falso|não|onwaar|nee|falskt?|usann|ne[ij]|epätosi|fałsz|nie|nepravda|hamis|yanl[ıi]ş|ложь|нет|否|いいえ)$/i;
const YES =
  /^(?:true|yes|on|y|t|x|[1-9]\d*|wahr|ja|vrai|oui|verdadei?ro|vero|s[iíì]|sim|waar|san[dnt]|tosi|pra[vw]da|tak|igaz|doğru|истина|да|是|はい)$/i;

/** A key without what people vary: `Published At`, `published_at` and `publishedAt` are one name. */
export function fieldName(key: string): string {
  return key
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** Anything but a clear "no" is true, so that a misspelt `draft` flag still hides its post. */
export function isYes(text: string | undefined): boolean | undefined {
  return text === undefined ? undefined : !NO.test(fieldName(text));
}

/** For a flag that gives a post prominence, where doubt means no: some themes keep an image under `featured`. */
export function isClearYes(text: string | undefined): boolean {
  return YES.test(fieldName(text ?? ''));
}

/** Whether a value holds words for a reader, and not just a setting. */
export function isProse(value: unknown): boolean {
  if (typeof value === 'string')
    return /\p{L}\S{0,30} \S{1,30} \p{L}|[\p{sc=Han}\p{sc=Hiragana}\p{sc=Thai}]{4}/u.test(value);
  return typeof value === 'object' && value !== null && Object.values(value).some(isProse);
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  const isScalar = value instanceof Date || value instanceof WrittenNumber;
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !isScalar;
}

/** Trimmed text for a value that is a string, number, flag or TOML date. Undefined for blanks and the rest. */
export function textOf(value: unknown): string | undefined {
  if (value instanceof Date) return value.toISOString();
  if (value instanceof WrittenNumber) return value.text;
  if (value === undefined || typeof value === 'object') return undefined;
  return String(value).trim() || undefined;
}

/** Like `textOf`, where a number counts by its value: 1.0 is 1. */
function plainTextOf(value: unknown): string | undefined {
  return textOf(value instanceof WrittenNumber ? Number(value.text) : value);
}

/**
 * Loosely typed data, read by name. Each getter takes names in the spelling of `fieldName`, with dots for nesting,
 * and answers from the first that has a fitting value.
 */
export class SourceData {
  readonly #values = new Map<string, unknown>();
  readonly #asked = new Set<string>();

  /** A later source overrides an earlier one. Whatever is not a mapping counts as empty. */
  constructor(...sources: unknown[]) {
    for (const source of sources.filter(isMapping)) {
      for (const [key, value] of Object.entries(source)) this.#values.set(fieldName(key), value);
    }
  }

  get(name: string): unknown {
    const dot = name.indexOf('.');
    this.#asked.add(dot === -1 ? name : name.slice(0, dot));
    if (dot === -1) return this.#values.get(name) ?? undefined;
    const parent = this.#values.get(name.slice(0, dot));
    return isMapping(parent) ? new SourceData(parent).get(name.slice(dot + 1)) : undefined;
  }

  /** The first value that is not blank. All the names count as read. */
  first(names: string[]): unknown {
    return names.map((name) => this.get(name)).find((value) => value instanceof Object || textOf(value));
  }

  /** None of them counts as read. */
  entries(): [name: string, value: unknown][] {
    return [...this.#values];
  }

  has(name: string): boolean {
    return this.#values.has(name);
  }

  remove(name: string): void {
    this.#values.delete(name);
  }

  /** Whether a getter has looked at this key, in any spelling. */
  wasRead(key: string): boolean {
    return this.#asked.has(fieldName(key));
  }

  text(...names: string[]): string | undefined {
    for (const name of names) {
      const text = textOf(this.get(name));
      if (text !== undefined) return text;
    }
    return undefined;
  }

  /** Like `text`, but a number counts by its value and not by its spelling. */
  plain(...names: string[]): string | undefined {
    const name = names.find((one) => this.text(one) !== undefined);
    return name === undefined ? undefined : plainTextOf(this.get(name));
  }

  /** Text with the spaces at its ends, or empty. */
  verbatim(name: string): string {
    const value = this.get(name);
    return typeof value === 'string' ? value : '';
  }

  /** Like `plain`, but a list or a mapping is spelled out, so that a restriction in an odd shape is not overlooked. */
  keyword(...names: string[]): string | undefined {
    const spell = (value: unknown): string | undefined =>
      plainTextOf(value) ??
      (value instanceof Object && Object.keys(value).length > 0 ? JSON.stringify(value) : undefined);
    return names.map((name) => spell(this.get(name))).find(Boolean);
  }

  /** Whether the key is there, and holds null or only spaces. */
  isBlank(name: string): boolean {
    return this.#values.has(name) && this.keyword(name) === undefined;
  }

  flag(name: string): boolean | undefined {
    return isYes(this.keyword(name));
  }

  /** Whether any of these is clearly set. */
  affirms(...names: string[]): boolean {
    return names.some((name) => isClearYes(this.text(name)));
  }

  /** A single value counts as a list of one. */
  list(name: string): unknown[] {
    const value = this.get(name) ?? [];
    return Array.isArray(value) ? value : [value];
  }

  mappings(name: string): SourceData[] {
    return this.list(name)
      .filter(isMapping)
      .map((item) => new SourceData(item));
  }
}
