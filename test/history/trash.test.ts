import { describe, expect, it, onTestFinished } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { DAY, databaseId, mutate } from '../writing/support.js';
import { seedDesk, useHistoryServer } from './support.js';

const { server, clock, runJob } = useHistoryServer();

const names = (list: any) => list.nodes.map((node: any) => node.name ?? node.title);

describe('the trash', () => {
  it('gives a post back with its id, owner, links, comments, former slugs, revisions and pending changes', async () => {
    const { draft, publish, change, read, owner, member, publicationId } = await seedDesk(server);
    const author = await member('AUTHOR');
    const links = {
      tagIds: [await draft('tag', { name: 'B' }), await draft('tag', { name: 'A' })],
      authorIds: [await draft('author', { name: 'C' })],
    };
    const custom = { cookId: await publish('cook', { name: 'Cook' }), bonus: 'More' };
    const { id } = (
      await mutate(
        author,
        'postCreate',
        { publicationId, title: 'Old', markdown: 'Needle', ...links, custom },
        'post { id }',
      )
    ).post;
    await change('post', 'Publish', { id });
    await change('post', 'Update', { id, slug: 'new' });
    await change('post', 'DraftSave', { id, title: 'Pending' });
    const { comment } = await mutate(owner, 'commentCreate', { postId: id, text: 'First' }, 'comment { id }');
    await mutate(owner, 'commentCreate', { postId: id, parentId: comment.id, text: 'Reply' });
    await publish('recipe', { title: 'Soup', storyId: id });
    const selection = `posts { totalCount } found: posts(filter: { search: "needle" }) { totalCount } tag(slug: "a") { postCount }
      recipe(slug: "soup") { story { id } } byPath(path: "/old") { path }
      post(slug: "old") { id slug html publishedAt viewerCanEdit hasPendingChanges author { name } tags { nodes { name } }
        custom { bonus { html } cook { name } } comments { nodes { id html replies { nodes { id html } } } } }`;
    const before = await read(selection, author);
    expect(before.post).toMatchObject({
      viewerCanEdit: true,
      hasPendingChanges: true,
      comments: { nodes: [{ replies: { nodes: [{}] } }, {}] },
    });

    await mutate(author, 'postDelete', { id });
    expect(await read(selection, author)).toEqual({
      posts: { totalCount: 0 },
      found: { totalCount: 0 },
      tag: { postCount: 0 },
      recipe: { story: null },
      byPath: null,
      post: null,
    });
    expect((await read('trash { nodes { subjectId type title slug actorId } }', author)).trash.nodes).toEqual([
      { subjectId: id, type: 'Post', title: 'Old', slug: 'new', actorId: encodeGlobalId('User', author.id) },
    ]);
    await mutate(author, 'postRestore', { id });
    expect(await read(selection, author)).toEqual(before);
    const after = await read(
      'trash { totalCount } events(last: 3) { nodes { type subjectVersion } } post(slug: "new") { revisions { totalCount } }',
      owner,
    );
    expect(after).toEqual({
      trash: { totalCount: 0 },
      events: {
        nodes: [
          { type: 'POST_DELETED', subjectVersion: 4 },
          { type: 'POST_CREATED', subjectVersion: 5 },
          { type: 'POST_PUBLISHED', subjectVersion: 5 },
        ],
      },
      post: { revisions: { totalCount: 5 } },
    });
  });

  it.each([
    ['tag', 'post', 'tag', 'post'],
    ['tag', 'post', 'post', 'tag'],
    ['post', 'tag', 'tag', 'post'],
    ['post', 'tag', 'post', 'tag'],
  ])('keeps a link when a %s and then a %s are deleted, and the %s comes back before the %s', async (...nouns) => {
    const { draft, publish, read, owner } = await seedDesk(server);
    const tag = await draft('tag', { name: 'Tag' });
    const ids: any = { tag, post: await publish('post', { title: 'Post', markdown: '', tagIds: [tag] }) };
    for (const [step, noun] of nouns.entries())
      await mutate(owner, noun + (step < 2 ? 'Delete' : 'Restore'), { id: ids[noun] });
    expect(await read('tag(slug: "tag") { postCount posts { nodes { title } } }')).toEqual({
      tag: { postCount: 1, posts: { nodes: [{ title: 'Post' }] } },
    });
  });

  it('frees a slug, and names each clash at a restore', async () => {
    const { publish, draft, change, refusal, owner, read, node } = await seedDesk(server);
    const cookId = await publish('cook', { name: 'Cook' });
    const id = await publish('recipe', { title: 'Soup', code: 'A1', cookId });
    const home = await draft('homePage');
    await mutate(owner, 'recipeDelete', { id });
    await mutate(owner, 'homePageDelete', { id: home });
    expect(names((await read('trash(type: "Recipe") { nodes { title } }', owner)).trash)).toEqual(['Soup']);
    const rival = await publish('recipe', { title: 'Soup', code: 'A1' });
    expect(await refusal('recipeRestore', { id })).toMatchObject({ code: 'CONFLICT', fields: ['code'] });
    await change('recipe', 'Update', { id: rival, code: null });
    expect(await refusal('recipeRestore', { id })).toMatchObject({
      code: 'CONFLICT',
      paths: ['input.slug'],
      message: expect.stringContaining('"soup"'),
    });
    await change('recipe', 'Restore', { id, slug: 'broth' });
    expect(await node(id, 'Recipe', 'slug code')).toEqual({ slug: 'broth', code: 'A1' });
    expect(await refusal('cookDelete', { id: cookId })).toMatchObject({ fields: ['Recipe.cook'] });
    await draft('homePage', { slug: 'another' });
    expect(await refusal('homePageRestore', { id: home })).toMatchObject({ code: 'CONFLICT' });
  });

  it('names a path that has been taken', async () => {
    const { publish, refusal, owner } = await seedDesk(server);
    const id = await publish('recipe', { title: 'Soup', path: '/lunch' });
    await mutate(owner, 'recipeDelete', { id });
    await publish('recipe', { title: 'Stew', path: '/lunch' });
    expect(await refusal('recipeRestore', { id })).toMatchObject({
      code: 'CONFLICT',
      fields: ['path'],
      paths: undefined,
    });
  });

  it.each([
    ['Restore', { name: 'Cook' }],
    ['Purge', null],
  ])('holds an entry back while a target that it needs is in the trash, until cook%s', async (verb, cook) => {
    const { publish, refusal, change, owner, node } = await seedDesk(server);
    const [cookId, storyId] = [
      await publish('cook', { name: 'Cook' }),
      await publish('post', { title: 'T', markdown: '' }),
    ];
    const id = await publish('recipe', { title: 'Soup', cookId, storyId });
    await mutate(owner, 'recipeDelete', { id });
    await mutate(owner, 'cookDelete', { id: cookId });
    await mutate(owner, 'postDelete', { id: storyId });
    expect(await refusal('recipeRestore', { id })).toMatchObject({ code: 'CONFLICT', fields: ['cookId'] });
    await mutate(owner, `cook${verb}`, { id: cookId });
    await change('recipe', 'Restore', { id });
    expect(await node(id, 'Recipe', 'cook { name } story { id }')).toEqual({ cook, story: null });
  });

  it('lists nothing to a key that may only write, which can still restore by id', async () => {
    const { publish, owner, read, node } = await seedDesk(server);
    const id = await publish('post', { title: 'T', markdown: '' });
    const writer = await owner.key({ scopes: ['posts:write'] });
    await mutate(writer, 'postDelete', { id });
    expect(await read('trash { totalCount }', writer)).toEqual({ trash: { totalCount: 0 } });
    await mutate(writer, 'postRestore', { id });
    expect(await node(id, 'Post', 'title')).toEqual({ title: 'T' });
  });

  it('puts pages below a restored one again, unless that would close a circle', async () => {
    const { publish, change, node, owner } = await seedDesk(server);
    const page = (title: string) => publish('post', { title, markdown: '', kind: 'PAGE' });
    const [top, middle, low, other] = [await page('Top'), await page('Middle'), await page('Low'), await page('Other')];
    for (const [id, parentId] of [
      [middle, top],
      [low, middle],
      [other, middle],
    ])
      await change('post', 'Move', { id, parentId });
    await mutate(owner, 'postDelete', { id: middle });
    await change('post', 'Move', { id: top, parentId: low });
    await change('post', 'Restore', { id: middle });
    expect(await node(other, 'Post', 'path')).toEqual({ path: '/low/top/middle/other' });
    expect(await node(low, 'Post', 'parent { id }')).toEqual({ parent: null });
  });

  it('survives a change of the tables, and the end of the owner’s account', async () => {
    const { member, publicationId, owner, change, node } = await seedDesk(server);
    const author = await member('AUTHOR');
    const { id } = (await mutate(author, 'postCreate', { publicationId, title: 'T', markdown: '' }, 'post { id }'))
      .post;
    const run = (text: string) => server.platform.db.pool.query(text);
    await run(`ALTER TABLE posts ADD older text; CREATE TABLE likes (post_id uuid REFERENCES posts ON DELETE CASCADE);
      INSERT INTO likes VALUES ('${databaseId(id)}')`);
    onTestFinished(async () => void (await run('DROP TABLE likes; ALTER TABLE posts DROP newer')));
    await mutate(owner, 'postDelete', { id });
    await run('ALTER TABLE posts DROP older, ADD newer int NOT NULL DEFAULT 1');
    await server.prisma.user.delete({ where: { id: author.id } });
    await change('post', 'Restore', { id });
    expect([await node(id, 'Post', 'title'), (await run('TABLE likes')).rowCount]).toEqual([{ title: 'T' }, 1]);
  });

  it('is purged at once or after 30 days, with revisions and pending changes', async () => {
    const { draft, change, owner, refusal, site } = await seedDesk(server);
    const ids = [await draft('post', { title: 'A', markdown: '' }), await draft('post', { title: 'B', markdown: '' })];
    expect(await refusal('postPurge', { id: ids[0] })).toMatchObject({ code: 'NOT_FOUND' });
    for (const id of ids) {
      await change('post', 'DraftSave', { id, title: 'Pending' });
      await mutate(owner, 'postDelete', { id });
    }
    const where = { publicationId: site.id };
    const { trashItem, revision, pendingChange } = server.prisma;
    const left = () =>
      Promise.all([trashItem.count({ where }), revision.count({ where }), pendingChange.count({ where })]);
    await mutate(owner, 'postPurge', { id: ids[0] });
    await clock.ahead(29 * DAY, () => runJob('trash.purge'));
    expect(await left()).toEqual([1, 2, 1]);
    await clock.ahead(31 * DAY, () => runJob('trash.purge'));
    expect(await left()).toEqual([0, 0, 0]);
  });
});
