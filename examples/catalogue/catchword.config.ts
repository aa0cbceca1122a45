import { badInput, contentType, defineProject, field, z } from 'catchword';

const category = contentType('Category', {
  plural: 'categories',
  fields: { name: field.text({ required: true, sort: true }) },
});

const product = contentType('Product', {
  plural: 'products',
  description: 'Something that the shop sells.',
  fields: {
    name: field.text({ required: true, search: true, sort: true }),
    sku: field.text({ required: true, unique: true, refine: z.string().regex(/^[A-Z]+-\d+$/, 'Must be like PEN-1') }),
    price: field.int({ required: true, min: 0, sort: true, filter: true, description: 'In cents.' }),
    cost: field.int({ min: 0, read: 'products:write', description: 'What the shop pays for it, in cents.' }),
    availability: field.enum(['IN_STOCK', 'SOLD_OUT'], { default: 'IN_STOCK', filter: true }),
    category: field.reference('Category', { required: true, filter: true, reverse: 'products' }),
    photos: field.asset({ many: true, max: 10 }),
    details: field.blocks({
      text: field.group({ body: field.markdown({ required: true }) }),
      size: field.group({ widthMm: field.int({ required: true }), heightMm: field.int({ required: true }) }),
    }),
  },
  hooks: {
    beforeSave({ values: { price, cost } }) {
      if (cost !== null && price < cost) throw badInput([{ path: ['price'], message: 'Must not be below the cost' }]);
    },
  },
});

export default defineProject({ types: [category, product] });
