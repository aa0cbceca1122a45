import type { Config } from '../../platform/config/index.js';
import { defineSettings, onOff } from '../../platform/config/setting.js';

export const graphqlSettings = defineSettings({
  title: 'GraphQL',
  settings: {
    graphiql: {
      variable: 'CATCHWORD_GRAPHIQL',
      description: 'Whether a browser gets GraphiQL at `/graphql`: `on` or `off`. When unset, on outside production.',
      rule: onOff().optional(),
    },
  },
});

export function showsGraphiql(config: Config): boolean {
  return graphqlSettings.of(config).graphiql ?? !config.production;
}
