import { describe, expect, it } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { RUNS_BEFORE_COMPILING } from '../../src/server/compiling/plugin.js';
import { seedUser } from '../support/auth.js';
import { kitchen, seedKitchen } from '../support/kitchen.js';
import { codesOf, issuePathsOf, useServer } from '../support/server.js';

const server = useServer({}, { project: kitchen });

const CREATE = 'mutation ($input: RecipeCreateInput!) { recipeCreate(input: $input) { recipe { id } } }';
const UPDATE = 'mutation ($input: RecipeUpdateInput!) { recipeUpdate(input: $input) { recipe { id } } }';
const titles = (list: any) => list.nodes.map((node: any) => node.title);

describe('an entry', () => {
  it('gives back every kind of value', async () => {
    const { publish, read } = await seedKitchen(server);
    const storyId = await publish('post', { title: 'Story', markdown: '' });
    const other = await publish('recipe', { title: 'Other' });
    const plain = {
      title: 'Crème brûlée',
      code: 'A1',
      minutes: 45,
      price: 0.1,
      isFeatured: true,
      level: 'HARD',
      source: 'https://example.com/a',
      extra: { list: [1, null, 'x'], $type: 'kept' },
      seo: { title: 'Dessert', image: null },
      keywords: ['sweet', 'cold'],
      ingredients: [{ name: 'Cream', grams: 500 }],
    };
    await publish('recipe', {
      ...plain,
      method: '*Stir* <script>alert(1)</script>',
      testedAt: '2025-03-01T10:00:00+02:00',
      body: [{ prose: { text: '# Hi' } }, { seeAlso: { recipeId: other, storiesIds: [storyId] } }],
      storyId,
      relatedIds: [other],
    });

    const selection = `recipe(slug: "Crème-brûlée") {
      title code minutes time price isFeatured level source extra seo { title image } keywords ingredients { name grams }
      method { markdown html } testedAt story { title } related { totalCount nodes { title } }
      body { __typename ... on RecipeBodyProse { text { html } } ... on RecipeBodySeeAlso { recipe { title } stories { title } } }
    }`;
    // Often enough that it is compiled.
    for (let run = 0; run < RUNS_BEFORE_COMPILING + 2; run++) {
      expect((await read(selection)).recipe).toEqual({
        ...plain,
        time: 45,
        method: { markdown: '*Stir* <script>alert(1)</script>', html: '<p><em>Stir</em> </p>' },
        testedAt: '2025-03-01T08:00:00.000Z',
        story: { title: 'Story' },
        related: { totalCount: 1, nodes: [{ title: 'Other' }] },
        body: [
          { __typename: 'RecipeBodyProse', text: { html: '<h1 id="hi">Hi</h1>' } },
          { __typename: 'RecipeBodySeeAlso', recipe: { title: 'Other' }, stories: [{ title: 'Story' }] },
        ],
      });
    }
    expect(
      await read('recipe(slug: "other") { level isFeatured keywords seo { title } relatedTo { nodes { title } } }'),
    ).toEqual({
      recipe: {
        level: 'EASY',
        isFeatured: false,
        keywords: [],
        seo: null,
        relatedTo: { nodes: [{ title: plain.title }] },
      },
    });
  });

  it('keeps what an update leaves out, and clears what is null', async () => {
    const { publish, change, read } = await seedKitchen(server);
    const id = await publish('recipe', { title: 'Soup', minutes: 5, price: 2, keywords: ['hot'] });
    await change('recipe', 'Update', { id, time: 7, price: null, keywords: null });
    expect((await read('recipe(slug: "soup") { title minutes price keywords version }')).recipe).toEqual({
      title: 'Soup',
      minutes: 7,
      price: null,
      keywords: [],
      version: 3,
    });
  });

  it('is refused with all its problems', async () => {
    const { owner, publicationId } = await seedKitchen(server);
    const input = {
      publicationId,
      title: ' ',
      code: 'x',
      minutes: 0,
      testedAt: 'soon',
      body: [{}],
      storyId: publicationId,
    };
    expect(issuePathsOf(await owner.send(CREATE, { input }))).toEqual(
      ['title', 'code', 'minutes', 'testedAt', 'body.0', 'storyId'].map((path) => `input.${path}`),
    );
  });

  it('lets one of several writers have a unique value', async () => {
    const { owner, publicationId } = await seedKitchen(server);
    const create = () => owner.send(CREATE, { input: { publicationId, title: 'Pie', code: 'P1' } });
    const answers = await Promise.all([create(), create(), create()]);
    expect(answers.flatMap(codesOf)).toEqual(['CONFLICT', 'CONFLICT']);
    expect(answers.flatMap(issuePathsOf)).toEqual(['input.code', 'input.code']);
  });

  it("cannot be reached by another type's id", async () => {
    const { owner, publish } = await seedKitchen(server);
    const uuid = Buffer.from(await publish('cook', { name: 'A cook' }), 'base64url')
      .toString()
      .split(':')[1]!;
    const id = encodeGlobalId('Recipe', uuid);
    expect(codesOf(await owner.send(UPDATE, { input: { id, title: 'Taken' } }))).toEqual(['NOT_FOUND']);
    expect(await owner.data(`{ node(id: "${id}") { id } }`)).toEqual({ node: null });
  });

  it('is published when its time has come', async () => {
    const { draft, change, read } = await seedKitchen(server);
    const at = new Date(Date.now() + 300).toISOString();
    await change('recipe', 'Publish', { id: await draft('recipe', { title: 'Later' }), at });
    await expect.poll(async () => (await read('recipes { totalCount }')).recipes.totalCount).toBe(1);
    const { events } = await read('events { nodes { type subject { ... on Recipe { title } } } }');
    expect(events.nodes).toEqual([{ type: 'RECIPE_PUBLISHED', subject: { title: 'Later' } }]);
  });

  it('is not filtered out by the negation of a variable without a value', async () => {
    const { publish, read } = await seedKitchen(server);
    await publish('recipe', { title: 'Soup' });
    expect(await read('recipes(filter: { not: { minutes: { eq: null } } }) { totalCount }')).toEqual({
      recipes: { totalCount: 1 },
    });
  });

  it('of a singleton exists once', async () => {
    const { owner, publicationId, publish, read } = await seedKitchen(server);
    await publish('homePage');
    expect(await read('homePage { headline }')).toEqual({ homePage: { headline: 'Welcome' } });
    const again = await owner.send(
      `mutation { homePageCreate(input: { publicationId: "${publicationId}" }) { __typename } }`,
    );
    expect(codesOf(again)).toEqual(['CONFLICT']);
  });
});

