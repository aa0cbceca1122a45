import { type Field, inputName, referenceIn, withFormerNames } from '../../../../core/field.js';
import { field } from '../../../../core/field-kinds.js';
import type { Registry } from '../../../../platform/platform.js';
import { MAX_BODY_LENGTH } from '../../../content/html/index.js';
import { fieldName as nameRule } from '../../../content/model/check-fields.js';
import { RESERVED, RESERVED_IN_CUSTOM } from '../../../content/model/check-model.js';
import { upperFirst } from '../../../content/model/content-type.js';
import type { UndeclaredRecord } from '../records.js';
import type { UndeclaredKeys } from '../report.js';
import { fieldName, isMapping, STATE_KEYS, textOf } from '../text/index.js';
import { readField, type ValuesSource } from './read-values.js';

/** For each type. A source can make up a new key in every post. */
const MAX_KEYS = 100;

interface Candidate {
  call: string;
  option?: string;
  field: Field;
  /** Its rule takes more than this, such as the number in the postcode 01234. */
  suits(value: unknown): boolean;
}

const like =
  (pattern: RegExp) =>
  (value: unknown): boolean =>
    pattern.test(textOf(value) ?? '');
const always = (): boolean => true;
const max = MAX_BODY_LENGTH;

/** The narrowest first. */
const CANDIDATES: Candidate[] = [
  { call: 'boolean(', field: field.boolean(), suits: like(/^(?:true|false|yes|no)$/i) },
  { call: 'int(', field: field.int(), suits: like(/^-?(?:0|[1-9]\d*)$/) },
  { call: 'float(', field: field.float(), suits: like(/^-?(?:0|[1-9]\d{0,8})(?:[.,]\d+)?$/) },
  { call: 'dateTime(', field: field.dateTime(), suits: like(/^\d{4}-\d\d-\d\d/) },
  { call: 'url(', field: field.url(), suits: always },
  { call: 'text(', field: field.text(), suits: (value) => !like(/^<\w/)(value) },
  {
    call: 'text(',
    option: 'multiline: true',
    field: field.text({ multiline: true }),
    suits: (value) => !like(/^<\w/)(value),
  },
  { call: 'markdown(', option: `max: ${max}`, field: field.markdown({ max }), suits: always },
  { call: 'list(field.text(), ', field: field.list(field.text()), suits: Array.isArray },
  { call: 'json(', option: `max: ${max}`, field: field.json({ max }), suits: always },
];

/** What a reader yields for the keys that nothing has read. */
export function undeclaredKeys(
  collection: string,
  pairs: [string, unknown][],
  { options, isText }: Omit<ValuesSource, 'data'>,
): UndeclaredRecord[] {
  const filled = pairs.filter(
    ([key, value]) => !STATE_KEYS.has(fieldName(key)) && (textOf(value) || Array.isArray(value) || isMapping(value)),
  );
  return options.registry && filled.length > 0 ? [{ type: 'undeclared', collection, pairs: filled, isText }] : [];
}

/** Gathers the keys that had no field, and finds for each a declaration that takes every value seen. */
export class Undeclared {
  private readonly seen = new Map<string, Map<string, { key: string; count: number; fitting: Candidate[] }>>();

  add({ collection, pairs, isText }: UndeclaredRecord): void {
    const keys = this.seen.get(collection) ?? new Map();
    this.seen.set(collection, keys);
    for (const [key, value] of pairs) {
      if (keys.size === MAX_KEYS && !keys.has(fieldName(key))) continue;
      const seen = keys.get(fieldName(key)) ?? { key: structuredClone(key), count: 0, fitting: CANDIDATES };
      keys.set(fieldName(key), {
        ...seen,
        count: seen.count + 1,
        fitting: seen.fitting.filter((one: Candidate) => takes(one, value, isText)),
      });
    }
  }

  describe(registry: Registry): UndeclaredKeys[] {
    return [...this.seen].map(([type, seen]) => {
      const taken = new Set([...(type === 'Post' ? RESERVED_IN_CUSTOM : RESERVED), ...namesInUse(registry, type)]);
      const keys = [...seen.values()].map(({ key, count, fitting: [best] }) => {
        const name = freeName(key, taken);
        const label = fieldName(name) === fieldName(key) ? undefined : `label: ${JSON.stringify(key)}`;
        const options = [best?.option, label].filter(Boolean).join(', ');
        const call = best && (options ? `${best.call}{ ${options} }` : best.call.replace(/, $/, ''));
        return { key, count, declaration: call ? `${name}: field.${call}),` : null };
      });
      return { type, keys };
    });
  }
}

function takes({ field: candidate, suits }: Candidate, value: unknown, isText: boolean | undefined): boolean {
  try {
    const reading = { origin: { file: '' }, options: {}, isText, references: {} };
    return suits(value) && readField(candidate, 'value', value, reading) !== null;
  } catch {
    return false;
  }
}

function namesInUse({ fields }: Registry, type: string): string[] {
  const declared = withFormerNames(fields.get(type) ?? {}).flatMap(({ field, name }) => [name, inputName(field, name)]);
  const references = [...fields.values()].flatMap(Object.values).map(referenceIn);
  return [...declared, ...references.flatMap((one) => (one?.to === type && one.reverse) || [])];
}

/** The Latin letters that Unicode does not decompose. */
const SPELLINGS: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  đ: 'd',
  ð: 'd',
  þ: 'th',
  ł: 'l',
  ħ: 'h',
  ı: 'i',
};

function freeName(key: string, taken: Set<string>): string {
  const words =
    key
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .match(/\p{Lu}?[\p{Ll}\d]+|[\p{Lu}\d]+(?!\p{Ll})/gu) ?? [];
  const camel = words
    .map((word) => word.toLowerCase().replace(/[^a-z\d]/gu, (letter) => SPELLINGS[letter] ?? ''))
    .filter(Boolean)
    .map((word, index) => (index === 0 ? word : upperFirst(word)))
    .join('');
  const base = (/^[a-z]/.test(camel) ? camel : `field${camel}`).slice(0, 28);
  let name = base;
  for (let number = 2; taken.has(name) || !nameRule.safeParse(name).success; number++) name = base + number;
  taken.add(name);
  return name;
}
