import type { GraphQLSchema } from 'graphql';
import { builder } from '../graphql/builder.js';
import { anomaliesFeature } from './audit/anomalies/index.js';
import { auditFeature } from './audit/index.js';
import { billingFeature } from './billing/index.js';
import { usageFeature } from './billing/usage/index.js';
import { schedulingFeature } from './content/posts/schedule.js';
import { eventsFeature } from './delivery/index.js';
import { webhooksFeature } from './delivery/webhooks/index.js';
import type { Feature } from './feature.js';
import { accountsFeature } from './identity/index.js';
import { keysFeature } from './identity/keys/index.js';
import { membersFeature } from './identity/members/index.js';
import { identitiesFeature } from './identity/single-sign-on/index.js';
import { idempotencyFeature } from './limits/idempotency/index.js';
import { budgetsFeature } from './limits/index.js';
import './publications/mutations.js';
import './content/posts/mutations.js';
import './content/tags/mutations.js';
import './content/authors/mutations.js';
import './content/comments/mutations.js';
import './content/previews/mutations.js';

export const FEATURES: Feature[] = [
  accountsFeature,
  identitiesFeature,
  keysFeature,
  membersFeature,
  auditFeature,
  anomaliesFeature,
  idempotencyFeature,
  eventsFeature,
  webhooksFeature,
  schedulingFeature,
  budgetsFeature,
  usageFeature,
  billingFeature,
];

export function buildSchema(): GraphQLSchema {
  return builder.toSchema();
}
