import { defineConfig } from 'vitest/config';

/** It spies on an export of a module that all others share. */
const ISOLATED = ['test/limits/documents.test.ts'];

export const common = {
  // Generous, because tests start real processes and must hold on a busy machine.
  testTimeout: 60_000,
  hookTimeout: 60_000,
  expect: { poll: { timeout: 30_000 } },
  // Vite would load graphql's ES build for our code while Node loads the CommonJS one for libraries.
  alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }],
};

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.ts',
    reporters: ['default', './test/support/skip-reporter.ts'],
    maxWorkers: 2,
    silent: 'passed-only',
    projects: [
      // Loading the server anew for each file would take a third of the run.
      {
        test: {
          ...common,
          name: 'shared',
          include: ['test/**/*.test.ts'],
          exclude: [...ISOLATED, 'test/package/**', 'test/rented/**'],
          isolate: false,
        },
      },
      { test: { ...common, name: 'isolated', include: ISOLATED } },
    ],
  },
});
