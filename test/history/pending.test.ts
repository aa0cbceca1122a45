import { describe, expect, it } from 'vitest';
import { bearer } from '../support/auth.js';
import { codesOf } from '../support/server.js';
import { MINUTE, mutate } from '../writing/support.js';
import { IN_DRAFT, seedDesk, useHistoryServer } from './support.js';

const { server, clock, runJob } = useHistoryServer();

const SITE = `
  posts(orderBy: { field: TITLE, direction: ASC }) { totalCount nodes {
    id slug path title html excerpt publishedAt author { name } tags { nodes { name } }
    custom { subtitle bonus { html } cook { name } } } }
  pages: posts(filter: { kind: PAGE }) { totalCount }
  subtitled: posts(filter: { custom: { subtitle: { eq: "New" } } }) { totalCount }
  tag(slug: "new") { postCount posts { totalCount nodes { title } } }
  old: tag(slug: "old") { postCount }
  byNewSlug: post(slug: "new") { title }
  byOldSlug: post(slug: "alpha") { title }
  cook(slug: "new") { posts { totalCount } }`;

async function seedChangedPost() {
  const desk = await seedDesk(server);
  const { draft, publish, change, read } = desk;
  const [oldTag, newTag] = [await draft('tag', { name: 'Old' }), await draft('tag', { name: 'New' })];
  const [authorId, cookId] = [await draft('author', { name: 'New' }), await publish('cook', { name: 'New' })];
  await publish('post', { title: 'Middle', markdown: 'Text', tagIds: [oldTag] });
  const id = await publish('post', { title: 'Alpha', markdown: 'Old', tagIds: [oldTag], custom: { subtitle: 'Old' } });
  const watched = `${SITE} post(slug: "alpha") { version updatedAt } events { totalCount } found: posts(filter: { search: "zulu" }) { totalCount }`;
  const before = await read(watched);
  const custom = { subtitle: 'New', bonus: '*New*', cookId };
  await change('post', 'DraftSave', { id, title: 'Zulu', slug: 'new', markdown: '*New*', tagIds: [newTag] });
  await change('post', 'DraftSave', { id, authorIds: [authorId], custom });
  return { ...desk, id, watched, before };
}

