import { defineSettings, integer } from '../../platform/config/setting.js';

export const auditSettings = defineSettings({
  name: 'audit',
  title: 'Audit log',
  settings: {
    retentionDays: {
      variable: 'CATCHWORD_AUDIT_RETENTION_DAYS',
      description: 'For how many days the audit log keeps an entry.',
      default: '365',
      rule: integer(1, 36_500),
    },
    refusalBurst: {
      variable: 'CATCHWORD_ANOMALY_REFUSALS',
      description: 'How many requests of one account or network, refused within five minutes, raise a security event.',
      default: '20',
      rule: integer(2, 1_000_000),
    },
    volumeFactor: {
      variable: 'CATCHWORD_ANOMALY_VOLUME_FACTOR',
      description: 'How many times its usual daily calls a key must make to raise a security event.',
      default: '10',
      rule: integer(2, 1_000_000),
    },
  },
});
