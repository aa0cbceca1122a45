import { expect, it, onTestFinished, vi } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { compile } from '../../src/platform/postgres/sql.js';
import { seedMember } from '../support/auth.js';
import { columnsWith, kitchen, seedEntry, seedKitchen } from '../support/kitchen.js';
import { type Client, useServer } from '../support/server.js';
import { statementsOf } from '../support/statements.js';

const server = useServer({ CATCHWORD_WORKER: 'off' }, { project: kitchen });

it("depend on a query's shape, not on its rows", async () => {
  const selection = `recipes { totalCount nodes {
    method { html } seo { title } cook { name recipes(first: 2) { nodes { title } } }
    story { title custom { rating cook { name } } }
    related(first: 3) { nodes { title } } relatedTo(first: 3) { totalCount }
    body { ... on RecipeBodySeeAlso { recipe { title } stories { title } } }
  } }`;
  const counts: number[] = [];
  for (const size of [2, 7]) {
    const { publish, read } = await seedKitchen(server);
    const [relatedIds, storiesIds]: string[][] = [[], []];
    for (let n = 0; n < size; n++) {
      const cookId = await publish('cook', { name: 'A cook' });
      storiesIds!.push(await publish('post', { title: 'Story', markdown: '', custom: { cookId } }));
      const body = relatedIds!.map((recipeId) => ({ seeAlso: { recipeId, storiesIds } }));
      relatedIds!.push(await publish('recipe', { title: 'Soup', cookId, storyId: storiesIds![n], relatedIds, body }));
    }
    await read('recipes { totalCount }');
    counts.push((await statementsOf(server, () => read(selection))).length);
  }
  expect(counts[1]).toBe(counts[0]);
});

it('never carry a value that the caller may not read', async () => {
  const { site, owner, query } = await seedKitchen(server);
  const closed = { visibility: 'MEMBERS' } as const;
  const cook = await seedEntry(server, site, 'Cook', { name: 'A cook', secret: 'hush-secret' }, closed);
  const cookId = encodeGlobalId('Cook', cook.id);
  const story = await site.post({ ...closed, ...columnsWith(server, 'Post', { fee: 424242.5, bonus: 'hush-bonus' }) });
  const values = {
    title: 'Soup',
    cost: 737373737,
    notes: 'hush-notes',
    cookId,
    storyId: encodeGlobalId('Post', story.id),
  };
  const recipe = await seedEntry(server, site, 'Recipe', values);
  const fields = 'title cost notes cook { secret } story { custom { fee bonus { html } } }';
  const documents = [
    query(`recipes { nodes { ${fields} } }`),
    query(`recipe(slug: "${recipe.slug}") { ${fields} }`),
    query(`cooks { nodes { recipes { nodes { ${fields} } } } }`),
    `{ node(id: "${encodeGlobalId('Recipe', recipe.id)}") { ... on Recipe { ${fields} } } }`,
  ];
  const secrets = ['hush-secret', '424242.5', 'hush-bonus', '737373737', 'hush-notes'];
  const readBy = async (client: Client, document: string) => {
    const statements = await statementsOf(server, () => client.send(document));
    const reads = statements.filter(({ text }) => text.trimStart().startsWith('SELECT'));
    const results = await Promise.all(reads.map((statement) => server.platform.db.pool.query(statement)));
    const sent = JSON.stringify(results.map(({ rows }) => rows));
    return secrets.filter((secret) => sent.includes(secret));
  };
  const author = await seedMember(server, site, 'AUTHOR');
  for (const document of documents) {
    expect(await readBy(server, document)).toEqual([]);
    expect(await readBy(author, document)).toEqual(['hush-secret', 'hush-bonus']);
    expect(await readBy(owner, document)).toEqual(secrets);
  }
});

it("read no nested value for a list's titles", async () => {
  const { read } = await seedKitchen(server);
  const statements = await statementsOf(server, () => read('recipes { nodes { title minutes } }'));
  expect(statements.at(-1)!.text).toContain('entry.custom');
  expect(statements.at(-1)!.text).not.toContain('custom_nested');
});

it('take a total from the kept counts, and share round trips, for members as for visitors', async () => {
  const [{ site, owner, read }, elsewhere] = [await seedKitchen(server), await seedKitchen(server)];
  for (const visibility of ['PUBLIC', 'MEMBERS'] as const)
    await seedEntry(server, site, 'Recipe', { title: 'Soup' }, { visibility });
  const spy = vi.spyOn(server.platform.db, 'query');
  onTestFinished(() => spy.mockRestore());
  for (const [client, totalCount, isSeek] of [
    [server, 1, true],
    [owner, 2, true],
    [elsewhere.owner, 1, false],
  ] as const) {
    expect((await read('recipes { nodes { id } }', client)).recipes.nodes).toHaveLength(totalCount);
    expect(Boolean(spy.mock.lastCall![1]?.isSeek)).toBe(isSeek);
    expect((await read('recipes { totalCount }', client)).recipes).toEqual({ totalCount });
    expect(compile(spy.mock.lastCall![0]).text).toContain('post_counts');
  }
});
