import { definePurge } from '../../../platform/jobs/purge.js';
import type { Feature } from '../../feature.js';
import { DAY_MS } from './calendar.js';
import './schema.js';

/** A year, and a month to compare with. */
const keepMs = (): number => 400 * DAY_MS;

export const usageFeature: Feature = {
  jobs: [
    definePurge({ name: 'usage.purge', cron: '41 3 * * *', table: 'usage_days', column: 'day', keepMs }),
    definePurge({ name: 'usage.forget', cron: '43 3 * * *', table: 'usage_writers', column: 'saved_at', keepMs }),
  ],
};
