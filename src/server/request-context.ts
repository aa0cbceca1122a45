import { ANONYMOUS } from '../core/actor.js';
import { callerOf } from '../features/limits/caller.js';
import { callerQueues } from '../features/limits/load/resource-shares.js';
import type { RequestContext } from '../graphql/context.js';
import type { Platform } from '../platform/platform.js';
import { proxies } from './forwarded.js';
import { requestIdOf } from './observability/request-id.js';
import type { Plugin } from './plugins/plugin.js';

/** Fills in the object that Yoga makes for each request. One handed to Yoga would be copied a descriptor at a time. */
export function useRequestContext(platform: Platform, draining: AbortSignal): Plugin {
  const { addressOf } = proxies(platform);
  const queues = callerQueues(platform);
  return {
    onRequest({ serverContext }) {
      const { req } = serverContext;
      Object.assign(serverContext, {
        platform,
        actor: ANONYMOUS,
        requestId: requestIdOf(req),
        address: addressOf(req),
        draining,
        errorCodes: [],
        foundPublicationIds: [],
        fieldState: new Map(),
        reader: platform.db,
        inTurn: (resource, work) => queues.run(resource, callerOf(serverContext), work),
      } satisfies Omit<RequestContext, 'req' | 'res'>);
    },
  };
}
