import type { Logger } from '../../platform/log.js';
import { isProbe, pathOf } from '../routes.js';
import type { Observer } from './outcome.js';

const MAX_PATH_LENGTH = 100;

/** One line a request. It holds names, ids and codes, and none of what the caller sent as content. */
export function requestLog(log: Logger): Observer {
  return (context, { status, milliseconds, isStream }) => {
    const { actor, operation, errorCodes } = context;
    const path = pathOf(context);
    const level = status < 400 && isProbe(path) ? 'debug' : 'info';
    log[level](
      {
        requestId: context.requestId,
        traceId: context.traceId,
        method: context.req.method,
        path: path.slice(0, MAX_PATH_LENGTH),
        status,
        durationMs: Math.round(milliseconds * 10) / 10,
        stream: isStream || undefined,
        address: context.address,
        actor: actor.credential?.kind ?? 'anonymous',
        userId: actor.userId ?? undefined,
        credentialId: actor.credential?.id,
        operationType: operation?.type,
        operation: operation?.name,
        cost: context.cost,
        deprecated: context.deprecations?.map(({ coordinate }) => coordinate),
        codes: errorCodes.length > 0 ? [...new Set(errorCodes)] : undefined,
      },
      'Request',
    );
  };
}
