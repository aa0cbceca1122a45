// Prints what is in stock, cheapest first, up to the price in cents that is given as an argument.
import { request } from './api.js';
import type { PriceListQuery } from './generated/graphql.js';
import { graphql } from './generated/index.js';

const PriceList = graphql(`
  query PriceList($maxPrice: Int, $after: String) {
    publication(slug: "shop") {
      products(
        after: $after
        filter: { availability: { eq: IN_STOCK }, price: { lte: $maxPrice } }
        orderBy: { field: PRICE, direction: ASC }
      ) {
        nodes {
          name
          price
          category { name }
          details {
            __typename
            ... on ProductDetailsText { body { markdown } }
            ... on ProductDetailsSize { widthMm heightMm }
          }
        }
        pageInfo { hasNextPage endCursor }
      }
    }
  }
`);

const maxPrice = process.argv[2] ? Number(process.argv[2]) : null;
let after: string | null = null;
do {
  const data: PriceListQuery = await request(PriceList, { maxPrice, after });
  if (!data.publication) throw new Error('There is no shop yet. Run `npm run stock` first.');
  const { nodes, pageInfo } = data.publication.products;
  for (const { name, price, category, details } of nodes) {
    const notes = details.map((block) =>
      block.__typename === 'ProductDetailsText' ? block.body.markdown : `${block.widthMm} × ${block.heightMm} mm`,
    );
    console.log([(price / 100).toFixed(2), name, category?.name, ...notes].join(' | '));
  }
  after = pageInfo.hasNextPage ? pageInfo.endCursor : null;
} while (after);
