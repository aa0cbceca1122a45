import type { QueryWord } from './parse-query.js';
import { formsOf, STOP_MARK, type Stems } from './stemming.js';
import { withoutAccents } from './tokenize.js';

/**
 * What every lexeme of one field in one scope starts with. So the index keeps publications, types and languages
 * apart, and a query that names no lexeme of a field cannot be affected by that field.
 */
export function namespaceOf(scopeId: number, fieldKey: string): string {
  return `${scopeId}${fieldKey}:`;
}

/**
 * The forms that meet a word of a query. A prefix is never a stop word: `the*` is on its way to `theory`. A stop word
 * counts only in a title, and only where its clause has no other words.
 */
export function queryFormsOf(word: QueryWord, stems: Stems, inTitle: boolean): { whole: string[]; prefixes: string[] } {
  const forms = word.spellings ?? formsOf(word.word, stems);
  const written = withoutAccents(word.word);
  if (word.isPrefix) {
    return {
      whole: forms.slice(1),
      prefixes: inTitle && word.kind === 'word' ? [written, STOP_MARK + written] : [written],
    };
  }
  const isNeeded = inTitle && word.among?.every((other) => stems.get(other) === null);
  return { whole: isNeeded ? [STOP_MARK + written] : forms, prefixes: [] };
}

/** The text of a tsquery for words in a row, in one field. Null if all are stop words that do not count there. */
export function toPhrase(words: QueryWord[], namespace: string, stems: Stems, inTitle: boolean): string | null {
  let phrase: string | null = null;
  let previous = 0;
  for (const [index, word] of words.entries()) {
    const { whole, prefixes } = queryFormsOf(word, stems, inTitle);
    const forms = anyOf([
      ...whole.map((form) => `'${namespace}${form}'`),
      ...prefixes.map((form) => `'${namespace}${form}':*`),
    ]);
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
