import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterAll } from 'vitest';
import { newWebhookSecret } from '../../../src/features/delivery/webhooks/signing.js';
import { OWNERS, type Row, type Rows } from '../table/row.js';
import { idOf, newEvent, type Scene, target } from '../table/scene.js';

const receiver = createServer((_request, response) => response.end()).listen(0, '127.0.0.1');
await once(receiver, 'listening');
afterAll(() => void receiver.close());
const url = `http://127.0.0.1:${(receiver.address() as AddressInfo).port}/`;

const endpoint =
  (pauseReason?: 'MANUAL') =>
  async ({ server, site }: Scene) => {
    const { sealedSecret } = await newWebhookSecret(server.platform);
    // A type that no row causes, so that the endpoint adds no work to the other rows.
    const eventTypes = ['import.completed'];
    const data = { publicationId: site.id, url, sealedSecret, eventTypes, pauseReason, createdAt: new Date() };
    return server.prisma.webhook.create({ data });
  };
const webhook = endpoint();

const reading: Row = { allow: OWNERS, scopes: ['webhooks:read'] };
const managing: Row = { allow: OWNERS, scopes: ['webhooks:write'] };
const changing: Row = { ...managing, hides: true, input: target('Webhook', webhook) };

export const rows: Rows = {
  Webhook: { ...reading, on: webhook },
  WebhookAttempt: {
    ...reading,
    async on(scene) {
      const outcome = { number: 1, succeeded: true, durationMs: 1, attemptedAt: new Date() };
      return scene.server.prisma.webhookAttempt.create({ data: { webhookId: (await webhook(scene)).id, ...outcome } });
    },
  },
  'Publication.webhooks': { ...reading, on: ({ site }) => site },
  'Mutation.webhookCreate': {
    ...managing,
    isSensitive: true,
    spends: true,
    input: ({ publicationId }) => ({ publicationId, url }),
  },
  'Mutation.webhookUpdate': {
    ...changing,
    isSensitive: true,
    input: target('Webhook', webhook, { description: 'Changed' }),
  },
  'Mutation.webhookPause': changing,
  'Mutation.webhookResume': { ...changing, input: target('Webhook', endpoint('MANUAL')) },
  'Mutation.webhookSecretRotate': { ...changing, isSensitive: true },
  'Mutation.webhookTest': changing,
  'Mutation.webhookDelete': { ...changing, isSensitive: true },
  'Mutation.webhookResend': {
    ...changing,
    input: async (scene) => ({
      id: idOf('Webhook', await webhook(scene)),
      eventId: idOf('Event', await newEvent(scene)),
    }),
  },
};