describe('what is closed', () => {
  it('is a whole entry, or the fields that are for members', async () => {
    const { site, publish, read } = await seedKitchen(server);
    await publish('recipe', { title: 'Paid', visibility: 'MEMBERS' });
    await publish('cook', { name: 'Paid', secret: 'Butter', visibility: 'MEMBERS' });
    await publish('supplierNote', { text: 'Late again' });
    const selection = `recipes { totalCount nodes { title } } supplierNotes { totalCount }
      cooks { nodes { name secret viewerCanRead } } found: cooks(filter: { not: { secret: { eq: "Oil" } } }) { totalCount }`;
    expect(await read(selection)).toEqual({
      recipes: { totalCount: 0, nodes: [] },
      supplierNotes: { totalCount: 0 },
      cooks: { nodes: [{ name: 'Paid', secret: null, viewerCanRead: false }] },
      found: { totalCount: 0 },
    });
    expect(await read(selection, await seedUser(server, { roles: { [site.id]: 'READER' } }))).toEqual({
      recipes: { totalCount: 1, nodes: [{ title: 'Paid' }] },
      supplierNotes: { totalCount: 0 },
      cooks: { nodes: [{ name: 'Paid', secret: 'Butter', viewerCanRead: true }] },
      found: { totalCount: 1 },
    });
  });

  it('cannot be read, filtered or sorted by', async () => {
    const { owner, publish, query, read } = await seedKitchen(server);
    await publish('recipe', { title: 'Soup', cost: 3 });
    for (const args of ['', '(filter: { cost: { gt: 1 } })', '(orderBy: { field: COST, direction: ASC })']) {
      const selection = `recipes${args} { nodes { ${args ? 'title' : 'cost'} } }`;
      expect(codesOf(await server.send(query(selection)))).toEqual(['UNAUTHENTICATED']);
      expect((await read(selection, owner)).recipes.nodes).toHaveLength(1);
    }
  });
});

