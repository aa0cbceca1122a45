import type { Builder } from '../../../graphql/builder.js';
import { defineType } from '../../../graphql/define-type.js';
import type { Budget } from './charge.js';

const RateLimit = defineType((builder) =>
  builder.objectRef<Budget & { cost: number }>('RateLimit').implement({
    access: 'inherited',
    description: 'A budget of cost points that refills evenly. Each address, user and API key has one.',
    fields: (t) => ({
      cost: t.exposeFloat('cost', { description: 'The whole points that this operation was charged.' }),
      limit: t.exposeFloat('limit', {
        description:
          'Whole points a minute, which is also the most that can be saved up. It may be too large for an `Int`.',
      }),
      remaining: t.exposeFloat('remaining', { description: 'The whole points left after this operation.' }),
      resetSeconds: t.exposeInt('resetSeconds', { description: 'Until the budget is full, if no more is spent.' }),
    }),
  }),
);

export function addBudgetTypes(builder: Builder): void {
  builder.queryField('rateLimit', (t) =>
    t.field({
      type: RateLimit(builder),
      access: 'public',
      description:
        'The budget of the caller. To price an operation without running it, send it with `"extensions": { "dryRun": true }`.',
      resolve(_root, _args, { budget, cost, res }) {
        if (!budget || cost === undefined) throw new Error('Expected the operation to be charged before it runs');
        // The answer is one caller's at one moment, even if that caller is anonymous.
        res.setHeader('Cache-Control', 'no-store');
        return { ...budget, cost };
      },
    }),
  );
}
