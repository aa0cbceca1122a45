import type { Registry } from '../../../../platform/platform.js';
import type { EntryType } from '../../../content/entries/entry-type.js';
import { ImportError } from '../import-error.js';
import { LANGUAGE_ALIASES } from '../post-details.js';
import type { ImportRecord, Origin } from '../records.js';
import {
  fieldName,
  isGiven,
  isLeftUnpublished,
  type ReadOptions,
  readPostState,
  requireDate,
  SourceData,
  STATE_KEYS,
  spelledOut,
  textOf,
  unreadFlags,
} from '../text/index.js';
import { heedHints, isTimeLimit } from './hiding-hints.js';
import { keysFor } from './read-value.js';
import { readValues } from './read-values.js';
import { undeclaredKeys } from './undeclared.js';

const PUBLICATION_DATE = ['publishedat', 'publishdate', 'publisheddate', 'datepublished', 'pubdate'];
/** What `--column` can name besides the type's fields. */
export const ENTRY_KEYS = [
  'id',
  'slug',
  'status',
  'visibility',
  'publishedAt',
  'createdAt',
  'updatedAt',
  'language',
  'translationKey',
];

export function entryTypes(registry: Registry | undefined): EntryType[] {
  return [...(registry?.collections.values() ?? [])].filter((one): one is EntryType => 'declaration' in one);
}

/** By its name or its plural, in any spelling. */
export function findEntryType(registry: Registry | undefined, name: string): EntryType | undefined {
  return entryTypes(registry).find(({ declaration }) =>
    [declaration.name, declaration.plural ?? declaration.name].map(fieldName).includes(fieldName(name)),
  );
}

/** Gives each key the name of the field that `--column` assigns it, and leaves out those that this displaces. */
export function renamed<Value>(pairs: [string, Value][], columns: ReadOptions['columns'] = {}): [string, Value][] {
  const flags = Object.entries(columns);
  return pairs.flatMap(([key, value]) => {
    const fields = flags.filter(([, header]) => fieldName(header) === fieldName(key)).map(([field]) => field);
    const isDisplaced = flags.some(([field]) => fieldName(field) === fieldName(key));
    return (fields.length > 0 || isDisplaced ? fields : [key]).map((name): [string, Value] => [name, value]);
  });
}

interface EntrySource {
  origin: Origin;
  pairs: [key: string, value: unknown][];
  isTable?: boolean;
  isHidden?: boolean;
  repeatedKey?: string;
}

/** Reads one row or JSON object as an entry of the type that `--type` names. */
export function* readEntry(type: EntryType, source: EntrySource, options: ReadOptions): Iterable<ImportRecord> {
  const { name, fields } = type.declaration;
  const { origin, isTable, isHidden } = source;
  const pairs = renamed(source.pairs, options.columns);
  const data = new SourceData(Object.fromEntries(pairs));
  const firsts = new Map(pairs.toReversed().map(([key, value]) => [fieldName(key), value]));
  const disputed = pairs.filter(([key, value]) => firsts.get(fieldName(key)) !== value).map(([key]) => key);
  const unique = Object.entries(fields).find(([, field]) => field.unique && field.required);
  const identifier = unique && textOf(data.first(keysFor(unique[1], unique[0])));
  const values = yield* readValues(name, { data, origin, options, isTable });
  const slug = data.text('slug');
  // The type may have a field of one of these names.
  const unread = (keys: string[]): string | undefined => data.text(...keys.filter((one) => !data.wasRead(one)));
  const translation = {
    language: unread(['language', ...LANGUAGE_ALIASES.split(' ')]),
    translationKey: unread(['translationkey']),
  };
  // A program that takes ids for numbers writes 7 as 7.0.
  const key = data.text('id', 'uuid', 'guid')?.replace(/^(\d+)\.0$/, '$1') ?? slug ?? identifier ?? '';

  const claims = pairs.filter((pair) => isClaim(type, pair, origin));
  const state = new SourceData(Object.fromEntries(claims));
  const dateIn = (...keys: string[]): Date | undefined => {
    const text = data.plain(...keys);
    return text && isGiven(text) ? requireDate(spelledOut(text, options), origin, options) : undefined;
  };
  const publishedAt = dateIn(...PUBLICATION_DATE, ...(/\d\d/.test(state.text('published') ?? '') ? ['published'] : []));
  const lacksDate = !publishedAt && PUBLICATION_DATE.some((one) => data.has(one));
  const dates = { createdAt: dateIn('createdat'), updatedAt: dateIn('updatedat') };
  const twice = disputed.find((one) => data.wasRead(one));
  if (twice) throw new ImportError(origin, `"${twice}" is given twice, with different values.`);
  const { notices, ...lifecycle } = readPostState(
    {
      fields: state,
      repeatedKey: source.repeatedKey ?? disputed.find((one) => STATE_KEYS.has(fieldName(one))),
      isHidden: isHidden || isLeftUnpublished(state, lacksDate),
      publishedAt,
    },
    origin,
  );
  yield* notices;
  lifecycle.status = yield* heedHints(name, lifecycle, { data, origin, options });
  if (isHidden)
    yield { type: 'warning', origin, reason: 'The row is hidden or filtered out, so kept as a draft', detail: key };
  const stateKeys = isTable ? [...firsts.keys()].filter((one) => STATE_KEYS.has(one) || isTimeLimit(one)) : undefined;
  yield {
    ...BARE_ENTRY,
    entryType: name,
    origin,
    key,
    slug,
    ...lifecycle,
    ...dates,
    ...translation,
    values,
    stateKeys,
  };
  const rest = pairs.filter(([one]) => !data.wasRead(one) && !STATE_KEYS.has(fieldName(one)));
  yield* unreadFlags(rest, origin);
  yield* undeclaredKeys(name, rest, { origin, options, isText: isTable });
}

/** An entry is imported as a post that has nothing but a slug, a state and values. */
export const BARE_ENTRY = {
  type: 'post' as const,
  kind: 'POST' as const,
  title: '',
  body: { html: '' },
  authors: [],
  tags: [],
  comments: [],
};

/** A field may be named as a key that hides a post. It hides its entry only by a word that is known to, unlike `secret: salt`. */
function isClaim({ declaration }: EntryType, [key, value]: [string, unknown], origin: Origin): boolean {
  if (!STATE_KEYS.has(fieldName(key))) return false;
  const field = Object.entries(declaration.fields).find(([name, one]) =>
    keysFor(one, name).includes(fieldName(key)),
  )?.[1];
  if (!field || field.kind === 'boolean') return true;
  if (!['text', 'enum'].includes(field.kind) || textOf(value) === undefined) return false;
  return readPostState({ fields: new SourceData({ [key]: value }) }, origin).notices.length === 0;
}
