import type { Platform } from '../../../platform/platform.js';
import type { Plugin } from '../../../server/phases.js';
import { callerOf } from '../caller.js';
import { limitSettings } from '../settings.js';
import { CallerQueue } from './caller-queue.js';
import { ConcurrencyLimiter, overloaded } from './concurrency-limiter.js';

/**
 * Answers 503 rather than queue without end. An operation counts until its work has ended, even if its client
 * has left. A subscription counts only while it is set up.
 */
export function useOverload({ config }: Platform): Plugin {
  const inFlight = new ConcurrencyLimiter(limitSettings.of(config).maxInFlight);
  // More would only wait for the caller's connections, each with the rows that it has read so far.
  const queue = new CallerQueue(config.database.poolSize);
  const refusals = {
    'server full': 'The server is overloaded.',
    'caller full': `The caller has ${inFlight.perCaller} operations under way already, which is the limit.`,
  };

  return {
    onParams({ context, paramsHandler, setParamsHandler }) {
      setParamsHandler((payload) => {
        const caller = callerOf(context);
        const outcome = inFlight.tryAcquire(caller);
        if (outcome !== 'acquired') throw overloaded(refusals[outcome]);
        const release = (): void => {
          queue.release(caller);
          inFlight.release(caller);
        };
        const afterWaiting = (): ReturnType<typeof paramsHandler> => {
          if (context.res.destroyed) throw overloaded('The request ended before its turn came.');
          return paramsHandler(payload);
        };
        let result: ReturnType<typeof paramsHandler> | undefined;
        try {
          result = queue.acquire(caller)?.then(afterWaiting) ?? paramsHandler(payload);
          return result;
        } finally {
          if (result instanceof Promise) context.operationEnd = result.then(release, release);
          else release();
        }
      });
    },
  };
}
