import type { FetchAPI } from 'graphql-yoga';
import type { RequestContext } from '../../../graphql/context.js';
import { andThen, type MaybePromise } from '../../../platform/maybe-promise.js';
import { problemResponse } from '../../../server/errors/problem.js';
import type { Plugin } from '../../../server/phases.js';
import { GRAPHQL_PATH, pathOf, streamsBody } from '../../../server/routes.js';
import { checkJsonSize } from '../shape/json.js';
import { boundedBody, checkDeclaredSize, LARGE_BODY_BYTES, mayBeLarge, takesBody } from './bodies.js';

/** Refuses a body that is too large: unread if it declares its length, and else as soon as it passes the limit. */
export function useBodyLimit(): Plugin {
  return {
    onRequest({ request, serverContext: context, fetchAPI, setRequest, endResponse }) {
      if (pathOf(context) === GRAPHQL_PATH || streamsBody(context)) return;
      return (async () => setRequest(await bounded(request, context, fetchAPI)))().catch((error) =>
        endResponse(problemResponse(error, context)),
      );
    },
    onRequestParse({ serverContext: context, fetchAPI, requestParser, setRequestParser }) {
      if (!requestParser) return;
      setRequestParser((request) => andThen(bounded(request, context, fetchAPI), requestParser) as never);
    },
  };
}

function bounded(request: Request, context: RequestContext, fetchAPI: FetchAPI): MaybePromise<Request> {
  const { req } = context;
  const isSigned = req.headers['signature-input'] !== undefined && takesBody(req);
  // Node reads no further than the declared length, so a small body is left to its parser, unless a digest needs it.
  if (!mayBeLarge(req) && !isSigned) {
    checkDeclaredSize(context);
    return request;
  }
  return boundedBody(context).then((body) => {
    if (body.length > LARGE_BODY_BYTES && isGraphqlInJson(context)) checkJsonSize(body);
    const { url, method, headers, signal } = request;
    return new fetchAPI.Request(url, { method, headers, signal, body });
  });
}

function isGraphqlInJson(context: RequestContext): boolean {
  return pathOf(context) === GRAPHQL_PATH && /json/i.test(context.req.headers['content-type'] ?? '');
}
