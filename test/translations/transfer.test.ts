import { beforeAll, expect, it } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { change, lines, newBlog } from '../imports/blog.js';
import { seedUser } from '../support/auth.js';
import { kitchen, seedKitchen } from '../support/kitchen.js';
import { type Client, useServer } from '../support/server.js';
import { mutate } from '../writing/support.js';

const server = useServer({}, { project: kitchen });
let editor: Client;
beforeAll(async () => {
  editor = await seedUser(server, { isAdmin: true });
});

/** As `slug language source`, and a `!` for one that is outdated. */
async function groupsOf({ slug }: { slug: string }, list = 'posts') {
  const { publication } = await editor.data(
    `{ publication(slug: "${slug}") { all: ${list} { nodes { slug language isOutdated translationOf { slug } } } } }`,
  );
  return publication.all.nodes
    .map((one) => [one.slug, one.language, one.translationOf?.slug, one.isOutdated && '!'].filter(Boolean).join(' '))
    .sort();
}

const post = (title: string, more: object = {}) => ({ id: title, title, markdown: title, date: '2024-01-01', ...more });
const BROT = post('Brot', { lang: 'de_at', translation_key: 'b' });
const BREAD = post('Bread', { translationKey: 'b' });
const PAIN = post('Pain', { language: 'fr', translationKey: 'b' });

it.each([
  ['posts.jsonl', lines(BROT, BREAD), {}, 'posts'],
  [
    'posts.csv',
    'Title,Body,Date,Locale,Translation key\nBrot,x,2024-01-01,de_at,b\nBread,y,2024-01-01,,b',
    {},
    'posts',
  ],
  ['recipes.csv', 'title,language,translationKey\nBrot,de_at,b\nBread,,b', { type: 'Recipe' }, 'recipes'],
])('reads languages and groups from %s', async (name, text, options, list) => {
  const blog = newBlog(server);
  expect((await blog.import(text, options, name)).warnings).toEqual([]);
  expect(await groupsOf(blog, list)).toEqual(['bread', 'brot de-AT bread']);
  const again = await blog.import(text, options, name);
  expect(again.entries.Recipe ?? again.posts).toEqual({ created: 0, updated: 0, unchanged: 2 });
});

it('reads them from front matter', async () => {
  const blog = newBlog(server);
  blog.write('site/brot.md', '---\ntitle: Brot\ndate: 2024-01-01\nlang: de\ntranslationKey: b\n---\nx');
  blog.write('site/bread.md', '---\ntitle: Bread\ndate: 2024-01-01\ntranslationKey: b\n---\ny');
  await blog.importFrom(`${blog.folder}/site`);
  expect(await groupsOf(blog)).toEqual(['bread', 'brot de bread']);
});

it('warns of a language that is none, or that the group has already', async () => {
  const blog = newBlog(server);
  const text = lines(BREAD, PAIN, { ...PAIN, id: 2, title: 'Baguette' }, post('Code', { language: 'python' }));
  const { warnings } = await blog.import(text, {}, 'posts.jsonl');
  expect(JSON.stringify(warnings)).toMatch(/language is not valid.*python.*same language.*baguette/);
  expect(await groupsOf(blog)).toEqual(['baguette fr', 'bread', 'code', 'pain fr bread']);
});

it("follows the source's changes to a group, and keeps those made here", async () => {
  const blog = newBlog(server);
  const load = async (...posts: object[]) => (await blog.import(lines(...posts), {}, 'posts.jsonl')).posts;
  await load(BROT);
  await load(BROT, BREAD, PAIN);
  expect(await groupsOf(blog)).toEqual(['bread', 'brot de-AT bread', 'pain fr bread']);

  await load({ ...BROT, markdown: 'Neu' }, { ...BREAD, markdown: 'New' }, PAIN);
  expect(await groupsOf(blog)).toEqual(['bread', 'brot de-AT bread', 'pain fr bread !']);

  const pain = (await blog.posts()).find(({ slug }) => slug === 'pain')!;
  await change(editor, 'postTranslationSet', pain, { translationOfId: null });
  await load(BROT, BREAD, PAIN);
  expect(await groupsOf(blog)).toEqual(['bread', 'brot de-AT bread', 'pain fr']);

  expect(await load({ ...BROT, translation_key: null }, BREAD, PAIN)).toEqual({ created: 0, updated: 1, unchanged: 2 });
  expect(await groupsOf(blog)).toEqual(['bread', 'brot de-AT', 'pain fr']);
});

