import type { Cap } from '../limits/caps.js';
import { rowsBy } from '../limits/caps.js';

export const PLANS_CAP: Cap = {
  name: 'plans',
  max: 1000,
  holder: 'A publication',
  counted: 'plans, archived ones included',
  remedy: 'Change one instead.',
  rows: rowsBy('plans', 'publication_id'),
};
