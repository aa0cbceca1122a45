import type { Platform } from '../../../platform/platform.js';
import type { Plugin } from '../../../server/phases.js';
import { limitSettings } from '../settings.js';
import { overloaded } from './concurrency-limiter.js';

/** Answers 503 when an operation takes too long. A subscription is timed only until its stream opens. */
export function useTimeout({ config, log }: Platform): Plugin {
  const { requestTimeoutMs } = limitSettings.of(config);
  const message = `The operation took over the limit of ${requestTimeoutMs} ms. A mutation may still take effect.`;

  return {
    onParams({ context, paramsHandler, setParamsHandler }) {
      setParamsHandler((payload) => {
        const running = paramsHandler(payload);
        if (!(running instanceof Promise)) return running;
        return new Promise((resolve, reject) => {
          let isLate = false;
          const timer = setTimeout(() => {
            isLate = true;
            log.warn({ requestId: context.requestId }, 'An operation timed out');
            reject(overloaded(message));
          }, requestTimeoutMs);
          running.then(
            (result) => {
              clearTimeout(timer);
              // Nobody else would close a stream that opened too late.
              if (isLate && Symbol.asyncIterator in result) void result[Symbol.asyncIterator]().return?.();
              resolve(result);
            },
            (error) => {
              clearTimeout(timer);
              reject(error);
            },
          );
        });
      });
    },
  };
}
