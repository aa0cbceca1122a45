import { createHash } from 'node:crypto';
import { ApolloClient, CombinedGraphQLErrors, gql, HttpLink } from '@apollo/client';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import fc from 'fast-check';
import { beforeEach, describe, expect, it } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { seedMember } from '../support/auth.js';
import { seedPublication } from '../support/seed.js';
import { useServer } from '../support/server.js';
import { importRecipe } from './support.js';

const server = useServer();

const postsQuery = (directive = '') => `
  query Posts(
    $slug: String!, $first: Int, $after: String, $last: Int, $before: String, $offset: Int, $page: Int,
    $filter: PostFilter, $orderBy: PostOrder
  ) {
    publication(slug: $slug) {
      id
      posts(
        first: $first, after: $after, last: $last, before: $before, offset: $offset, page: $page,
        filter: $filter, orderBy: $orderBy
      ) ${directive} {
        edges { cursor node { id title } }
        pageInfo { hasNextPage hasPreviousPage startCursor endCursor }
      }
    }
  }
`;
const POSTS = gql(postsQuery());
const FEED = gql(postsQuery('@connection(key: "feed")'));

const { cache } = await importRecipe('new InMemoryCache');
beforeEach(() => cache.reset());

/** Five posts titled 1 to 5 by date, of which the even ones are pinned. */
async function seedSite() {
  const site = await seedPublication(server);
  const posts = [];
  for (let day = 1; day <= 5; day++) {
    posts.push(await site.post({ title: `${day}`, publishedAt: new Date(2024, 0, day), isPinned: day % 2 === 0 }));
  }
  return { site, slug: site.slug, ids: posts.map(({ id }) => encodeGlobalId('Post', id)) };
}

function connect({ headers = {}, persist = false, query = POSTS } = {}) {
  const sent: string[] = [];
  const http = new HttpLink({
    uri: server.url,
    headers,
    fetch(url, init) {
      sent.push(`${init?.method} ${init?.body && JSON.parse(String(init.body)).query ? 'text' : 'hash'}`);
      return fetch(url, init);
    },
  });
  const sha256 = (text: string) => createHash('sha256').update(text).digest('hex');
  const client = new ApolloClient({
    link: persist ? new PersistedQueryLink({ sha256, useGETForHashedQueries: true }).concat(http) : http,
    cache,
  });
  const cached = (variables: object) => client.readQuery<any>({ query, variables }).publication.posts;
  const titles = (variables: object) =>
    cached(variables)
      .edges.map(({ node }: any) => node.title)
      .join('');
  return { client, sent, cached, titles };
}

