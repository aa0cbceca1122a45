import { definePurge } from '../../../platform/jobs/purge.js';
import { DAY_MS } from '../../billing/usage/calendar.js';
import type { Feature } from '../../feature.js';
import { checkVolumes } from './volume.js';

/** Longer than any burst can pause. */
const keepMs = (): number => 4 * DAY_MS;

export const anomaliesFeature: Feature = {
  jobs: [
    checkVolumes,
    definePurge({ name: 'anomalies.purge', cron: '47 3 * * *', table: 'anomaly_bursts', column: 'seen_at', keepMs }),
    definePurge({ name: 'anomalies.forget', cron: '49 3 * * *', table: 'refusal_counts', column: 'since', keepMs }),
  ],
};
