import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { ANONYMOUS } from '../core/actor.js';
import { CatchwordError } from '../core/errors.js';
import type { RequestContext } from '../graphql/context.js';
import type { Platform } from '../platform/platform.js';
import { defineService } from '../platform/services.js';
import { proxies } from './forwarded.js';
import { mountOf } from './mount.js';
import type { Plugin } from './phases.js';

/** Aborted when the app starts to shut down, so that long-lived answers can end. */
export const shutdown = defineService(() => new AbortController());

export function refuseIfClosing(platform: Platform): void {
  if (shutdown(platform).signal.aborted) throw new CatchwordError('UNAVAILABLE', 'The server is shutting down.');
}

/** Fills in the object that Yoga makes for each request. One handed to Yoga would be copied a descriptor at a time. */
export function useRequestContext(platform: Platform): Plugin {
  const { addressOf } = proxies(platform);
  const locate = mountOf(platform);
  const draining = shutdown(platform).signal;
  return {
    onRequest({ serverContext }) {
      const { req } = serverContext;
      const { basePath, url } = locate(req);
      Object.assign(serverContext, {
        platform,
        actor: ANONYMOUS,
        requestId: requestIdOf(req),
        address: addressOf(req),
        basePath,
        url,
        draining,
        errorCodes: [],

        fieldState: new Map(),
        reader: platform.db,
      } satisfies Omit<RequestContext, 'req' | 'res'>);
    },
  };
}

const REQUEST_ID = /^[\w.:=-]{1,64}$/;

/** The caller's `X-Request-Id` if it is harmless in a header and a log line, or else a new one. */
function requestIdOf({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && REQUEST_ID.test(given) ? given : randomUUID();
}
