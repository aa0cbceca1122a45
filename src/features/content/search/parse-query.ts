import { type Token, tokenize } from './tokenize.js';

export const MAX_SEARCH_LENGTH = 200;

export interface QueryWord extends Token {
  isPrefix: boolean;
  /** Forms to look for in its place, as they stand. */
  spellings?: string[];
  /** All the words that its clause asks for. Absent if it is excluded, or if one of those is a prefix. */
  among?: string[];
}

/** Words that must follow one another, as those of a phrase or of `Next.js` do. */
export interface Term {
  words: QueryWord[];
  isNegated: boolean;
}

/** A text matches if it meets every term of any one clause. */
export type Clause = Term[];

const QUOTES = '"“”„«»';
const PART = new RegExp(`(-*)(?:[${QUOTES}]([^${QUOTES}]*)[${QUOTES}]?|([^\\s${QUOTES}]+))`, 'dgu');

/** Takes any text: what is no syntax only separates words. Their offsets are those in its normal form C. */
export function parseQuery(typed: string): Clause[] {
  const text = typed.normalize('NFC');
  const clauses: Clause[] = [[]];
  for (const { 1: minuses, 2: quoted, 3: bare, indices } of text.matchAll(PART)) {
    if (!minuses && bare?.toLowerCase() === 'or') {
      clauses.push([]);
      continue;
    }
    const [start = 0, end = 0] = indices?.[2] ?? indices?.[3] ?? [];
    const tokens = tokenize(text.slice(start, end));
    // Two minuses begin a program's flag, and one before a sign is a dash.
    const isNegated = minuses === '-' && (quoted !== undefined || tokens[0]?.start === 0);
    const words = tokens.map((token) => ({
      ...token,
      start: start + token.start,
      end: start + token.end,
      isPrefix: text[start + token.end] === '*',
    }));
    const phrases = quoted === undefined && !isNegated ? splitByScript(words) : [words];
    for (const phrase of phrases) if (phrase.length > 0) clauses.at(-1)?.push({ words: openEnded(phrase), isNegated });
  }
  return clauses.filter((clause) => clause.length > 0).map(withCompany);
}

/** Ranking takes a clause apart, and each word must still know whether it came with more than stop words. */
function withCompany(clause: Clause): Clause {
  const wanted = wantedTerms([clause]).flatMap(({ words }) => words);
  if (wanted.some(({ isPrefix }) => isPrefix)) return clause;
  const among = wanted.map(({ word }) => word);
  return clause.map((term) =>
    term.isNegated ? term : { ...term, words: term.words.map((word) => ({ ...word, among })) },
  );
}

/** People who write without spaces put none around a Latin word or a comma either. */
function splitByScript(words: QueryWord[]): QueryWord[][] {
  const phrases: QueryWord[][] = [];
  for (const [index, word] of words.entries()) {
    const before = words[index - 1]?.kind;
    if (before === 'pair' || (before === 'word' && word.kind === 'word')) phrases.at(-1)?.push(word);
    else phrases.push([word]);
  }
  return phrases;
}

/** In the text, a run may go on where the query's ends. Its last character is then the first of a pair. */
function openEnded(words: QueryWord[]): QueryWord[] {
  const last = words.at(-1);
  if (last?.kind !== 'last') return words;
  return words.at(-2)?.kind === 'pair' ? words.slice(0, -1) : words.with(-1, { ...last, isPrefix: true });
}

/** The terms that a match may hold, which are those that rank it and are marked in it. */
export function wantedTerms(clauses: Clause[]): Term[] {
  return clauses.flat().filter(({ isNegated }) => !isNegated);
}
