import { beforeAll, expect, it } from 'vitest';
import { CursorCodec } from '../../src/core/paging/cursor.js';
import { RANKED_MATCHES } from '../../src/features/content/search/ranking.js';
import { raw } from '../../src/platform/postgres/sql.js';
import { type SeededPublication, seedPublication } from '../support/seed.js';
import { codesOf, useServer } from '../support/server.js';
import { addPosts, ask, BY_RELEVANCE, found, indexAll } from './support.js';

const server = useServer();
const COUNT = RANKED_MATCHES + 250;
const mentions = (n: number) => 1 + (n % 3);

/** Posts 1 and 2 have "otter" in the title. Every body has it, one to three times. */
async function seedOtters() {
  const site = await seedPublication(server);
  const title = "CASE n WHEN 1 THEN 'River otter' WHEN 2 THEN 'Otter' ELSE 'Note' END";
  await addPosts(server, site, [1, COUNT], title, "'river ' || repeat('otter ', 1 + n % 3) || 'n' || n");
  await indexAll(server, site);
  return site;
}

const byBody = Array.from({ length: COUNT - 2 }, (_, index) => COUNT - index);
const EXPECTED = [
  2,
  1,
  ...byBody.slice(0, RANKED_MATCHES).sort((a, b) => mentions(b) - mentions(a) || b - a),
  ...byBody.slice(RANKED_MATCHES),
].map(String);

let site: SeededPublication;
beforeAll(async () => {
  site = await seedOtters();
});

async function page(where: { slug: string }, paging: string, direction = 'DESC') {
  const list = `posts(${paging}, filter: { search: $query }, orderBy: { field: RELEVANCE, direction: ${direction} })`;
  const selection = '{ nodes { slug } pageInfo { startCursor endCursor hasNextPage hasPreviousPage } }';
  const { posts } = await ask(server, where, `${list} ${selection}`, 'otter');
  return { slugs: posts.nodes.map((node) => node.slug), ...posts.pageInfo };
}

it('puts title matches first, however old they are', async () => {
  expect((await found(server, site, 'otter')).slice(0, 2)).toEqual(['2', '1']);
  expect((await found(server, site, 'river otter')).slice(0, 2)).toEqual(['1', '2']);
  expect(await found(server, site, 'otter n7')).toEqual(['7']);
});

it('prefers an excerpt to a body, and words that stand together', async () => {
  const other = await seedPublication(server);
  await other.post({ slug: 'excerpt', customExcerpt: 'A sea lion' });
  await other.post({ slug: 'together', html: 'A sea lion sleeps' });
  await other.post({ slug: 'apart', html: 'A lion sleeps by the sea' });
  expect(await found(server, other, 'sea lion')).toEqual(['excerpt', 'together', 'apart']);
});

it.each([
  ['DESC', 'forward'],
  ['DESC', 'backward'],
  ['ASC', 'forward'],
])('pages through every match once, %s and %s', async (direction, way) => {
  const met: string[] = [];
  for (let cursor = null, goesOn = true; goesOn; ) {
    const paging = way === 'forward' ? 'first: 97, after' : 'last: 97, before';
    const next = await page(site, `${paging}: ${JSON.stringify(cursor)}`, direction);
    expect(way === 'forward' ? next.hasPreviousPage : next.hasNextPage).toBe(cursor !== null);
    met.push(...(way === 'forward' ? next.slugs : next.slugs.reverse()));
    [cursor, goesOn] =
      way === 'forward' ? [next.endCursor, next.hasNextPage] : [next.startCursor, next.hasPreviousPage];
  }
  expect(met).toEqual((direction === 'DESC') === (way === 'forward') ? EXPECTED : EXPECTED.toReversed());
});

it('gives the same order by offset, and between two cursors', async () => {
  const [early, late] = [await page(site, 'first: 1, offset: 990'), await page(site, 'first: 20, offset: 1020')];
  expect(late).toMatchObject({ slugs: EXPECTED.slice(1020, 1040), hasPreviousPage: true, hasNextPage: true });
  const between = await page(site, `first: 100, after: "${early.endCursor}", before: "${late.startCursor}"`);
  expect(between.slugs).toEqual(EXPECTED.slice(991, 1020));
});

it('neither skips nor repeats while matches are added and deleted', async () => {
  const busy = await seedOtters();
  const met: string[] = [];
  for (let cursor = null, step = 1, goesOn = true; goesOn; step++) {
    const next = await page(busy, `first: 100, after: ${JSON.stringify(cursor)}`);
    met.push(...next.slugs);
    [cursor, goesOn] = [next.endCursor, next.hasNextPage];
    if (step % 2) await addPosts(server, busy, [step * 10_000, step * 10_000 + 9], "'New'", "'otter otter'");
    else
      await server.prisma.post.deleteMany({ where: { publicationId: busy.id, slug: { in: next.slugs.slice(-30) } } });
  }
  expect(new Set(met).size).toBe(met.length);
  expect(met.filter((slug) => Number(slug) <= COUNT)).toEqual(EXPECTED);
});

it('goes on from a cursor of release 0.1.0', async () => {
  const order = { name: 'RELEVANCE otter', key: raw('0'), keyType: 'real', descending: true } as const;
  const cursorAt = (id: string) => new CursorCodec('Post', site.id, order).encode({ key: '0.082745634', id });
  const { id } = await server.prisma.post.findFirstOrThrow({ where: { publicationId: site.id, slug: EXPECTED[9] } });
  expect((await page(site, `first: 3, after: "${cursorAt(id)}"`)).slugs).toEqual(EXPECTED.slice(10, 13));
  const lost = `posts(after: "${cursorAt(site.id)}", filter: { search: "otter" }, ${BY_RELEVANCE}) { nodes { id } }`;
  expect(codesOf(await server.send(`{ publication(slug: "${site.slug}") { ${lost} } }`))).toEqual(['INVALID_CURSOR']);
});

it("ranks each tag's posts apart", async () => {
  const other = await seedPublication(server);
  const [red, blue] = [await other.tag('Red'), await other.tag('Blue')];
  await other.post({ slug: 'title', title: 'Otter', tags: [red] });
  await other.post({ slug: 'body', html: 'otter', tags: [red, blue] });
  const selection = `tags { nodes { posts(filter: { search: $query }, ${BY_RELEVANCE}) { totalCount nodes { slug } } } }`;
  expect((await ask(server, other, selection, 'otter')).tags.nodes).toEqual([
    { posts: { totalCount: 1, nodes: [{ slug: 'body' }] } },
    { posts: { totalCount: 2, nodes: [{ slug: 'title' }, { slug: 'body' }] } },
  ]);
});

it('charges for long queries and large counts', async () => {
  const surcharge = async (search: string, selection: string) => {
    const list = `posts(filter: { search: "${search}" }) { ${selection} }`;
    const { cost } = (await server.send(`{ publication(slug: "${site.slug}") { ${list} } }`)).extensions;
    return cost.charged - cost.requested;
  };
  expect(await surcharge('n7', 'totalCount nodes { id }')).toBe(0);
  expect(await surcharge('otter', 'totalCount')).toBe(13);
  expect(await surcharge('b c d e f g h', 'nodes { id }')).toBe(100);
});
