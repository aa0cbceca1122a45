import { z } from 'zod';
import { recordAction } from '../../../core/actions.js';
import { ACCESS_CHANGED } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import { CONTENT_CHANGED } from '../../../core/events.js';
import { lockForChange, NEXT_VERSION, targetRules } from '../../../core/lock.js';
import { authorize } from '../../../core/policy.js';
import type { Parsed } from '../../../core/rules.js';
import { idOf, keptIfOmitted, line } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import type { Plan } from '../../../generated/prisma/client.js';
import { requireRoom } from '../../limits/caps.js';
import { authorizeNew } from '../../publications/authorize-new.js';
import { PLANS_CAP } from '../caps.js';
import { askStripe, requireBilling } from '../stripe.js';
import { plans } from './entity.js';
import { readPricing } from './price.js';

const name = line(100);
const rateLimit = z.int().min(100, 'Must be at least 100');
const monthlyQuota = z.int().min(1, 'Must be at least 1').nullish();

export const createPlanRules = z.strictObject({
  publicationId: idOf('Publication'),
  name,
  stripePriceId: z.string().regex(/^[\w-]{1,255}$/, 'Must be the id of a Stripe price, such as price_123'),
  rateLimit,
  monthlyQuota,
});

const PRICE_TAKEN = {
  conflict: { path: ['stripePriceId'], message: 'A plan of this publication has this price already' },
};

export async function createPlan(context: Context, fields: Parsed<typeof createPlanRules>): Promise<Plan> {
  const { actor, platform } = context;
  authorize(actor, 'instance:admin', {});
  requireBilling(platform);
  const pricing = await askStripe(platform, (stripe) => readPricing(stripe, fields.stripePriceId));
  const create = async (change: Change): Promise<Plan> => {
    await authorizeNew(change, 'instance:admin', fields.publicationId);
    await requireRoom(change, PLANS_CAP, fields.publicationId);
    return announcePlan(change, 'plan.created', await change.prisma.plan.create({ data: { ...fields, ...pricing } }));
  };
  return write(context, create, PRICE_TAKEN);
}

export const updatePlanRules = z.strictObject({
  ...targetRules(plans),
  name: keptIfOmitted(name),
  rateLimit: keptIfOmitted(rateLimit),
  monthlyQuota,
  isArchived: keptIfOmitted(z.boolean()),
});

export async function updatePlan(
  context: Context,
  { id, expectedVersion, ...fields }: Parsed<typeof updatePlanRules>,
): Promise<Plan> {
  requireBilling(context.platform);
  return write(context, async (change) => {
    await lockForChange(change, plans, { id, expectedVersion }, 'instance:admin');
    const plan = await change.prisma.plan.update({ where: { id }, data: { ...fields, version: NEXT_VERSION } });
    const subscribers = await change.prisma.subscriber.findMany({ where: { planId: id }, select: { userId: true } });
    for (const { userId } of subscribers) if (userId) change.announce(ACCESS_CHANGED, userId);
    return announcePlan(change, 'plan.updated', plan);
  });
}

async function announcePlan(change: Change, action: string, plan: Plan): Promise<Plan> {
  const { id, publicationId } = plan;
  const quota = plan.monthlyQuota === null ? 'no quota' : `${plan.monthlyQuota} calls a month`;
  const reason = `${plan.name}: ${plan.rateLimit} points a minute, ${quota}${plan.isArchived ? ', archived' : ''}`;
  await recordAction(change, { action, publicationId, subject: { typename: plans.name, id }, reason });
  change.announce(CONTENT_CHANGED, publicationId);
  return plan;
}
