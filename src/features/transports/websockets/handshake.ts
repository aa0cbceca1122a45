import { once } from 'node:events';
import { CatchwordError } from '../../../core/errors.js';
import type { RequestContext } from '../../../graphql/context.js';
import type { Platform } from '../../../platform/platform.js';
import { problemResponse } from '../../../server/errors/problem.js';
import type { Plugin } from '../../../server/phases.js';
import { GRAPHQL_PATH, pathOf } from '../../../server/routes.js';
import { FOREIGN_PAGE, forgeryChecks } from '../../../server/security/csrf.js';
import { logRefusedOrigin } from '../../../server/security/refused-origins.js';
import { ANY_ORIGIN, edgeSettings } from '../../../server/settings/edge.js';
import { asksForWebSocket, isUpgrade } from '../../../server/upgrade.js';
import { chargeBudget } from '../../limits/budgets/charge.js';
import { PRICES } from '../../limits/cost/prices.js';

/** Screens a request to upgrade, and hands its socket to the WebSocket server, which is loaded on first use. */
export function useWebSocketHandshake(platform: Platform): Plugin {
  const { isFromForeignPage } = forgeryChecks(platform.config);
  const admitsAnyPage = edgeSettings.of(platform.config).corsOrigins.includes(ANY_ORIGIN);

  async function upgrade(context: RequestContext): Promise<void> {
    const { req, res } = context;
    if (pathOf(context) !== GRAPHQL_PATH) {
      throw new CatchwordError('NOT_FOUND', `No such route. WebSockets are at ${context.basePath}${GRAPHQL_PATH}.`);
    }
    await chargeBudget(context, PRICES.request);
    if (!asksForWebSocket(req)) throw new CatchwordError('BAD_REQUEST', 'Only a GET can upgrade, to a WebSocket.');
    // CORS does not cover WebSockets: a browser lets any page open one, with the visitor's cookies.
    if (isFromForeignPage(req.headers)) {
      if (!admitsAnyPage) {
        logRefusedOrigin(platform)(req.headers.origin ?? 'null');
        throw new CatchwordError('FORBIDDEN', FOREIGN_PAGE);
      }
      delete req.headers.cookie;
    }
    const { webSocketServer } = await import('./server.js');
    if (res.destroyed) return;
    webSocketServer(platform).accept(context);
    await once(res, 'close');
  }

  return {
    onRequest({ serverContext: context, endResponse }) {
      if (!isUpgrade(context.req)) return;
      return upgrade(context).then(
        // Yoga leaves alone a response that has closed.
        () => endResponse(new Response()),
        (error) => endResponse(problemResponse(error, context)),
      );
    },
  };
}
