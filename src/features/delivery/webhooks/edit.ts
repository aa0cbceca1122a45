import { z } from 'zod';
import { recordAction } from '../../../core/actions.js';
import type { Context } from '../../../core/context.js';
import { lockForChange, NEXT_VERSION, type Target, targetRules } from '../../../core/lock.js';
import type { Parsed } from '../../../core/rules.js';
import { idOf, keptIfOmitted, line, webUrl } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import type { Prisma, Webhook } from '../../../generated/prisma/client.js';
import type { Platform } from '../../../platform/platform.js';
import { requireRoom } from '../../limits/caps.js';
import { authorizeNew } from '../../publications/authorize-new.js';
import { WEBHOOKS_CAP } from '../caps.js';
import { eventTypesRule } from '../events/entity.js';
import { deliverySettings } from '../settings.js';
import { plainRefusalOf } from './addresses.js';
import { webhooks } from './entity.js';
import { releaseHeld } from './pausing.js';
import { newWebhookSecret } from './signing.js';

export const DEFAULT_OVERLAP_SECONDS = 86_400;
export const MAX_OVERLAP_SECONDS = 7 * 86_400;

type Changed = Pick<Webhook, 'id' | 'publicationId'>;
type WithSecret = Changed & { secret: string };

export const webhookTargetRules = z.strictObject(targetRules(webhooks));
const sharedRules = (platform: Platform) => ({
  description: line(200).nullish(),
  eventTypes: eventTypesRule(platform),
});

function urlRule(platform: Platform): z.ZodType<string> {
  const check = (url: string, context: z.RefinementCtx): void => {
    const refusal = plainRefusalOf(new URL(url), deliverySettings.of(platform.config).webhookAllowHosts);
    if (refusal) context.addIssue(refusal);
  };
  return webUrl.pipe(z.string().superRefine(check));
}

/** The entry names only the URL's origin, since the rest is often a secret. */
export function auditWebhook(change: Change, action: string, { id, publicationId, url }: Webhook): Promise<void> {
  const subject = { typename: webhooks.name, id };
  return recordAction(change, { action: `webhook.${action}`, publicationId, subject, reason: new URL(url).origin });
}

/** Runs a change on an endpoint that the actor may change, with the endpoint locked. */
export function changeWebhook<Result>(
  context: Context,
  target: Target,
  work: (change: Change, webhook: Webhook) => Promise<Result>,
): Promise<Result> {
  return write(context, async (change) => {
    const { id } = await lockForChange(change, webhooks, target, 'webhooks:write');
    return work(change, await change.prisma.webhook.findUniqueOrThrow({ where: { id } }));
  });
}

async function save(
  change: Change,
  { id }: Webhook,
  action: string,
  data: Prisma.WebhookUpdateInput,
): Promise<Changed> {
  const saved = await change.prisma.webhook.update({ where: { id }, data: { ...data, version: NEXT_VERSION } });
  await auditWebhook(change, action, saved);
  return saved;
}

export const createWebhookRules = (platform: Platform) =>
  z.strictObject({ publicationId: idOf('Publication'), url: urlRule(platform), ...sharedRules(platform) });

export async function createWebhook(
  context: Context,
  { eventTypes, ...fields }: Parsed<typeof createWebhookRules>,
): Promise<WithSecret> {
  const { publicationId } = fields;
  const { secret, sealedSecret } = await newWebhookSecret(context.platform);
  return write(context, async (change) => {
    await authorizeNew(change, 'webhooks:write', publicationId);
    await requireRoom(change, WEBHOOKS_CAP, publicationId);
    const made = { createdAt: context.platform.clock.now(), createdById: context.actor.userId };
    const data = { ...fields, ...made, eventTypes: eventTypes ?? [], sealedSecret };
    const webhook = await change.prisma.webhook.create({ data });
    await auditWebhook(change, 'created', webhook);
    return { id: webhook.id, publicationId, secret };
  });
}

export const updateWebhookRules = (platform: Platform) =>
  webhookTargetRules.extend({ url: keptIfOmitted(urlRule(platform)), ...sharedRules(platform) });

export async function updateWebhook(
  context: Context,
  { id, expectedVersion, eventTypes, ...fields }: Parsed<typeof updateWebhookRules>,
): Promise<Changed> {
  const data = { ...fields, eventTypes: eventTypes === null ? [] : eventTypes };
  return changeWebhook(context, { id, expectedVersion }, (change, webhook) => {
    const isMoved = fields.url !== undefined && fields.url !== webhook.url;
    return save(change, webhook, 'updated', { ...data, urlChangedById: isMoved ? context.actor.userId : undefined });
  });
}

export async function pauseWebhook(context: Context, target: Target): Promise<Changed> {
  return changeWebhook(context, target, async (change, webhook) =>
    webhook.pauseReason ? webhook : save(change, webhook, 'paused', { pauseReason: 'MANUAL' }),
  );
}

export const resumeWebhookRules = webhookTargetRules.extend({ discardHeld: z.boolean().nullish() });

export async function resumeWebhook(
  context: Context,
  { discardHeld, ...target }: Parsed<typeof resumeWebhookRules>,
): Promise<Changed> {
  return changeWebhook(context, target, async (change, webhook) => {
    if (!webhook.pauseReason) return webhook;
    if (discardHeld) await change.prisma.heldDelivery.deleteMany({ where: { webhookId: webhook.id } });
    else await releaseHeld(change.db, webhook.id);
    return save(change, webhook, 'resumed', { pauseReason: null });
  });
}

const OVERLAP_RANGE = `Must be from 0 to ${MAX_OVERLAP_SECONDS}`;
export const rotateSecretRules = webhookTargetRules.extend({
  overlapSeconds: z.int().min(0, OVERLAP_RANGE).max(MAX_OVERLAP_SECONDS, OVERLAP_RANGE).nullish(),
});

export async function rotateWebhookSecret(
  context: Context,
  { overlapSeconds, ...target }: Parsed<typeof rotateSecretRules>,
): Promise<WithSecret> {
  const overlapMs = (overlapSeconds ?? DEFAULT_OVERLAP_SECONDS) * 1000;
  const { secret, sealedSecret } = await newWebhookSecret(context.platform);
  return changeWebhook(context, target, async (change, webhook) => {
    const { id, publicationId } = await save(change, webhook, 'secret_rotated', {
      sealedSecret,
      sealedOldSecret: overlapMs > 0 ? webhook.sealedSecret : null,
      oldSecretExpiresAt: overlapMs > 0 ? new Date(context.platform.clock.now().getTime() + overlapMs) : null,
    });
    return { id, publicationId, secret };
  });
}

export async function deleteWebhook(context: Context, target: Target): Promise<Changed> {
  return changeWebhook(context, target, async (change, webhook) => {
    await change.prisma.webhook.deleteMany({ where: { id: webhook.id } });
    await auditWebhook(change, 'deleted', webhook);
    return webhook;
  });
}
