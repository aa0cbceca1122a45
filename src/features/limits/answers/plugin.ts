import { setImmediate } from 'node:timers/promises';
import type { ExecutionResult } from 'graphql';
import { isAsyncIterable } from 'graphql-yoga';
import type { RequestContext } from '../../../graphql/context.js';
import { andThen } from '../../../platform/maybe-promise.js';
import { drained } from '../../../server/answers/send-body.js';
import type { Plugin } from '../../../server/phases.js';
import { AnswerMeter } from './answer-meter.js';

type Results = AsyncIterableIterator<ExecutionResult>;

/** Puts every answer, and every event of a subscription, under a meter. A plugin that stores answers comes after it. */
export function useAnswerLimits(): Plugin {
  return {
    onExecute({ context, executeFn, setExecuteFn }) {
      setExecuteFn((args) => {
        const meter = startMeter(context);
        return andThen(executeFn(args), (result) => meter.finish(result));
      });
      if (context.operation?.type !== 'mutation') return;
      return {
        onExecuteDone({ result, setResult }) {
          // An answer that is replayed for an `Idempotency-Key` has not been through the function above.
          if (context.reader instanceof AnswerMeter || isAsyncIterable(result)) return;
          return andThen(startMeter(context).finish(result), setResult);
        },
      };
    },
    onSubscribe({ context }) {
      return {
        onSubscribeResult({ result, setResult }) {
          if (isAsyncIterable(result)) setResult(metered(result as Results, context));
        },
      };
    },
  };
}

function startMeter(context: RequestContext): AnswerMeter {
  const meter = new AnswerMeter(context);
  context.reader = meter;
  return meter;
}

/** A refused event ends the stream, which would otherwise go on as if the subscriber had got it. */
function metered(stream: Results, context: RequestContext): Results {
  async function* meterEach(): AsyncGenerator<ExecutionResult> {
    for (;;) {
      const meter = startMeter(context);
      const step = await stream.next();
      if (step.done) return;
      const result = await meter.finish(step.value);
      const isRefused = result !== step.value;
      if (isRefused) await stream.return?.();
      yield result;
      if (isRefused) return;
      if (meter.held.isEmpty) continue;
      // Yoga asks for the next event before it has written this one.
      await setImmediate();
      await drained(context.res);
      meter.held.release();
    }
  }

  const results = meterEach();
  return {
    next: () => results.next(),
    // A generator could not pass this on while it waits for an event.
    return: async () => (await stream.return?.()) ?? { done: true, value: undefined },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
