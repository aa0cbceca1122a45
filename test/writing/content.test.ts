import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { seedMember, seedUser } from '../support/auth.js';
import { unique } from '../support/seed.js';
import { type Answer, codesOf, issuePathsOf, useServer } from '../support/server.js';
import { attempt, databaseId, mutate, seedSite } from './support.js';

const server = useServer();

const times = <Value>(count: number, make: (index: number) => Promise<Value>) =>
  Promise.all(Array.from({ length: count }, (_, index) => make(index)));
const outcomesOf = (answers: Answer[]) => answers.map((answer) => codesOf(answer)[0] ?? 'done').sort();

describe('a post', () => {
  it('goes from draft to published to draft to gone, with an event for each step', async () => {
    const site = await seedSite(server);
    const input = {
      publicationId: site.publicationId,
      title: ' Héllo, World! ',
      markdown: '*Hi* <script>x()</script>',
    };
    const fields = 'post { id slug title status html version publishedAt } edge { cursor node { id } }';
    const { post, edge } = await mutate(site.owner, 'postCreate', input, fields);
    const { id } = post;
    expect(post).toMatchObject({ slug: 'héllo-world', title: 'Héllo, World!', status: 'DRAFT', version: 1 });
    expect(post.html).toContain('<em>Hi</em>');
    expect(post.html).not.toContain('<script');
    expect((await site.read('posts(filter: { status: DRAFT }) { edges { cursor node { id } } }')).posts.edges).toEqual([
      edge,
    ]);

    const listed = async () => (await site.read('posts { totalCount nodes { id } }', server)).posts;
    const step = async (name: string) => (await mutate(site.owner, name, { id }, 'post { status version }')).post;
    expect(await step('postPublish')).toEqual({ status: 'PUBLISHED', version: 2 });
    expect(await step('postPublish')).toEqual({ status: 'PUBLISHED', version: 2 });
    expect(await listed()).toEqual({ totalCount: 1, nodes: [{ id }] });
    expect(await step('postUnpublish')).toEqual({ status: 'DRAFT', version: 3 });
    expect(await listed()).toEqual({ totalCount: 0, nodes: [] });
    expect(await mutate(site.owner, 'postDelete', { id }, 'deletedId')).toEqual({ deletedId: id });
    expect(codesOf(await attempt(site.owner, 'postDelete', { id }))).toEqual(['NOT_FOUND']);
    expect(await site.eventTypes()).toEqual(['post.created', 'post.published', 'post.unpublished', 'post.deleted']);
  });

  it('is backdated or scheduled by `at`, in any zone', async () => {
    const site = await seedSite(server);
    const { id } = await site.draft();
    const publish = async (at: string) =>
      (await mutate(site.owner, 'postPublish', { id, at }, 'post { status publishedAt }')).post;
    expect(await publish('2020-01-01T09:00:00+09:00')).toEqual({
      status: 'PUBLISHED',
      publishedAt: '2020-01-01T00:00:00.000Z',
    });
    expect(await publish('2999-01-01T00:00:00Z')).toEqual({
      status: 'SCHEDULED',
      publishedAt: '2999-01-01T00:00:00.000Z',
    });
    expect(await site.read('post(slug: "hello") { id }', server)).toEqual({ post: null });
    expect(issuePathsOf(await attempt(site.owner, 'postPublish', { id, at: '2020-02-30T00:00:00Z' }))).toEqual([
      'input.at',
    ]);
  });

  it('keeps what an update leaves out, clears what it sets to null, and replaces lists', async () => {
    const site = await seedSite(server);
    const tagIds = [await site.tag('Red'), await site.tag('Blue')].map(({ id }) => encodeGlobalId('Tag', id));
    const { id } = await site.draft({ excerpt: 'Mine', seoTitle: 'Kept', tagIds });
    const update = async (input: object) =>
      (
        await mutate(
          site.owner,
          'postUpdate',
          { id, ...input },
          'post { title excerpt seoTitle tags { nodes { name } } }',
        )
      ).post;
    expect(await update({ excerpt: null, markdown: 'New body' })).toEqual({
      title: 'Hello',
      excerpt: 'New body',
      seoTitle: 'Kept',
      tags: { nodes: [{ name: 'Red' }, { name: 'Blue' }] },
    });
    expect((await update({ tagIds: tagIds.toReversed() })).tags.nodes).toEqual([{ name: 'Blue' }, { name: 'Red' }]);
    expect((await update({ tagIds: null })).tags.nodes).toEqual([]);
    const cleared = await attempt(site.owner, 'postUpdate', { id, title: null, markdown: null });
    expect(issuePathsOf(cleared)).toEqual(['input.title', 'input.markdown']);
  });

  it('names every problem of an input at once', async () => {
    const site = await seedSite(server);
    const answer = await attempt(site.owner, 'postCreate', {
      publicationId: site.owner.globalId,
      title: 'Two\nlines',
      markdown: 'a\0b',
      slug: 'no/slash',
      coverImageUrl: '//example.com/a.png',
      canonicalUrl: 'javascript:void(0)',
      tagIds: ['nonsense'],
    });
    expect(codesOf(answer)).toEqual(['BAD_USER_INPUT']);
    expect(
      issuePathsOf(answer)
        .map((path) => path.replace('input.', ''))
        .sort(),
    ).toEqual(['canonicalUrl', 'coverImageUrl', 'markdown', 'publicationId', 'slug', 'tagIds.0', 'title']);
  });

  it.each(['status', 'ownerId', 'publicationId', 'version'])('takes no %s in an update', async (field) => {
    const site = await seedSite(server);
    const { id } = await site.draft();
    const answer = await attempt(site.owner, 'postUpdate', { id, [field]: 'PUBLISHED' });
    expect([answer.status, ...codesOf(answer)]).toEqual([400, 'BAD_USER_INPUT']);
  });

  it("refuses another publication's tags and authors, and is then not written at all", async () => {
    const [site, other] = [await seedSite(server), await seedSite(server)];
    const answer = await attempt(site.owner, 'postCreate', {
      publicationId: site.publicationId,
      title: 'Hello',
      markdown: '',
      tagIds: [encodeGlobalId('Tag', (await other.tag('Theirs')).id)],
      authorIds: [encodeGlobalId('Author', (await other.author('Them')).id)],
    });
    expect(issuePathsOf(answer)).toEqual(['input.tagIds.0', 'input.authorIds.0']);
    expect(await server.prisma.post.count({ where: { publicationId: site.id } })).toBe(0);
    expect(await site.eventTypes()).toEqual([]);
  });

  it('takes one of several updates that expect the same version', async () => {
    const site = await seedSite(server);
    const { id } = await site.draft();
    const answers = await times(4, (index) =>
      attempt(site.owner, 'postUpdate', { id, expectedVersion: 1, title: `Take ${index}` }),
    );
    expect(outcomesOf(answers)).toEqual(['CONFLICT', 'CONFLICT', 'CONFLICT', 'done']);
    expect(answers.find(({ errors }) => errors)!.errors![0].extensions.currentVersion).toBe(2);
    const { post } = await site.read('post(slug: "hello") { title }');
    expect(post.title).toBe(`Take ${answers.findIndex(({ errors }) => !errors)}`);
  });

  it('is shown to a key without drafts:read only when that key has just changed it', async () => {
    const site = await seedSite(server);
    const key = await site.owner.key({ scopes: ['posts:write', 'posts:publish'] });
    const { id } = await site.draft({}, 'id', key);
    const shown = async (name: string, input = {}) =>
      (await mutate(key, name, { id, ...input }, 'post { markdown version }')).post;
    expect(await key.data(`{ node(id: "${id}") { id } }`)).toEqual({ node: null });
    expect([await shown('postUnpublish'), await shown('postUpdate')]).toEqual([null, null]);
    expect(await shown('postUpdate', { excerpt: null })).toEqual({ markdown: 'Text', version: 2 });
    expect(await site.eventTypes()).toEqual(['post.created', 'post.updated']);
  });

  it('gives a MEMBERS body to no key without posts:read, whatever that key does to it', async () => {
    const site = await seedSite(server);
    const key = await site.owner.key({ scopes: ['posts:write', 'posts:publish'] });
    const { id } = await site.draft({ visibility: 'MEMBERS' });
    const steps = { postUpdate: { title: 'New' }, postPublish: { at: '2999-01-01T00:00:00Z' }, postUnpublish: {} };
    for (const [name, input] of Object.entries(steps)) {
      const { post } = await mutate(key, name, { id, ...input }, 'post { title markdown html excerpt viewerCanRead }');
      expect(post).toEqual({ title: 'New', markdown: null, html: null, excerpt: null, viewerCanRead: false });
    }
  });
});

