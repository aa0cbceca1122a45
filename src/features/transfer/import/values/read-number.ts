import type { Origin } from '../records.js';
import { losesDigits, type ReadOptions } from '../text/index.js';

const PLAIN = /^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?$/i;
/** In threes, or as India groups them. */
const GROUPED = /^[+-]?[1-9]\d{0,2}([.,' ])(?:\d{2,3}\1)*\d{3}(?:(?!\1)[.,]\d+)?$/;
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}([.,])\d{3}$/;

/** Reads a number as a spreadsheet shows it: `1,234.50`, `1.234,50 €`, `(5)`, `5-`, `1.2E+3`. */
export function readNumber(
  written: string,
  isWhole: boolean,
  { file }: Origin,
  options: ReadOptions,
): number | undefined {
  const text = written
    .normalize('NFKC')
    .replace(/ ?\p{Sc} ?/u, '')
    .replace(/^\((.*)\)$/, '-$1')
    .replace('\u2212', '-')
    .replace(/^(.+)-$/, '-$1')
    .replaceAll('’', "'");
  let separator = GROUPED.exec(text)?.[1];
  if (separator === undefined && !PLAIN.test(text)) return undefined;
  if (AMBIGUOUS.test(text)) {
    const { decimalMark, likelyDecimalMark = '.' } = options;
    const isDecimal = decimalMark ? separator === decimalMark : !isWhole && separator === likelyDecimalMark;
    if (!decimalMark && !(isDecimal && separator === '.')) {
      const reason = `In ambiguous numbers, "${separator}" was read as ${isDecimal ? 'the decimal mark' : 'a thousands separator'}; --decimal-mark settles it`;
      options.onGuess?.({ type: 'warning', origin: { file }, reason, detail: written });
    }
    if (isDecimal) separator = undefined;
  }
  return toNumber((separator ? text.replaceAll(separator, '') : text).replace(',', '.'), { file }, options);
}

export function toNumber(text: string, origin: Origin, { onGuess }: ReadOptions): number {
  const reason = 'A number has too many digits and was rounded; a text field keeps them all';
  if (losesDigits(text)) onGuess?.({ type: 'warning', origin, reason, detail: text.slice(0, 100) });
  return Number(text);
}
