import { type ExecutionArgs, getOperationAST, type OperationDefinitionNode } from 'graphql';
import type { RequestContext } from '../../../graphql/context.js';
import { andThen, type MaybePromise } from '../../../platform/maybe-promise.js';
import type { Platform } from '../../../platform/platform.js';
import type { Plugin } from '../../../server/phases.js';
import { chargeBudget } from '../budgets/charge.js';
import { limitSettings } from '../settings.js';
import { tooComplex } from '../shape/limits.js';
import { type CostPlan, costOf, planCost } from './plan.js';
import { PRICES } from './prices.js';

declare module '../../../graphql/context.js' {
  interface RequestContext {
    /** What the operation costs to run, whether or not it did. */
    price?: number;
  }
}

interface Execution {
  args: ExecutionArgs;
  context: RequestContext & { params: { extensions?: { dryRun?: unknown } } };
  setResultAndStopExecution(result: { data: Record<string, never> }): void;
}

const NO_VARIABLES = {};

/** Prices an operation, refuses one that costs too much, and charges the caller for any other before it runs. */
export function useCost({ config }: Platform): Plugin {
  const { maxCost } = limitSettings.of(config);
  const plans = new WeakMap<OperationDefinitionNode, CostPlan>();

  function charge({ args, context, setResultAndStopExecution }: Execution): MaybePromise<void> {
    const { schema, document, operationName, variableValues } = args;
    const operation = getOperationAST(document, operationName);
    if (!operation) return;
    let plan = plans.get(operation);
    if (!plan) {
      plan = planCost(schema, document, operation);
      plans.set(operation, plan);
    }

    const reading =
      PRICES.request + (document.tokenCount ?? 0) * PRICES.token + (context.bodyBytes ?? 0) * PRICES.requestByte;
    const price = Math.round(reading + costOf(plan, variableValues ?? NO_VARIABLES));
    context.price = price;
    if (operation.operation === 'subscription') context.eventPrice = Math.round(price - reading);
    if (price > maxCost) throw tooComplex('cost', `costs ${price} points`, price, maxCost);
    if (!context.params.extensions?.dryRun) return chargeBudget(context, price);
    return andThen(chargeBudget(context, Math.round(reading)), () => setResultAndStopExecution({ data: {} }));
  }

  return { onExecute: charge, onSubscribe: charge };
}
