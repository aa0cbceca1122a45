import { eventRecorded } from '../../core/events.js';
import { inPublication, MEMBERS, OWNERS } from '../../core/permissions.js';
import { defineFeature } from '../../server/feature.js';
import { adminRevoked, memberDemoted } from '../identity/hooks.js';
import { CURSOR_EXPIRED } from './events/feed.js';
import { purgeEvents } from './events/retention.js';
import { addEventTypes } from './events/schema.js';
import { storeEvent } from './events/store.js';
import { addEventSubscription } from './events/subscription.js';
import { deliverySettings } from './settings.js';
import { deliverEvent } from './webhooks/deliver.js';
import { handOverFromAdmin, handOverFromMember } from './webhooks/handover.js';
import { addWebhookMutations } from './webhooks/mutations.js';
import { purgeAttempts } from './webhooks/retention.js';
import { addWebhookTypes } from './webhooks/schema.js';

/** How changes reach other programs: the event feed, subscriptions and webhooks. */
export const deliveryFeature = defineFeature({
  name: 'delivery',
  permissions: {
    'events:read': inPublication(MEMBERS, 'Follow changes by polling or subscription'),
    'webhooks:read': inPublication(OWNERS, 'See webhook endpoints and their deliveries'),
    'webhooks:write': inPublication(OWNERS, 'Create, change, test and delete webhook endpoints'),
  },
  errors: [CURSOR_EXPIRED],
  settings: [deliverySettings],
  schema({ builder }): void {
    addEventTypes(builder);
    addEventSubscription(builder);
    addWebhookTypes(builder);
    addWebhookMutations(builder);
  },
  hooks: [eventRecorded.on(storeEvent), memberDemoted.on(handOverFromMember), adminRevoked.on(handOverFromAdmin)],
  jobs: [purgeEvents, deliverEvent, purgeAttempts],
});
