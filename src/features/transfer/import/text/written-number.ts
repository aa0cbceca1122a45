import { randomUUID } from 'node:crypto';

/** A JSON number that JavaScript would spell differently, such as 1.10 or an id of twenty digits. */
export class WrittenNumber {
  constructor(readonly text: string) {}

  toJSON(): number | string {
    return losesDigits(this.text) ? this.text : Number(this.text);
  }
}

/** Programs print fractions with up to 17 digits, of which the last may be noise. That is no loss. */
export function losesDigits(text: string): boolean {
  const digitsOf = (number: string): string => {
    const digits = number.replace(/e.*/i, '').replace(/\D/g, '');
    return /[1-9](?:\d*[1-9])?/.exec(digits)?.[0] ?? '';
  };
  const [written, held] = [digitsOf(text), digitsOf(String(Number(text)))];
  return written !== held && (held === '' || written.length > 17 || !/[.e]/i.test(text));
}

const MAY_HAVE_ONE = /(?:^|[:,[])\s*-?(?:\d+[.e]|\d{16})/i;

/** Gives what `json` was parsed to, with a `WrittenNumber` for each such number. Node 20 shows a reviver no source text. */
export function withWrittenNumbers(json: string, parsed: unknown): unknown {
  if (parsed === undefined || !MAY_HAVE_ONE.test(json)) return parsed;
  const mark = randomUUID();
  let inString = false;
  const marked = json.replace(/\\.|"|-?\d[\d.e+-]*/gi, (token) => {
    if (token === '"') inString = !inString;
    return inString || token === '"' || String(Number(token)) === token ? token : `"${mark}${token}"`;
  });
  if (marked.length === json.length) return parsed;
  return JSON.parse(marked, (_key, value: unknown) =>
    typeof value === 'string' && value.startsWith(mark) ? new WrittenNumber(value.slice(mark.length)) : value,
  );
}