describe('slugs', () => {
  it.each([
    ['postCreate', { title: 'A', markdown: '' }],
    ['tagCreate', { name: 'A' }],
    ['authorCreate', { name: 'A' }],
  ])('clash as CONFLICT in %s, also under a race, but not across publications', async (name, fields) => {
    const [site, other] = [await seedSite(server), await seedSite(server)];
    const create = ({ owner, publicationId }: typeof site, slug: string) =>
      attempt(owner, name, { publicationId, slug, ...fields });
    const spellings = ['café', 'CAFÉ', 'caf%C3%A9', 'cafe\u0301'];
    expect(outcomesOf(await times(4, (index) => create(site, spellings[index]!)))).toEqual([
      'CONFLICT',
      'CONFLICT',
      'CONFLICT',
      'done',
    ]);
    expect(codesOf(await create(other, 'café'))).toEqual([]);
  });

  it('are made free when none is asked for, also under a race', async () => {
    const site = await seedSite(server);
    const titles = ['Hello', 'Hello', 'Hello', 'Hello 2', 'Hello 3', 'Hello 2'];
    const made = await times(titles.length, (index) => site.draft({ title: titles[index] }));
    expect(new Set(made.map(({ slug }) => slug)).size).toBe(titles.length);
    expect((await site.draft({ title: '🎉' })).slug).toBe('untitled');
  });

  it('keep finding a post that had them, until another is published under one', async () => {
    const site = await seedSite(server);
    const { id } = await site.draft({ slug: 'first' });
    await mutate(site.owner, 'postPublish', { id });
    for (const slug of ['second', 'third']) await mutate(site.owner, 'postUpdate', { id, slug });
    const find = async (slug: string) => (await site.read(`post(slug: "${slug}") { id slug }`, server)).post;
    expect([await find('first'), await find('second')]).toEqual(Array(2).fill({ id, slug: 'third' }));
    expect((await site.draft({ title: 'First' })).slug).toBe('first-2');

    const newcomer = await site.draft({ slug: 'second' });
    expect(await find('second')).toEqual({ id, slug: 'third' });
    await mutate(site.owner, 'postPublish', { id: newcomer.id });
    expect(await find('second')).toEqual(newcomer);
    expect(codesOf(await attempt(site.owner, 'postUpdate', { id, slug: 'second' }))).toEqual(['CONFLICT']);
    await mutate(site.owner, 'postUpdate', { id, slug: 'first' });
    expect(await find('third')).toEqual({ id, slug: 'first' });
  });
});

