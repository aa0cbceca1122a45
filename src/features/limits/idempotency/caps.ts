import { defineSettings } from '../../../platform/config/setting.js';
import type { Cap } from '../caps.js';
import { capSetting, rowsBy } from '../caps.js';

export const idempotencyCapSettings = defineSettings({
  name: 'caps',
  title: 'Caps',
  settings: {
    idempotencyKeys: capSetting(
      'CATCHWORD_MAX_IDEMPOTENCY_KEYS',
      10_000,
      'How many values of `Idempotency-Key` an account may use in 24 hours.',
    ),
  },
});

export const IDEMPOTENCY_KEYS_CAP: Cap = {
  name: 'idempotencyKeys',
  max: idempotencyCapSettings.ref('idempotencyKeys'),
  holder: 'An account',
  counted: 'idempotency keys in 24 hours',
  remedy: 'Try again later, or without the header.',
  rows: rowsBy('idempotent_requests', 'user_id', 'is_committed'),
};
