import { definePurge } from '../../../platform/jobs/purge.js';
import type { Feature } from '../../feature.js';
import './mutations.js';

const purgeInvitations = definePurge({
  name: 'invitations.purge',
  cron: '29 3 * * *',
  table: 'invitations',
  column: 'expires_at',
  // Long enough for an owner to notice that nobody came.
  keepMs: () => 30 * 86_400_000,
});

export const membersFeature: Feature = { jobs: [purgeInvitations] };
