import type { Builder } from '../../../graphql/builder.js';
import { changedField, createdEdgeField, type InputFields, mutation, targetFields } from '../../../graphql/mutation.js';
import { requireBilling } from '../stripe.js';
import { createPlan, createPlanRules, updatePlan, updatePlanRules } from './edit.js';
import { plans, plansOfPublication } from './entity.js';

const planFields = <IsNew extends boolean>(t: InputFields, isNew: IsNew) => ({
  name: t.string({ required: isNew, description: 'One line of at most 100 characters.' }),
  rateLimit: t.int({ required: isNew, description: 'Cost points a minute, from 100.' }),
  monthlyQuota: t.int({ description: 'The most calls in a calendar month, from 1. Null is no limit.' }),
});

export function addPlanMutations(builder: Builder): void {
  mutation(builder, 'planCreate', {
    description: 'Puts API access to a publication on sale.',
    access: 'instance:admin',
    precondition: ({ platform }) => requireBilling(platform),
    input: (t) => ({
      publicationId: t.id({ required: true, description: 'Whose content it opens.' }),
      stripePriceId: t.string({
        required: true,
        description: 'An active Stripe price on a billing meter that sums its values. It cannot be changed later.',
      }),
      ...planFields(t, true),
    }),
    rules: createPlanRules,
    run: createPlan,
    payload: (t) => ({
      plan: changedField(t, plans),
      edge: createdEdgeField(t, plans, (plan) => ({ list: plansOfPublication(), parentId: plan.publicationId })),
    }),
  });

  mutation(builder, 'planUpdate', {
    description: 'Changes a plan, at once also for its subscribers. A field left out keeps its value.',
    access: 'instance:admin',
    precondition: ({ platform }) => requireBilling(platform),
    input: (t) => ({
      ...targetFields(t, plans),
      ...planFields(t, false),
      isArchived: t.boolean({ description: 'Closes it to new checkouts. Its subscribers keep it.' }),
    }),
    rules: updatePlanRules,
    run: updatePlan,
    payload: (t) => ({ plan: changedField(t, plans) }),
  });
}
