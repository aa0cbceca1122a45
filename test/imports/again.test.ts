import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { describeReport } from '../../src/features/transfer/import/report.js';
import { seedUser } from '../support/auth.js';
import { type Client, useServer } from '../support/server.js';
import { change, comment, item, lines, newBlog, tag, wxr } from './blog.js';

const server = useServer();
let editor: Client;
beforeAll(async () => {
  editor = await seedUser(server, { isAdmin: true });
});

const POST = { id: 1, slug: 'one', title: 'One', body: 'Tpyo', date: '2020-01-02' };
const FUTURE = '2999-01-01T00:00:00.000Z';

/** A blog of one post, whose source can be imported again with other fields. */
async function onePost(fields: object = {}) {
  const blog = newBlog(server);
  const again = (changes: object = {}, options = {}) =>
    blog.import(lines({ ...POST, ...fields, ...changes }), options, 'posts.jsonl');
  await again();
  const current = async () => (await blog.posts())[0]!;
  return { blog, again, current, post: await current() };
}

describe('a post', () => {
  test('gets a typo fixed, and keeps all that was decided here', async () => {
    const { again, current, post } = await onePost();
    await change(editor, 'postUpdate', post, { title: 'Mine', slug: 'mine', visibility: 'MEMBERS' });
    await change(editor, 'postPin', post);
    await change(editor, 'postUnpublish', post);
    expect(await again({ body: 'Typo' })).toMatchObject({
      posts: { updated: 1 },
      overwritten: { count: 0 },
      warnings: [],
    });
    expect(await current()).toMatchObject({
      html: '<p>Typo</p>',
      title: 'Mine',
      slug: 'mine',
      status: 'DRAFT',
      visibility: 'MEMBERS',
      isPinned: true,
    });
  });

  test('takes a field that changed on both sides from the source, and a dry run lists it too', async () => {
    const { again, current, post } = await onePost();
    await change(editor, 'postUpdate', post, { title: 'Mine', slug: 'mine', markdown: 'Mine "\\\n\t\b😀' });
    const changes = { title: 'Theirs', slug: 'theirs', body: 'Theirs', excerpt: 'New' };
    const edits = [{ type: 'post', name: 'theirs', fields: ['title', 'body', 'slug'], line: 1 }];
    const dry = await again(changes, { dryRun: true });
    expect(dry.overwritten).toMatchObject({ count: 1, edits });
    expect(describeReport(dry)).toContain('would be overwritten:\n  post theirs: title, body, slug');
    expect((await current()).title).toBe('Mine');
    expect((await again(changes)).overwritten).toEqual(dry.overwritten);
    expect(await current()).toMatchObject({ title: 'Theirs', titleKey: 'theirs', markdown: 'Theirs' });
  });

  test('is not taken for edited because of the characters in its body', async () => {
    const { again } = await onePost({ body: 'a "\\ / \n\t\b\u001f\u007f\u2028 é😀' });
    expect((await again({ body: 'b' })).overwritten.count).toBe(0);
  });

  test('that was hidden here stays so, although the source hides it and then shows it again', async () => {
    const { again, current, post } = await onePost();
    await change(editor, 'postUpdate', post, { visibility: 'MEMBERS' });
    await change(editor, 'postUnpublish', post);
    await again({ status: 'draft', visibility: 'members' });
    const { warnings } = await again();
    expect(await current()).toMatchObject({ status: 'DRAFT', visibility: 'MEMBERS' });
    expect(warnings).toMatchObject([{ examples: [{ detail: 'visibility, status of post one' }] }]);
  });

  test('that was published here and withdrawn is not published by its source', async () => {
    const { again, current, post } = await onePost({ status: 'draft' });
    await change(editor, 'postPublish', post);
    await change(editor, 'postUnpublish', post);
    await again({ status: 'published' });
    expect((await current()).status).toBe('DRAFT');
  });

  test.each([
    ['postUnpublish', {}, 'DRAFT'],
    ['postDelete', {}, 'DRAFT'],
    ['postUpdate', { visibility: 'MEMBERS' }, 'DRAFT'],
    ['postUpdate', { title: 'Mine' }, 'PUBLISHED'],
  ])('after %s %j is %s under a new id in its source', async (mutation, fields, status) => {
    const { blog, again, post } = await onePost();
    await change(editor, mutation, post, fields);
    for (const title of ['Two', 'Three']) await again({ id: 2, title });
    expect((await blog.posts()).at(-1)).toMatchObject({ title: 'Three', status });
  });

  test.each([
    ['postUnpublish', 'One,Typo,2020-01-02', 'DRAFT'],
    ['postDelete', 'One,Typo,2020-01-02', 'DRAFT'],
    ['postUnpublish', 'One,Typo,2021-03-04', 'PUBLISHED'],
  ])('without an id, after %s, is read from the row %s as %s', async (mutation, row, status) => {
    const blog = newBlog(server);
    const again = (text: string) => blog.import(`title,body,date\n${text}`, {}, 'posts.csv');
    await again('Oen,Tpyo,2020-01-02');
    await change(editor, mutation, (await blog.posts())[0]!);
    await again(row);
    expect((await blog.posts()).at(-1)).toMatchObject({ title: 'One', status });
  });

  test.each(['postUnpublish', 'postDelete'])(
    'is known after %s by the title that its source gave',
    async (mutation) => {
      const { blog, again, post } = await onePost();
      await change(editor, 'postUpdate', post, { title: 'Mine' });
      await change(editor, mutation, post);
      await again({ id: 2, slug: 'two', body: 'Typo', date: '2021-03-04' });
      expect((await blog.posts()).at(-1)).toMatchObject({ slug: 'two', status: 'DRAFT' });
    },
  );

  test('that its source has trashed or removed is reported for as long as it is published', async () => {
    const blog = newBlog(server);
    await blog.import(wxr([item(1), item(2), item(3), item(4, { status: 'draft' })]));
    await blog.import(wxr([item(5)], { url: 'https://two.example' }));
    const again = async () => (await blog.import(wxr([item(1), item(2, { status: 'trash' })]))).warnings;
    expect(await again()).toMatchObject([
      { reason: expect.stringContaining('Still published'), examples: [{ detail: 'post-2' }, { detail: 'post-3' }] },
    ]);
    for (const post of (await blog.posts()).slice(1, 3)) await change(editor, 'postUnpublish', post);
    expect(await again()).toEqual([]);
  });

  test('that was put off here is not brought forward', async () => {
    const { again, current, post } = await onePost();
    await change(editor, 'postPublish', post, { at: FUTURE });
    for (const date of ['2021-01-01', '2998-01-01']) {
      await again({ date });
      expect(await current()).toMatchObject({ status: 'SCHEDULED', publishedAt: new Date(FUTURE) });
    }
  });

  test('follows its source in both directions while nobody has decided otherwise', async () => {
    const { again, current } = await onePost({ status: 'draft', visibility: 'members' });
    for (const [changes, status, visibility] of [
      [{ status: 'published', date: FUTURE }, 'SCHEDULED', 'MEMBERS'],
      [{ status: 'scheduled' }, 'DRAFT', 'MEMBERS'],
      [{ status: 'published', visibility: 'public' }, 'PUBLISHED', 'PUBLIC'],
      [{}, 'DRAFT', 'MEMBERS'],
    ] as const) {
      expect((await again(changes)).overwritten.count).toBe(0);
      expect(await current()).toMatchObject({ status, visibility });
    }
  });

  test('that was deleted here stays so until --overwrite, which undoes every decision', async () => {
    const blog = newBlog(server);
    const source = wxr([item(1, { inner: tag('a', 'A') + tag('b', 'B') + comment(1) + comment(2) }), item(2)]);
    await blog.import(source);
    const [first, second] = await blog.posts();
    await change(editor, 'postDelete', second!);
    await change(editor, 'postUnpublish', first!);
    await change(editor, 'postUpdate', first!, { slug: 'mine' });
    await change(editor, 'commentModerate', first!.comments[0]!, { status: 'SPAM' });
    await change(editor, 'commentDelete', first!.comments[1]!);
    await change(editor, 'tagUpdate', first!.tags[0]!.tag, { name: 'Mine' });
    await change(editor, 'tagDelete', first!.tags[1]!.tag);
    const edited = await blog.export();
    expect((await blog.import(source)).skipped).toMatchObject([
      { reason: expect.stringContaining('Deleted here'), examples: [{ detail: 'tag B' }, { detail: 'post-2' }] },
    ]);
    expect(await blog.export()).toBe(edited);

    const { overwritten } = await blog.import(source, { overwrite: true });
    expect(overwritten.edits.map(({ type }) => type)).toEqual(['tag', 'post', 'comment']);
    expect(await blog.posts()).toMatchObject([
      {
        slug: 'post-1',
        status: 'PUBLISHED',
        tags: [{ tag: { name: 'A' } }, { tag: { name: 'B' } }],
        comments: [{ status: 'APPROVED' }, { status: 'APPROVED' }],
      },
      { slug: 'post-2' },
    ]);
  });

  test('keeps the tags that were added or removed here, beside the changes of the source', async () => {
    const { blog, again, current, post } = await onePost({ tags: ['a', 'b', 'c'] });
    const { publicationId } = post;
    const mine = await server.prisma.tag.create({
      data: { publicationId, slug: 'mine', name: 'mine', nameKey: 'mine' },
    });
    const [a, , c] = await blog.tags();
    await change(editor, 'postUpdate', post, { tagIds: [mine, a!, c!].map(({ id }) => encodeGlobalId('Tag', id)) });
    await again({ tags: ['a', 'b', 'd'] });
    expect((await current()).tags.map(({ tag }) => tag.name)).toEqual(['mine', 'a', 'd']);
  });

  test('holds, after any edits on both sides, the last word on each field, and is never shown against a decision', async () => {
    const field = fc.constantFrom('title', 'excerpt', 'markdown', 'seoTitle', 'slug');
    const step = fc.oneof(
      fc.record({ here: fc.boolean(), field, value: fc.constantFrom('a', 'b', 'c') }),
      fc.record({ here: fc.boolean(), field: fc.constant('status'), value: fc.constantFrom('DRAFT', 'PUBLISHED') }),
      fc.record({ here: fc.boolean(), field: fc.constant('visibility'), value: fc.constantFrom('MEMBERS', 'PUBLIC') }),
    );
    const hides = (value: string) => value === 'DRAFT' || value === 'MEMBERS';
    await fc.assert(
      fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 10 }), async (steps) => {
        const text = { title: 'a', excerpt: 'a', markdown: 'a', seoTitle: 'a', slug: 'a' };
        const source: Record<string, string> = { ...text, status: 'PUBLISHED', visibility: 'PUBLIC' };
        const expected = { ...source };
        const hiddenHere = new Set<string>();
        const { again, current, post } = await onePost(source);
        for (const { here, field, value } of steps) {
          if (value === (here ? expected : source)[field]) continue;
          if (here) {
            if (field !== 'status') await change(editor, 'postUpdate', post, { [field]: value });
            else await change(editor, hides(value) ? 'postUnpublish' : 'postPublish', post);
            // Going back to what the source says is no decision against it.
            if (hides(value) && (field === 'status' || !hides(source[field]!))) hiddenHere.add(field);
            else hiddenHere.delete(field);
            expected[field] = value;
            // So that no two edits cancel out unseen.
            await again({ ...source, seoDescription: crypto.randomUUID() });
          } else {
            const isLost = !hiddenHere.has(field) && ![source[field], value].includes(expected[field]);
            source[field] = value;
            if (!hiddenHere.has(field)) expected[field] = value;
            const { edits } = (await again(source)).overwritten;
            expect(edits.flatMap(({ fields }) => fields)).toEqual(isLost ? [field.replace('markdown', 'body')] : []);
          }
          const stored = await current();
          expect({ ...stored, excerpt: stored.customExcerpt }).toMatchObject(expected);
        }
      }),
      { seed: 12, numRuns: 20 },
    );
  });
});

