import { defineConfig } from 'vitest/config';

/** It spies on an export of a module that all others share. */
const ISOLATED = ['test/limits/documents.test.ts'];

/** For `npm run test:slow`: files that drive a browser or other programs, or that take long by their nature. */
export const SLOW = 'test/**/*.slow.test.ts';

export const common = {
  // Generous, because tests start real processes and must hold on a busy machine.
  testTimeout: 60_000,
  hookTimeout: 60_000,
  expect: { poll: { timeout: 30_000 } },
  // Vite would load graphql's ES build for our code while Node loads the CommonJS one for libraries.
  alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }],
};

export const wholeRun = {
  globalSetup: 'test/support/global-setup.ts',
  reporters: ['default', './test/support/skip-reporter.ts'],
  // On two cores, a third worker fills the time that the others wait for timers and the database.
  maxWorkers: 3,
  silent: 'passed-only' as const,
};

export default defineConfig({
  test: {
    ...wholeRun,
    projects: [
      // Loading the server anew for each file would take a third of the run.
      {
        test: {
          ...common,
          name: 'shared',
          include: ['test/**/*.test.ts'],
          exclude: [...ISOLATED, SLOW, 'test/package/**', 'test/rented/**', 'test/s3/**'],
          isolate: false,
        },
      },
      { test: { ...common, name: 'isolated', include: ISOLATED } },
    ],
  },
});
