import type { RequestContext } from '../../../graphql/context.js';
import { problemResponse } from '../../../server/errors/problem.js';
import { HEALTH_ROUTES } from '../../../server/health.js';
import type { Plugin } from '../../../server/phases.js';
import { GRAPHQL_PATH, pathOf } from '../../../server/routes.js';
import { PRICES } from '../cost/prices.js';
import { chargeBudget } from './charge.js';

/** Charges the address for each request to another route. Probes are free, or a flood could fail a health check. */
export function useRouteBudget(): Plugin {
  const exempt = new Set([GRAPHQL_PATH, ...HEALTH_ROUTES.map(({ path }) => path)]);
  const charge = async (context: RequestContext): Promise<void> =>
    chargeBudget(context, Math.round(PRICES.request + (context.bodyBytes ?? 0) * PRICES.requestByte));

  return {
    onRequest({ serverContext: context, endResponse }) {
      if (exempt.has(pathOf(context))) return;
      return charge(context).catch((error) => endResponse(problemResponse(error, context)));
    },
  };
}
