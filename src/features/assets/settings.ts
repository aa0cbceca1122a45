import { defineSettings, integer } from '../../platform/config/setting.js';

export const assetSettings = defineSettings({
  name: 'assets',
  title: 'Assets',
  settings: {
    maxBytes: {
      variable: 'CATCHWORD_MAX_ASSET_BYTES',
      description: 'The size of the largest file that can be uploaded or imported.',
      default: '100000000',
      rule: integer(1, 2_000_000_000),
    },
    quotaBytes: {
      variable: 'CATCHWORD_ASSET_QUOTA_BYTES',
      description: "The size of all of one publication's assets together. Variants of images do not count.",
      default: '10000000000',
      rule: integer(0, Number.MAX_SAFE_INTEGER),
    },
    maxPixels: {
      variable: 'CATCHWORD_MAX_IMAGE_PIXELS',
      description: 'The width times the height of the largest image that is accepted.',
      default: '52000000',
      rule: integer(1, 1_000_000_000),
    },
    imageProcesses: {
      variable: 'CATCHWORD_IMAGE_PROCESSES',
      description: 'How many images an instance converts at once. Each takes a core and its own memory.',
      default: '1',
      rule: integer(1, 64),
    },
  },
});
