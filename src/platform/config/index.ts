import { accounts } from './accounts.js';
import { audit } from './audit.js';
import { billing } from './billing.js';
import { cache } from './cache.js';
import { caps } from './caps.js';
import { database } from './database.js';
import { edge } from './edge.js';
import { events } from './events.js';
import { general } from './general.js';
import { graphql } from './graphql.js';
import { http } from './http.js';
import { identity } from './identity.js';
import { limits } from './limits.js';
import { observability } from './observability.js';
import { type Environment, parseAreas } from './parse.js';
import type { Values } from './setting.js';
import { tls } from './tls.js';

export { readEnvironment } from './environment.js';

/** Each area becomes the property of `Config` that has its name, but for `general` and `graphql`, which lie flat. */
export const AREAS = {
  general,
  http,
  database,
  graphql,
  cache,
  accounts,
  identity,
  audit,
  limits,
  caps,
  edge,
  tls,
  observability,
  events,
  billing,
};

type AreaValues = { [Name in keyof typeof AREAS]: Values<(typeof AREAS)[Name]['settings']> };

export type Config = Omit<AreaValues, 'general' | 'graphql'> &
  AreaValues['general'] &
  AreaValues['graphql'] & { graphiql: boolean };

/** Throws one error that names every problem. An empty value counts as unset. */
export function loadConfig(env: Environment): Config {
  const { general, graphql, ...areas } = parseAreas(AREAS, env);
  return { ...areas, ...general, ...graphql, graphiql: graphql.graphiql ?? !general.production };
}
