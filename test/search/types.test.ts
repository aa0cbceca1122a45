import { describe, expect, it } from 'vitest';
import { seedMember } from '../support/auth.js';
import { kitchen, seedKitchen, writerOf } from '../support/kitchen.js';
import { issuePathsOf, useServer } from '../support/server.js';
import { ask, BY_RELEVANCE, found, suggestion } from './support.js';

const server = useServer({}, { project: kitchen });

it("searches a type's fields, and a post's own", async () => {
  const { site, publish, change, query } = await seedKitchen(server);
  const id = await publish('recipe', { title: 'Broth', method: 'Add two *leeks*.', code: 'L1' });
  await publish('recipe', { title: 'Leek pie' });
  await publish('post', { title: 'Market', markdown: '', custom: { subtitle: 'On leeks' } });
  expect(await found(server, site, 'leek', 'recipes')).toEqual(['leek-pie', 'broth']);
  expect(await found(server, site, 'L1', 'recipes')).toEqual([]);
  expect(await found(server, site, 'leek')).toEqual(['market']);

  await change('recipe', 'Update', { id, method: 'Add an onion.' });
  expect(await found(server, site, 'leek', 'recipes')).toEqual(['leek-pie']);
  const unranked = await server.send(query(`recipes(${BY_RELEVANCE}) { totalCount }`));
  expect(issuePathsOf(unranked)).toEqual(['orderBy.field']);
});

it('goes with other filters, other orders and reverse connections', async () => {
  const { publish, read } = await seedKitchen(server);
  const cookId = await publish('cook', { name: 'Ada' });
  for (const minutes of [30, 10, 20]) await publish('recipe', { title: `Soup ${minutes}`, minutes, cookId });
  await publish('recipe', { title: 'Salad', minutes: 5, cookId });
  const list = `recipes(filter: { search: "soup", minutes: { lt: 30 } }, orderBy: { field: MINUTES, direction: ASC }) {
    totalCount nodes { minutes } }`;
  const recipes = { totalCount: 2, nodes: [{ minutes: 10 }, { minutes: 20 }] };
  expect(await read(`${list} cook(slug: "ada") { ${list} }`)).toEqual({ recipes, cook: { recipes } });
});

it('searches across types, and only what is published there', async () => {
  const { site, owner, publish, draft, query } = await seedKitchen(server);
  await publish('post', { title: 'About', kind: 'PAGE', markdown: 'We grow quinces.' });
  await publish('recipe', { title: 'Quince jam' });
  await publish('cook', { name: 'Ada', secret: 'Quince and quince' });
  await draft('recipe', { title: 'Quince tart' });
  await (await seedKitchen(server)).publish('recipe', { title: 'Quince elsewhere' });
  const page = async (args: string) => {
    const selection = `search(query: $query, ${args}) { totalCount pageInfo { endCursor hasNextPage }
      nodes { title passage node { __typename ... on Recipe { slug } } } }`;
    return (await ask(owner, site, selection, 'quince')).search;
  };

  const first = await page('first: 2');
  expect(first).toMatchObject({ totalCount: 3, pageInfo: { hasNextPage: true } });
  expect(first.nodes).toEqual([
    { title: '<mark>Quince</mark> and <mark>quince</mark>', passage: null, node: { __typename: 'Cook' } },
    { title: '<mark>Quince</mark> jam', passage: null, node: { __typename: 'Recipe', slug: 'quince-jam' } },
  ]);
  expect((await page(`after: "${first.pageInfo.endCursor}"`)).nodes).toEqual([
    { title: 'About', passage: 'We grow <mark>quinces</mark>.', node: { __typename: 'Post' } },
  ]);
  expect((await page('types: [RECIPE, POST]')).totalCount).toBe(2);
  const { cost } = (await server.send(query('search(query: "x") { nodes { title } }'))).extensions;
  expect(cost.charged - cost.requested).toBe(2 * 500);
  expect(await page('types: []')).toMatchObject({ totalCount: 0, nodes: [] });
});

describe('text that the caller may not read', () => {
  const QUERIES = [
    'saffron',
    'rice',
    'rice saffron',
    'rice -saffron',
    '"rice saffron"',
    'saf*',
    'safron',
    'saffrons',
    '-saffron',
  ];
  const list = (name: string, more = '') =>
    `${name}(filter: { search: $query }, ${BY_RELEVANCE}) { totalCount nodes { slug searchPassage(query: $query) } ${more} }`;
  const SELECTION = `${['posts', 'recipes', 'cooks'].map((name) => list(name)).join(' ')}
    search(query: $query) { totalCount nodes { title passage } edges { cursor } } searchSuggestion(query: $query)`;

  it('changes no match, rank, passage or suggestion', async () => {
    const { site, owner, publish, draft, change } = await seedKitchen(server);
    const post = await publish('post', { title: 'Rice', markdown: 'x', visibility: 'MEMBERS' });
    const recipe = await publish('recipe', { title: 'Rice', method: 'Boil the rice.' });
    const cook = await publish('cook', { name: 'Ada', visibility: 'MEMBERS' });
    await publish('post', { title: 'Rice', markdown: 'Plain' });
    const answers = async (client) => Promise.all(QUERIES.map((query) => ask(client, site, SELECTION, query)));
    const before = await answers(server);

    const text = 'Rice saffron, and more rice';
    await change('post', 'Update', { id: post, markdown: text });
    await change('recipe', 'Update', { id: recipe, notes: text });
    await change('cook', 'Update', { id: cook, secret: text });
    await draft('post', { title: text, markdown: text });
    await publish('recipe', { title: text, visibility: 'MEMBERS' });
    expect(await answers(server)).toEqual(before);

    expect((await ask(owner, site, SELECTION, 'saffron')).search.totalCount).toBe(4);
    expect(await suggestion(owner, site, 'safron')).toBe('saffron');
  });

  it('counts in just the rows where it may', async () => {
    const { site, publicationId, publish } = await seedKitchen(server);
    const author = await seedMember(server, site, 'AUTHOR');
    await publish('recipe', { title: 'Theirs', notes: 'Saffron' });
    await writerOf(author, publicationId).publish('recipe', { title: 'Mine', notes: 'Saffron' });
    expect(await found(author, site, 'saffron', 'recipes')).toEqual(['mine']);
    expect(await found(author, site, '-saffron', 'recipes')).toEqual(['theirs']);
  });
});
