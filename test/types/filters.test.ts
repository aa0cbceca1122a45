import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { MAX_FILTER_CONDITIONS, MAX_FILTER_DEPTH, measureFilter } from '../../src/core/filter.js';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { seedMember } from '../support/auth.js';
import { columnsWith, kitchen, seedEntry, seedKitchen } from '../support/kitchen.js';
import { type Client, codesOf, issuePathsOf, useServer } from '../support/server.js';
import { CALLERS, type CallerName, type Item, modelAnswer, sees } from './filter-model.js';

const server = useServer({}, { project: kitchen });

// Few values, so that bounds are met exactly. The long texts differ only past what an index holds.
const LONG = 'x'.repeat(200);
const TEXTS = ['a', 'ab', 'Ab', 'a%', 'a_', "a'\\", 'é', '😀', '~', LONG, `${LONG}a`, `${LONG}b`];
const INSTANTS = ['2024-01-31T23:59:59.999Z', '2024-02-01T00:00:00.000Z', '2024-03-01T00:00:00.000Z'];
const TAGS = ['red', 'green', 'blue'];
const of = <Value>(values: readonly Value[]) => fc.constantFrom(...values);
const [text, instant, int, float] = [of(TEXTS), of(INSTANTS), of([1, 2, 3, 5]), of([-1.5, 0, 0.1 + 0.2, 0.3, 1e21])];
const level = of(['EASY', 'MEDIUM', 'HARD']);
const maybe = <Value>(value: fc.Arbitrary<Value>) => fc.option(value, { freq: 4 });

const rows: Record<'Cook' | 'Post' | 'Recipe', Item[]> = { Cook: [], Post: [], Recipe: [] };
const clients = {} as Record<CallerName, Client>;
let site: Awaited<ReturnType<typeof seedKitchen>>;

const idOf = (type: keyof typeof rows) => of(rows[type].map(({ id }) => id));

beforeAll(async () => {
  site = await seedKitchen(server);
  const [author, reader] = [
    await seedMember(server, site.site, 'AUTHOR'),
    await seedMember(server, site.site, 'READER'),
  ];
  Object.assign(clients, { anonymous: server, reader, author, owner: site.owner });
  const tags = Object.fromEntries(await Promise.all(TAGS.map(async (name) => [name, await site.site.tag(name)])));

  async function fill(type: keyof typeof rows, count: number, values: Record<string, fc.Arbitrary<any>>) {
    const state = fc.record({
      status: of(['PUBLISHED', 'PUBLISHED', 'PUBLISHED', 'DRAFT'] as const),
      visibility: of(['PUBLIC', 'PUBLIC', 'MEMBERS'] as const),
      publishedAt: maybe(instant),
      updatedAt: instant,
    });
    const samples = fc.record({ state, isAuthors: fc.boolean(), values: fc.record(values) });
    for (const { state, isAuthors, values } of fc.sample(samples, {
      seed: rows[type].length + 7,
      numRuns: count,
      unbiased: true,
    })) {
      const row = { ...state, slug: `item-${rows[type].length}`, ownerId: isAuthors ? author.id : null };
      const { id } =
        type === 'Post'
          ? await site.site.post({
              ...row,
              ...columnsWith(server, type, values),
              tags: values.tags.map((name: string) => tags[name]),
            })
          : await seedEntry(server, site.site, type, values, row);
      rows[type].push({ ...values, ...row, type, isAuthors, id: encodeGlobalId(type, id) });
    }
  }
  await fill('Cook', 10, { name: text, secret: maybe(text) });
  await fill('Post', 30, {
    subtitle: maybe(text),
    rating: maybe(int),
    fee: maybe(float),
    cookId: maybe(idOf('Cook')),
    tags: fc.subarray(TAGS),
  });
  const recipe = {
    title: text,
    minutes: maybe(int),
    price: maybe(float),
    cost: maybe(int),
    isFeatured: maybe(fc.boolean()),
    testedAt: maybe(instant),
    level: maybe(level),
    keywords: maybe(fc.subarray(TAGS)),
    storyId: maybe(idOf('Post')),
    cookId: maybe(idOf('Cook')),
  };
  await fill('Recipe', 6, recipe);
  await fill('Recipe', 34, { ...recipe, relatedIds: fc.subarray(rows.Recipe.map(({ id }) => id)) });
  // A reference to it stays in its source.
  await site.owner.data(`mutation { postDelete(input: { id: "${rows.Post[0]!.id}" }) { deletedId } }`);
  rows.Post[0]!.isDeleted = true;
});

