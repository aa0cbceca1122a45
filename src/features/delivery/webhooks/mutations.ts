import type { Builder } from '../../../graphql/builder.js';
import {
  changedField,
  createdEdgeField,
  deletedIdField,
  type InputFields,
  mutation,
  targetFields,
} from '../../../graphql/mutation.js';
import { limitCalls } from '../../limits/attempts/rules.js';
import { MAX_WEBHOOKS } from '../caps.js';
import { EventType } from '../events/schema.js';
import {
  createWebhook,
  createWebhookRules,
  DEFAULT_OVERLAP_SECONDS,
  deleteWebhook,
  MAX_OVERLAP_SECONDS,
  pauseWebhook,
  resumeWebhook,
  resumeWebhookRules,
  rotateSecretRules,
  rotateWebhookSecret,
  updateWebhook,
  updateWebhookRules,
  webhookTargetRules,
} from './edit.js';
import { attempts, WEBHOOKS_OF_PUBLICATION, webhooks } from './entity.js';
import { resendEvent, resendEventRules, testWebhook, testWebhookRules } from './send.js';

const SECRET = { description: 'The `whsec_` secret that verifies its calls. It is shown only this once.' };
const WEBHOOK_ID = { required: true, description: 'The `Webhook`.' } as const;

const webhookFields = <IsNew extends boolean>(t: InputFields, isNew: IsNew) => ({
  url: t.string({ required: isNew, description: 'A public http or https URL of at most 2,000 characters.' }),
  eventTypes: t.field({ type: [EventType(t.builder)], description: 'The types to send. Null for all.' }),
  description: t.string({ description: 'One line of at most 200 characters.' }),
});

export function addWebhookMutations(builder: Builder): void {
  mutation(builder, 'webhookCreate', {
    description: `Creates an endpoint for the events from now on. A publication may have ${MAX_WEBHOOKS}.`,
    access: 'webhooks:write',
    isSensitive: true,
    input: (t) => ({
      publicationId: t.id({ required: true, description: 'Whose events to send.' }),
      ...webhookFields(t, true),
    }),
    rules: createWebhookRules,
    run: createWebhook,
    payload: (t) => ({
      webhook: changedField(t, webhooks),
      edge: createdEdgeField(t, webhooks, ({ publicationId }) => ({
        list: WEBHOOKS_OF_PUBLICATION,
        parentId: publicationId,
      })),
      secret: t.exposeString('secret', SECRET),
    }),
  });

  mutation(builder, 'webhookUpdate', {
    description: 'Changes an endpoint. A field left out keeps its value. Retries that are waiting go to the new URL.',
    access: 'webhooks:write',
    isSensitive: true,
    input: (t) => ({ ...targetFields(t, webhooks), ...webhookFields(t, false) }),
    rules: updateWebhookRules,
    run: updateWebhook,
    payload: (t) => ({ webhook: changedField(t, webhooks) }),
  });

  mutation(builder, 'webhookPause', {
    description: 'Stops calling an endpoint, and holds its events for as long as they are kept.',
    access: 'webhooks:write',
    input: (t) => targetFields(t, webhooks),
    rules: webhookTargetRules,
    run: pauseWebhook,
    payload: (t) => ({ webhook: changedField(t, webhooks) }),
  });

  mutation(builder, 'webhookResume', {
    description: 'Calls a paused endpoint again, and sends it the events that were held.',
    access: 'webhooks:write',
    input: (t) => ({
      ...targetFields(t, webhooks),
      discardHeld: t.boolean({ description: 'Drop the held events instead.' }),
    }),
    rules: resumeWebhookRules,
    run: resumeWebhook,
    payload: (t) => ({ webhook: changedField(t, webhooks) }),
  });

  mutation(builder, 'webhookSecretRotate', {
    description: 'Replaces the secret. During the overlap each call is signed with the new one and the one before.',
    access: 'webhooks:write',
    isSensitive: true,
    input: (t) => ({
      ...targetFields(t, webhooks),
      overlapSeconds: t.int({ description: `0 to ${MAX_OVERLAP_SECONDS}, by default ${DEFAULT_OVERLAP_SECONDS}.` }),
    }),
    rules: rotateSecretRules,
    run: rotateWebhookSecret,
    payload: (t) => ({ webhook: changedField(t, webhooks), secret: t.exposeString('secret', SECRET) }),
  });

  mutation(builder, 'webhookTest', {
    description: 'Sends a signed `webhook.test` message once, even to a paused endpoint, and waits for the reply.',
    access: 'webhooks:write',
    rateLimits: [limitCalls('webhook tests by this caller', 30, 1)],
    input: (t) => ({ id: t.id(WEBHOOK_ID) }),
    rules: testWebhookRules,
    run: testWebhook,
    payload: (t) => ({ attempt: changedField(t, attempts) }),
  });

  mutation(builder, 'webhookResend', {
    description: 'Queues an event for an endpoint again, with the same `webhook-id` and all its retries.',
    access: 'webhooks:write',
    input: (t) => ({
      id: t.id(WEBHOOK_ID),
      eventId: t.id({ required: true, description: 'Any `Event` of its publication, whatever types it has chosen.' }),
    }),
    rules: resendEventRules,
    run: resendEvent,
    payload: (t) => ({ webhook: changedField(t, webhooks) }),
  });

  mutation(builder, 'webhookDelete', {
    description: 'Deletes an endpoint, with its attempts and whatever was still to be sent to it.',
    access: 'webhooks:write',
    isSensitive: true,
    input: (t) => targetFields(t, webhooks),
    rules: webhookTargetRules,
    run: deleteWebhook,
    payload: (t) => ({ deletedId: deletedIdField(t, webhooks) }),
  });
}
