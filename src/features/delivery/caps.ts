import type { Cap } from '../limits/caps.js';
import { rowsBy } from '../limits/caps.js';

export const MAX_WEBHOOKS = 20;

export const WEBHOOKS_CAP: Cap = {
  name: 'webhooks',
  max: MAX_WEBHOOKS,
  holder: 'A publication',
  counted: 'webhooks',
  remedy: 'Delete one first.',
  rows: rowsBy('webhooks', 'publication_id'),
};
