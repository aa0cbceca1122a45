import { describe, expect, it } from 'vitest';
import { createProgram } from '../../src/commands/program.js';
import { badInput, contentType, defineFeature, entriesOf, field, nodeRef, type Save } from '../../src/index.js';
import { openShop } from '../billing/support.js';
import { seedSite, startReceiver, subscribe, typesOf } from '../events/support.js';
import { hearAll } from '../support/announcements.js';
import { seedMember, seedUser } from '../support/auth.js';
import { kitchen, seedEntry, seedKitchen, writerOf } from '../support/kitchen.js';
import { type Client, codesOf, issuePathsOf } from '../support/server.js';
import { statementsOf } from '../support/statements.js';
import { useBilledServer } from '../support/stripe/index.js';

const saves: Pick<Save<typeof banquet.fields>, 'id' | 'values' | 'previous'>[] = [];
const banquet = contentType('Banquet', {
  plural: 'banquets',
  fields: {
    title: field.text({ required: true }),
    guests: field.int({ default: 1 }),
    plates: field.int({ write: 'posts:pin' }),
    toast: field.text({ membersOnly: true }),
    main: field.reference('Recipe'),
    host: field.reference('Cook'),
    critic: field.reference('Cook', { read: 'banquets:write', reverse: 'reviews' }),
    deputy: field.reference('Cook', { onDelete: 'refuse' }),
  },
  hooks: {
    beforeSave({ values }) {
      if (values.guests === 13) throw badInput([{ path: ['guests'], message: 'Must not be 13' }]);
      return { plates: values.guests * 3 };
    },
    afterSave({ id, values, previous }) {
      if (values.title === 'Undo') throw new Error('The hook failed');
      saves.push({ id, values, previous });
    },
  },
});

const feature = defineFeature({
  name: 'speeches',
  schema: ({ builder }) =>
    builder.objectField(nodeRef(builder, entriesOf(builder, banquet)), 'speech', (t) =>
      t.string({ reads: ['title', 'toast'], resolve: ({ title, toast }) => `${title}: ${toast}` }),
    ),
});

const server = useBilledServer(
  { CATCHWORD_RESPONSE_CACHE: 'on', CATCHWORD_WEBHOOK_ALLOW_HOSTS: '127.0.0.1' },
  { project: { ...kitchen, types: [...kitchen.types!, banquet], features: [feature] } },
);

function send(client: Client, name: string, input: object) {
  const type = `${name.charAt(0).toUpperCase()}${name.slice(1)}Input`;
  return client.send(`mutation ($input: ${type}!) { ${name}(input: $input) { __typename } }`, { input });
}

describe('hooks', () => {
  it('see the values before and after, and may set what the caller may not', async () => {
    const { site, publicationId, publish } = await seedKitchen(server);
    const mainId = await publish('recipe', { title: 'Soup' });
    const { draft, change } = writerOf(await seedMember(server, site, 'AUTHOR'), publicationId);
    const id = await draft('banquet', { title: 'Feast', mainId });
    await change('banquet', 'Update', { id, guests: 4 });
    const first = {
      title: 'Feast',
      guests: 1,
      plates: 3,
      toast: null,
      mainId,
      hostId: null,
      criticId: null,
      deputyId: null,
    };
    expect(saves.filter((save) => save.id === id)).toEqual([
      { id, previous: null, values: first },
      { id, previous: first, values: { ...first, guests: 4, plates: 12 } },
    ]);
  });

  it('undo the save and its event by throwing', async () => {
    const { owner, publicationId, read } = await seedKitchen(server);
    const create = (input: object) => send(owner, 'banquetCreate', { publicationId, ...input });
    expect(issuePathsOf(await create({ title: 'Supper', guests: 13 }))).toEqual(['input.guests']);
    expect(codesOf(await create({ title: 'Undo' }))).toEqual(['INTERNAL_SERVER_ERROR']);
    expect(await read('banquets(filter: { status: DRAFT }) { totalCount } events { nodes { type } }', owner)).toEqual({
      banquets: { totalCount: 0 },
      events: { nodes: [] },
    });
  });
});

