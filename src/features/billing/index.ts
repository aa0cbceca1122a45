import { inPublication, OWNERS } from '../../core/permissions.js';
import { defineFeature } from '../../server/feature.js';
import { inPhase } from '../../server/phases.js';
import { grantLoaded } from '../identity/hooks.js';
import { addPlan } from './entitlement.js';
import { addPlanMutations } from './plans/mutations.js';
import { addPlanTypes } from './plans/schema.js';
import { gatherCalls, purgeReports, sendReports } from './reports/jobs.js';
import { billingSettings } from './settings.js';
import { BILLING_NOT_CONFIGURED, isConfigured, stripeClient } from './stripe.js';
import { addSubscriberMutations } from './subscribers/mutations.js';
import { addSubscriberTypes } from './subscribers/schema.js';
import { syncSubscribers } from './subscribers/sync.js';
import { USAGE_PURGES } from './usage/ledger.js';
import { useMetering } from './usage/plugin.js';
import { QUOTA_EXCEEDED } from './usage/quotas.js';
import { addUsageTypes } from './usage/schema.js';
import { stripeWebhook } from './webhook.js';

/** Counting calls, and selling them through Stripe. */
export const billingFeature = defineFeature({
  name: 'billing',
  permissions: {
    'billing:read': inPublication({ ...OWNERS, BILLING: 'all' }, 'See subscribers, with their addresses and amounts'),
    'usage:read': { level: 'account', description: "See one's own usage, subscriptions and upcoming invoices" },
    'subscriptions:write': { level: 'account', description: "Subscribe to a plan, and open Stripe's portal" },
  },
  errors: [QUOTA_EXCEEDED, BILLING_NOT_CONFIGURED],
  settings: [billingSettings],
  schema({ builder }): void {
    addPlanTypes(builder);
    addSubscriberTypes(builder);
    addUsageTypes(builder);
    addPlanMutations(builder);
    addSubscriberMutations(builder);
  },
  plugins: [inPhase('meter', useMetering)],
  hooks: [grantLoaded.on(addPlan)],
  routes: [stripeWebhook],
  jobs: [syncSubscribers, gatherCalls, sendReports, purgeReports, ...USAGE_PURGES],
  // Loading the SDK blocks the event loop, which no request should wait for.
  async start(platform): Promise<void> {
    if (isConfigured(platform)) await stripeClient(platform);
  },
});
