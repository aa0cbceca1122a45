import type { RequestListener } from 'node:http';
import { createYoga } from 'graphql-yoga';
import { buildSchema } from '../features/index.js';
import type { RequestContext } from '../graphql/context.js';
import type { Platform } from '../platform/platform.js';
import { createPlugins } from './phases.js';
import { GRAPHQL_PATH } from './routes.js';

export function createRequestHandler(platform: Platform, draining: AbortSignal): RequestListener {
  const yoga = createYoga<RequestContext>({
    schema: buildSchema(),
    plugins: createPlugins(platform, draining),
    graphqlEndpoint: GRAPHQL_PATH,
    // Our own plugins do these jobs.
    maskedErrors: false,
    logging: false,
    cors: false,
    graphiql: false,
    // This one has no switch, and would answer every URL that ends in /health. No URL ends in a space.
    healthCheckEndpoint: ' ',
    multipart: false,
    landingPage: false,
    maxRequestBodySize: false,
    parserAndValidationCache: false,
  });
  return yoga.requestListener;
}
