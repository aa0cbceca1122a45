import { describe, expect, it } from 'vitest';
import { seedUser } from '../support/auth.js';
import { kitchen, seedKitchen, writerOf } from '../support/kitchen.js';
import { type Client, useServer } from '../support/server.js';
import { attempt } from '../writing/support.js';

const server = useServer({}, { project: kitchen });

async function seedSite() {
  const site = await seedKitchen(server);
  await server.prisma.publication.update({ where: { id: site.site.id }, data: { language: 'en-GB' } });
  return site;
}

async function refusal(client: Client, name: string, input: object) {
  const type = `${name.charAt(0).toUpperCase()}${name.slice(1)}Input`;
  const { errors } = await client.send(`mutation ($input: ${type}!) { ${name}(input: $input) { __typename } }`, {
    input,
  });
  const { code, issues } = errors?.[0].extensions ?? {};
  return [code, issues?.[0].path.at(-1)].filter(Boolean).join(' ');
}

describe.each([
  { noun: 'post', type: 'Post', list: 'posts', rest: { markdown: 'Text' } },
  { noun: 'recipe', type: 'Recipe', list: 'recipes', rest: {} },
])('translations of a $noun', ({ noun, type, list, rest }) => {
  const text = (title: string, more: object = {}) => ({ title, ...rest, ...more });
  const node = async (id: string, selection: string, client: Client = server) =>
    (await client.data(`{ node(id: "${id}") { ... on ${type} { ${selection} } } }`)).node;

  it('form one group, of which a caller gets what it may see', async () => {
    const { publish, draft, owner } = await seedSite();
    const en = await publish(noun, text('Bread'));
    const pt = await publish(noun, text('Pão', { language: 'pt-br', translationOfId: en }));
    await draft(noun, text('Brot', { language: 'de', translationOfId: pt }));
    const selection = 'language translationOf { slug } translations { language translationOf { slug } }';
    expect(await node(pt, selection)).toEqual({
      language: 'pt-BR',
      translationOf: { slug: 'bread' },
      translations: [{ language: 'en-GB', translationOf: null }],
    });
    expect((await node(en, selection, owner)).translations).toEqual([
      { language: 'de', translationOf: { slug: 'bread' } },
      { language: 'pt-BR', translationOf: { slug: 'bread' } },
    ]);
  });

  it('are listed once, in the first language that has the status', async () => {
    const { publish, draft, owner, read } = await seedSite();
    const bread = await publish(noun, text('Bread'));
    await publish(noun, text('Brot', { language: 'de-AT', translationOfId: bread }));
    await draft(noun, text('Salz', { language: 'de', translationOfId: await publish(noun, text('Salt')) }));
    await publish(noun, text('Vin', { language: 'fr' }));
    const slugs = async (filter: string, client?: Client) => {
      const found = await read(`all: ${list}(filter: { ${filter} }) { totalCount nodes { slug } }`, client);
      expect(found.all.totalCount).toBe(found.all.nodes.length);
      return found.all.nodes.map(({ slug }) => slug).sort();
    };
    expect(await slugs('languages: ["de", "en"]')).toEqual(['brot', 'salt']);
    expect(await slugs('languages: ["de", "en"]', owner)).toEqual(['brot', 'salt']);
    expect(await slugs('languages: ["de", "en"], status: DRAFT', owner)).toEqual(['salz']);
    expect(await slugs('languages: ["EN"]')).toEqual(['bread', 'salt']);
    expect(await slugs('languages: ["de-CH"]')).toEqual([]);
    expect(await slugs('languages: ["de", "en"], search: "salt"')).toEqual(['salt']);
    expect(await slugs('languages: ["de"], search: "salt"')).toEqual([]);
    expect(await slugs('languages: null')).toEqual(['bread', 'brot', 'salt', 'vin']);
  });

  it("are outdated by a change to the source's text, until they are edited or set again", async () => {
    const { publish, change, owner } = await seedSite();
    const en = await publish(noun, text('Bread'));
    const de = await publish(noun, text('Brot', { language: 'de', translationOfId: en }));
    const isOutdated = async (client?: Client) => (await node(de, 'isOutdated', client)).isOutdated;
    await change(noun, 'Update', { id: en, slug: 'loaf', title: 'Bread' });
    expect(await isOutdated()).toBe(false);
    await change(noun, 'Update', { id: en, title: 'Rye bread' });
    await change(noun, 'Update', { id: de, slug: 'laib' });
    expect(await isOutdated()).toBe(true);
    await change(noun, 'Update', { id: de, title: 'Roggenbrot' });
    expect(await isOutdated()).toBe(false);

    await change(noun, 'Unpublish', { id: en });
    await change(noun, 'Update', { id: en, title: 'Dark bread' });
    expect(await node(de, 'isOutdated translationOf { id } translations { id }')).toEqual({
      isOutdated: false,
      translationOf: null,
      translations: [],
    });
    expect(await isOutdated(owner)).toBe(true);
    await change(noun, 'TranslationSet', { id: de, translationOfId: en });
    expect(await isOutdated(owner)).toBe(false);
  });

  it('stay together when their source is deleted, and can leave', async () => {
    const { publish, change, owner } = await seedSite();
    const en = await publish(noun, text('Bread'));
    const de = await publish(noun, text('Brot', { language: 'de', translationOfId: en }));
    const fr = await publish(noun, text('Pain', { language: 'fr', translationOfId: en }));
    await owner.data(`mutation { ${noun}Delete(input: { id: "${en}" }) { deletedId } }`);
    expect(await node(de, 'translations { id }')).toEqual({ translations: [{ id: fr }] });
    await change(noun, 'TranslationSet', { id: fr, translationOfId: null });
    expect(await node(de, 'translations { id }')).toEqual({ translations: [] });
  });

  it('come back from the trash into their group, unless their language was taken', async () => {
    const { publish, draft, change, owner } = await seedSite();
    const en = await publish(noun, text('Bread'));
    const de = await publish(noun, text('Brot', { language: 'de', translationOfId: en }));
    const remove = (id: string) => owner.data(`mutation { ${noun}Delete(input: { id: "${id}" }) { deletedId } }`);
    await remove(en);
    await change(noun, 'Restore', { id: en });
    expect(await node(de, 'translationOf { id }')).toEqual({ translationOf: { id: en } });
    await remove(de);
    const rival = await draft(noun, text('Laib', { language: 'de', translationOfId: en }));
    const restore = async (client: Client) => (await attempt(client, `${noun}Restore`, { id: de })).errors?.[0];
    expect(await restore(owner)).toMatchObject({
      message: expect.stringContaining(`the ${type} "laib" now has the same language`),
      extensions: { code: 'CONFLICT', fields: ['language'] },
    });
    expect((await restore(await owner.key({ scopes: [`${list}:write`] })))?.message).toContain(`a hidden ${type} now`);
    await change(noun, 'TranslationSet', { id: rival, translationOfId: null });
    expect(await restore(owner)).toBeUndefined();
  });

  it("refuse a publication's language that their group would have twice", async () => {
    const { publish, change, owner, publicationId } = await seedSite();
    const en = await publish(noun, text('Bread'));
    await publish(noun, text('Brot', { language: 'de', translationOfId: en }));
    await publish(noun, text('Alone'));
    const set = async (language: string) =>
      (await attempt(owner, 'publicationUpdate', { id: publicationId, language })).errors?.[0];
    expect(await set('de')).toMatchObject({
      message: expect.stringContaining(`the ${type} "bread"`),
      extensions: { code: 'CONFLICT', issues: [{ path: ['input', 'language'] }] },
    });
    expect(await node(en, 'language')).toEqual({ language: 'en-GB' });
    expect(await set('fr')).toBeUndefined();
    await change(noun, 'Update', { id: en, language: 'en' });
    expect(await set('de')).toBeUndefined();
  });

  it('keep a change of language pending, and check it when it goes live', async () => {
    const { publish, change, owner, read, query } = await seedSite();
    const translationOfId = await publish(noun, text('Bread'));
    const id = await publish(noun, text('Brot', { language: 'de', translationOfId }));
    await change(noun, 'DraftSave', { id, language: 'fr' });
    const selection = `all: ${list}(filter: { languages: ["fr"] }) { nodes { language } }`;
    expect((await read(selection, owner)).all.nodes).toEqual([]);
    const drafted = await owner.send(query(selection), {}, { 'Catchword-View': 'draft' });
    expect(drafted.data.publication.all.nodes).toEqual([{ language: 'fr' }]);
    await publish(noun, text('Pain', { language: 'fr', translationOfId }));
    expect(await refusal(owner, `${noun}DraftPublish`, { id })).toBe('CONFLICT language');
  });

  it('refuse a taken language, a chain, and a source that the caller may not edit', async () => {
    const { publish, draft, owner, publicationId, site } = await seedSite();
    const en = await publish(noun, text('Bread'));
    const de = await draft(noun, text('Brot', { language: 'de', translationOfId: en }));
    const create = (more: object, client = owner) =>
      refusal(client, `${noun}Create`, { publicationId, ...text('New', more) });
    const set = (id: string, translationOfId?: string) =>
      refusal(owner, `${noun}TranslationSet`, { id, translationOfId });
    expect(await create({ translationOfId: en })).toBe('CONFLICT language');
    expect(await create({ translationOfId: en, language: 'DE' })).toBe('CONFLICT language');
    expect(await create({ language: 'German' })).toBe('BAD_USER_INPUT language');
    expect(await refusal(owner, `${noun}Update`, { id: en, language: 'de' })).toBe('CONFLICT language');
    expect(await refusal(owner, `${noun}Update`, { id: de, language: null })).toBe('CONFLICT language');
    expect(await set(en, de)).toBe('CONFLICT id');
    expect(await set(de, de)).toBe('BAD_USER_INPUT translationOfId');
    expect(await set(de)).toBe('BAD_USER_INPUT translationOfId');

    const author = await seedUser(server, { roles: { [site.id]: 'AUTHOR' } });
    expect(await create({ translationOfId: en, language: 'fr' }, author)).toBe('FORBIDDEN');
    const admin = await seedUser(server, { isAdmin: true });
    const foreign = await writerOf(admin, (await seedSite()).publicationId).draft(noun, text('Far'));
    expect(await create({ translationOfId: foreign, language: 'fr' })).toBe('NOT_FOUND');
    expect(await create({ translationOfId: foreign, language: 'fr' }, admin)).toBe('BAD_USER_INPUT translationOfId');

    const racing = await Promise.all([en, de, en].map((id) => create({ translationOfId: id, language: 'fr' })));
    expect(racing.sort()).toEqual(['', 'CONFLICT language', 'CONFLICT language']);
  });
});

