// Creates the publication "shop" and its products. It needs an admin's key in API_KEY.
import { request } from './api.js';
import type { ProductCreateInput } from './generated/graphql.js';
import { graphql } from './generated/index.js';

const OpenShop = graphql(`
  mutation OpenShop {
    publicationCreate(input: { slug: "shop", title: "The stationer" }) { publication { id } }
  }
`);
const AddCategory = graphql(`
  mutation AddCategory($input: CategoryCreateInput!) {
    categoryCreate(input: $input) { category { id } }
  }
`);
const PublishCategory = graphql(`
  mutation PublishCategory($id: ID!) {
    categoryPublish(input: { id: $id }) { category { id } }
  }
`);
const AddProduct = graphql(`
  mutation AddProduct($input: ProductCreateInput!) {
    productCreate(input: $input) { product { id } }
  }
`);
const PublishProduct = graphql(`
  mutation PublishProduct($id: ID!) {
    productPublish(input: { id: $id }) { product { id } }
  }
`);

const STOCK: Record<string, Omit<ProductCreateInput, 'publicationId' | 'categoryId'>[]> = {
  Pens: [
    { name: 'Fountain pen', sku: 'PEN-1', price: 4800, cost: 2600 },
    { name: 'Dip pen', sku: 'PEN-2', price: 900, details: [{ text: { body: 'With a *steel* nib.' } }] },
  ],
  Paper: [
    { name: 'Notebook', sku: 'PAD-1', price: 1250, cost: 500, details: [{ size: { widthMm: 148, heightMm: 210 } }] },
    { name: 'Blotter', sku: 'PAD-2', price: 300, availability: 'SOLD_OUT' },
  ],
};

function idOf(created: { id: string } | null | undefined): string {
  if (!created) throw new Error('The key may not see what it has created.');
  return created.id;
}

const publicationId = idOf((await request(OpenShop, {})).publicationCreate?.publication);
for (const [name, products] of Object.entries(STOCK)) {
  const categoryId = idOf((await request(AddCategory, { input: { publicationId, name } })).categoryCreate?.category);
  await request(PublishCategory, { id: categoryId });
  for (const product of products) {
    const { productCreate } = await request(AddProduct, { input: { ...product, publicationId, categoryId } });
    await request(PublishProduct, { id: idOf(productCreate?.product) });
  }
}
