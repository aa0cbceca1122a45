import { expect, onTestFinished, test } from 'vitest';
import { describeReport } from '../../src/features/transfer/import/report.js';
import { contentType, defineProject, field } from '../../src/index.js';
import { kitchen, seedKitchen } from '../support/kitchen.js';
import { startServer, useServer } from '../support/server.js';
import { lines, newBlog } from './blog.js';

const server = useServer({}, { project: kitchen });

const NOTE = { text: field.text() };
/** It lacks most of the kitchen, and knows `minutes` by no other name. */
const smaller = useServer(
  {},
  {
    project: defineProject({
      types: [
        contentType('Recipe', {
          plural: 'recipes',
          fields: { title: field.text(), minutes: field.int(), seo: field.group({ image: field.url() }) },
        }),
        contentType('Note', { plural: 'notes', fields: NOTE }),
      ],
    }),
  },
);

async function stockedKitchen() {
  const { site, owner, publish, draft, change, publicationId } = await seedKitchen(server);
  const cookId = await publish('cook', { name: 'Ann', secret: 'salt', visibility: 'MEMBERS' });
  const storyId = await publish('post', { title: 'Story', markdown: 'a', custom: { bonus: '*b*', fee: 1.5, cookId } });
  const [gone, other] = [await draft('recipe', { title: 'Gone' }), await publish('recipe', { title: 'Other' })];
  const soup = await publish('recipe', {
    title: 'Soup',
    code: 'A1',
    minutes: 5,
    method: '**Stir**',
    extra: { long: [1, null], $ref: 'x' },
    seo: { title: 'S', image: 'https://one.example/a.png' },
    body: [{ prose: { text: 'p' } }, { seeAlso: { recipeId: other, storiesIds: [storyId] } }],
    relatedIds: [gone, other],
    cookId,
  });
  await change('recipe', 'Update', { id: other, relatedIds: [soup] });
  await owner.data('mutation ($id: ID!) { recipeDelete(input: { id: $id }) { __typename } }', { id: gone });
  await draft('tag', { name: 'Hot', custom: { colour: 'red' } });
  await draft('author', { name: 'Bo', custom: { handle: 'bo' } });
  await change('publication', 'Update', { id: publicationId, custom: { motto: 'Eat' } });
  await draft('homePage');
  return newBlog(server, site.slug);
}

test('an export comes back whole, also by way of a project that lacks its types and fields', async () => {
  const original = await stockedKitchen();
  const exported = await original.export();
  expect(exported).toMatch(/^{"type":"catchword","version":2,/);
  expect(exported).toContain('"related":[{"$reference":"Recipe/other"}]');

  const between = newBlog(smaller);
  const { warnings } = await between.import(exported, {}, 'a.jsonl');
  expect(warnings[0]!.examples.map(({ detail }) => detail)).toEqual(
    expect.arrayContaining([
      'Publication.motto',
      'Tag.colour',
      'Author.handle',
      'Post.cook',
      'Cook',
      'Recipe.seo.title',
    ]),
  );
  expect(await between.read('recipe(slug: "soup") { minutes }')).toEqual({ recipe: { minutes: 5 } });
  expect(await between.export()).toBe(exported);

  const copy = newBlog(server);
  expect((await copy.import(await between.export(), {}, 'a.jsonl')).warnings).toEqual([]);
  expect(await copy.export()).toBe(exported);
  const selection = `custom { motto } tag(slug: "hot") { custom { colour } }
    recipe(slug: "soup") { minutes method { html } relatedTo { nodes { slug } } cook { posts { nodes { slug } } } }`;
  expect(await copy.read(selection)).toEqual(await original.read(selection));
  const again = await copy.import(exported, {}, 'a.jsonl');
  expect([again.entries.Recipe, again.tags, again.posts].map((tally) => tally!.created + tally!.updated)).toEqual([
    0, 0, 0,
  ]);
});

test('the values in an export are checked and sanitized, even those that stay hidden', async () => {
  const blog = newBlog(smaller);
  const entry = { type: 'entry', entryType: 'Recipe', key: 'a', slug: 'a', status: 'DRAFT', visibility: 'PUBLIC' };
  const load = (custom: object) =>
    blog.import(lines({ type: 'catchword', version: 2 }, { ...entry, custom }, { type: 'end' }), {}, 'a.jsonl');
  await expect(load({ minutes: 'five' })).rejects.toThrow(":2: minutes: Does not fit this project's int field");
  await expect(load({ seo: { image: 'javascript:a' } })).rejects.toThrow(':2: seo.image: Does not fit');
  await expect(load({ cook: { $reference: 'Cook/x' } })).rejects.toThrow(':2: cook: No Cook "x"');
  await expect(load({ a: '\0' })).rejects.toThrow('cannot be stored');
  await load({ method: { markdown: 'a', html: '<p onclick="x">a</p>' } });
  expect(await blog.export()).toContain('"html":"<p>a</p>"');
});

test('a publication without values exports as release 0.1.0 reads it', async () => {
  const blog = newBlog(smaller);
  await blog.import(lines({ title: 'A', body: 'a' }), {}, 'a.jsonl');
  const exported = await blog.export();
  expect(exported).toMatch(/^{"type":"catchword","version":1,/);
  expect(exported).not.toMatch(/custom|targets/);
});

test('the declarations in a report work when they are pasted', async () => {
  const rows = lines(
    {
      text: 'A',
      'Unit Price': 1.5,
      zip: '01234',
      价格: 1,
      version: 2,
      constructor: 'x',
      'is new': true,
      seen: '2024-01-31',
      tags: ['a'],
      '3D': { a: 1 },
      story: 'a\nb',
    },
    {
      text: 'B',
      'Unit Price': 2,
      zip: '12345',
      价格: 3e9,
      seen: '2024-02-30',
      link: 'https://one.example/',
      ['long'.repeat(10)]: '<p>a</p>',
    },
  );
  const printed = describeReport(await newBlog(smaller).import(rows, { type: 'Note' }, 'a.jsonl'));
  const pasted = new Function('field', `return {${printed.match(/^ {2}\w+: field\..*$/gm)!.join('\n')}}`)(field);
  const types = [contentType('Note', { plural: 'notes', fields: { ...NOTE, ...pasted } })];
  const extended = await startServer({}, { project: defineProject({ types }) });
  onTestFinished(() => extended.close());

  const blog = newBlog(extended);
  expect(await blog.import(rows, { type: 'Note' }, 'a.jsonl')).toMatchObject({ undeclared: [], warnings: [] });
  expect(await blog.read('note(slug: "a") { unitPrice zip field version2 isNew tags field3D story }')).toEqual({
    note: {
      unitPrice: 1.5,
      zip: '01234',
      field: '1',
      version2: 2,
      isNew: true,
      tags: ['a'],
      field3D: { a: 1 },
      story: 'a\nb',
    },
  });
});