describe('pending changes', () => {
  it('show nowhere but in the draft view, which shows what readers get once they are live', async () => {
    const { id, read, drafted, change, node, watched, before, member } = await seedChangedPost();
    expect(await read(watched)).toEqual(before);
    for (const client of [server, await member('READER'), await member('AUTHOR')]) {
      expect(await drafted(SITE, client)).toEqual(await read(SITE, client));
      expect(await node(id, 'Post', 'hasPendingChanges pendingChanges { fields }', client)).toEqual({
        hasPendingChanges: null,
        pendingChanges: null,
      });
    }
    expect((await node(id, 'Post', 'pendingChanges { version fields }')).pendingChanges).toEqual({
      version: 2,
      fields: [
        'slug',
        'title',
        'markdown',
        'html',
        'tagIds',
        'authorIds',
        'custom.subtitle',
        'custom.bonus',
        'custom.cookId',
      ],
    });

    const view = await drafted(SITE);
    expect(view.posts.nodes[1]).toMatchObject({
      id,
      title: 'Zulu',
      author: { name: 'New' },
      publishedAt: before.posts.nodes[0].publishedAt,
    });
    await change('post', 'DraftPublish', { id });
    expect(await read(SITE)).toEqual(view);
    expect(await node(id, 'Post', 'hasPendingChanges')).toEqual({ hasPendingChanges: false });
  });

  it('work the same for an entry, its counts and the reverse of its references', async () => {
    const { publish, change, read, drafted, owner } = await seedDesk(server);
    const other = await publish('recipe', { title: 'Other', minutes: 20 });
    const id = await publish('recipe', { title: 'Soup', minutes: 10, price: 3 });
    const selection = `recipes(orderBy: { field: MINUTES, direction: ASC }) { totalCount nodes {
      slug title minutes price method { html } related { nodes { title } } relatedTo { nodes { title } } } }`;
    const before = await read(selection);
    await change('recipe', 'DraftSave', {
      id,
      slug: 'stew',
      time: 30,
      price: null,
      method: '*Stir*',
      relatedIds: [other],
    });
    expect(await read(selection)).toEqual(before);
    const view = await drafted(selection);
    expect(view.recipes.nodes).toMatchObject([
      { relatedTo: { nodes: [{ title: 'Soup' }] } },
      { slug: 'stew', minutes: 30, price: null },
    ]);
    await change('recipe', 'DraftPublish', { id });
    expect(await read(selection, owner)).toEqual(view);
  });

  it('show to a preview token, of its own post or entry only, and are never cached', async () => {
    const { id, owner, read, query, publish, draft, change } = await seedChangedPost();
    const previewOf = async (input: object) =>
      server.with(bearer((await mutate(owner, 'previewTokenCreate', input, 'token')).token));
    const recipe = await publish('recipe', { title: 'Soup', cost: 1 });
    await change('recipe', 'DraftSave', { id: recipe, title: 'Stew' });
    const selection = 'post(slug: "alpha") { title tags { nodes { name } } } recipe(slug: "soup") { title }';
    const preview = await previewOf({ postId: id });
    expect(await read(selection, preview)).toEqual({
      post: { title: 'Zulu', tags: { nodes: [{ name: 'New' }] } },
      recipe: { title: 'Soup' },
    });
    expect(await read(selection, await previewOf({ id: recipe }))).toMatchObject({
      post: { title: 'Alpha' },
      recipe: { title: 'Stew' },
    });
    const note = await previewOf({ id: await draft('supplierNote', { text: 'Hush' }) });
    expect(await read('supplierNote(slug: "hush") { text }', note)).toEqual({ supplierNote: { text: 'Hush' } });
    expect(codesOf(await preview.send(query('post(slug: "alpha") { revisions { totalCount } }')))).toEqual([
      'UNAUTHENTICATED',
    ]);

    const url = `${server.url}?query=${encodeURIComponent(query(selection))}`;
    const answer = await fetch(url, { headers: { ...owner.headers, ...IN_DRAFT } });
    expect([answer.headers.get('cache-control'), await answer.text()]).toEqual([
      'private, no-store',
      expect.stringContaining('Zulu'),
    ]);
    expect(await (await fetch(url, { headers: IN_DRAFT })).text()).not.toContain('Zulu');
    expect(codesOf(await owner.send(query('id'), {}, { 'Catchword-View': 'drafts' }))).toEqual(['BAD_REQUEST']);
  });

  it('open no closed body by a pending visibility', async () => {
    const { owner, publish, change, drafted } = await seedDesk(server);
    const key = await owner.key({ scopes: ['drafts:read'] });
    const closed = await publish('post', { title: 'Closed', markdown: 'Secret', visibility: 'MEMBERS' });
    await change('post', 'DraftSave', { id: closed, visibility: 'PUBLIC' });
    const open = await publish('post', { title: 'Open', markdown: 'Text' });
    const preview = server.with(bearer((await mutate(key, 'previewTokenCreate', { id: open }, 'token')).token));
    await change('post', 'DraftSave', { id: open, visibility: 'MEMBERS', markdown: 'Secret' });
    expect(
      JSON.stringify(await drafted('posts { nodes { html revisions { nodes { values { value } } } } }', key)),
    ).not.toContain('Secret');
    expect((await preview.send('{ __typename }')).status).toBe(401);
  });

  it('keep a live update of another field, and replace one of their own only when told to', async () => {
    const { publish, change, node, refusal } = await seedDesk(server);
    const id = await publish('post', { title: 'One', markdown: 'Text' });
    await change('post', 'DraftSave', { id, title: 'Pending', seoTitle: 'Same' });
    await change('post', 'Update', { id, title: 'Live', seoTitle: 'Same', markdown: 'Mended' });
    await change('post', 'DraftSave', { id, title: 'Pending again' });
    expect(await refusal('postDraftPublish', { id })).toMatchObject({ code: 'CONFLICT', fields: ['title'] });
    expect(await node(id, 'Post', 'pendingChanges { conflicts }')).toEqual({
      pendingChanges: { conflicts: ['title'] },
    });
    expect(await refusal('postDraftSave', { id, title: 'X', expectedPendingVersion: 1 })).toMatchObject({
      currentPendingVersion: 2,
    });
    await change('post', 'DraftPublish', { id, overwrite: true });
    expect(await node(id, 'Post', 'title markdown')).toEqual({ title: 'Pending again', markdown: 'Mended' });
  });

  it('pass the rules of an update, and are checked again when they go live', async () => {
    const { publish, draft, change, refusal, owner, node, site, drafted } = await seedDesk(server);
    const [id, other] = [
      await publish('recipe', { title: 'One' }),
      await publish('recipe', { title: 'Two', code: 'B2' }),
    ];
    const pathsOf = async (name: string, input: object) => (await refusal(name, { id, ...input })).paths;
    expect(await pathsOf('recipeDraftSave', { title: null, minutes: 0 })).toEqual(['input.title', 'input.minutes']);
    expect(await pathsOf('recipeDraftSave', { slug: 'two' })).toEqual(['input.slug']);
    expect(await pathsOf('recipeDraftSave', { code: 'B2' })).toEqual(['input.code']);
    const writer = await owner.key({ scopes: ['recipes:write'] });
    expect(await refusal('recipeDraftSave', { id, isFeatured: true }, writer)).toMatchObject({ scope: 'posts:pin' });

    const storyId = await publish('post', { title: 'Story', markdown: '' });
    await change('recipe', 'DraftSave', { id, slug: 'three', code: 'C3', storyId });
    await change('recipe', 'Update', { id: other, slug: 'three', code: 'C3' });
    await mutate(owner, 'postDelete', { id: storyId });
    expect(await pathsOf('recipeDraftPublish', {})).toEqual(['input.storyId']);
    await change('recipe', 'DraftSave', { id, storyId: null });
    expect(await pathsOf('recipeDraftPublish', {})).toEqual(['input.code']);
    await change('recipe', 'DraftSave', { id, code: null });
    expect(await pathsOf('recipeDraftPublish', {})).toEqual(['input.slug']);

    const [gone, kept] = [await draft('tag', { name: 'Gone' }), await draft('tag', { name: 'Kept' })];
    const post = await publish('post', { title: 'Post', markdown: '' });
    await change('post', 'DraftSave', { id: post, tagIds: [gone, kept], slug: 'taken' });
    await mutate(owner, 'tagDelete', { id: gone });
    expect((await refusal('postDraftSave', { id: post, tagIds: [gone] })).paths).toEqual(['input.tagIds.0']);
    const rival = await site.post({ slug: 'taken' });
    expect((await drafted('post(slug: "taken") { slug }')).post).toEqual({ slug: 'taken' });
    await server.prisma.post.delete({ where: { id: rival.id } });
    await change('post', 'DraftPublish', { id: post });
    expect(await node(post, 'Post', 'tags { nodes { name } }')).toEqual({ tags: { nodes: [{ name: 'Kept' }] } });
  });

  it('keep an HTML body that is sent back, and end when they equal what is live', async () => {
    const { publish, change, node } = await seedDesk(server);
    const id = await publish('post', { title: 'One', markdown: '*Text*' });
    const { html } = await node(id, 'Post', 'html');
    await change('post', 'DraftSave', { id, html: '<p>Other</p>' });
    await change('post', 'DraftSave', { id, html });
    expect(await node(id, 'Post', 'hasPendingChanges')).toEqual({ hasPendingChanges: false });
  });

  it('go live at their time, or else stay with the reason', async () => {
    const { publish, change, node } = await seedDesk(server);
    const ids = [];
    for (const title of ['Clashes', 'Goes', 'Unscheduled']) {
      const id = await publish('post', { title, markdown: '' });
      await change('post', 'DraftSave', { id, title: 'New' });
      await change('post', 'DraftPublish', { id, at: new Date(Date.now() + MINUTE) });
      ids.push(id);
    }
    await change('post', 'Update', { id: ids[0], title: 'Live' });
    await change('post', 'DraftUnschedule', { id: ids[2] });
    await runJob('posts.publish_due_changes');
    expect(await node(ids[1]!, 'Post', 'title')).toEqual({ title: 'Goes' });
    await clock.ahead(2 * MINUTE, () => runJob('posts.publish_due_changes'));
    expect(await Promise.all(ids.map((id) => node(id, 'Post', 'title pendingChanges { publishAt problem }')))).toEqual([
      { title: 'Live', pendingChanges: { publishAt: null, problem: expect.stringContaining('update of title') } },
      { title: 'New', pendingChanges: null },
      { title: 'Unscheduled', pendingChanges: { publishAt: null, problem: null } },
    ]);
  });
});