type Keys = Record<string, fc.Arbitrary<unknown>>;

/** An object with one or two of some keys, which now and then are null. */
const someOf = (keys: Keys) =>
  fc
    .array(
      fc.oneof(
        ...Object.entries(keys).map(([name, value]) => fc.tuple(fc.constant(name), fc.option(value, { freq: 15 }))),
      ),
      { minLength: 1, maxLength: 2 },
    )
    .map(Object.fromEntries);
const few = (value: fc.Arbitrary<unknown>) => fc.array(value, { maxLength: 3 });
const equal = (value: fc.Arbitrary<unknown>, more: Keys = {}) =>
  someOf({ eq: value, in: few(value), isNull: fc.boolean(), ...more });
const range = (value: fc.Arbitrary<unknown>) => equal(value, { gt: value, gte: value, lt: value, lte: value });
const list = (value: fc.Arbitrary<unknown>) => someOf({ any: few(value), all: few(value), none: few(value) });
const string = equal(text, { startsWith: text });
const slug = of(['item-1', 'item-2', 'item-3', 'nothing']);
const reference = (type: keyof typeof rows) => equal(idOf(type), { slug });
const tag = of([...TAGS, 'nothing']);
const dates = { publishedAt: range(instant), updatedAt: range(instant) };

const CONDITIONS: Record<keyof typeof rows, () => Keys> = {
  Cook: () => ({ ...dates, secret: string }),
  Post: () => ({
    ...dates,
    tag,
    tags: list(tag),
    publishedAfter: instant,
    publishedBefore: instant,
    custom: someOf({ subtitle: string, rating: range(int), fee: range(float), cook: reference('Cook') }),
  }),
  Recipe: () => ({
    ...dates,
    slug: equal(slug, { startsWith: slug }),
    visibility: of(['PUBLIC', 'MEMBERS']),
    title: string,
    minutes: range(int),
    time: range(int),
    price: range(float),
    cost: range(int),
    isFeatured: someOf({ eq: fc.boolean(), isNull: fc.boolean() }),
    testedAt: range(instant),
    level: equal(level),
    keywords: list(tag),
    story: reference('Post'),
    cook: reference('Cook'),
    related: list(of(rows.Recipe.slice(0, 6).map(({ id }) => id))),
  }),
};

function filters(type: keyof typeof rows, depth = 0): fc.Arbitrary<object> {
  const flat = someOf({ ...CONDITIONS[type](), excludeIds: few(idOf(type)) });
  if (depth === MAX_FILTER_DEPTH) return flat;
  const inner = filters(type, depth + 1);
  const logic = fc.oneof(
    fc.record({ not: inner }),
    fc.record({ or: few(inner) }),
    fc.record({ and: fc.array(inner, { maxLength: 2 }) }),
  );
  return fc.oneof(
    flat,
    flat,
    logic,
    logic,
    fc.tuple(flat, logic).map(([one, other]) => ({ ...one, ...other })),
  );
}

const queryFor = (type: string) => `query ($slug: String!, $filter: ${type}Filter) { publication(slug: $slug) {
  list: ${type.toLowerCase()}s(first: 100, filter: $filter) { totalCount nodes { id } } } }`;