describe("a user's feature", () => {
  it('adds a field to an own type, which reads what the caller may', async () => {
    const { owner, publish, read } = await seedKitchen(server);
    await publish('banquet', { title: 'Feast', toast: 'Cheers', visibility: 'MEMBERS' });
    const speech = async (client: Client) => (await read('banquet(slug: "feast") { speech }', client)).banquet.speech;
    expect([await speech(owner), await speech(server)]).toEqual(['Feast: Cheers', 'Feast: null']);
  });

  it('is refused without the type', () => {
    expect(() => createProgram({ features: [feature] })).toThrow("Banquet, which is not in the project's `types`");
  });
});

it('takes a deleted target only in the field that had it', async () => {
  const { owner, publish } = await seedKitchen(server);
  const cookId = await publish('cook', { name: 'A cook' });
  const id = await publish('banquet', { title: 'Feast', hostId: cookId });
  await send(owner, 'cookDelete', { id: cookId });
  expect(codesOf(await send(owner, 'banquetUpdate', { id, hostId: cookId }))).toEqual([]);
  expect(issuePathsOf(await send(owner, 'banquetUpdate', { id, deputyId: cookId }))).toEqual(['input.deputyId']);
});

it('refuses the reverse of a guarded reference, and leaves the rest of the answer standing', async () => {
  const { site, owner, publish, query, read } = await seedKitchen(server);
  await publish('banquet', { title: 'Feast', criticId: await publish('cook', { name: 'Critic' }) });
  const selection = 'cook(slug: "critic") { name reviews { totalCount } }';
  const answer = await server.send(query(selection));
  expect(codesOf(answer)).toEqual(['UNAUTHENTICATED']);
  expect(answer.data.publication.cook).toEqual({ name: 'Critic', reviews: null });
  expect((await read(selection, await seedMember(server, site, 'AUTHOR'))).cook.reviews).toEqual({ totalCount: 0 });
  expect((await read(selection, owner)).cook.reviews).toEqual({ totalCount: 1 });
});

it('tells of changes in the feed, in subscriptions and by webhook, only to those who see the entry', async () => {
  const site = await seedSite(server);
  const { publicationId, owner } = site;
  const receiver = await startReceiver();
  await site.webhook(receiver.url, { eventTypes: ['RECIPE_PUBLISHED'] });
  const reader = await seedMember(server, site, 'READER');
  const watching = await subscribe(server.url, { publicationId });
  const { publish, change } = writerOf(owner, publicationId);
  const closed = await publish('recipe', { title: 'Paid', visibility: 'MEMBERS' });
  await publish('supplierNote', { text: 'Late again' });
  const id = await publish('recipe', { title: 'Soup' });
  await change('recipe', 'Update', { id, minutes: 5 });
  await change('recipe', 'Unpublish', { id });
  await send(owner, 'recipeDelete', { id });
  await publish('homePage');

  const open = ['RECIPE_PUBLISHED', 'RECIPE_UPDATED', 'RECIPE_UNPUBLISHED', 'HOME_PAGE_PUBLISHED'];
  await expect.poll(() => typesOf(watching)).toEqual(open);
  expect((await site.feed({}, server)).types).toEqual(open);
  expect((await site.feed({}, reader)).types).toEqual(['RECIPE_PUBLISHED', ...open]);
  expect((await site.feed()).types).toEqual(expect.arrayContaining(['SUPPLIER_NOTE_PUBLISHED', 'RECIPE_DELETED']));
  await expect.poll(() => receiver.calls.length).toBe(2);
  expect(receiver.calls.map(({ event }) => event.type)).toEqual(['recipe.published', 'recipe.published']);
  for (const subject of [closed, id]) expect(receiver.calls.map(({ body }) => body).join()).toContain(subject);
});

it('caches an anonymous answer until an entry or its target changes', async () => {
  const { publish, change, read } = await seedKitchen(server);
  const cookId = await publish('cook', { name: 'A cook' });
  const id = await publish('recipe', { title: 'Soup', cookId });
  const recipes = async () => (await read('recipes { nodes { title cook { name } } }')).recipes.nodes;
  await hearAll(server);
  await recipes();
  const statements = await statementsOf(server, recipes);
  expect(statements.filter(({ text }) => text.includes('FROM entries entry'))).toEqual([]);
  await change('cook', 'Unpublish', { id: cookId });
  expect(await recipes()).toEqual([{ title: 'Soup', cook: null }]);
  await change('recipe', 'Update', { id, visibility: 'MEMBERS' });
  expect(await recipes()).toEqual([]);
});

