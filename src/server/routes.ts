import { CatchwordError } from '../core/errors.js';
import { defineHook } from '../core/hooks.js';
import type { RequestContext } from '../graphql/context.js';
import type { Platform } from '../platform/platform.js';
import { defineService } from '../platform/services.js';
import { problemResponse } from './errors/problem.js';
import type { Plugin } from './phases.js';

export const METRICS_PATH = '/metrics';
export const CSP_REPORT_PATH = '/csp-report';

/** Whether this is a path that the operator's own machines poll, often and from behind the proxy. */
export function isProbe(path: string): boolean {
  return path === METRICS_PATH || path.startsWith('/health/');
}

/** An HTTP endpoint beside `/graphql`. A `CatchwordError` that it throws is answered as `application/problem+json`. */
export interface Route {
  method: 'GET' | 'POST';
  /** One that ends in `/*` takes every path below it. */
  path: string;
  /** The body is left unread and unbounded. The route reads it with `streamedBody`, under a limit of its own. */
  streamsBody?: boolean;
  handle(request: Request, context: RequestContext): Response | Promise<Response>;
}

export const GRAPHQL_PATH = '/graphql';

export function pathOf({ url }: RequestContext): string {
  const queryStart = url.indexOf('?');
  return (queryStart === -1 ? url : url.slice(0, queryStart)).replace(/(?<=.)\/$/, '');
}

const routesOf = defineService((platform) =>
  platform.registry.features
    .flatMap(({ routes = [] }) => routes)
    .flatMap((route) => (typeof route === 'function' ? route(platform) : route)),
);

function routesAt(context: RequestContext): Route[] {
  const asked = pathOf(context);
  return routesOf(context.platform).filter(({ path }) =>
    path.endsWith('/*') ? asked.startsWith(path.slice(0, -1)) : asked === path,
  );
}

export function streamsBody(context: RequestContext): boolean {
  return routesAt(context).some(({ method, streamsBody }) => streamsBody && method === context.req.method);
}

/** Runs before the error that a route threw is answered. */
export const routeFailed = defineHook<{ route: Route; error: unknown }, RequestContext>();

/** The paths that may be a metric's label or a span's name. Callers choose all others. */
export function knownPaths(platform: Platform): Set<string> {
  return new Set([GRAPHQL_PATH, ...routesOf(platform).map(({ path }) => path)]);
}

/** Answers every path but `/graphql`. */
export function useRoutes(platform: Platform): Plugin {
  // Made now, so that a route that cannot be made stops the start.
  routesOf(platform);

  async function handle(route: Route, request: Request, context: RequestContext): Promise<Response> {
    try {
      return await route.handle(request, context);
    } catch (error) {
      await routeFailed.run(context, { route, error });
      throw error;
    }
  }

  async function dispatch(request: Request, context: RequestContext): Promise<Response> {
    const onPath = routesAt(context);
    const route = onPath.find(({ method }) => method === (request.method === 'HEAD' ? 'GET' : request.method));
    if (route) return handle(route, request, context);
    if (onPath.length === 0)
      throw new CatchwordError('NOT_FOUND', `No such route. The API is at ${context.basePath}${GRAPHQL_PATH}.`);
    const allowed = onPath.map(({ method }) => method).join(', ');
    throw new CatchwordError('METHOD_NOT_ALLOWED', `This route takes ${allowed}.`, { headers: { Allow: allowed } });
  }

  return {
    onYogaInit({ yoga }) {
      // Yoga knows no base path, so it must take all that gets past this plugin. Every URL ends in the empty string.
      yoga.graphqlEndpoint = '';
    },
    onRequest({ request, serverContext: context, endResponse }) {
      if (pathOf(context) === GRAPHQL_PATH) return;
      return dispatch(request, context).then(endResponse, (error) => endResponse(problemResponse(error, context)));
    },
  };
}