it('a publication can reserve all that is live for those who may publish', async () => {
  const { owner, publicationId, publish, draft, change, refusal } = await seedDesk(server);
  const writer = await owner.key({ scopes: ['posts:write', 'tags:write', 'recipes:write'] });
  const tag = await draft('tag', { name: 'Tag' });
  const [id, trashed] = [
    await publish('post', { title: 'A', markdown: '', tagIds: [tag] }),
    await publish('post', { title: 'B', markdown: '' }),
  ];
  await mutate(writer, 'postDelete', { id: trashed });
  await mutate(owner, 'publicationUpdate', { id: publicationId, protectsLive: true });
  await mutate(writer, 'postUpdate', { id: await draft('post', { title: 'C', markdown: '' }), title: 'D' });
  await mutate(writer, 'postDraftSave', { id, title: 'Pending' });
  await change('post', 'DraftPublish', { id, at: new Date(Date.now() + 60 * MINUTE) });
  const refused = {
    postUpdate: { id, title: 'X' },
    postDelete: { id },
    postDraftSave: { id, title: 'Slipped into the schedule' },
    postDraftDiscard: { id },
    postRestore: { id: trashed },
    tagUpdate: { id: tag, name: 'X' },
    tagDelete: { id: tag },
    recipeUpdate: { id: await publish('recipe', { title: 'Soup' }), title: 'X' },
  };
  for (const [name, input] of Object.entries(refused)) {
    expect(await refusal(name, input, writer), name).toMatchObject({
      code: 'FORBIDDEN',
      scope: expect.stringMatching(/:publish$/),
    });
  }
});

