import { CatchwordError } from '../core/errors.js';
import type { RequestContext } from '../graphql/context.js';
import type { Route } from '../graphql/route.js';
import { problemResponse } from './errors/problem.js';
import type { Plugin } from './plugins/plugin.js';

export const GRAPHQL_PATH = '/graphql';

export function pathOf({ req }: RequestContext): string {
  const url = req.url ?? '/';
  const queryStart = url.indexOf('?');
  return (queryStart === -1 ? url : url.slice(0, queryStart)).replace(/(?<=.)\/$/, '');
}

/** Answers every path but `/graphql`. */
export function useRoutes(routes: Route[]): Plugin {
  async function dispatch(request: Request, context: RequestContext): Promise<Response> {
    const onPath = routes.filter(({ path }) => path === pathOf(context));
    const route = onPath.find(({ method }) => method === (request.method === 'HEAD' ? 'GET' : request.method));
    if (route) return route.handle(request, context);
    if (onPath.length === 0) throw new CatchwordError('NOT_FOUND', `No such route. The API is at ${GRAPHQL_PATH}.`);
    const allowed = onPath.map(({ method }) => method).join(', ');
    throw new CatchwordError('METHOD_NOT_ALLOWED', `This route takes ${allowed}.`, { headers: { Allow: allowed } });
  }

  return {
    onRequest({ request, serverContext: context, endResponse }) {
      if (pathOf(context) === GRAPHQL_PATH) return;
      return dispatch(request, context).then(endResponse, (error) => endResponse(problemResponse(error, context)));
    },
  };
}
