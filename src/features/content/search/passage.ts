import type { Read } from '../../../core/reading/relation.js';
import { truncate } from '../../../core/slug.js';
import { escapeHtml } from '../html/sanitize.js';
import { queryFormsOf } from './lexemes.js';
import { type Clause, type QueryWord, wantedTerms } from './parse-query.js';
import type { Searchable } from './searchable.js';
import { formsOf, readStems, type Stems, titleFormsOf } from './stemming.js';
import { type FieldText, readTexts } from './texts.js';
import { type Token, tokenize } from './tokenize.js';

/** In characters, before escaping. */
export const PASSAGE_LENGTH = 200;
const LEAD_IN = 60;

/** Both are HTML that holds no element but `mark`. */
export interface Highlights {
  title: string | null;
  passage: string | null;
}

type Tokenized = FieldText & { tokens: Token[] };

interface Mark {
  start: number;
  end: number;
  /** Which term of the query it shows. */
  term: number;
}

/** Marks a query in what the actor may read of some objects. */
export async function readHighlights(
  { db, actor }: Read,
  searchable: Searchable,
  clauses: Clause[],
  ids: readonly string[],
): Promise<Highlights[]> {
  const terms = wantedTerms(clauses).map(({ words }) => words);
  const highlights = new Map<string, Highlights>();
  for await (const group of readTexts(db, searchable, ids, actor)) {
    const objects = group.objects.map(({ id, fields }) => ({
      id,
      fields: fields.map((field) => ({ ...field, tokens: tokenize(field.text) })),
    }));
    const texts = objects.flatMap(({ fields }) => fields.map(({ tokens }) => tokens));
    const stems = await readStems(db, group.dictionary, [...terms, ...texts]);
    const testsFor = (inTitle: boolean): WordTest[][] =>
      terms.map((words) => words.map((word) => meeting(word, stems, inTitle)));
    const tests = { title: testsFor(true), other: testsFor(false) };
    for (const { id, fields } of objects) highlights.set(id, highlight(fields, tests));
  }
  return ids.map((id) => highlights.get(id) ?? { title: null, passage: null });
}

/** Whether a word of a text meets one of a query. Null for a stop word, in whose place any word may stand. */
type WordTest = ((word: string) => boolean) | null;

function meeting(wanted: QueryWord, stems: Stems, inTitle: boolean): WordTest {
  const { whole, prefixes } = queryFormsOf(wanted, stems, inTitle);
  if (whole.length === 0 && prefixes.length === 0) return null;
  const indexedAs = inTitle ? titleFormsOf : formsOf;
  const known = new Map<string, boolean>();
  return (word) => {
    const isMet =
      known.get(word) ??
      indexedAs(word, stems).some((form) => whole.includes(form) || prefixes.some((prefix) => form.startsWith(prefix)));
    known.set(word, isMet);
    return isMet;
  };
}

function findMarks(tokens: Token[], terms: WordTest[][]): Mark[] {
  const marks: Mark[] = [];
  for (const [term, words] of terms.entries()) {
    const tests = words.slice(words.findIndex(Boolean), words.findLastIndex(Boolean) + 1);
    for (let index = 0; tests.length > 0 && index + tests.length <= tokens.length; index++) {
      if (!tests.every((test, step) => !test || test(tokens[index + step]?.word ?? ''))) continue;
      marks.push({ start: tokens[index]?.start ?? 0, end: tokens[index + tests.length - 1]?.end ?? 0, term });
    }
  }
  return marks.sort((one, other) => one.start - other.start);
}

function highlight(fields: Tokenized[], tests: Record<'title' | 'other', WordTest[][]>): Highlights {
  const marked = fields
    .filter(({ text }) => text)
    .map((field) => ({
      ...field,
      marks: findMarks(field.tokens, field.field.role === 'title' ? tests.title : tests.other),
    }));
  const title = marked.find(({ field }) => field.role === 'title');
  const [best] = marked
    .filter((field) => field !== title)
    .map((field) => ({ ...field, ...richestPart(field.marks) }))
    .sort((one, other) => other.terms - one.terms);
  return {
    title: title ? toHtml(title.text, title.marks, 0, title.text.length) : null,
    passage: best ? passageAround(best, best.marks, best.start) : null,
  };
}

/** Where the first of the passages that show the most terms has its first mark. */
function richestPart(marks: Mark[]): { start: number; terms: number } {
  let best = { start: 0, terms: 0 };
  const lastSeen = new Map<number, number>();
  for (const { start, end, term } of marks) {
    lastSeen.set(term, start);
    const near = [...lastSeen.values()].filter((seen) => seen === start || end - seen <= PASSAGE_LENGTH - LEAD_IN);
    if (near.length > best.terms) best = { start: Math.min(...near), terms: near.length };
  }
  return best;
}

/** It is cut between words. */
function passageAround({ text, tokens }: Tokenized, marks: Mark[], firstMark: number): string {
  const earliest = Math.min(firstMark - LEAD_IN, text.length - PASSAGE_LENGTH);
  const start = earliest <= 0 ? 0 : (tokens.find((token) => token.start >= earliest)?.start ?? 0);
  const latest = start + PASSAGE_LENGTH;
  const wordEnd = tokens.findLast((token) => token.end <= latest && token.end > start)?.end;
  const end =
    latest >= text.length ? text.length : (wordEnd ?? start + truncate(text.slice(start), PASSAGE_LENGTH).length);
  return `${start > 0 ? '…' : ''}${toHtml(text, marks, start, end)}${end < text.length ? '…' : ''}`;
}

function toHtml(text: string, marks: Mark[], start: number, end: number): string {
  let html = '';
  let done = start;
  for (const mark of marks) {
    const [from, to] = [Math.max(mark.start, done), Math.min(mark.end, end)];
    if (from >= to) continue;
    html += `${escapeHtml(text.slice(done, from))}<mark>${escapeHtml(text.slice(from, to))}</mark>`;
    done = to;
  }
  return (html + escapeHtml(text.slice(done, end))).replaceAll('</mark><mark>', '');
}
