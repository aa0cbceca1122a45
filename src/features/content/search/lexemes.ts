import type { QueryWord } from './parse-query.js';
import { formsOf, type Stems } from './stemming.js';
import type { Token } from './tokenize.js';

/** PostgreSQL's limits for a tsvector: its positions, those of one lexeme, and its size less a margin. */
const MAX_POSITION = 16_383;
const MAX_POSITIONS = 256;
const MAX_VECTOR_BYTES = 1_000_000;

/**
 * What every lexeme of one field in one scope starts with. So the index keeps publications, types and languages
 * apart, and a query that names no lexeme of a field cannot be affected by that field.
 */
export function namespaceOf(scopeId: number, fieldKey: string): string {
  return `${scopeId}${fieldKey}:`;
}

/** The text of a tsvector. A token holds no quote or backslash, so nothing needs escaping. */
export function toVector(fields: { namespace: string; tokens: Token[] }[], stems: Stems): string {
  // Each field has its own share, so that a closed one cannot crowd out an open one.
  const maxBytes = MAX_VECTOR_BYTES / fields.length;
  let vector = '';
  for (const { namespace, tokens } of fields) {
    let bytes = 0;
    for (const [form, positions] of positionsOf(tokens, stems)) {
      bytes += namespace.length + 3 * form.length + 3 + 2 * positions.length;
      if (bytes > maxBytes) break;
      vector += `'${namespace}${form}':${positions.length > 1 ? positions.join() : positions[0]} `;
    }
  }
  return vector;
}

function positionsOf(tokens: Token[], stems: Stems): Map<string, number[]> {
  const byWord = new Map<string, number[]>();
  for (const [index, { word }] of tokens.entries()) {
    // Positions start again where they run out, so that phrases are found all through a long text.
    const position = (index % MAX_POSITION) + 1;
    if (!byWord.get(word)?.push(position)) byWord.set(word, [position]);
  }
  const byForm = new Map<string, number[]>();
  for (const [word, positions] of byWord) {
    for (const form of formsOf(word, stems)) {
      const all = byForm.get(form)?.concat(positions) ?? positions;
      byForm.set(form, all.length > MAX_POSITIONS ? all.slice(0, MAX_POSITIONS) : all);
    }
  }
  return byForm;
}

/** The forms that meet a word of a query. A prefix is never a stop word: `the*` is on its way to `theory`. */
export function queryFormsOf(word: QueryWord, stems: Stems): { whole: string[]; prefix?: string } {
  const forms = word.spellings ?? formsOf(word.word, stems);
  return word.isPrefix ? { prefix: formsOf(word.word, NO_STEMS)[0], whole: forms.slice(1) } : { whole: forms };
}

const NO_STEMS: Stems = new Map();

/** The text of a tsquery for words in a row, in one field. Null if all are stop words. */
export function toPhrase(words: QueryWord[], namespace: string, stems: Stems): string | null {
  let phrase: string | null = null;
  let previous = 0;
  for (const [index, word] of words.entries()) {
    const { whole, prefix } = queryFormsOf(word, stems);
    const forms = anyOf([...whole.map((form) => `'${namespace}${form}'`), prefix ? `'${namespace}${prefix}':*` : null]);
    if (!forms) continue;
    phrase = phrase ? `${phrase} <${index - previous}> ${forms}` : forms;
    previous = index;
  }
  return phrase;
}

function combine(queries: (string | null)[], operator: string): string | null {
  const given = queries.filter((query) => query !== null);
  return given.length > 0 ? `(${given.join(operator)})` : null;
}

export const anyOf = (queries: (string | null)[]): string | null => combine(queries, '|');
export const allOf = (queries: (string | null)[]): string | null => combine(queries, '&');