it('gives a group another source when the first leaves it', async () => {
  const blog = newBlog(server);
  await blog.import(lines(BREAD, BROT, PAIN), {}, 'posts.jsonl');
  await blog.import(lines({ ...BREAD, translationKey: 'other' }, BROT, PAIN), {}, 'posts.jsonl');
  expect(await groupsOf(blog)).toEqual(['bread', 'brot de-AT', 'pain fr brot']);
});

it('carries languages, groups and what is outdated through an export', async () => {
  const { site, publish, draft, change: edit } = await seedKitchen(server);
  for (const [noun, label, rest] of [
    ['post', 'title', { markdown: 'Text' }],
    ['recipe', 'title', {}],
    ['tag', 'name', {}],
  ] as const) {
    const create = (text: string, more: object) =>
      (noun === 'tag' ? draft : publish)(noun, { [label]: text, ...rest, ...more });
    const bread = await create('Bread', {});
    const translationOfId = await create('Brot', { language: 'de' });
    await create('Pain', { language: 'fr', translationOfId });
    await edit(noun, 'Update', { id: translationOfId, [label]: 'Laib' });
    await edit(noun, 'TranslationSet', { id: bread, translationOfId });
  }
  await publish('homePage', { language: 'de', translationOfId: await publish('homePage') });
  const original = newBlog(server, site.slug);
  const text = await original.export();
  const copy = newBlog(server);
  await copy.import(text, {}, 'copy.jsonl');
  for (const list of ['posts', 'recipes', 'tags']) {
    expect(await groupsOf(copy, list)).toEqual(['bread brot', 'brot de', 'pain fr brot !']);
  }
  expect(await copy.export()).toBe(text);

  const { id } = (await original.posts()).find(({ slug }) => slug === 'brot')!;
  await editor.data(`mutation { postDelete(input: { id: "${encodeGlobalId('Post', id)}" }) { deletedId } }`);
  const report = await original.import(await original.export(), {}, 'again.jsonl');
  expect([report.posts.updated, report.tags.updated, report.entries.Recipe?.updated]).toEqual([0, 0, 0]);
});

it('copies a group whose source is deleted without giving it another', async () => {
  const { site, publish, owner, change: edit } = await seedKitchen(server);
  const id = await publish('post', { title: 'Bread', markdown: '' });
  for (const language of ['de', 'fr'])
    await publish('post', { title: language, markdown: '', language, translationOfId: id });
  await mutate(owner, 'postDelete', { id });
  const text = await newBlog(server, site.slug).export();
  await edit('post', 'Restore', { id });
  const copy = newBlog(server);
  await copy.import(text, {}, 'copy.jsonl');
  expect((await copy.import(text, {}, 'copy.jsonl')).posts.updated).toBe(0);
  expect(await groupsOf(copy)).toEqual(['de de', 'fr fr']);
  const { publication } = await editor.data(
    `{ publication(slug: "${copy.slug}") { post(slug: "de") { translations { slug } } } }`,
  );
  expect(publication.post.translations).toEqual([{ slug: 'fr' }]);
});

it("warns when the publication's new language is in a group twice", async () => {
  const { site, publish, owner, publicationId } = await seedKitchen(server);
  await mutate(owner, 'publicationUpdate', { id: publicationId, language: 'en' });
  const translationOfId = await publish('post', { title: 'Bread', markdown: '' });
  await publish('post', { title: 'Brot', markdown: '', language: 'de', translationOfId });
  const blog = newBlog(server, site.slug);
  const text = (await blog.export()).replace('"language":"en"', '"language":"de"');
  expect(JSON.stringify((await blog.import(text, {}, 'site.jsonl')).warnings)).toMatch(/new language.*bread/);
});
