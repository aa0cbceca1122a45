import { defineSettings } from '../../platform/config/setting.js';
import type { Cap } from '../limits/caps.js';
import { capSetting, rowsBy } from '../limits/caps.js';

export const auditCapSettings = defineSettings({
  name: 'caps',
  title: 'Caps',
  settings: {
    auditedActions: capSetting(
      'CATCHWORD_MAX_AUDITED_ACTIONS',
      2000,
      'How often in 24 hours an account may do one kind of thing that the audit log records.',
    ),
  },
});

export const AUDITED_ACTIONS_CAP: Cap = {
  name: 'auditedActions',
  max: auditCapSettings.ref('auditedActions'),
  holder: 'An account',
  counted: 'audited actions of one kind in 24 hours',
  remedy: 'Try again later.',
  rows: rowsBy('audit_entries', 'actor_id', 'NOT is_copy'),
};