describe.each(['tag', 'author'])('a %s', (kind) => {
  it('is created, renamed and deleted, and its posts stay', async () => {
    const site = await seedSite(server);
    const fields = `${kind} { id slug name version }`;
    const created = await mutate(
      site.owner,
      `${kind}Create`,
      { publicationId: site.publicationId, name: 'Zoë K' },
      `${fields} edge { cursor }`,
    );
    const { id } = created[kind];
    expect(created[kind]).toEqual({ id, slug: 'zoë-k', name: 'Zoë K', version: 1 });
    expect((await site.read(`${kind}s { edges { cursor } }`))[`${kind}s`].edges).toEqual([created.edge]);
    await site.draft({ [`${kind}Ids`]: [id] });

    const updated = await mutate(site.owner, `${kind}Update`, { id, name: 'Abe', expectedVersion: 1 }, fields);
    expect(updated[kind]).toEqual({ id, slug: 'zoë-k', name: 'Abe', version: 2 });
    expect(codesOf(await attempt(site.owner, `${kind}Delete`, { id, expectedVersion: 1 }))).toEqual(['CONFLICT']);
    expect(await mutate(site.owner, `${kind}Delete`, { id }, 'deletedId')).toEqual({ deletedId: id });
    expect(await site.read('post(slug: "hello") { authors { id } tags { totalCount } }')).toEqual({
      post: { authors: [], tags: { totalCount: 0 } },
    });
    expect(await site.eventTypes()).toEqual([`${kind}.created`, 'post.created', `${kind}.updated`, `${kind}.deleted`]);
  });
});

