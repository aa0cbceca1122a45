import { defineConfig } from 'vitest/config';
import { common, wholeRun } from '../../vitest.config.js';

export default defineConfig({ test: { ...common, ...wholeRun, include: ['test/s3/*.test.ts'], testTimeout: 180_000 } });
