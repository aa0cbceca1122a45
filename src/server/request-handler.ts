import type { RequestListener } from 'node:http';
import type { GraphQLSchema } from 'graphql';
import { createYoga } from 'graphql-yoga';
import { createBuilder } from '../graphql/builder.js';
import type { RequestContext } from '../graphql/context.js';
import type { Platform, Registry } from '../platform/platform.js';
import { defineService } from '../platform/services.js';
import { createPlugins } from './phases.js';

export const appSchema = defineService((platform) => buildSchema(platform.registry, platform));

/** The app's whole pipeline. A plugin may ask for it only once a request is under way. */
export const requestHandler = defineService(createRequestHandler);

function createRequestHandler(platform: Platform): RequestListener {
  const yoga = createYoga<RequestContext>({
    schema: appSchema(platform),
    plugins: createPlugins(platform),
    // Our own plugins do these jobs.
    maskedErrors: false,
    logging: false,
    cors: false,
    graphiql: false,
    // This one has no switch, and would answer every URL that ends in /health. No URL ends in a space.
    // Yoga is pinned for such details.
    healthCheckEndpoint: ' ',
    multipart: false,
    landingPage: false,
    maxRequestBodySize: false,
    parserAndValidationCache: false,
  });
  platform.services.onClose(() => yoga.dispose());
  return yoga.requestListener;
}

/** Without a platform, the schema is good only for printing. */
export function buildSchema(registry: Registry, platform?: Platform): GraphQLSchema {
  const builder = createBuilder({ registry, platform });
  for (const feature of registry.features) feature.schema?.({ builder });
  return builder.toSchema();
}