describe('a byline that is linked to a member', () => {
  it('hands them its ownerless posts, and signs their new ones', async () => {
    const site = await seedSite(server);
    const writer = await seedMember(server, site, 'AUTHOR');
    const byline = await site.author('Imported');
    await site.post({ slug: 'old', authors: [byline] });
    await site.post({ slug: 'owned', authors: [byline], ownerId: site.owner.id });
    const id = encodeGlobalId('Author', byline.id);
    const linked = await mutate(site.owner, 'authorUpdate', { id, userId: writer.globalId }, 'author { user { id } }');
    expect(linked.author.user).toEqual({ id: writer.globalId });
    expect(
      await site.read('old: post(slug: "old") { viewerCanEdit } owned: post(slug: "owned") { viewerCanEdit }', writer),
    ).toEqual({
      old: { viewerCanEdit: true },
      owned: { viewerCanEdit: false },
    });
    expect(await site.draft({}, 'authors { id }', writer)).toEqual({ authors: [{ id }] });

    const second = (userId: string) =>
      attempt(site.owner, 'authorCreate', { publicationId: site.publicationId, name: 'B', userId });
    expect(codesOf(await second(writer.globalId))).toEqual(['CONFLICT']);
    expect(issuePathsOf(await second((await seedUser(server)).globalId))).toEqual(['input.userId']);
  });
});

