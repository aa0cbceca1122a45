import { actionRecorded } from '../../core/actions.js';
import { eventRecorded } from '../../core/events.js';
import { inPublication, OWNERS } from '../../core/permissions.js';
import { defineFeature } from '../../server/feature.js';
import { inPhase } from '../../server/phases.js';
import { routeFailed } from '../../server/routes.js';
import { grantLoaded, refreshTokenReused } from '../identity/hooks.js';
import { watchNetworks } from './anomalies/networks.js';
import { useRefusalCount } from './anomalies/refusals.js';
import { ANOMALY_PURGES, reportAnomaly } from './anomalies/report.js';
import { checkVolumes } from './anomalies/volume.js';
import { auditCapSettings } from './caps.js';
import { auditRouteDenial, useDenialAudit } from './log/denial-audit.js';
import { addAuditTypes } from './log/schema.js';
import { auditAction, auditEvent, purgeEntries } from './log/store.js';
import { auditSettings } from './settings.js';

/** The record of who did what, and the watch for what looks wrong. */
export const auditFeature = defineFeature({
  name: 'audit',
  permissions: {
    'audit:read': inPublication(OWNERS, 'Read the audit log'),
  },
  events: {
    'security.refusal_burst': 'AuditEntry',
    'security.refresh_token_reused': 'AuditEntry',
    'security.key_new_network': 'AuditEntry',
    'security.key_volume_surge': 'AuditEntry',
  },
  settings: [auditSettings, auditCapSettings],
  schema({ builder }): void {
    addAuditTypes(builder);
  },
  plugins: [inPhase('receive', useRefusalCount), inPhase('settle', useDenialAudit)],
  hooks: [
    actionRecorded.on(auditAction),
    eventRecorded.on(auditEvent),
    routeFailed.on(auditRouteDenial),
    grantLoaded.on(watchNetworks),
    refreshTokenReused.on((change, fact) =>
      reportAnomaly(change, { type: 'security.refresh_token_reused', source: fact.userId, ...fact }),
    ),
  ],
  jobs: [purgeEntries, checkVolumes, ...ANOMALY_PURGES],
});
