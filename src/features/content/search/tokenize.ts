/** A word of a text, or two characters of a script that has no spaces. */
export interface Token {
  /** In lower case, with its accents, which stemmers and lists of stop words need. */
  word: string;
  start: number;
  end: number;
  /** A run without spaces gives each pair of neighbours, and then its last character alone. */
  kind: 'word' | 'pair' | 'last';
}

const MAX_WORD_LENGTH = 64;
const UNSPACED_SCRIPTS = ['Han', 'Hiragana', 'Katakana', 'Hangul', 'Thai', 'Lao', 'Khmer', 'Myanmar'];
const UNSPACED = `[${UNSPACED_SCRIPTS.map((script) => `\\p{sc=${script}}`).join('')}ーｰ]`;
/** Soft hyphens and joiners, which stand inside words unseen. */
const INVISIBLE = '\\u00ad\\u200c\\u200d\\u2060';
/** What belongs to the letter before it. The last two are the voicing marks of half-width kana. */
const MARK = `[\\p{M}${INVISIBLE}\\uff9e\\uff9f]`;
const CHARACTER = `(?=\\p{L})${UNSPACED}(?:${MARK}|\\u200b){0,8}`;
const LETTER = `(?:[a-zA-Z0-9]|\\p{N}|(?!${UNSPACED})\\p{L})`;
/** C++, C#, F# and their like. */
const SIGNED_LETTER = '[a-zA-Z](?:\\+\\+|#)(?![a-zA-Z])';
/** Only for speed: the last choice below finds the same words. */
const PLAIN_WORD = '[a-zA-Z0-9]{1,64}(?=[ ,.])';
const PIECE = new RegExp(`${SIGNED_LETTER}|${PLAIN_WORD}|(${CHARACTER})|${LETTER}(?:${LETTER}|${MARK}){0,999}`, 'gu');
const UNSEEN = new RegExp(`[${INVISIBLE}\\u200b\\ufe00-\\ufe0f]`, 'gu');
const NOT_ASCII = /[^\0-\x7f]/;

/**
 * Splits a text in normal form C. PostgreSQL's parser would depend on the database's locale, keep `Next.js` whole and
 * split nothing in Chinese. Pairs of characters need no dictionary, and a phrase of them finds any part of a text.
 */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  const pieces = new RegExp(PIECE);
  for (let found = pieces.exec(text); found; found = pieces.exec(text)) {
    const { 0: piece, 1: character, index: start } = found;
    const word = lowerCase(piece);
    const end = start + piece.length;
    const previous = tokens.at(-1);
    if (character && previous?.kind === 'last' && previous.end === start) {
      tokens[tokens.length - 1] = { word: previous.word + word, start: previous.start, end, kind: 'pair' };
    }
    tokens.push({ word, start, end, kind: character ? 'last' : 'word' });
  }
  return tokens;
}

function lowerCase(piece: string): string {
  if (!NOT_ASCII.test(piece)) return piece.slice(0, MAX_WORD_LENGTH).toLowerCase();
  // Some signs, such as ㍿ and ⑴, expand to more than letters.
  const word = piece.replace(UNSEEN, '').normalize('NFKC').replaceAll('İ', 'i').toLowerCase();
  return [...word.replace(/[^\p{L}\p{N}\p{M}]/gu, '')].slice(0, MAX_WORD_LENGTH).join('');
}

/** Those of Latin, Greek and Cyrillic, but for the breve of й, and the optional vowels of Hebrew and Arabic. */
const ACCENTS = /[\u0300-\u0305\u0307-\u036f\u0591-\u05c7\u064b-\u065f\u0670]|(?<!и)\u0306|\u0640/g;
const PLAIN_LETTERS: Record<string, string> = {
  ...{ ß: 'ss', æ: 'ae', œ: 'oe', þ: 'th' },
  ...{ ø: 'o', ł: 'l', đ: 'd', ð: 'd', ħ: 'h', ı: 'i', ς: 'σ' },
};

export function withoutAccents(word: string): string {
  if (!NOT_ASCII.test(word)) return word;
  const bare = word.normalize('NFD').replace(ACCENTS, '').normalize('NFC');
  return bare.replace(/[ßæœþøłđðħıς]/g, (letter) => PLAIN_LETTERS[letter] ?? letter);
}
