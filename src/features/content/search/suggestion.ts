import { PARENT_ID, parentTable, visibleRows } from '../../../core/reading/relation.js';
import type { RequestContext } from '../../../graphql/context.js';
import { FALSE, raw, sql } from '../../../platform/postgres/sql.js';
import { PRICES } from '../../limits/cost/prices.js';
import { Matcher } from './match.js';
import { parseQuery, type QueryWord, wantedTerms } from './parse-query.js';
import { charge } from './prices.js';
import { publishedIn } from './results.js';
import { openIndexes, type SearchIndex } from './scopes.js';
import { type Searchable, searchableOf } from './searchable.js';
import { findCommon, joinMatches } from './strategy.js';
import { readTexts } from './texts.js';
import { tokenize, withoutAccents } from './tokenize.js';

/** How many words of a query are checked, from its start, and how many of those are corrected. */
const CHECKED_WORDS = 8;
const CORRECTED_WORDS = 3;
const CORRECTABLE = /^\p{L}{3,24}$/u;
/** In a shorter word, two slips lead to too many others. */
const TWO_SLIPS_FROM = 7;
const OBJECTS_READ = 10;
const MAX_LOOKUPS = 5000;
const WORDS_COMPARED = 20_000;
const ALPHABETS = [
  'abcdefghijklmnopqrstuvwxyz',
  'абвгдежзийклмнопрстуфхцчшщъыьэюяєіјљњ',
  'αβγδεζηθικλμνξοπρστυφχψω',
  'אבגדהוזחטיךכלםמןנסעףפץצקרשת',
  'ءابةتثجحخدذرزسشصضطظعغفقكلمنهوىي',
];

/** Every word that is one slip away: a letter left out, added, replaced, or swapped with its neighbour. */
function respellings(word: string): Set<string> {
  const letters = [...word];
  const alphabet = ALPHABETS.find((known) => letters.some((letter) => known.includes(letter))) ?? word;
  const found = new Set<string>();
  for (let index = 0; index <= letters.length; index++) {
    const head = letters.slice(0, index).join('');
    const [one = '', next = '', ...rest] = letters.slice(index);
    const tail = rest.join('');
    found.add(head + next + tail).add(head + next + one + tail);
    for (const letter of alphabet) found.add(head + letter + next + tail).add(head + letter + one + next + tail);
  }
  found.delete(word);
  return found;
}

/**
 * The query with a likelier word for each that finds nothing, or null. No list of words is kept, since it would hold
 * hidden ones. Respellings are searched for as the caller, and the word is taken from the texts that this finds.
 */
export async function suggest(
  context: RequestContext,
  publicationId: string,
  types: string[],
  typed: string,
): Promise<string | null> {
  const query = typed.normalize('NFC');
  const clauses = parseQuery(query);
  const [index] = await openIndexes(context, clauses, PARENT_ID, [publicationId]);
  if (!index) return null;
  const speller = new Speller(
    context,
    index,
    types.map((type) => searchableOf(context.platform, type)),
  );
  const isStopWord = ({ word }: QueryWord): boolean => index.scopes.some(({ stems }) => stems.get(word) === null);
  const words = wantedTerms(clauses)
    .flatMap((term) => term.words)
    .filter((word) => word.kind === 'word' && !word.isPrefix && CORRECTABLE.test(word.word) && !isStopWord(word));

  const unknown: QueryWord[] = [];
  for (const word of words.slice(0, CHECKED_WORDS)) if (!(await speller.finds(word))) unknown.push(word);
  let suggestion = query;
  for (const word of unknown.slice(0, CORRECTED_WORDS).reverse()) {
    const better = await speller.correct(word);
    if (better) suggestion = suggestion.slice(0, word.start) + better + suggestion.slice(word.end);
  }
  return suggestion === query ? null : suggestion;
}

class Speller {
  constructor(
    private readonly context: RequestContext,
    private readonly index: SearchIndex,
    private readonly searchables: Searchable[],
  ) {}

  async finds(word: QueryWord): Promise<boolean> {
    for (const searchable of this.searchables) if ((await this.find(searchable, word, 1)).length > 0) return true;
    return false;
  }

  async correct(typed: QueryWord): Promise<string | undefined> {
    const word = withoutAccents(typed.word);
    const near = respellings(word);
    const byOneSlip = await this.commonest({ ...typed, spellings: [...near] }, (form) => near.has(form));
    if (byOneSlip || word.length < TWO_SLIPS_FROM) return byOneSlip;
    // Words two slips away are too many to search for, so only those that start alike are looked at.
    const start = [...word].slice(0, 3).join('');
    return this.commonest(
      { ...typed, word: start, isPrefix: true },
      (form) =>
        form.startsWith(start) &&
        Math.abs(form.length - word.length) <= 2 &&
        [...respellings(form)].some((between) => near.has(between)),
    );
  }

  /** Of the words that pass a test, in the newest objects that a search finds, as it is written there. */
  private async commonest(search: QueryWord, test: (form: string) => boolean): Promise<string | undefined> {
    const { reader, actor } = this.context;
    const counts = new Map<string, number>();
    for (const searchable of this.searchables) {
      const ids = await this.findAny(searchable, search);
      if (ids.length === 0) continue;
      for await (const group of readTexts(reader, searchable, ids, actor)) {
        for (const { word, kind } of group.objects
          .flatMap(({ fields }) => fields)
          .flatMap(({ text }) => tokenize(text))) {
          if (kind === 'word') counts.set(word, (counts.get(word) ?? 0) + 1);
        }
      }
    }
    const byCount = [...counts].sort(([word, count], [other, more]) => more - count || (word < other ? -1 : 1));
    return byCount.slice(0, WORDS_COMPARED).find(([word]) => test(withoutAccents(word)))?.[0];
  }

  /** Each spelling is looked up in each field and language, so with many of those it takes several statements. */
  private async findAny(searchable: Searchable, word: QueryWord): Promise<string[]> {
    if (!word.spellings) return this.find(searchable, word, OBJECTS_READ);
    const places =
      searchable.fields.length * this.index.scopes.filter(({ type }) => type === searchable.entity.name).length;
    const step = Math.ceil(MAX_LOOKUPS / Math.max(1, places));
    const ids = new Set<string>();
    for (let from = 0; from < word.spellings.length && ids.size < OBJECTS_READ; from += step) {
      if (from > 0) await charge(this.context, PRICES.suggestion);
      const spellings = word.spellings.slice(from, from + step);
      for (const id of await this.find(searchable, { ...word, spellings }, OBJECTS_READ)) ids.add(id);
    }
    return [...ids];
  }

  private async find(searchable: Searchable, word: QueryWord, limit: number): Promise<string[]> {
    const { reader, actor } = this.context;
    const match = new Matcher(this.index, searchable, actor).match([[{ words: [word], isNegated: false }]]);
    if (match.exact === FALSE) return [];
    await findCommon(reader, this.index, [match], limit);
    const relation = joinMatches(publishedIn(searchable), match);
    const rows = await reader.query<{ id: string }>(sql`
      SELECT found.id FROM ${parentTable([this.index.publicationId])} CROSS JOIN LATERAL (
        SELECT doc.id ${visibleRows(relation, actor)}
        ORDER BY doc.id DESC LIMIT ${raw(String(limit))}
      ) found`);
    return rows.map(({ id }) => id);
  }
}
