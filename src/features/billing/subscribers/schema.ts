import type { GraphQLResolveInfo } from 'graphql';
import { z } from 'zod';
import { SubscriberStatus as StatusValue } from '../../../generated/prisma/enums.js';
import type { Builder } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import type { RequestContext } from '../../../graphql/context.js';
import { defineEnum, defineType } from '../../../graphql/define-type.js';
import { batchByParent, perField } from '../../../graphql/loading.js';
import { nodeRef, nodeType, referenceField } from '../../../graphql/node.js';
import { monthOf } from '../../../platform/time.js';
import { users } from '../../identity/accounts/entity.js';
import { asSubject, publications } from '../../publications/entity.js';
import { Money } from '../money.js';
import { plans } from '../plans/entity.js';
import { readBilledCalls } from '../usage/ledger.js';
import { subscriberList, subscribers } from './entity.js';
import { type InvoicePreview, upcomingInvoice } from './upcoming-invoice.js';

/** In cost points. It keeps one operation from asking Stripe more than a few dozen times. */
const STRIPE_CALL_COST = 1000;

const SubscriberStatus = defineEnum<StatusValue>('SubscriberStatus', 'Where a subscription stands.', {
  PENDING: 'The first payment has not arrived. No access yet.',
  ACTIVE: 'Paid up, or on trial.',
  PAST_DUE: 'An invoice is overdue, or was marked uncollectible. Access lasts until `accessEndsAt`.',
  PAUSED: 'The subscription, or the collection of its payments, is paused in Stripe. No access.',
  ENDED: 'Cancelled. The user may subscribe again.',
});

const Quota = defineType((builder) =>
  builder.objectRef<{ limit: number; used: number; resetsAt: Date }>('Quota').implement({
    access: 'inherited',
    description: "A plan's calls for this calendar month, as of the last time that counts were saved.",
    fields: (t) => ({
      limit: t.exposeInt('limit', { description: 'The calls that the plan allows in a month.' }),
      remaining: t.int({ description: 'The calls left.', resolve: ({ limit, used }) => Math.max(0, limit - used) }),
      resetsAt: t.expose('resetsAt', { type: 'DateTime', description: 'The start of the next month, in UTC.' }),
    }),
  }),
);

const UpcomingInvoice = defineType((builder) =>
  builder.objectRef<InvoicePreview>('UpcomingInvoice').implement({
    access: 'inherited',
    description: "Stripe's preview of the next invoice, for the calls reported so far.",
    fields: (t) => ({
      total: t.expose('total', { type: Money(builder), description: 'After discounts and taxes.' }),
      amountDue: t.expose('amountDue', { type: Money(builder), description: "The total, less the customer's credit." }),
    }),
  }),
);

function callsThisMonth(context: RequestContext, info: GraphQLResolveInfo, id: string): Promise<number> {
  const { clock } = context.platform;
  const read = async (ids: string[]): Promise<number[]> => {
    const totals = await readBilledCalls(context.reader, ids, monthOf(clock.now()));
    return ids.map((one) => totals.get(one) ?? 0);
  };
  return perField(context, info, () => batchByParent(read)).load(id);
}

export function addSubscriberTypes(builder: Builder): void {
  nodeType(builder, subscribers, {
    description:
      "A user's subscription to a publication, present or past. The user sees it by `usage:read`, and others by `billing:read`.",
    fields: (t) => ({
      name: t.exposeString('name', { nullable: true, description: "The user's name." }),
      email: t.exposeString('email', { description: "The user's address." }),
      status: t.expose('status', { type: SubscriberStatus(builder), description: 'As Stripe last told it.' }),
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
      publication: referenceField(t, publications, {
        description: 'What the user subscribes to.',
        isRequired: true,
        id: (row) => row.publicationId,
      }),
      plan: referenceField(t, plans, {
        description:
          "Null if the subscription was moved in Stripe to a price that is not among the publication's plans.",
        id: (row) => row.planId,
      }),
      callsThisMonth: t.float({
        description: 'The whole number of calls made under a plan in this calendar month, in UTC.',
        resolve: ({ id }, _args, context, info) => callsThisMonth(context, info, id),
      }),
      quota: t.field({
        type: Quota(builder),
        nullable: true,
        description: 'Null if the plan has none.',
        async resolve({ id, quota: limit }, _args, context, info) {
          if (limit === null) return null;
          const resetsAt = new Date(monthOf(context.platform.clock.now()).end);
          return { limit, used: await callsThisMonth(context, info, id), resetsAt };
        },
      }),
      amountPaid: t.expose('amountPaid', {
        type: Money(builder),
        description: 'Paid on all invoices so far, before refunds.',
      }),
      amountOwed: t.expose('amountOwed', {
        type: Money(builder),
        description: 'Still to pay on open and uncollectible invoices.',
      }),
      upcomingInvoice: t.field({
        type: UpcomingInvoice(builder),
        nullable: true,
        extensions: { cost: STRIPE_CALL_COST },
        description: `Asked of Stripe and kept for a minute, for ${STRIPE_CALL_COST} cost points. Null if none is coming, and null with \`UNAVAILABLE\` while Stripe is down.`,
        resolve: (row, _args, { platform }) => upcomingInvoice(platform, row),
      }),
    }),
  });

  builder.objectField(nodeRef(builder, publications), 'subscribers', (t) =>
    connectionField(t, {
      of: subscribers,
      description: 'Those who pay for API access, or did, newest first.',
      access: { scope: 'billing:read', on: asSubject },
      args: { status: t.arg({ type: SubscriberStatus(builder), description: 'Only those with this status.' }) },
      rules: z.object({ status: z.enum(StatusValue).nullish() }),
      list: ({ status }) => subscriberList('publication_id', status),
    }),
  );

  builder.objectField(nodeRef(builder, users), 'subscriptions', (t) =>
    connectionField(t, {
      of: subscribers,
      description: "The user's subscriptions that the caller may see, newest first: at most one for each publication.",
      access: 'usage:read',
      list: () => subscriberList('user_id'),
    }),
  );
}
