import type { Reader } from '../../../platform/postgres/database.js';
import { type Sql, sql } from '../../../platform/postgres/sql.js';
import { type Token, withoutAccents } from './tokenize.js';

/** The stemmers that PostgreSQL has had since version 15, by the languages that they serve. */
const STEMMERS: Record<string, string[]> = {
  arabic: ['ar'],
  armenian: ['hy'],
  basque: ['eu'],
  catalan: ['ca'],
  danish: ['da'],
  dutch: ['nl'],
  // The last four have nothing to stem but the Latin words inside them, which are mostly English.
  english: ['en', 'ja', 'ko', 'th', 'zh'],
  finnish: ['fi'],
  french: ['fr'],
  german: ['de'],
  greek: ['el'],
  hindi: ['hi'],
  hungarian: ['hu'],
  indonesian: ['id'],
  irish: ['ga'],
  italian: ['it'],
  lithuanian: ['lt'],
  nepali: ['ne'],
  norwegian: ['no', 'nb', 'nn'],
  portuguese: ['pt'],
  romanian: ['ro'],
  russian: ['ru'],
  serbian: ['sr'],
  spanish: ['es'],
  swedish: ['sv'],
  tamil: ['ta'],
  turkish: ['tr'],
  yiddish: ['yi'],
};

/** The name of PostgreSQL's dictionary for a BCP 47 tag. A text of no stated language is taken as English. */
export function dictionaryOf(language: string | null): string {
  const [code = ''] = (language || 'en').toLowerCase().split(/[-_]/);
  const stemmer = Object.keys(STEMMERS).find((name) => STEMMERS[name]?.includes(code));
  return stemmer ? `${stemmer}_stem` : 'simple';
}

/** The stem of each word that was looked up, or null for a stop word. */
export type Stems = ReadonlyMap<string, string | null>;

/** The distinct words that a dictionary may change. */
export function wordsToStem(texts: Token[][]): string[] {
  const words = new Set<string>();
  for (const tokens of texts) for (const { word, kind } of tokens) if (kind === 'word') words.add(word);
  return [...words].filter((word) => !/[\d+#]/.test(word));
}

/** An array of the words' stems, in their order. */
export function stemsIn(dictionary: Sql, words: string[]): Sql {
  return sql`ARRAY(
    SELECT (ts_lexize(${dictionary}::regdictionary, word))[1]
    FROM string_to_table(${words.join(' ')}, ' ') WITH ORDINALITY words (word, number) ORDER BY number)`;
}

export function toStems(words: string[], stems: (string | null)[]): Stems {
  return new Map(words.map((word, index) => [word, stems[index] || null]));
}

export async function readStems(db: Reader, dictionary: string, texts: Token[][]): Promise<Stems> {
  const words = wordsToStem(texts);
  const [row] = await db.query<{ stems: string }>(
    sql`SELECT array_to_string(${stemsIn(sql`${dictionary}::text`, words)}, ' ', '') AS stems`,
  );
  return toStems(words, row?.stems.split(' ') ?? []);
}

/**
 * What a word is indexed and looked up as: nothing for a stop word, and else itself and its stem. A stem alone would
 * miss a prefix that is longer than it, and a word typed without the accents that the stemmer goes by.
 */
export function formsOf(word: string, stems: Stems): string[] {
  const stem = stems.get(word);
  if (stem === null) return [];
  const written = withoutAccents(word);
  const stemmed = stem ? withoutAccents(stem) : written;
  return stemmed === written ? [written] : [written, stemmed];
}

/** No word has it, so a title's stop words never meet a search for other words, as `can` would the stem of `cans`. */
export const STOP_MARK = '_';

/** A title keeps its stop words, as it may have no others. Without its accents, `été` is looked up as any word is. */
export function titleFormsOf(word: string, stems: Stems): string[] {
  if (stems.get(word) !== null) return formsOf(word, stems);
  const written = withoutAccents(word);
  return written === word ? [STOP_MARK + written] : [STOP_MARK + written, written];
}
