import { defineConfig } from 'vitest/config';
import { common } from '../../vitest.config.js';

export default defineConfig({
  test: {
    ...common,
    globalSetup: 'test/rented/global-setup.ts',
    include: ['test/rented/*.test.ts', 'test/platform/schemas.test.ts'],
    maxWorkers: 2,
    isolate: false,
    silent: 'passed-only',
  },
});