describe('a reference', () => {
  it('to something hidden is null, also for a filter', async () => {
    const { owner, draft, publish, read } = await seedKitchen(server);
    const storyId = await draft('post', { title: 'Secret', markdown: '' });
    const hidden = await draft('recipe', { title: 'Hidden' });
    await publish('recipe', { title: 'Soup', storyId, relatedIds: [hidden] });
    const selection = `recipe(slug: "soup") { story { title } related { totalCount } }
      a: recipes(filter: { story: { eq: "${storyId}" } }) { totalCount }
      b: recipes(filter: { story: { slug: "secret" } }) { totalCount }
      c: recipes(filter: { story: { isNull: false } }) { totalCount }
      d: recipes(filter: { related: { any: ["${hidden}"] } }) { totalCount }`;
    const counts = (totalCount: number) => Object.fromEntries([...'abcd'].map((name) => [name, { totalCount }]));
    expect(await read(selection)).toEqual({ recipe: { story: null, related: { totalCount: 0 } }, ...counts(0) });
    expect(await read(selection, owner)).toEqual({
      recipe: { story: { title: 'Secret' }, related: { totalCount: 1 } },
      ...counts(1),
    });
  });

  it('that a writer cannot see outlasts their save, and shows in no revision', async () => {
    const { owner, draft, publish, read } = await seedKitchen(server);
    const [hidden, open] = [
      await publish('recipe', { title: 'Paid', visibility: 'MEMBERS' }),
      await publish('recipe', { title: 'Free' }),
    ];
    const storyId = await draft('post', { title: 'Secret', markdown: '' });
    const body = [{ prose: { text: 'A' } }, { seeAlso: { recipeId: hidden } }];
    const id = await publish('recipe', { title: 'Soup', storyId, relatedIds: [hidden, open], body });

    const writer = await owner.key({ scopes: ['recipes:write'] });
    const input = { id, storyId: null, relatedIds: [open], body: [{ seeAlso: {} }, { prose: { text: 'B' } }] };
    await writer.data(UPDATE, { input });
    const selection =
      'story { title } related { nodes { title } } body { ... on RecipeBodySeeAlso { recipe { title } } }';
    expect((await read(`recipe(slug: "soup") { ${selection} }`, owner)).recipe).toEqual({
      story: { title: 'Secret' },
      related: { nodes: [{ title: 'Paid' }, { title: 'Free' }] },
      body: [{ recipe: { title: 'Paid' } }, {}],
    });

    const revisions = 'recipe(slug: "soup") { revisions { nodes { values { value } } } }';
    const seen = JSON.stringify(await read(revisions, await owner.key({ scopes: ['drafts:read'] })));
    expect([seen.includes(open), seen.includes(hidden)]).toEqual([true, false]);
  });

  it('never crosses publications', async () => {
    const [here, there] = [await seedKitchen(server), await seedKitchen(server)];
    const input = {
      publicationId: here.publicationId,
      title: 'Soup',
      cookId: await there.publish('cook', { name: 'A cook' }),
    };
    expect(issuePathsOf(await here.owner.send(CREATE, { input }))).toEqual(['input.cookId']);
  });

  it('refuses or clears when its target is deleted', async () => {
    const { owner, publish, change, read } = await seedKitchen(server);
    const [cookId, storyId] = [
      await publish('cook', { name: 'A cook' }),
      await publish('post', { title: 'S', markdown: '' }),
    ];
    const id = await publish('recipe', { title: 'Soup', cookId, storyId });
    expect(titles((await read('cook(slug: "a-cook") { recipes { nodes { title } } }')).cook.recipes)).toEqual(['Soup']);
    const remove = (noun: string, target: string) =>
      owner.send(`mutation { ${noun}Delete(input: { id: "${target}" }) { deletedId } }`);

    expect((await remove('cook', cookId)).errors?.[0].extensions).toMatchObject({
      code: 'CONFLICT',
      fields: ['Recipe.cook'],
    });
    expect(codesOf(await remove('post', storyId))).toEqual([]);
    await change('recipe', 'Update', { id, title: 'Broth' });
    expect((await read('recipe(slug: "soup") { story { id } cook { name } }')).recipe).toEqual({
      story: null,
      cook: { name: 'A cook' },
    });
    await remove('recipe', id);
    expect(codesOf(await remove('cook', cookId))).toEqual([]);
  });
});

describe('built-in types', () => {
  it("take the project's fields under custom", async () => {
    const { publicationId, draft, publish, change, read } = await seedKitchen(server);
    const cookId = await publish('cook', { name: 'A cook' });
    const tagIds = [await draft('tag', { name: 'Red', custom: { colour: 'red' } })];
    const authorIds = [await draft('author', { name: 'A writer', custom: { handle: 'aw' } })];
    const id = await publish('post', { title: 'One', markdown: '', tagIds, authorIds, custom: { rating: 2, cookId } });
    await publish('post', { title: 'Two', markdown: '', custom: { rating: 5 } });
    await change('post', 'Update', { id, custom: { subtitle: 'First' } });
    await change('publication', 'Update', { id: publicationId, custom: { motto: 'Eat' } });

    expect(
      await read(`custom { motto } cook(slug: "a-cook") { posts { nodes { title } } }
        post(slug: "one") { custom { subtitle rating cook { name } recipes { totalCount } } author { custom { handle } } }
        tags(filter: { custom: { colour: { startsWith: "r" } } }, orderBy: { field: POST_COUNT, direction: DESC }) { nodes { custom { colour } } }
        posts(filter: { or: [{ tags: { any: ["red"] } }, { custom: { rating: { gte: 5 } } }] }, orderBy: { field: CUSTOM_RATING, direction: ASC }) { nodes { title } }`),
    ).toEqual({
      custom: { motto: 'Eat' },
      cook: { posts: { nodes: [{ title: 'One' }] } },
      post: {
        custom: { subtitle: 'First', rating: 2, cook: { name: 'A cook' }, recipes: { totalCount: 0 } },
        author: { custom: { handle: 'aw' } },
      },
      tags: { nodes: [{ custom: { colour: 'red' } }] },
      posts: { nodes: [{ title: 'One' }, { title: 'Two' }] },
    });
  });
});
