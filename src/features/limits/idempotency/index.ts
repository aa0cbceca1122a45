import { definePurge } from '../../../platform/jobs/purge.js';
import type { Feature } from '../../feature.js';
import { KEY_LIFETIME_MS } from './claims.js';

const purgeClaims = definePurge({
  name: 'idempotency.purge',
  cron: '23 * * * *',
  table: 'idempotent_requests',
  column: 'started_at',
  keepMs: () => KEY_LIFETIME_MS,
});

export const idempotencyFeature: Feature = { jobs: [purgeClaims] };
