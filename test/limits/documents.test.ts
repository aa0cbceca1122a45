import fc from 'fast-check';
import { getIntrospectionQuery, parse } from 'graphql';
import { describe, expect, it, vi } from 'vitest';
import { MAX_DOCUMENTS } from '../../src/features/limits/shape/documents.js';
import { LIMITS, type LimitName } from '../../src/features/limits/shape/limits.js';
import { EXAMPLES } from '../../src/server/graphiql/examples.js';
import { seedPublication } from '../support/seed.js';
import { codesOf, useServer } from '../support/server.js';
import { statementsOf } from '../support/statements.js';
import { REQUEST_OF_SIZE } from './oversized.js';
import { limitOf, post, times } from './support.js';

vi.mock('../../src/features/limits/shape/text.js', { spy: true });
const { checkText } = await import('../../src/features/limits/shape/text.js');

const server = useServer();

describe.each(Object.keys(LIMITS) as LimitName[])('the %s limit', (limit) => {
  const { maximum } = LIMITS[limit];

  it('admits a request that just meets it', async () => {
    const answer = await post(server, REQUEST_OF_SIZE[limit](maximum));
    expect(answer.data).toBeDefined();
    // So many ids cannot be valid, which is for the resolver to say.
    expect(codesOf(answer)).toEqual(limit === 'tokens' ? ['BAD_USER_INPUT'] : []);
  });

  it('refuses one more, by name and value, without SQL', async () => {
    const statements = await statementsOf(server, async () => {
      const { status, errors } = await post(server, REQUEST_OF_SIZE[limit](maximum + 1));
      expect(status).toBe(400);
      expect(errors).toMatchObject([
        { extensions: { code: 'QUERY_TOO_COMPLEX', limit, maximum, actual: maximum + 1 } },
      ]);
      expect(errors?.[0].message).toMatch(new RegExp(`has ${maximum + 1} .* ${limit} limit of ${maximum}`));
    });
    expect(statements).toEqual([]);
  });
});

describe('fragments', () => {
  it('measures 2^100 fields without expanding them', async () => {
    const fragments = times(100, (index) => `fragment F${index} on Query { ...F${index + 1} ...F${index + 1} }`);
    const { errors } = await server.send(`{ ...F0 } ${fragments} fragment F100 on Query { __typename }`);
    expect(errors?.[0].extensions.limit).toBe('selections');
    expect(errors?.[0].extensions.actual).toBeGreaterThan(2 ** 100);
  });

  it('counts an alias each time that its fragment is spread', async () => {
    const fragment = `fragment F on Publication { ${times(26, (index) => `a${index}: id`)} }`;
    const answer = await server.send(`{ publication(slug: "a") { ...F } node(id: "a") { ...F } } ${fragment}`);
    expect(answer.errors?.[0].extensions).toMatchObject({ limit: 'aliases', actual: 52 });
  });

  it.each([
    ['repeated fields', `{ ${times(500, () => '__typename')} }`],
    ['repeats under repeats', `{ ${times(20, () => `__schema { ${times(20, () => 'description')} }`)} }`],
    ['an unused fragment', `{ __typename } fragment F on Query { ${times(500, () => '__typename')} }`],
    ['unknown fragments', `{ ${times(500, (index) => `...F${index}`)} }`],
  ])('spares validation the quadratic work on %s', async (_name, query) => {
    expect(limitOf(await server.send(query))).toBe('comparisons');
  });

  it.each([
    ['{ ...A } fragment A on Query { ...B } fragment B on Query { ...A }', /within itself/],
    ['{ __typename } fragment A on Post { next { ...A } }', /within itself/],
    ['{ ...Missing }', /Unknown fragment/],
    ['{ nothing { constructor } ... on Nowhere { __proto__ } }', /Cannot query field/],
    ['{ ...A } fragment A on Query { ...A } fragment A on Query { __typename }', /within itself/],
    ['{ __typename } type Extra { id: ID }', /not executable/],
  ])('leaves %s to validation', async (query, message) => {
    const answer = await server.send(query);
    expect(codesOf(answer)[0]).toBe('GRAPHQL_VALIDATION_FAILED');
    expect(answer.errors?.[0].message).toMatch(message);
  });

  it('answers any tangle of fragments without a fault of its own', async () => {
    const { set } = fc.letrec<{ set: string; selection: string }>((tie) => ({
      set: fc.array(tie('selection'), { minLength: 1, maxLength: 3 }).map((all) => `{ ${all.join(' ')} }`),
      selection: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom('id', '__typename', '...A', '...B', '...C'),
        fc
          .tuple(fc.constantFrom('next', 'x: next', '...', '... on Node', '... on Tag', 'tags'), tie('set'))
          .map((parts) => parts.join(' ')),
      ),
    }));
    const property = fc.asyncProperty(set, set, set, async (root, a, b) => {
      const query = `{ publication(slug: "a") { post(slug: "a") { ...A ...B ... ${root} } } }`;
      const { status } = await server.send(`${query} fragment A on Post ${a} fragment B on Post ${b}`);
      expect([200, 400]).toContain(status);
    });
    await fc.assert(property, { seed: 4, numRuns: 100 });
  });
});

describe('ordinary documents', () => {
  it('admits the fullest introspection query, with room for the schema to grow', async () => {
    const options = { specifiedByUrl: true, directiveIsRepeatable: true, inputValueDeprecation: true, oneOf: true };
    const { errors, extensions } = await server.send(getIntrospectionQuery(options));
    expect(errors).toBeUndefined();
    expect(extensions.cost.requested).toBeLessThan(server.platform.config.limits.maxCost / 2);
  });

  it("admits GraphiQL's examples", async () => {
    for (const { name } of parse(EXAMPLES).definitions as any[]) {
      expect((await post(server, { query: EXAMPLES, operationName: name.value })).errors).toBeUndefined();
    }
  });

  it('admits 100 posts with bodies, authors, tags, comments and replies', async () => {
    const { slug } = await seedPublication(server);
    const { errors } = await server.send(`{ publication(slug: "${slug}") { posts(first: 100) {
      totalCount pageInfo { hasNextPage endCursor }
      edges { cursor node { id slug title excerpt html markdown publishedAt author { name } authors { name slug }
        tags { nodes { name slug } }
        comments(first: 20) { totalCount nodes { authorName html createdAt
          replies(first: 5) { nodes { authorName html createdAt } } } } } } } } }`);
    expect(errors).toBeUndefined();
  });
});

describe('the document cache', () => {
  async function isKnown(query: string): Promise<boolean> {
    vi.mocked(checkText).mockClear();
    await server.send(query);
    return vi.mocked(checkText).mock.calls.length === 0;
  }

  it('reads a valid document once, and keeps no invalid one', async () => {
    expect([await isKnown('query Once { __typename }'), await isKnown('query Once { __typename }')]).toEqual([
      false,
      true,
    ]);
    expect([await isKnown('{ nothing }'), await isKnown('{ nothing }')]).toEqual([false, false]);
  });

  it.each([
    ['entries', MAX_DOCUMENTS, ''],
    ['bytes', 13, '#\n'.repeat(4000)],
  ])('is bounded in %s', async (bound, count, padding) => {
    const query = (index: number) => `query ${bound}${index} { __typename } ${padding}`;
    for (let index = 0; index <= count; index++) await post(server, { query: query(index) });
    expect(await isKnown(query(count))).toBe(true);
    expect(await isKnown(query(0))).toBe(false);
  });
});