describe('comments', () => {
  test('that were moderated or deleted here stay so, whatever the source does', async () => {
    const blog = newBlog(server);
    const again = (...comments: string[]) => blog.import(wxr([item(1, { inner: comments.join('') })]));
    const statuses = async () =>
      Object.fromEntries((await blog.posts())[0]!.comments.map(({ importKey, status }) => [importKey, status]));
    await again(comment(1), comment(2), comment(3, { approved: 0 }));
    const [spam, deleted, approved] = (await blog.posts())[0]!.comments;
    await change(editor, 'commentModerate', spam!, { status: 'SPAM' });
    await change(editor, 'commentDelete', deleted!);
    await change(editor, 'commentModerate', approved!, { status: 'APPROVED' });

    const rest = [comment(3, { approved: 0 }), comment(4, { parent: 2 })];
    expect((await again(comment(1), comment(2), ...rest)).comments).toMatchObject({ created: 1, updated: 0 });
    const decided = { 1: 'SPAM', 3: 'APPROVED', 4: 'APPROVED' };
    expect(await statuses()).toEqual(decided);
    await again(comment(1, { approved: 'spam' }), ...rest);
    await again(comment(1, { content: 'Edited' }), comment(2), ...rest);
    expect(await statuses()).toEqual(decided);

    const { overwritten } = await again(comment(3, { approved: 'spam' }));
    expect(overwritten.edits).toMatchObject([{ type: 'comment', name: '3 on post-1', fields: ['status'] }]);
    await again(comment(1), comment(2));
    expect(await statuses()).toEqual({});
  });
});

