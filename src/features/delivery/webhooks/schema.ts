import { z } from 'zod';
import { encodeGlobalId } from '../../../core/global-id.js';
import { idOf } from '../../../core/validation.js';
import type { Builder } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import { defineEnum } from '../../../graphql/define-type.js';
import { nodeRef, nodeType, referenceField, versionField } from '../../../graphql/node.js';
import { users } from '../../identity/accounts/entity.js';
import { asSubject, publications } from '../../publications/entity.js';
import { MAX_WEBHOOKS } from '../caps.js';
import { events } from '../events/entity.js';
import { EventType } from '../events/schema.js';
import { MAX_RESPONSE_BYTES } from './call.js';
import { attempts, attemptsOfWebhook, WEBHOOKS_OF_PUBLICATION, webhooks } from './entity.js';

const WebhookPauseReason = defineEnum('WebhookPauseReason', 'Why an endpoint is paused.', {
  MANUAL: 'An owner paused it.',
  GONE: 'It answered 410 Gone.',
  FAILING: 'It took no event through all the retries of one.',
});

export function addWebhookTypes(builder: Builder): void {
  nodeType(builder, attempts, {
    description: 'One call of a webhook endpoint. Kept as long as events are.',
    fields: (t) => ({
      eventId: t.id({
        nullable: true,
        description: 'The `id` of the event that was sent, to give to `webhookResend`. Null for a test.',
        resolve: ({ eventId }) => eventId && encodeGlobalId(events.name, eventId),
      }),
      event: referenceField(t, events, {
        description: 'The event that was sent. Null for a test, or if the caller may not see it.',
        id: ({ eventId }) => eventId,
      }),
      number: t.exposeInt('number', { description: '1 for a first attempt, 2 for its first retry, and so on.' }),
      succeeded: t.exposeBoolean('succeeded', { description: 'Whether the endpoint answered with a 2xx status.' }),
      status: t.exposeInt('status', { nullable: true, description: 'The HTTP status. Null if there was no reply.' }),
      response: t.exposeString('response', {
        nullable: true,
        description: `The first ${MAX_RESPONSE_BYTES} bytes of the reply's body, as untrusted text.`,
      }),
      error: t.exposeString('error', { nullable: true, description: 'Why there was no reply.' }),
      durationMs: t.exposeInt('durationMs', { description: 'How long the call took, in milliseconds.' }),
      attemptedAt: t.expose('attemptedAt', { type: 'DateTime', description: 'When the call began.' }),
      retryAt: t.expose('retryAt', { type: 'DateTime', nullable: true, description: 'When its retry is due, if any.' }),
    }),
  });

  nodeType(builder, webhooks, {
    description:
      "An endpoint that is sent its publication's events, signed as Standard Webhooks. Needs `webhooks:read`.",
    fields: (t) => ({
      url: t.exposeString('url', { description: 'Where events are posted.' }),
      description: t.exposeString('description', { nullable: true, description: 'What it is for, as plain text.' }),
      eventTypes: t.field({
        type: [EventType(builder)],
        nullable: true,
        description: 'The types that it is sent. Null for all, also those added later.',
        resolve: ({ eventTypes }, _args, { platform }) =>
          eventTypes?.filter((type) => platform.registry.events.has(type)),
      }),
      isPaused: t.exposeBoolean('isPaused', { description: 'Whether its events are being held instead of sent.' }),
      pauseReason: t.expose('pauseReason', {
        type: WebhookPauseReason(builder),
        nullable: true,
        description: 'Why, if it is.',
      }),
      heldCount: t.exposeInt('heldCount', { description: 'How many events wait for it to be resumed.' }),
      oldSecretExpiresAt: t.expose('oldSecretExpiresAt', {
        type: 'DateTime',
        nullable: true,
        description: 'Until when the secret from before the last rotation signs too.',
      }),
      createdAt: t.expose('createdAt', { type: 'DateTime', description: 'When it was created.' }),
      createdBy: referenceField(t, users, {
        description:
          'Who made it. Null if that is not known, or if the caller may not see that account, as after it has left.',
        id: ({ createdById }) => createdById,
      }),
      createdById: t.id({
        nullable: true,
        description: 'The id of `createdBy`, which outlasts the membership and the account. Null if it is not known.',
        resolve: ({ createdById }) => createdById && encodeGlobalId(users.name, createdById),
      }),
      version: versionField(t),
      attempts: connectionField(t, {
        of: attempts,
        description: 'The calls made to it, newest first.',
        args: {
          succeeded: t.arg.boolean({ description: 'Only the successes, or only the failures.' }),
          eventId: t.arg.id({ description: 'Only the calls that sent this event.' }),
        },
        rules: z.object({ succeeded: z.boolean().nullish(), eventId: idOf(events.name).nullish() }),
        list: attemptsOfWebhook,
      }),
    }),
  });

  builder.objectField(nodeRef(builder, publications), 'webhooks', (t) =>
    connectionField(t, {
      of: webhooks,
      access: { scope: 'webhooks:read', on: asSubject },
      description: 'Its webhook endpoints, oldest first.',
      assumedSize: MAX_WEBHOOKS,
      list: () => WEBHOOKS_OF_PUBLICATION,
    }),
  );
}
