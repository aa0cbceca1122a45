import { defineSettings, integer, onOff } from '../../platform/config/setting.js';

export const cacheSettings = defineSettings({
  name: 'cache',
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
  },
});
