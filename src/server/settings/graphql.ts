import { defineArea, onOff } from '../../platform/config/setting.js';

export const graphql = defineArea({
  title: 'GraphQL',
  settings: {
    graphiql: {
      variable: 'CATCHWORD_GRAPHIQL',
      description: 'Whether a browser gets GraphiQL at `/graphql`: `on` or `off`. When unset, on outside production.',
      rule: onOff().optional(),
    },
  },
});
