import { defineArea, integer, onOff } from '../../platform/config/setting.js';

export const cache = defineArea({
  title: 'Caching',
  settings: {
    isOn: {
      variable: 'CATCHWORD_RESPONSE_CACHE',
      description:
        'Whether answers to anonymous queries are kept in memory until their content changes: `on` or `off`.',
      default: 'on',
      rule: onOff(),
    },
    megabytes: {
      variable: 'CATCHWORD_RESPONSE_CACHE_MB',
      description: 'How much memory those answers may take in each process.',
      default: '16',
      rule: integer(1, 16_384),
    },
    maxAgeSeconds: {
      variable: 'CATCHWORD_HTTP_MAX_AGE_SECONDS',
      description:
        'How long a browser or a CDN may reuse an anonymous GET answer without asking. No change evicts it there.',
      default: '0',
      rule: integer(0, 86_400),
    },
  },
});
