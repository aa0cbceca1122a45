import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { exportPublication } from '../../src/features/transfer/export/export-publication.js';
import { type ImportOptions, importPath } from '../../src/features/transfer/import/import-path.js';
import { temporaryFolder } from '../platform/support.js';
import { seedUser } from '../support/auth.js';
import { unique } from '../support/seed.js';
import { databaseId, mutate } from '../writing/support.js';
import { IN_DRAFT, seedDesk, useHistoryServer } from './support.js';

const { server } = useHistoryServer();

async function exported(publicationSlug: string) {
  const path = join(temporaryFolder(), 'export.jsonl');
  await exportPublication(server.platform, { publicationSlug, out: path });
  const load = (slug: string, options: Partial<ImportOptions> = {}) =>
    importPath(server.platform, { path, publicationSlug: slug, ...options });
  return { path, load };
}

it('an export carries pending changes, with their time, their conflicts and their problem', async () => {
  const { site, publish, draft, change } = await seedDesk(server);
  const [tag, cookId] = [await draft('tag', { name: 'Tag' }), await publish('cook', { name: 'Cook' })];
  const id = await publish('post', { title: 'One', markdown: 'Old', excerpt: 'Old', custom: { rating: 2 } });
  await change('post', 'DraftSave', {
    id,
    title: 'Two',
    markdown: '*New*',
    excerpt: null,
    tagIds: [tag],
    custom: { rating: null, cookId },
  });
  await change('post', 'Update', { id, title: 'Live' });
  await server.prisma.pendingChange.update({ where: { id: databaseId(id) }, data: { problem: 'It failed.' } });
  const recipe = await publish('recipe', { title: 'Soup' });
  await change('recipe', 'DraftSave', { id: recipe, slug: 'stew', method: '*Stir*', relatedIds: [recipe] });
  await change('recipe', 'DraftPublish', { id: recipe, at: '2999-01-01T00:00:00Z' });

  const admin = await seedUser(server, { isAdmin: true });
  const pending = 'pendingChanges { publishAt fields conflicts problem }';
  const look = async (slug: string, headers = {}) =>
    (
      await admin.send(
        `{ publication(slug: "${slug}") {
      posts { nodes { title html markdown excerpt tags { nodes { name } } custom { rating cook { name } } ${pending} } }
      recipes { nodes { slug method { html } related { nodes { slug } } ${pending} } } } }`,
        {},
        headers,
      )
    ).data.publication;
  const { path, load } = await exported(site.slug);
  const copy = unique('copy');
  for (let round = 0; round < 2; round++) {
    expect((await load(copy)).warnings).toEqual([]);
    for (const headers of [{}, IN_DRAFT]) expect(await look(copy, headers)).toEqual(await look(site.slug, headers));
  }
  expect((await look(copy, IN_DRAFT)).posts.nodes).toMatchObject([
    { title: 'Two', pendingChanges: { conflicts: ['title'], problem: 'It failed.' } },
  ]);

  const edited = readFileSync(path, 'utf8')
    .replace('<em>New</em>', '<script>1</script>')
    .replace('"title":"Two"', '"canonicalUrl":"javascript:1"');
  writeFileSync(path, edited);
  const other = unique('copy');
  expect(JSON.stringify((await load(other)).warnings)).toContain('canonicalUrl');
  expect((await look(other, IN_DRAFT)).posts.nodes[0].html).toBe('<p></p>');
});

