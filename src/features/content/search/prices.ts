import type { RequestContext } from '../../../graphql/context.js';
import { chargeAfterwards } from '../../limits/budgets/charge.js';
import { COVERED_BY_SEARCH, PRICES } from '../../limits/cost/prices.js';
import type { Clause } from './parse-query.js';

/** For work that no document tells of beforehand. */
export async function charge(context: RequestContext, points: number): Promise<void> {
  if (points >= 1) await chargeAfterwards(context, Math.round(points));
}

export function chargeForWords(context: RequestContext, clauses: Clause[], lists: number): Promise<void> {
  const words = clauses.flat().reduce((sum, term) => sum + term.words.length, 0);
  return charge(context, lists * (words - COVERED_BY_SEARCH.words) * PRICES.searchedWord);
}

/** By the matches that the caller sees, so that the price tells nothing of the others. */
export async function chargeForCounts(context: RequestContext, counts: number[]): Promise<number[]> {
  const matches = counts.reduce((sum, count) => sum + Math.max(0, count - COVERED_BY_SEARCH.matches), 0);
  await charge(context, matches * PRICES.countedMatch);
  return counts;
}

/** The price of a field covers one type. If it covered all, a project with many could not afford it for any. */
export function chargeForTypes(context: RequestContext, types: string[], price: number): Promise<void> {
  return charge(context, (types.length - 1) * price);
}
