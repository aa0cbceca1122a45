import type { GraphQLResolveInfo } from 'graphql';
import { z } from 'zod';
import { byId } from '../../../core/reading/relation.js';
import { SubscriberStatus as StatusValue } from '../../../generated/prisma/enums.js';
import { describedEnum } from '../../../graphql/base-types.js';
import { builder } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import { connectionType } from '../../../graphql/connection-type.js';
import type { RequestContext } from '../../../graphql/context.js';
import { batchByParent, loadOne, loadRequired, perField } from '../../../graphql/loading.js';
import { nodeType } from '../../../graphql/node.js';
import { User } from '../../identity/accounts/schema.js';
import { asSubject, publications } from '../../publications/entity.js';
import { Publication } from '../../publications/schema.js';
import { Money } from '../money.js';
import { plans } from '../plans/entity.js';
import { Plan } from '../plans/schema.js';
import { monthOf } from '../usage/calendar.js';
import { readBilledCalls } from '../usage/ledger.js';
import { subscriberList, subscribers } from './entity.js';
import { type InvoicePreview, upcomingInvoice } from './upcoming-invoice.js';

/** In cost points. It keeps one operation from asking Stripe more than a few dozen times. */
const STRIPE_CALL_COST = 1000;

const SubscriberStatus = describedEnum<StatusValue>('SubscriberStatus', 'Where a subscription stands.', {
  PENDING: 'The first payment has not arrived. No access yet.',
  ACTIVE: 'Paid up, or on trial.',
  PAST_DUE: 'An invoice is overdue, or was marked uncollectible. Access lasts until `accessEndsAt`.',
  PAUSED: 'The subscription, or the collection of its payments, is paused in Stripe. No access.',
  ENDED: 'Cancelled. The user may subscribe again.',
});

const Quota = builder.objectRef<{ limit: number; used: number; resetsAt: Date }>('Quota').implement({
  access: 'inherited',
  description: "A plan's calls for this calendar month, as of the last time that counts were saved.",
  fields: (t) => ({
    limit: t.exposeInt('limit', { description: 'The calls that the plan allows in a month.' }),
    remaining: t.int({ description: 'The calls left.', resolve: ({ limit, used }) => Math.max(0, limit - used) }),
    resetsAt: t.expose('resetsAt', { type: 'DateTime', description: 'The start of the next month, in UTC.' }),
  }),
});

const UpcomingInvoice = builder.objectRef<InvoicePreview>('UpcomingInvoice').implement({
  access: 'inherited',
  description: "Stripe's preview of the next invoice, for the calls reported so far.",
  fields: (t) => ({
    total: t.expose('total', { type: Money, description: 'After discounts and taxes.' }),
    amountDue: t.expose('amountDue', { type: Money, description: "The total, less the customer's credit." }),
  }),
});

function callsThisMonth(context: RequestContext, info: GraphQLResolveInfo, id: string): Promise<number> {
  const { clock } = context.platform;
  const read = async (ids: string[]): Promise<number[]> => {
    const totals = await readBilledCalls(context.reader, ids, monthOf(clock.now()));
    return ids.map((one) => totals.get(one) ?? 0);
  };
  return perField(context, info, () => batchByParent(read)).load(id);
}

const Subscriber = nodeType(subscribers, {
  description:
    "A user's subscription to a publication, present or past. The user sees it by `usage:read`, and others by `billing:read`.",
  fields: (t) => ({
    name: t.exposeString('name', { nullable: true, description: "The user's name." }),
    email: t.exposeString('email', { description: "The user's address." }),
    status: t.expose('status', { type: SubscriberStatus, description: 'As Stripe last told it.' }),
    hasAccess: t.boolean({
      description: "Whether the user's keys for the publication get the plan now.",
      resolve: ({ isServed, accessEndsAt }, _args, { platform }) =>
        isServed && (accessEndsAt === null || accessEndsAt > platform.clock.now()),
    }),
    accessEndsAt: t.expose('accessEndsAt', {
      type: 'DateTime',
      nullable: true,
      description: 'When a cancellation takes effect, or the grace period after a failed payment ends. Else null.',
    }),
    periodEndsAt: t.expose('periodEndsAt', {
      type: 'DateTime',
      nullable: true,
      description: 'When the next invoice is made. Null once the subscription has ended.',
    }),
    publication: t.field({
      type: Publication,
      description: 'What the user subscribes to.',
      resolve: (row, _args, context, info) => loadRequired(context, info, byId(publications), row.publicationId),
    }),
    plan: t.field({
      type: Plan,
      nullable: true,
      description: "Null if the subscription was moved in Stripe to a price that is not among the publication's plans.",
      resolve: (row, _args, context, info) => loadOne(context, info, byId(plans), row.planId),
    }),
    callsThisMonth: t.float({
      description: 'The whole number of calls made under a plan in this calendar month, in UTC.',
      resolve: ({ id }, _args, context, info) => callsThisMonth(context, info, id),
    }),
    quota: t.field({
      type: Quota,
      nullable: true,
      description: 'Null if the plan has none.',
      async resolve({ id, quota: limit }, _args, context, info) {
        if (limit === null) return null;
        const resetsAt = new Date(monthOf(context.platform.clock.now()).end);
        return { limit, used: await callsThisMonth(context, info, id), resetsAt };
      },
    }),
    amountPaid: t.expose('amountPaid', { type: Money, description: 'Paid on all invoices so far, before refunds.' }),
    amountOwed: t.expose('amountOwed', {
      type: Money,
      description: 'Still to pay on open and uncollectible invoices.',
    }),
    upcomingInvoice: t.field({
      type: UpcomingInvoice,
      nullable: true,
      extensions: { cost: STRIPE_CALL_COST },
      description: `Asked of Stripe and kept for a minute, for ${STRIPE_CALL_COST} cost points. Null if none is coming, and null with \`UNAVAILABLE\` while Stripe is down.`,
      resolve: (row, _args, { platform }) => upcomingInvoice(platform, row),
    }),
  }),
});

const SubscriberConnection = connectionType(Subscriber);

builder.objectField(Publication, 'subscribers', (t) =>
  connectionField(t, {
    type: SubscriberConnection,
    description: 'Those who pay for API access, or did, newest first.',
    access: { scope: 'billing:read', on: asSubject },
    args: { status: t.arg({ type: SubscriberStatus, description: 'Only those with this status.' }) },
    rules: z.object({ status: z.enum(StatusValue).nullish() }),
    list: ({ status }) => subscriberList('publication_id', status),
  }),
);

builder.objectField(User, 'subscriptions', (t) =>
  connectionField(t, {
    type: SubscriberConnection,
    description: "The user's subscriptions that the caller may see, newest first: at most one for each publication.",
    access: 'usage:read',
    list: () => subscriberList('user_id'),
  }),
);