it('an import can bring only what is missing', async () => {
  const { site, publish, draft, change, owner, read, publicationId } = await seedDesk(server);
  const tagIds = [await draft('tag', { name: 'Kept' }), await draft('tag', { name: 'Gone' })];
  const kept = await publish('post', { title: 'Kept', markdown: 'Old' });
  const gone = await publish('post', { title: 'Gone', markdown: 'Old', tagIds });
  const recipe = await publish('recipe', { title: 'Soup', storyId: kept });
  for (const id of [kept, gone]) await change('post', 'DraftSave', { id, seoTitle: 'Pending' });
  const { load } = await exported(site.slug);

  await change('post', 'DraftDiscard', { id: kept });
  await change('post', 'Update', { id: kept, markdown: 'New', slug: 'moved' });
  await change('tag', 'Update', { id: tagIds[0], name: 'Renamed' });
  await mutate(owner, 'publicationUpdate', { id: publicationId, title: 'Retitled' });
  for (const [noun, id] of [
    ['post', gone],
    ['tag', tagIds[1]],
    ['recipe', recipe],
  ])
    await mutate(owner, `${noun}Delete`, { id });
  expect((await load(site.slug, { onlyMissing: true })).posts).toEqual({ created: 1, updated: 0, unchanged: 1 });
  const selection =
    'title recipe(slug: "soup") { story { id } } posts { nodes { slug markdown hasPendingChanges tags { nodes { name } } } }';
  expect(await read(selection, owner)).toEqual({
    title: 'Retitled',
    recipe: { story: { id: kept } },
    posts: {
      nodes: [
        {
          slug: 'gone',
          markdown: 'Old',
          hasPendingChanges: true,
          tags: { nodes: [{ name: 'Renamed' }, { name: 'Gone' }] },
        },
        { slug: 'moved', markdown: 'New', hasPendingChanges: false, tags: { nodes: [] } },
      ],
    },
  });
});

it('an import of its own export keeps the links to what is in the trash', async () => {
  const { site, publish, draft, change, owner, read, drafted, publicationId } = await seedDesk(server);
  const [story, tag] = [await publish('post', { title: 'Story', markdown: '' }), await draft('tag', { name: 'Tag' })];
  const other = await publish('post', { title: 'Other', markdown: '' });
  await publish('recipe', { title: 'Soup', storyId: story, body: [{ seeAlso: { storiesIds: [story, other] } }] });
  await change('recipe', 'DraftSave', { id: await publish('recipe', { title: 'Stew' }), storyId: story, minutes: 5 });
  await change('post', 'DraftSave', { id: other, tagIds: [tag] });
  const items = [{ targetId: story, children: [{ targetId: other }] }];
  await mutate(owner, 'menuCreate', { publicationId, name: 'Main', slug: 'main', items });
  const selection = `menu(slug: "main") { items { url children { url } } } post(slug: "other") { tags { nodes { name } } }
    recipes { nodes { story { id } body { ... on RecipeBodySeeAlso { stories { id } } } } }`;
  const before = [await read(selection), await drafted(selection)];

  await mutate(owner, 'postDelete', { id: story });
  await mutate(owner, 'tagDelete', { id: tag });
  const report = await (await exported(site.slug)).load(site.slug);
  expect([report.warnings, report.entries.Recipe?.updated, report.menus.updated]).toEqual([[], 0, 0]);
  await change('post', 'Restore', { id: story });
  await change('tag', 'Restore', { id: tag });
  expect([await read(selection), await drafted(selection)]).toEqual(before);
});

it.each(['en', 'de'])(
  'an import of what is missing names its copy of the %s post, and relinks no other',
  async (slug) => {
    const { site, publish, owner, read } = await seedDesk(server);
    const ids: Record<string, string> = {};
    for (const language of ['en', 'de', 'fr'])
      ids[language] = await publish('post', { title: language, markdown: '', language, translationOfId: ids.en });
    const { load } = await exported(site.slug);
    await mutate(owner, 'postDelete', { id: ids[slug] });
    const report = await load(site.slug, { onlyMissing: true });
    expect(report.posts).toEqual({ created: 1, updated: 0, unchanged: 2 });
    expect(JSON.stringify(report.warnings)).toMatch(new RegExp(`Is in the trash.*Post ${slug}`));
    expect((await read('post(slug: "fr") { translations { slug } }')).post.translations).toEqual([
      { slug: 'de' },
      { slug: 'en' },
    ]);
  },
);
