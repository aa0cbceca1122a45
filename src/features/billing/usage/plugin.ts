import type { ExecutionResult } from 'graphql';
import { isAsyncIterable } from 'graphql-yoga';
import type { RequestContext } from '../../../graphql/context.js';
import { andThen, type MaybePromise } from '../../../platform/maybe-promise.js';
import type { Platform } from '../../../platform/platform.js';
import { masked, rootCause } from '../../../server/errors/public-error.js';
import type { Plugin } from '../../../server/phases.js';
import { meter } from './meter.js';
import { quotas, type Settle } from './quotas.js';

type Operation = RequestContext & { params?: { extensions?: { dryRun?: unknown } } };

/** Refuses a subscriber whose quota is spent, and counts each call that an API key makes with success. */
export function useMetering(platform: Platform): Plugin {
  const counts = meter(platform);
  const places = new WeakMap<RequestContext, Settle>();

  function reserve({ context }: { context: Operation }): MaybePromise<void> {
    const plan = context.actor.credential?.plan;
    if (plan?.monthlyQuota == null || context.params?.extensions?.dryRun) return;
    return andThen(quotas(platform).reserve(plan.subscriberId, plan.monthlyQuota), (settle) => {
      const { res } = context;
      if (res.destroyed || res.writableEnded) return settle(false);
      places.set(context, settle);
      // A caller who leaves may never get as far as a result.
      res.once('close', () => settle(false));
    });
  }

  return {
    onExecute: reserve,
    onSubscribe: reserve,
    onResultProcess({ result, resultProcessor, serverContext }) {
      const context = serverContext as Operation;
      const { actor, cost } = context;
      if (actor.credential?.kind !== 'key' || cost === undefined || Array.isArray(result)) return;
      const isCounted = Boolean(resultProcessor) && !isFree(context) && (isAsyncIterable(result) || isSuccess(result));
      if (isCounted) counts.count(actor, actor.credential, cost);
      if (actor.credential.plan) places.get(context)?.(isCounted);
    },
  };
}

function isFree({ res, params }: Operation): boolean {
  return res.destroyed || Boolean(params?.extensions?.dryRun) || res.hasHeader('Idempotent-Replayed');
}

/** An answer with data counts in spite of the caller's own errors, or one bad field would make any query free. */
function isSuccess({ data, errors }: ExecutionResult): boolean {
  if (!data) return false;
  if (!errors) return true;
  const hasData = Object.entries(data).some(([name, value]) => value !== null && name !== '__typename');
  return hasData && errors.every((error) => masked(rootCause(error)).status < 500);
}