it('falls back from an entry that is for members', async () => {
  const { publish, owner, read } = await seedSite();
  const translationOfId = await publish('recipe', { title: 'Soup' });
  await publish('recipe', { title: 'Suppe', language: 'de', translationOfId, visibility: 'MEMBERS' });
  const selection = 'recipes(filter: { languages: ["de", "en"] }) { nodes { slug } }';
  expect((await read(selection)).recipes.nodes).toEqual([{ slug: 'soup' }]);
  expect((await read(selection, owner)).recipes.nodes).toEqual([{ slug: 'suppe' }]);
});

it('translates a singleton, which stays one group', async () => {
  const { publish, owner, read, publicationId } = await seedSite();
  const translationOfId = await publish('homePage');
  const id = await publish('homePage', { headline: 'Willkommen', language: 'de', translationOfId });
  const found = await read(`homePage { headline } de: homePage(languages: ["fr", "de", "en"]) { headline }
    fr: homePage(languages: ["fr"]) { headline }`);
  expect(found).toEqual({ homePage: { headline: 'Welcome' }, de: { headline: 'Willkommen' }, fr: null });
  await owner.data(`mutation { homePageDelete(input: { id: "${id}" }) { deletedId } }`);
  expect(await refusal(owner, 'homePageRestore', { id })).toBe('');
  expect(await refusal(owner, 'homePageCreate', { publicationId, language: 'fr' })).toBe('CONFLICT');
  expect(await refusal(owner, 'homePageTranslationSet', { id, translationOfId: null })).toBe(
    'BAD_USER_INPUT translationOfId',
  );
});