it("sells a type's entries for members, and no private ones", async () => {
  const { site, subscribe } = await openShop(server);
  await seedEntry(server, site, 'Recipe', { title: 'Paid' }, { visibility: 'MEMBERS' });
  await seedEntry(server, site, 'Cook', { name: 'A cook', secret: 'Butter' }, { visibility: 'MEMBERS' });
  await seedEntry(server, site, 'SupplierNote', { text: 'Late again' });
  const query = `{ publication(slug: "${site.slug}") {
    recipes { totalCount nodes { title } } cooks { nodes { secret } } supplierNotes { totalCount } } }`;
  const read = async (user: Awaited<ReturnType<typeof seedUser>>) => {
    const key = await user.key({ publicationId: site.id, scopes: ['recipes:read', 'supplierNotes:read'] });
    return (await key.data(query)).publication;
  };
  const neverSold = { cooks: { nodes: [{ secret: null }] }, supplierNotes: { totalCount: 0 } };
  expect(await read(await seedUser(server))).toEqual({ ...neverSold, recipes: { totalCount: 0, nodes: [] } });
  expect(await read((await subscribe()).user)).toEqual({
    ...neverSold,
    recipes: { totalCount: 1, nodes: [{ title: 'Paid' }] },
  });
});

it('lets an author manage their own entries, and list only their own drafts', async () => {
  const { site, publicationId, publish, draft, read } = await seedKitchen(server);
  const author = await seedMember(server, site, 'AUTHOR');
  const mine = writerOf(author, publicationId);
  for (const writer of [{ publish, draft }, mine]) {
    const title = writer === mine ? 'Mine' : 'Theirs';
    await writer.publish('recipe', { title });
    await writer.draft('recipe', { title });
    await writer.publish('supplierNote', { text: title });
  }
  const selection = `viewerCanCreateRecipe supplierNotes { totalCount nodes { text } }
    recipes(orderBy: { field: TITLE, direction: ASC }) { nodes { viewerCanEdit viewerCanPublish } }
    drafts: recipes(filter: { status: DRAFT }) { nodes { title } }`;
  expect(await read(selection, author)).toEqual({
    viewerCanCreateRecipe: true,
    supplierNotes: { totalCount: 1, nodes: [{ text: 'Mine' }] },
    recipes: { nodes: [true, false].map((may) => ({ viewerCanEdit: may, viewerCanPublish: may })) },
    drafts: { nodes: [{ title: 'Mine' }] },
  });
});

describe('Markdown', () => {
  it('is priced when it is read, and by its length when it is written at any depth', async () => {
    const { owner, publicationId, query } = await seedKitchen(server);
    const costOf = async (text: string, variables?: object) =>
      (await owner.send(text, variables)).extensions.cost.requested;
    const reading = (fields: string) => costOf(query(`recipes(first: 100) { nodes { ${fields} } }`));
    expect((await reading('method { html }')) - (await reading('seo { title }'))).toBeGreaterThanOrEqual(500);
    const writing = (text: string) =>
      costOf('mutation ($input: RecipeCreateInput!) { recipeCreate(input: $input) { __typename } }', {
        input: { publicationId, title: 'Long', body: [{ prose: { text } }] },
      });
    // 1,000 for rendering, and 50 for the bytes of the request.
    expect((await writing('x'.repeat(50_001))) - (await writing('x'))).toBe(1050);
  });

  it.each([
    ['too long', 'x'.repeat(100_001)],
    ['too deep', '<div>'.repeat(101)],
  ])('is refused at its place when it is %s', async (_name, text) => {
    const { owner, publicationId } = await seedKitchen(server);
    const answer = await send(owner, 'recipeCreate', { publicationId, title: 'Bad', body: [{ prose: { text } }] });
    expect(issuePathsOf(answer)).toEqual(['input.body.0.prose.text']);
  });
});
