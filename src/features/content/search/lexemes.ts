import type { QueryWord } from './parse-query.js';
import { formsOf, type Stems } from './stemming.js';

/**
 * What every lexeme of one field in one scope starts with. So the index keeps publications, types and languages
 * apart, and a query that names no lexeme of a field cannot be affected by that field.
 */
export function namespaceOf(scopeId: number, fieldKey: string): string {
  return `${scopeId}${fieldKey}:`;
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
