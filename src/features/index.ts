import { assetsFeature } from './assets/index.js';
import { auditFeature } from './audit/index.js';
import { billingFeature } from './billing/index.js';
import { contentFeature } from './content/index.js';
import { deliveryFeature } from './delivery/index.js';
import { identityFeature } from './identity/index.js';
import { limitsFeature } from './limits/index.js';
import { publicationsFeature } from './publications/index.js';
import { transferFeature } from './transfer/index.js';
import { transportsFeature } from './transports/index.js';

/** Each imports only from those above it. */
export const FEATURES = [
  limitsFeature,
  publicationsFeature,
  identityFeature,
  assetsFeature,
  contentFeature,
  deliveryFeature,
  transportsFeature,
  billingFeature,
  transferFeature,
  auditFeature,
] as const;