describe.each([
  ['Recipe', 120],
  ['Post', 80],
  ['Cook', 25],
] as const)('a random filter on %s', (type, numRuns) => {
  it('gives each caller what the model gives', async () => {
    const all = Object.values(rows).flat();
    let partial = 0;
    const property = fc.asyncProperty(filters(type), of([null, null, null, 'DRAFT']), async (conditions, status) => {
      const filter = { ...conditions, status };
      fc.pre(measureFilter(filter).conditions <= MAX_FILTER_CONDITIONS);
      const compare = async (caller: CallerName) => {
        const answer = await clients[caller].send(queryFor(type), { slug: site.site.slug, filter });
        const listed = rows[type].filter((row) => sees(caller, row) && row.status === (status ?? 'PUBLISHED'));
        const expected = modelAnswer(caller, type, listed, conditions, all);
        if (typeof expected === 'string') return expect(codesOf(answer), caller).toEqual([expected]);
        expect(answer.errors, caller).toBeUndefined();
        const { nodes, totalCount } = answer.data.publication.list;
        expect(nodes.map(({ id }: Item) => id).sort(), caller).toEqual(expected.map(({ id }) => id).sort());
        expect(totalCount, caller).toBe(expected.length);
        if (expected.length > 0 && expected.length < listed.length) partial++;
      };
      await Promise.all(CALLERS.map(compare));
    });
    await fc.assert(property, { seed: 2026, numRuns, endOnFailure: true });
    expect(partial, 'answers with some rows but not all').toBeGreaterThan(numRuns / 2);
  });
});

describe('a filter', () => {
  const send = (filter: object, type = 'Recipe') => server.send(queryFor(type), { slug: site.site.slug, filter });
  const nested = (depth: number, inner: object): object => (depth === 0 ? inner : { or: [nested(depth - 1, inner)] });
  const times = <Value>(length: number, value: Value) => Array<Value>(length).fill(value);

  it.each<[string, (count: number) => object, number]>([
    ['levels', (count) => Array.from({ length: count }).reduce((not: object) => ({ not }), {}), 3],
    ['conditions', (count) => ({ or: times(count, { minutes: { eq: 1 } }) }), 30],
    ['values', (count) => ({ minutes: { in: times(count, 1) } }), 100],
    ['values of `all`', (count) => ({ keywords: { all: times(count, 'red') } }), 30],
  ])('is refused just past its limit of %s', async (_name, filterWith, limit) => {
    expect(codesOf(await send(filterWith(limit)))).toEqual([]);
    expect(codesOf(await send(filterWith(limit + 1)))).toEqual(['BAD_USER_INPUT']);
  });

  it('fits in a variable at its greatest depth', async () => {
    expect(codesOf(await send(nested(3, { custom: { rating: { in: [1] } } }), 'Post'))).toEqual([]);
  });

  it('takes a status only at its top', async () => {
    expect(issuePathsOf(await send({ not: { status: 'DRAFT' } }))).toEqual(['filter.not.status']);
  });

  it('is priced by its conditions, and by whether it may scan', async () => {
    const priceOf = async (filter: object) => {
      // The padding keeps the bytes of the request, which have a price too, the same.
      const variables = { slug: site.site.slug, filter, padding: ' '.repeat(200 - JSON.stringify(filter).length) };
      return (await server.send(queryFor('Recipe'), variables)).extensions.cost.requested;
    };
    const base = await priceOf({});
    const extra = async (filter: object) => (await priceOf(filter)) - base;
    expect(await extra({ status: 'DRAFT' })).toBe(0);
    expect(await extra({ minutes: { gte: 1, lt: 5 } })).toBe(20);
    expect(await extra({ keywords: { all: TAGS } })).toBe(30);
    expect(await extra({ not: { minutes: { eq: 1 } } })).toBe(310);
  });
});

it('orders tags by their published posts, over several pages', async () => {
  const { site, query, owner } = await seedKitchen(server);
  const [one, two, none] = [await site.tag('One'), await site.tag('Two'), await site.tag('None')];
  for (const tags of [[one, two], [two]]) await site.post({ tags });
  for (let draft = 0; draft < 3; draft++) await site.post({ tags: [none], status: 'DRAFT' });
  const edges: any[] = [];
  for (let page = 0; page < 3; page++) {
    const args = `first: 1, after: ${JSON.stringify(edges.at(-1)?.cursor ?? null)}, orderBy: { field: POST_COUNT, direction: DESC }`;
    edges.push(...(await owner.data(query(`tags(${args}) { edges { cursor node { name } } }`))).publication.tags.edges);
  }
  expect(edges.map(({ node }) => node.name)).toEqual(['Two', 'One', 'None']);
});