describe('tags, authors and the site', () => {
  test.each([
    ['by name', { tags: ['Node.js'], author: 'Ann Lee' }],
    ['by slug', { tags: [{ slug: 'node', name: 'Node.js' }], author: { slug: 'ann', name: 'Ann Lee' } }],
  ])('that a source knows %s keep the names and slugs given here', async (_, labels) => {
    const { blog, again, post } = await onePost(labels);
    await change(editor, 'tagUpdate', post.tags[0]!.tag, { name: 'Servers', slug: 'servers', kind: 'CATEGORY' });
    await change(editor, 'authorUpdate', post.authors[0]!.author, { name: 'The desk', slug: 'desk' });
    const edited = await blog.export();
    expect(await again()).toMatchObject({ tags: { unchanged: 1 }, authors: { unchanged: 1 }, warnings: [] });
    expect(await blog.export()).toBe(edited);
  });

  test('follow a renaming in the source, which is listed if it replaces one made here', async () => {
    const blog = newBlog(server);
    const again = (name: string) => blog.import(wxr([item(1, { inner: tag('a', name) })], { title: name }));
    await again('First');
    expect((await again('Second')).overwritten.count).toBe(0);
    await change(editor, 'tagUpdate', (await blog.tags())[0]!, { name: 'Mine' });
    await change(editor, 'publicationUpdate', (await blog.publication())!, { title: 'Mine' });
    await again('Second');
    expect([await blog.tags(), await blog.publication()]).toMatchObject([[{ name: 'Mine' }], { title: 'Mine' }]);
    expect((await again('Third')).overwritten.edits).toMatchObject([
      { type: 'tag', name: 'a', fields: ['name'] },
      { type: 'publication', fields: ['title'] },
    ]);
    expect([await blog.tags(), await blog.publication()]).toMatchObject([[{ name: 'Third' }], { title: 'Third' }]);
  });

  test('are not renamed back and forth by two sources', async () => {
    const blog = newBlog(server);
    for (const source of ['One', 'Two', 'One', 'Two']) {
      await blog.import(wxr([item(1, { inner: tag('a', source) })]), { source });
      expect(await blog.tags()).toMatchObject([{ name: 'One', version: 1 }]);
    }
  });

  test('with different names stay apart, in any order and over several imports', async () => {
    const names = ['C', 'C++', 'C#', 'C--', 'C-', 'C 2', '.NET', 'NET', '🍞', '🧀', 'tag', 'author'];
    const batch = fc.record({ names: fc.shuffledSubarray(names, { minLength: 1 }), hasSlugs: fc.boolean() });
    await fc.assert(
      fc.asyncProperty(fc.array(batch, { minLength: 2, maxLength: 3 }), async (batches) => {
        const blog = newBlog(server);
        for (const [id, { names, hasSlugs }] of batches.entries()) {
          const labels = names.map((name) => (hasSlugs && /^C[+#]*$/.test(name) ? { name, slug: 'c' } : name));
          await blog.import(lines({ ...POST, id, tags: labels, authors: labels }), {}, 'posts.jsonl');
        }
        const posts = await blog.posts();
        const expected = batches.map(({ names }) => names);
        expect(posts.map(({ tags }) => tags.map(({ tag }) => tag.name))).toEqual(expected);
        expect(posts.map(({ authors }) => authors.map(({ author }) => author.name))).toEqual(expected);
        expect(await blog.tags()).toHaveLength(new Set(expected.flat()).size);
      }),
      { seed: 12, numRuns: 20 },
    );
  });

  test('are one when their names differ only in case or separators, or spell a slug', async () => {
    const tags = ['Static Sites', 'static-sites', 'STATIC_SITES'];
    const { post } = await onePost({
      tags,
      authors: [{ slug: 'ann', name: 'Ann Lee' }, 'ann', { slug: 'ann', name: '>Ann' }],
    });
    expect(post).toMatchObject({ tags: [{ tag: { name: tags[0] } }], authors: [{ author: { name: 'Ann Lee' } }] });
  });
});

test('a copy made from an export keeps its decisions when the first source is imported over it', async () => {
  const { blog, post } = await onePost();
  await change(editor, 'postUpdate', post, { title: 'Mine', slug: 'mine', visibility: 'MEMBERS', markdown: 'Mine' });
  await change(editor, 'postUnpublish', post);
  const exported = await blog.export();
  const copy = newBlog(server);
  await copy.import(exported, {}, 'backup.jsonl');
  const { warnings } = await copy.importFrom(`${blog.folder}/posts.jsonl`);
  expect(await copy.export()).toBe(exported);
  expect(warnings.map(({ examples }) => examples[0]!.detail)).toEqual([
    'visibility, status of post mine',
    'title, body, slug of post mine',
  ]);
});