it.each([
  ['post', '', { markdown: '' }, { slug: 'loaf' }, false],
  ['post', '', { markdown: '' }, { path: '/loaf', markdown: 'New' }, true],
  ['recipe', '/recipe', {}, { slug: 'loaf', minutes: 5 }, true],
])(
  'the draft view foresees the redirect and isOutdated of a %s (%#)',
  async (noun, prefix, rest, changes, isOutdated) => {
    const { publish, change, drafted, read, owner, member } = await seedDesk(server);
    const id = await publish(noun, { title: 'Bread', ...rest });
    await publish(noun, { title: 'Brot', ...rest, language: 'de', translationOfId: id });
    // This leaves a redirect at the live path, which the new one replaces.
    for (const slug of ['bun', 'bread']) await change(noun, 'Update', { id, slug });
    const selection = `byPath(path: "${prefix}/bread") { path isMoved } brot: ${noun}(slug: "brot") { isOutdated }
    redirects { totalCount }`;
    const before = await read(selection);
    await change(noun, 'DraftSave', { id, ...changes });
    expect(await drafted(selection, await member('AUTHOR'))).toEqual(before);
    const foreseen = await drafted(selection);
    expect(foreseen).toMatchObject({ byPath: { path: `${prefix}/loaf`, isMoved: true }, brot: { isOutdated } });
    const preview = server.with(bearer((await mutate(owner, 'previewTokenCreate', { id }, 'token')).token));
    expect(await read(selection, preview)).toEqual(foreseen);
    await change(noun, 'DraftPublish', { id });
    expect(await read(selection)).toEqual(foreseen);
  },
);
