import { defineConfig } from 'vitest/config';
import { common, SLOW, wholeRun } from './vitest.config.js';

export default defineConfig({ test: { ...common, ...wholeRun, include: [SLOW], isolate: false } });
