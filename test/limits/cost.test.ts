import fc from 'fast-check';
import { buildSchema, getOperationAST, parse } from 'graphql';
import { describe, expect, it } from 'vitest';
import { costOf, planCost } from '../../src/features/limits/cost/plan.js';
import { seedPublication } from '../support/seed.js';
import { codesOf, useServer } from '../support/server.js';
import { statementsOf } from '../support/statements.js';
import { limitOf, post, serverForTest, times } from './support.js';

const server = useServer();

/** The price of the fields alone, without that of reading the request. */
async function priceOf(query: string, variables?: object): Promise<number> {
  const { errors, extensions } = await post(server, { query, variables, extensions: { dryRun: true } });
  expect(errors).toBeUndefined();
  return extensions.cost.requested - extensions.cost.charged;
}

const onSite = (selection: string, header = '') => `query ${header} { publication(slug: "a") { ${selection} } }`;
const near = (points: number) => expect.toSatisfy((actual: number) => Math.abs(actual - points) <= 1, `near ${points}`);

describe('prices', () => {
  // The publication costs 11, and so does a connection before its items.
  it.each([
    ['posts { nodes { id } }', 22 + 20 * 1.1],
    ['posts(last: 50) { edges { node { id } } }', 22 + 50 * 1.1],
    ['posts(first: 100) { nodes { html } }', 22 + 100 * 6.1],
    ['posts(first: 100) { nodes { a: html b: html } }', 22 + 100 * 11.2],
    ['posts(first: 100) { nodes { html } nodes { html } }', 22 + 100 * 6.1],
    ['posts(first: 100) { pageInfo { endCursor } }', 22 + 100],
    ['posts(first: 10) { nodes { authors { name } } }', 32 + 10 * (1 + 5 * 1.1)],
    ['tags(first: 10) { nodes { posts(first: 30) { nodes { id } } } }', 32 + 10 * (2 + 30 * 1.1)],
    ['posts(first: 10) { nodes { tags(first: 100) { nodes { id } } } }', 32 + 10 * (2 + 20 * 1.1)],
    ['posts { totalCount pageCount }', 22 + 2 * 105],
    ['tags(first: 100) { nodes { postCount } }', 22 + 100 + 100 * 6],
    ['posts(first: 10, offset: 5000) { nodes { id } }', 33 + 500],
    ['posts(first: 10, page: 501) { nodes { id } }', 33 + 500],
    ['posts(first: 10, filter: { search: "a" }) { nodes { id } }', 33 + 500],
    ['tags(first: 10) { nodes { posts(first: 0, filter: { search: "a" }) { nodes { id } } } }', 52 + 5000],
  ])('%s', async (selection, points) => {
    expect(await priceOf(onSite(selection))).toEqual(near(points));
  });

  it.each([
    ['($n: Int)', 'first: $n', { n: 100 }, 110],
    ['($n: Int)', 'first: $n', {}, 22],
    ['($n: Int = 100)', 'first: $n', {}, 110],
    ['($n: Int = 1)', 'first: $n', { n: null }, 22],
    ['($n: Int)', 'first: $n, last: 100', { n: null }, 110],
    ['($constructor: Int = 100)', 'first: $constructor', {}, 110],
    ['($s: String)', 'filter: { search: $s }', { s: 'a' }, 522],
    ['($s: String)', 'filter: { search: $s }', {}, 22],
    ['($f: PostFilter)', 'filter: $f', { f: { search: 'a' } }, 522],
    ['($f: PostFilter = { search: "a" })', 'filter: $f', {}, 522],
  ])('follows %s into %s, given %j', async (header, args, variables, points) => {
    expect(await priceOf(onSite(`posts(${args}) { nodes { id } }`, header), variables)).toEqual(near(22 + points));
  });

  it('multiplies by the number of ids', async () => {
    const query = 'query ($ids: [ID!]!) { nodes(ids: $ids) { ... on Post { html } } }';
    expect(await priceOf(query, { ids: new Array(100).fill('a') })).toEqual(near(10 + 610));
    expect(await priceOf(query, { ids: 'a' })).toEqual(near(10 + 6));
  });

  it('is the same through fragments and variables as written out', async () => {
    const size = fc.integer({ min: 0, max: 100 });
    const property = fc.asyncProperty(size, size, async (a, b) => {
      const plain = onSite(`posts(first: ${a}) { nodes { tags(last: ${b}) { nodes { id } } } }`);
      const folded = `${onSite('...Posts ...Posts', '($a: Int, $b: Int)')}
        fragment Posts on Publication { posts(first: $a) { ... { nodes { ... on Node { ...Tags } } } } }
        fragment Tags on Post { tags(last: $b) { nodes { id } } }`;
      expect(await priceOf(folded, { a, b })).toEqual(near(await priceOf(plain)));
    });
    await fc.assert(property, { seed: 4, numRuns: 25 });
  });

  it('prices a schema that it has never seen, by its shape', () => {
    const schema = buildSchema(`
      type Query { boats(first: Int, search: String): Fleet }
      type Fleet { items: [Boat] pageInfo: Int sunkCount: Int }
      type Boat { name: String }`);
    const document = parse('{ boats(first: 50, search: "a") { sunkCount items { name } } }');
    const plan = planCost(schema, document, getOperationAST(document) as any);
    expect(costOf(plan, {})).toBeCloseTo(11 + 500 + 105 + 55);
  });
});

