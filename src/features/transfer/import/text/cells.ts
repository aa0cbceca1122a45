import { parseEmbeddedJson } from './parse-json.js';
import type { ReadOptions } from './read-options.js';
import { textOf } from './source-data.js';
import { withWrittenNumbers } from './written-number.js';

const EPOCHS = { 1900: Date.UTC(1899, 11, 30), 1904: Date.UTC(1904, 0, 1) };

/** A spreadsheet that has lost a date's format writes its count of days. Five digits span the years 1927 to 2173. */
export function spelledOut(date: string, { countsFrom1904 }: ReadOptions): string {
  if (!/^[1-9]\d{4}(?:[.,]\d+)?$/.test(date)) return date;
  const seconds = Math.round(Number(date.replace(',', '.')) * 86_400);
  return new Date(EPOCHS[countsFrom1904 ? 1904 : 1900] + seconds * 1000).toISOString().slice(0, -'Z'.length);
}

/** Databases write a missing date or number as zeros or as a word. */
export function isGiven(text: string | undefined): boolean {
  return text !== undefined && !/^(?:0000-00-00.*|null|none|n\/a|-|\\N)$/i.test(text);
}

export const LIST_SEPARATOR = /[;|\n]/;

/** A JSON list, or else text that is split: by default at commas only if it has no other separator. */
export function splitList(text = '', separator = LIST_SEPARATOR.test(text) ? LIST_SEPARATOR : /,/): string[] {
  const list = text.startsWith('[') ? withWrittenNumbers(text, parseEmbeddedJson(text)) : undefined;
  return (Array.isArray(list) ? list : text.split(separator)).flatMap((item) => textOf(item) ?? []);
}
