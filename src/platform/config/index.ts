import { audit } from '../../features/audit/settings.js';
import { billing } from '../../features/billing/settings.js';
import { events } from '../../features/delivery/settings.js';
import { accounts } from '../../features/identity/settings.js';
import { identity } from '../../features/identity/single-sign-on/settings.js';
import { caps } from '../../features/limits/cap-settings.js';
import { limits } from '../../features/limits/settings.js';
import { cache } from '../../features/publications/settings.js';
import { edge } from '../../server/settings/edge.js';
import { graphql } from '../../server/settings/graphql.js';
import { http } from '../../server/settings/http.js';
import { tls } from '../../server/settings/tls.js';
import { database } from './database.js';
import { general } from './general.js';
import { observability } from './observability.js';
import { type Environment, parseAreas } from './parse.js';
import type { Values } from './setting.js';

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
