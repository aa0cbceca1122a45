import { v7 as uuidV7 } from 'uuid';
import { z } from 'zod';
import type { Context } from '../../../core/context.js';
import { notFound } from '../../../core/errors.js';
import type { Parsed } from '../../../core/rules.js';
import { idOf } from '../../../core/validation.js';
import { enqueue } from '../../../platform/jobs/job.js';
import { limitSettings } from '../../limits/settings.js';
import { deliverySettings } from '../settings.js';
import { sendOnce, storeAttempt } from './attempt.js';
import { deliverEvent } from './deliver.js';
import { auditWebhook, changeWebhook } from './edit.js';
import { webhooks } from './entity.js';

export const testWebhookRules = z.strictObject({ id: idOf(webhooks.name) });

/** Calls the endpoint once and waits, so that its owner sees the outcome. Gives the id of the attempt. */
export async function testWebhook(context: Context, input: Parsed<typeof testWebhookRules>): Promise<{ id: string }> {
  const { platform } = context;
  const webhook = await changeWebhook(context, input, async (change, found) => {
    await auditWebhook(change, 'tested', found);
    return found;
  });
  const subject = { typename: webhooks.name, id: webhook.id, version: webhook.version };
  const message = { eventId: uuidV7(), type: 'webhook.test', occurredAt: platform.clock.now(), subject };
  // The call must end well before the request that waits for it does.
  const [events, limits] = [deliverySettings.of(platform.config), limitSettings.of(platform.config)];
  const timeoutMs = Math.min(events.webhookTimeoutMs, Math.round(limits.requestTimeoutMs * 0.8));
  const attempt = await sendOnce(platform, webhook, message, { timeoutMs });
  await storeAttempt(platform.db, attempt, { eventId: null, number: 1 });
  return attempt;
}

export const resendEventRules = testWebhookRules.extend({ eventId: idOf('Event') });

export async function resendEvent(
  context: Context,
  { id, eventId }: Parsed<typeof resendEventRules>,
): Promise<{ id: string }> {
  return changeWebhook(context, { id }, async (change, webhook) => {
    const where = { id: eventId, publicationId: webhook.publicationId };
    if ((await change.prisma.event.count({ where })) === 0) throw notFound('Event');
    await enqueue(change.db, deliverEvent, { webhookId: id, eventId }, { group: id });
    await auditWebhook(change, 'event_resent', webhook);
    return webhook;
  });
}
