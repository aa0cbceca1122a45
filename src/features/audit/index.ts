import { definePurge } from '../../platform/jobs/purge.js';
import type { Feature } from '../feature.js';
import './log/schema.js';

const purgeEntries = definePurge({
  name: 'audit.purge',
  cron: '17 * * * *',
  table: 'audit_entries',
  column: 'occurred_at',
  keepMs: ({ config }) => config.audit.retentionDays * 86_400_000,
});

export const auditFeature: Feature = { jobs: [purgeEntries] };