describe('Apollo Client', () => {
  it.each([
    ['forward', { first: 2 }, 'hasNextPage', ({ endCursor }: any) => ({ after: endCursor }), ['54', '5432', '54321']],
    [
      'backward',
      { last: 2 },
      'hasPreviousPage',
      ({ startCursor }: any) => ({ before: startCursor }),
      ['21', '4321', '54321'],
    ],
  ])('pages %s through a list with @connection', async (_name, size, hasMore, nextOf, expected) => {
    const { slug } = await seedSite();
    const { client, cached, titles } = connect({ query: FEED });
    const variables = { slug, ...size };
    const list = client.watchQuery({ query: FEED, variables });
    await list.refetch();
    const seen = [titles(variables)];
    while (cached(variables).pageInfo[hasMore] && seen.length < 9) {
      await list.fetchMore({ variables: nextOf(cached(variables).pageInfo) });
      seen.push(titles(variables));
    }
    expect(seen).toEqual(expected);
  });

  it("gives the server's own page for any arguments, whatever was asked before", async () => {
    const { slug } = await seedSite();
    const ask = async (variables: object) =>
      (await server.data(postsQuery(), { slug, ...variables })).publication.posts;
    const [, { cursor }] = (await ask({})).edges;
    const oldestFirst = { field: 'PUBLISHED_AT', direction: 'ASC' };
    const starts = [
      {},
      { first: 2 },
      { first: 3 },
      { last: 2 },
      { first: 2, offset: 1 },
      { first: 2, page: 2 },
    ].flatMap((size) => [size, { ...size, filter: { isPinned: false } }, { ...size, orderBy: oldestFirst }]);
    const pages = [...starts, { first: 2, after: cursor }, { last: 2, before: cursor }, { last: 2, after: cursor }];
    const expected = new Map(await Promise.all(pages.map(async (page) => [page, await ask(page)] as const)));
    const asked = [...pages.map((page) => ({ query: POSTS, page })), ...starts.map((page) => ({ query: FEED, page }))];

    const inAnyOrder = fc.shuffledSubarray(asked, { minLength: asked.length });
    const property = fc.asyncProperty(inAnyOrder, async (order) => {
      await cache.reset();
      const { client, sent } = connect();
      for (const { query, page } of [...order, ...order]) {
        const { data } = await client.query<any>({ query, variables: { slug, ...page } });
        expect(data.publication.posts).toMatchObject(expected.get(page));
      }
      expect(sent).toHaveLength(order.length);
    });
    await fc.assert(property, { seed: 1, numRuns: 3 });
  });

  it('does not take a count of a list for an empty list', async () => {
    const { slug } = await seedSite();
    const { client } = connect();
    const select = async (fields: string) =>
      (await client.query<any>({ query: gql(`{ publication(slug: "${slug}") { id posts { ${fields} } } }`) })).data
        .publication.posts;
    expect((await select('totalCount')).totalCount).toBe(5);
    expect((await select('edges { node { id } }')).edges).toHaveLength(5);
    expect((await select('nodes { id }')).nodes).toHaveLength(5);
  });

  it("keeps filtered lists apart, and updates them all from a mutation's answer", async () => {
    const { site, slug, ids } = await seedSite();
    const { client, titles } = connect(await seedMember(server, site, 'EDITOR'));
    const lists = [{ slug }, { slug, filter: { isPinned: true } }];
    for (const variables of lists) await client.query({ query: POSTS, variables });
    await client.mutate({
      mutation: gql`mutation Retitle($id: ID!) { postUpdate(input: { id: $id, title: "X" }) { post { id title } } }`,
      variables: { id: ids[1] },
    });
    expect(lists.map(titles)).toEqual(['543X1', '4X']);
  });

  it('sends a persisted query as text once, and from then on any client sends its hash by GET', async () => {
    const { slug } = await seedSite();
    const [first, second] = [connect({ persist: true }), connect({ persist: true })];
    await first.client.query({ query: POSTS, variables: { slug, first: 2 } });
    await second.client.query({ query: POSTS, variables: { slug, first: 3 } });
    expect([first.sent, first.titles({ slug, first: 2 })]).toEqual([['GET hash', 'POST text'], '54']);
    expect([second.sent, second.titles({ slug, first: 3 })]).toEqual([['GET hash'], '543']);
  });

  it('persists a mutation too, by POST', async () => {
    const { site, ids } = await seedSite();
    const { client, sent } = connect({ ...(await seedMember(server, site, 'EDITOR')), persist: true });
    const mutation = gql`mutation Pin($id: ID!) { postPin(input: { id: $id }) { post { id isPinned } } }`;
    for (const id of [ids[0], ids[2]]) {
      const { data } = await client.mutate<any>({ mutation, variables: { id } });
      expect(data.postPin.post).toMatchObject({ id, isPinned: true });
    }
    expect(sent).toEqual(['POST hash', 'POST text', 'POST hash']);
  });

  it('gets the code of an error, also when the request is refused as a whole', async () => {
    const { site, slug } = await seedSite();
    const expired = await (await seedMember(server, site, 'EDITOR')).expiredSession();
    const failureOf = async ({ client }: ReturnType<typeof connect>, first: number) => {
      const { error } = await client.query({ query: POSTS, variables: { slug, first }, errorPolicy: 'all' });
      return CombinedGraphQLErrors.is(error) ? error.errors[0]?.extensions : error;
    };
    expect(await failureOf(connect(), 101)).toMatchObject({ code: 'BAD_USER_INPUT', issues: [{ path: ['first'] }] });
    await cache.reset();
    expect(await failureOf(connect(expired), 1)).toMatchObject({ code: 'TOKEN_EXPIRED', status: 401 });
  });
});
