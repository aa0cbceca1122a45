import type { ErrorKind } from '../../../core/errors.js';
import { CatchwordError } from '../../../core/errors.js';

export const QUERY_TOO_COMPLEX: ErrorKind = {
  code: 'QUERY_TOO_COMPLEX',
  status: 400,
  description: 'The operation is over a limit, which the message names.',
};

/** The fixed limits on a document and its variables, each with the words that say what was counted. */
export const LIMITS = {
  length: { maximum: 100_000, counted: 'characters in the document (send long text as variables)' },
  lines: { maximum: 5000, counted: 'lines in the document' },
  tokens: { maximum: 5000, counted: 'tokens in the document' },
  nesting: { maximum: 50, counted: 'levels of brackets' },
  depth: { maximum: 20, counted: 'levels of fields' },
  selections: { maximum: 2000, counted: 'fields and fragments, once fragments are expanded' },
  aliases: { maximum: 50, counted: 'aliases, once fragments are expanded' },
  directives: { maximum: 100, counted: 'directives, once fragments are expanded' },
  comparisons: { maximum: 10_000, counted: 'comparisons to make among repeated fields and fragments' },
  variableDepth: { maximum: 10, counted: 'levels in a variable' },
  listLength: { maximum: 1000, counted: 'items in a list' },
  variableValues: { maximum: 2500, counted: 'values in its variables' },
} as const;

export type LimitName = keyof typeof LIMITS;

export function checkLimit(limit: LimitName, actual: number): void {
  const { maximum, counted } = LIMITS[limit];
  if (actual > maximum) throw tooComplex(limit, `has ${actual} ${counted}`, actual, maximum);
}

export function tooComplex(limit: string, finding: string, actual: number, maximum: number): CatchwordError {
  return new CatchwordError(QUERY_TOO_COMPLEX, `The request ${finding}, over the ${limit} limit of ${maximum}.`, {
    extensions: { limit, maximum, actual },
  });
}
