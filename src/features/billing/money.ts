import { defineType } from '../../graphql/define-type.js';

export interface Amount {
  minorUnits: string;
  currency: string;
}

export const Money = defineType((builder) =>
  builder.objectRef<Amount>('Money').implement({
    access: 'inherited',
    description: 'An exact amount of money.',
    fields: (t) => ({
      minorUnits: t.exposeString('minorUnits', {
        description:
          'A decimal number in the smallest unit that Stripe uses for the currency: `"1250"` is 12.50 USD. Only a price has a fraction, such as `"0.05"`.',
      }),
      currency: t.string({
        description: 'The ISO 4217 code, such as `USD`.',
        resolve: ({ currency }) => currency.toUpperCase(),
      }),
    }),
  }),
);
