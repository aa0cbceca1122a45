import { CatchwordError } from '../core/errors.js';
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
  path: string;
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

/** The paths that may be a metric's label or a span's name. Callers choose all others. */
export function knownPaths(platform: Platform): Set<string> {
  return new Set([GRAPHQL_PATH, ...routesOf(platform).map(({ path }) => path)]);
}

/** Answers every path but `/graphql`. */
export function useRoutes(platform: Platform): Plugin {
  const routes = routesOf(platform);

  async function dispatch(request: Request, context: RequestContext): Promise<Response> {
    const onPath = routes.filter(({ path }) => path === pathOf(context));
    const route = onPath.find(({ method }) => method === (request.method === 'HEAD' ? 'GET' : request.method));
    if (route) return route.handle(request, context);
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
