import type { Reader } from '../../../platform/postgres/database.js';
import { namespaceOf } from './lexemes.js';
import { formsOf, readStems, titleFormsOf } from './stemming.js';
import type { TextGroup } from './texts.js';
import { type Token, tokenize } from './tokenize.js';

/** PostgreSQL's limits for a tsvector: its positions, and its size less a margin. */
const MAX_POSITION = 16_383;
const MAX_VECTOR_BYTES = 1_000_000;

/** The text of each object's tsvector. A token holds no quote, backslash or space, so nothing needs escaping. */
export async function toVectors(db: Reader, scopeId: number, { dictionary, objects }: TextGroup): Promise<string[]> {
  // Texts wait for their stems as numbers. Collecting their tokens would take longer than all the rest.
  const numbers = new Map<string, number>();
  const distinct: Token[] = [];
  const numberOf = (token: Token): number => {
    const known = numbers.get(token.word);
    if (known === undefined) numbers.set(token.word, distinct.length);
    return known ?? distinct.push(token) - 1;
  };
  const numbered = objects.map(({ fields }) =>
    fields.map(({ field, text }) => ({ field, words: Uint32Array.from(tokenize(text).map(numberOf)) })),
  );
  const stems = await readStems(db, dictionary, [distinct]);
  const forms = distinct.map(({ word }) => formsOf(word, stems));
  const titleForms = distinct.map(({ word }, number) =>
    forms[number]?.length ? forms[number] : titleFormsOf(word, stems),
  );
  return numbered.map((fields) =>
    toVector(
      fields.map(({ field, words }) =>
        lexemesOf(namespaceOf(scopeId, field.key), words, field.role === 'title' ? titleForms : forms),
      ),
    ),
  );
}

function lexemesOf(namespace: string, words: Uint32Array, forms: string[][]): Lexemes {
  const positions = new Map<string, string>();
  let bytes = 0;
  for (let index = 0; index < words.length; index++) {
    // Positions start again where they run out, so that phrases are found all through a long text.
    const position = (index % MAX_POSITION) + 1;
    for (const form of forms[words[index] ?? 0] ?? []) {
      const earlier = positions.get(form);
      positions.set(form, earlier ? `${earlier},${position}` : `'${namespace}${form}':${position}`);
      bytes += earlier ? 2 : namespace.length + 3 * form.length + 5;
    }
  }
  return { entries: [...positions.values()], bytes };
}

interface Lexemes {
  entries: string[];
  /** At most this much in a vector. */
  bytes: number;
}

/** Where all do not fit, each field has an equal share, and keeps the words that come first in it. */
function toVector(fields: Lexemes[]): string {
  const fits = fields.reduce((sum, { bytes }) => sum + bytes, 0) <= MAX_VECTOR_BYTES;
  const share = MAX_VECTOR_BYTES / fields.filter(({ bytes }) => bytes > 0).length;
  const withinShare = (entries: string[]): string[] => {
    let bytes = 0;
    return entries.filter((entry) => {
      bytes += Buffer.byteLength(entry);
      return bytes <= share;
    });
  };
  return fields.map(({ entries }) => (fits ? entries : withinShare(entries)).join(' ')).join(' ');
}
