import type { Platform } from '../../../platform/platform.js';
import type { Plugin } from '../../../server/phases.js';
import { callerOf } from '../caller.js';
import { limitSettings } from '../settings.js';
import { CallerQueue } from './caller-queue.js';
import { ConcurrencyLimiter, overloaded } from './concurrency-limiter.js';

/**
 * Answers 503 rather than queue without end. An operation holds its place until its work has ended, even if its client
 * has left. A subscription holds one only while it is set up.
 */
export function useOverload({ config }: Platform): Plugin {
  const places = new ConcurrencyLimiter(limitSettings.of(config).maxInFlight);
  // More would only wait for the caller's connections, each with the rows that it has read so far.
  const turns = new CallerQueue(config.database.poolSize);
  const refusals = {
    'none left': 'The server is overloaded.',
    'over share': `The caller has ${places.share} operations under way already, which is the limit.`,
  };

  return {
    onParams({ context, paramsHandler, setParamsHandler }) {
      setParamsHandler((payload) => {
        const caller = callerOf(context);
        const outcome = places.take(caller);
        if (outcome !== 'taken') throw overloaded(refusals[outcome]);
        const release = (): void => {
          turns.end(caller);
          places.release(caller);
        };
        const afterWaiting = (): ReturnType<typeof paramsHandler> => {
          if (context.res.destroyed) throw overloaded('The request ended before its turn came.');
          return paramsHandler(payload);
        };
        let result: ReturnType<typeof paramsHandler> | undefined;
        try {
          result = turns.begin(caller)?.then(afterWaiting) ?? paramsHandler(payload);
          return result;
        } finally {
          if (result instanceof Promise) context.operationEnd = result.then(release, release);
          else release();
        }
      });
    },
  };
}