describe('the cost limit', () => {
  it('admits an operation at the limit, and refuses one just over it without SQL', async () => {
    const query = onSite('posts(first: $n) { nodes { id } }', '($n: Int)');
    const maximum = (await server.send(query, { n: 80 })).extensions.cost.requested;
    const strict = await serverForTest({ CATCHWORD_MAX_COST: `${maximum}` });
    await strict.data(query, { n: 80 });
    const statements = await statementsOf(strict, async () => {
      expect(await strict.send(query, { n: 81 })).toMatchObject({
        status: 400,
        errors: [{ extensions: { code: 'QUERY_TOO_COMPLEX', limit: 'cost', maximum, actual: maximum + 1 } }],
      });
    });
    expect(statements).toEqual([]);
  });

  it.each([
    ['pages in pages', onSite('posts(first: 100) { nodes { tags(first: 100) { nodes { posts { nodes { id } } } } } }')],
    ['10,000 bodies', onSite('tags(first: 100) { nodes { posts(first: 100) { nodes { html } } } }')],
    [
      'introspection over and over',
      `{ __schema { ${times(50, (index) => `a${index}: types { ...T }`)} } }
       fragment T on __Type { fields { type { fields { name description args { name description type { name } } } } } }`,
    ],
  ])('refuses %s', async (_name, query) => {
    expect(limitOf(await server.send(query))).toBe('cost');
  });

  it.each(['first: 101', 'first: 1000000', 'first: -1000000', 'last: -1', 'offset: 2000000000', 'page: -2000000000'])(
    'leaves %s to the resolver, at a positive price',
    async (args) => {
      const { slug } = await seedPublication(server);
      const answer = await server.send(
        `{ publication(slug: "${slug}") { posts(${args}) { nodes { html tags(first: 100) { nodes { id } } } } } }`,
      );
      expect(codesOf(answer)).toEqual(['BAD_USER_INPUT']);
      expect(answer.extensions.cost.charged).toBeGreaterThan(50);
    },
  );
});

it('prices a mutation in a dry run, and does not run it', async () => {
  const query = 'mutation { publicationCreate(input: { slug: "dry", title: "Dry" }) { publication { id } } }';
  const { data, errors, extensions } = await post(server, { query, extensions: { dryRun: true } });
  expect({ data, errors }).toEqual({ data: {}, errors: undefined });
  const real = await server.send(query);
  expect(codesOf(real)).toEqual(['UNAUTHENTICATED']);
  expect(extensions.cost.requested).toEqual(near(real.extensions.cost.charged));
  expect(extensions.cost.requested - extensions.cost.charged).toBeGreaterThan(200);
});
