import { type DocumentNode, getOperationAST } from 'graphql';
import type { RequestContext } from '../../graphql/context.js';
import { metrics } from '../../platform/metrics.js';
import type { Platform } from '../../platform/platform.js';
import type { Plugin } from '../phases.js';
import { knownPaths } from '../routes.js';
import { outcomeOf } from './outcome.js';
import { requestLog } from './request-log.js';
import { requestMetrics } from './request-metrics.js';

const MAX_NAME_LENGTH = 64;

/** Echoes the request's id, and logs and measures the request when it ends, however it ends. */
export function useObservation(platform: Platform): Plugin {
  const kept = metrics(platform);
  const log = requestLog(platform.log);
  const measure = kept && requestMetrics(kept, knownPaths(platform));
  let open = 0;
  kept?.gauge('open_requests', 'Requests that have not ended, event streams included.', () => open);

  return {
    onRequest({ serverContext: context }) {
      const startedAt = performance.now();
      open++;
      context.res.setHeader('X-Request-Id', context.requestId);
      context.res.on('close', () => {
        open--;
        const outcome = outcomeOf(context, startedAt);
        log(context, outcome);
        measure?.(context, outcome);
      });
    },
    onValidate({ context, params, extendContext }) {
      extendContext({ operation: operationIn(params.documentAST, context.params.operationName) });
    },
  };
}

function operationIn(document: DocumentNode, name: string | undefined): RequestContext['operation'] {
  const operation = getOperationAST(document, name);
  return operation ? { type: operation.operation, name: operation.name?.value.slice(0, MAX_NAME_LENGTH) } : undefined;
}
