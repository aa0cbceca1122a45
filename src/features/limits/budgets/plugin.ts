import { type ExecutionResult, locatedError } from 'graphql';
import { isAsyncIterable } from 'graphql-yoga';
import type { RequestContext } from '../../../graphql/context.js';
import type { Platform } from '../../../platform/platform.js';
import { hasCode } from '../../../server/errors/public-error.js';
import type { Plugin } from '../../../server/phases.js';
import { bucketsOf, networkOf } from '../caller.js';
import { MAX_REFUSAL_PRICE, PRICES } from '../cost/prices.js';
import { LARGE_BODY_BYTES, mayBeLarge } from '../load/bodies.js';
import { pauses, rateLimited } from '../refusals.js';
import { chargeBudget } from './charge.js';

/** No `Retry-After` is shorter, so a client that heeds it never meets a pause. */
const PAUSE_MS = 1000;
const OVER_BUDGET = 'The budget is spent.';

const largeBodiesOf = ({ address }: RequestContext): string => `bodies:${networkOf(address)}`;

/**
 * Charges for the requests that never ran, and reports the budget in `extensions.cost`. A 429 is free, so for a moment
 * after one, that caller's large bodies and unknown documents are refused unread.
 */
export function useBudget(platform: Platform): Plugin {
  const paused = pauses(platform);

  async function chargeRefusal(result: ExecutionResult, context: RequestContext): Promise<ExecutionResult> {
    const isFree = result.errors?.some(isThrottling);
    // A charge of nothing still reports the budget.
    const price = isFree ? 0 : Math.round(PRICES.refusal + (context.bodyBytes ?? 0) * PRICES.refusedByte);
    try {
      await chargeBudget(context, Math.min(price, MAX_REFUSAL_PRICE, bucketsOf(context)[0].capacity));
      return result;
    } catch (error) {
      return { errors: [locatedError(error, undefined)] };
    }
  }

  function withReport(result: ExecutionResult, context: RequestContext): ExecutionResult {
    const { budget, cost, price = cost } = context;
    if (!budget) return result;
    if (cost === undefined) {
      paused.start(bucketsOf(context)[0].key, PAUSE_MS);
      if ((context.bodyBytes ?? 0) > LARGE_BODY_BYTES) paused.start(largeBodiesOf(context), PAUSE_MS);
    }
    const { limit, remaining, resetSeconds } = budget;
    const report = { requested: price, charged: cost ?? 0, limit, remaining, resetSeconds };
    return { ...result, extensions: { ...result.extensions, cost: report } };
  }

  return {
    onRequestParse({ serverContext: context }) {
      if (mayBeLarge(context.req) && paused.msLeft(largeBodiesOf(context)) > 0)
        throw rateLimited(OVER_BUDGET, PAUSE_MS);
    },
    onParse({ context, parseFn, setParseFn }) {
      // A known document is not parsed, so it never gets here.
      setParseFn((source, options) => {
        if (paused.msLeft(bucketsOf(context)[0].key) > 0) throw rateLimited(OVER_BUDGET, PAUSE_MS);
        return parseFn(source, options);
      });
    },
    onResultProcess({ result, setResult, serverContext }) {
      if (isAsyncIterable(result) || Array.isArray(result)) return;
      const context = serverContext as RequestContext;
      if (context.budget || !result.errors) return setResult(withReport(result, context));
      return chargeRefusal(result, context).then((charged) => setResult(withReport(charged, context)));
    },
  };
}

function isThrottling(error: Error): boolean {
  return hasCode(error, 'RATE_LIMITED') || hasCode(error, 'UNAVAILABLE');
}