describe('a comment', () => {
  async function seedThread(commenting = 'USERS') {
    const site = await seedSite(server);
    await mutate(site.owner, 'publicationUpdate', { id: site.publicationId, commenting });
    return { site, postId: encodeGlobalId('Post', (await site.post()).id) };
  }

  it('waits for a moderator, stays text, and leaves its replies when it is deleted', async () => {
    const { site, postId } = await seedThread();
    const visitor = await seedUser(server, { name: 'A visitor' });
    const shown = async () =>
      (await site.read('comments(filter: { topLevel: true }) { nodes { html } }', server)).comments.nodes;
    const { comment } = await mutate(
      visitor,
      'commentCreate',
      { postId, text: '<b>Hi</b>' },
      'comment { id status authorName }',
    );
    expect(comment).toMatchObject({ status: 'PENDING', authorName: 'A visitor' });
    expect(await shown()).toEqual([]);
    await mutate(site.owner, 'commentModerate', { id: comment.id, status: 'APPROVED' });
    const reply = await mutate(
      site.owner,
      'commentCreate',
      { postId, parentId: comment.id, text: 'Thanks' },
      'status edge { node { parent { id } } }',
    );
    expect(reply).toEqual({ status: 'APPROVED', edge: { node: { parent: { id: comment.id } } } });
    expect(await shown()).toEqual([{ html: expect.stringContaining('&lt;b&gt;Hi&lt;/b&gt;') }]);
    await mutate(visitor, 'commentDelete', { id: comment.id });
    expect(await shown()).toEqual([{ html: expect.stringContaining('Thanks') }]);
  });

  it("shows a guest's address whole to owners, masked to editors and not to the public", async () => {
    const { site, postId } = await seedThread('ANYONE');
    expect(issuePathsOf(await attempt(server, 'commentCreate', { postId, text: 'Hi' }))).toEqual(['input.authorName']);
    const guest = { postId, text: 'Hi', authorName: 'Guest', authorEmail: 'guest@example.com' };
    expect(await mutate(server, 'commentCreate', guest, 'status comment { id }')).toEqual({
      status: 'PENDING',
      comment: null,
    });
    const [{ id }] = (await site.read('comments(filter: { status: PENDING }) { nodes { id } }')).comments.nodes;
    await mutate(site.owner, 'commentModerate', { id, status: 'APPROVED' });

    const query = `{ node(id: "${id}") { ... on Comment { authorName authorEmail } } }`;
    expect((await site.owner.data(query)).node.authorEmail).toBe('guest@example.com');
    expect((await (await seedMember(server, site, 'EDITOR')).data(query)).node.authorEmail).toBe('g***@example.com');
    const answer = await server.send(query);
    expect([answer.status, answer.data.node, codesOf(answer)]).toEqual([
      200,
      { authorName: 'Guest', authorEmail: null },
      ['UNAUTHENTICATED'],
    ]);
  });

  it('is refused where commenting is off, on a draft, and under a comment of another post', async () => {
    const closed = await seedThread('OFF');
    expect(codesOf(await attempt(closed.site.owner, 'commentCreate', { postId: closed.postId, text: 'Hi' }))).toEqual([
      'FORBIDDEN',
    ]);
    const { site, postId } = await seedThread();
    expect(
      codesOf(await attempt(site.owner, 'commentCreate', { postId: (await site.draft()).id, text: 'Hi' })),
    ).toEqual(['CONFLICT']);
    const parentId = encodeGlobalId('Comment', (await site.comment(await site.post())).id);
    expect(issuePathsOf(await attempt(site.owner, 'commentCreate', { postId, parentId, text: 'Hi' }))).toEqual([
      'input.parentId',
    ]);
  });
});

describe('a publication', () => {
  it('is owned by whoever creates it, and takes all its content along when it is deleted', async () => {
    const admin = await seedUser(server, { isAdmin: true });
    const input = { slug: unique('new'), title: 'New', language: 'pt-BR' };
    const { publication } = await mutate(
      admin,
      'publicationCreate',
      input,
      'publication { id members { nodes { role email } } }',
    );
    const { id } = publication;
    expect(publication.members.nodes).toEqual([{ role: 'OWNER', email: admin.email }]);
    expect(codesOf(await attempt(admin, 'publicationCreate', input))).toEqual(['CONFLICT']);

    const { tag } = await mutate(admin, 'tagCreate', { publicationId: id, name: 'A' }, 'tag { id }');
    const { post } = await mutate(
      admin,
      'postCreate',
      { publicationId: id, title: 'A', markdown: '', tagIds: [tag.id] },
      'post { id }',
    );
    await mutate(admin, 'postPublish', { id: post.id });
    await mutate(admin, 'commentCreate', { postId: post.id, text: 'Hi' });
    expect(issuePathsOf(await attempt(admin, 'publicationDelete', { id, confirmSlug: 'other' }))).toEqual([
      'input.confirmSlug',
    ]);
    await mutate(admin, 'publicationDelete', { id, confirmSlug: input.slug });
    expect(
      await admin.data('query ($ids: [ID!]!) { nodes(ids: $ids) { id } }', { ids: [id, tag.id, post.id] }),
    ).toEqual({ nodes: [null, null, null] });
    expect(await server.prisma.member.count({ where: { publicationId: databaseId(id) } })).toBe(0);
  });

  it('that does not exist is NOT_FOUND, even to an admin', async () => {
    const admin = await seedUser(server, { isAdmin: true });
    const publicationId = encodeGlobalId('Publication', randomUUID());
    expect(codesOf(await attempt(admin, 'tagCreate', { publicationId, name: 'A' }))).toEqual(['NOT_FOUND']);
  });
});
