import type { Feature } from '../feature.js';
import { sharedRedis } from './stores/index.js';
import './budgets/schema.js';

export const budgetsFeature: Feature = {
  // Otherwise the first requests would be counted locally while the connection is still being made.
  start: async (platform) => sharedRedis(platform)?.started,
};
