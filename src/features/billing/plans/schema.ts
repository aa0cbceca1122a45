import { z } from 'zod';
import type { Builder } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import { nodeRef, nodeType, referenceField, versionField } from '../../../graphql/node.js';
import { publications } from '../../publications/entity.js';
import { Money } from '../money.js';
import { plans, plansOfPublication } from './entity.js';

export function addPlanTypes(builder: Builder): void {
  nodeType(builder, plans, {
    description: 'Terms on which a publication sells API access to its `MEMBERS` posts. Everyone sees it.',
    fields: (t) => ({
      name: t.exposeString('name', { description: 'As plain text.' }),
      rateLimit: t.exposeInt('rateLimit', { description: "Cost points a minute, for all of a subscriber's keys." }),
      monthlyQuota: t.exposeInt('monthlyQuota', {
        nullable: true,
        description: 'The most calls in a calendar month, in UTC. Null is no limit.',
      }),
      unitPrice: t.expose('unitPrice', {
        type: Money(builder),
        nullable: true,
        description: 'What `callsPerUnit` calls cost. Null for a tiered price, which Checkout shows in full.',
      }),
      callsPerUnit: t.exposeInt('callsPerUnit', { description: 'How many calls make one unit of the price.' }),
      isArchived: t.exposeBoolean('isArchived', { description: 'Whether it is closed to new checkouts.' }),
      stripePriceId: t.exposeString('stripePriceId', {
        nullable: true,
        access: { scope: 'billing:read', on: (plan) => plan },
        description: 'Its price in Stripe.',
      }),
      version: versionField(t),
      publication: referenceField(t, publications, {
        description: 'Whose content it opens.',
        isRequired: true,
        id: (plan) => plan.publicationId,
      }),
    }),
  });

  builder.objectField(nodeRef(builder, publications), 'plans', (t) =>
    connectionField(t, {
      of: plans,
      description: 'The plans on sale, oldest first.',
      args: { includeArchived: t.arg.boolean({ description: 'Also those that are closed to new checkouts.' }) },
      rules: z.object({ includeArchived: z.boolean().nullish() }),
      list: ({ includeArchived }) => plansOfPublication(includeArchived),
    }),
  );
}
