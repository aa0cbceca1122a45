import { defineSettings, integer } from '../../platform/config/setting.js';

export const transportSettings = defineSettings({
  name: 'transports',
  title: 'Batches and WebSockets',
  settings: {
    maxBatchOperations: {
      variable: 'CATCHWORD_MAX_BATCH_OPERATIONS',
      description: 'How many operations one batch may hold.',
      default: '20',
      rule: integer(1, 100),
    },
    maxWebSockets: {
      variable: 'CATCHWORD_MAX_WEBSOCKETS',
      description: 'How many WebSockets one instance keeps open. With 0 it takes none.',
      default: '5000',
      rule: integer(0, 1_000_000),
    },
    webSocketsPerCaller: {
      variable: 'CATCHWORD_WEBSOCKETS_PER_CALLER',
      description: 'How many WebSockets one user, or one anonymous address, may hold open on each instance.',
      default: '50',
      rule: integer(1, 100_000),
    },
  },
});