it('translates tags, each of which is public only once a published post has it', async () => {
  const { publish, draft, change, owner, read } = await seedSite();
  const en = await draft('tag', { name: 'design' });
  const de = await draft('tag', { name: 'Design', language: 'de', translationOfId: en });
  await publish('post', { title: 'One', markdown: 'Text', tagIds: [en] });
  const selection = 'tags(filter: { languages: ["de", "en"] }) { nodes { name isOutdated translations { language } } }';
  expect((await read(selection)).tags.nodes).toEqual([{ name: 'design', isOutdated: false, translations: [] }]);
  await publish('post', { title: 'Eins', markdown: 'Text', tagIds: [de] });
  await change('tag', 'Update', { id: en, description: 'How things look' });
  expect((await read(selection)).tags.nodes).toEqual([
    { name: 'Design', isOutdated: true, translations: [{ language: 'en-GB' }] },
  ]);
  expect(await refusal(owner, 'tagUpdate', { id: en, language: 'de' })).toBe('CONFLICT language');
});

it("keeps `previous` and `next` in a post's language, whether it names that or not", async () => {
  const { site, read } = await seedSite();
  for (const [day, language] of [null, 'de', 'en-GB', 'en-US', 'de', null].entries()) {
    await site.post({ slug: `p${day}`, language, publishedAt: new Date(Date.UTC(2024, 0, day + 1)) });
  }
  const { posts } = await read('posts { nodes { slug previous { slug } next { slug } } }');
  expect(posts.nodes.map(({ previous, slug, next }) => [previous?.slug, slug, next?.slug].join(' '))).toEqual([
    'p2 p5 ',
    'p1 p4 ',
    ' p3 ',
    'p0 p2 p5',
    ' p1 p4',
    ' p0 p2',
  ]);
});

it.each([
  ['languages: []', 'Must hold at least 1 language'],
  ['languages: ["en_US"]', 'Must be a BCP 47 language tag'],
  [`languages: ${JSON.stringify(Array(11).fill('en'))}`, 'Must hold at most 10 languages'],
  ['not: { languages: ["en"] }', 'Cannot be inside'],
])('refuses the filter %s', async (filter, message) => {
  const { query } = await seedSite();
  const { errors } = await server.send(query(`posts(filter: { ${filter} }) { totalCount }`));
  expect(errors?.[0].extensions.issues[0].message).toContain(message);
});
