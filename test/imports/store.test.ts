import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeReport } from '../../src/features/transfer/import/report.js';
import { useServer } from '../support/server.js';
import { comment, item, lines, newBlog, tag, wxr } from './blog.js';

const server = useServer();

test('importing again touches only what changed', async () => {
  const blog = newBlog(server);
  await blog.import(wxr([item(1), item(2, { inner: tag('old') })]));
  const [first, second] = await blog.posts();

  const report = await blog.import(wxr([item(1), item(2, { inner: tag('new') }), item(3)]));
  expect(report.posts).toEqual({ created: 1, updated: 1, unchanged: 1 });
  const posts = await blog.posts();
  expect(posts[0]).toEqual(first);
  expect(posts[1]).toMatchObject({ id: second!.id, version: 2, tags: [{ tag: { slug: 'new' } }] });
  expect(posts[1]!.updatedAt.getTime()).toBeGreaterThan(second!.updatedAt.getTime());
  expect(await blog.read('posts { totalCount } tagged: posts(filter: { tag: "new" }) { totalCount }')).toEqual({
    posts: { totalCount: 3 },
    tagged: { totalCount: 1 },
  });
});

test('new comments in the source spare edits and comments made here', async () => {
  const blog = newBlog(server);
  await blog.import(wxr([item(1, { inner: comment(1) + comment(2) })]));
  const { id: postId, publicationId, comments } = (await blog.posts())[0]!;
  await server.prisma.post.update({ where: { id: postId }, data: { title: 'Edited here', slug: 'moved' } });
  await server.prisma.comment.create({
    data: { publicationId, postId, parentId: comments[0]!.id, authorName: 'Local', html: 'Hi' },
  });

  const report = await blog.import(wxr([item(1, { inner: comment(1, { approved: 'spam' }) + comment(3) })]));
  expect(report.comments).toEqual({ created: 1, updated: 1, unchanged: 0, removed: 1 });
  const [post] = await blog.posts();
  expect(post).toMatchObject({ title: 'Edited here', slug: 'moved', version: 1 });
  expect(post!.comments.map(({ authorName, status, parentId }) => [authorName, status, parentId]).sort()).toEqual([
    ['Local', 'PENDING', comments[0]!.id],
    ['Reader 1', 'SPAM', null],
    ['Reader 3', 'APPROVED', null],
  ]);
});

test('a published post gets the plain slug, and suffixes stay put', async () => {
  const blog = newBlog(server);
  const named = (id: number, status = 'publish') => item(id, { post_name: 'same', status });
  await blog.import(wxr([named(1, 'draft')]));
  await blog.import(wxr([named(1, 'draft'), named(2), named(3)]));
  const slugs = { 'Post 1': 'same-2', 'Post 2': 'same', 'Post 3': 'same-3' };
  expect(await blog.slugsByTitle()).toEqual(slugs);
  await blog.import(wxr([named(4), named(3), named(2), named(1)]));
  expect(await blog.slugsByTitle()).toEqual({ ...slugs, 'Post 4': 'same-4' });
});

test('a published post that the source moves is still found by its former slug', async () => {
  const blog = newBlog(server);
  await blog.import(wxr([item(1)]));
  await blog.import(wxr([item(1, { post_name: 'moved' })]));
  expect(await blog.read('post(slug: "post-1") { slug }')).toEqual({ post: { slug: 'moved' } });
});

test("a source's settings are checked as the API checks them, and never replace ones made here", async () => {
  const blog = newBlog(server);
  const ghost = (title: string) => {
    const settings = { title, locale: 'pt_BR', logo: 'javascript:x', navigation: '[{"label":"Home","url":"/"}]' };
    const rows = Object.entries(settings).map(([key, value]) => ({ key, value }));
    return blog.import(JSON.stringify({ data: { posts: [], settings: rows } }), {}, 'ghost.json');
  };
  expect((await ghost('Old')).warnings).toMatchObject([{ reason: "The site's logo is not valid, and was left out" }]);
  expect(await blog.publication()).toMatchObject({ language: 'pt-BR', logoUrl: null, navigation: [{ label: 'Home' }] });
  expect((await ghost('Old')).publication.updated).toBe(false);

  const navigation = [{ label: 'Mine', url: '/mine' }];
  await server.prisma.publication.update({ where: { slug: blog.slug }, data: { navigation } });
  await ghost('New');
  expect(await blog.publication()).toMatchObject({ title: 'New', navigation, version: 2 });
});

test('a post that missed its time stays hidden, and one that was published here stays published', async () => {
  const blog = newBlog(server);
  await blog.import(wxr([item(1)]));
  const { warnings } = await blog.import(wxr([1, 2].map((id) => item(id, { status: 'future' }))));
  expect(await blog.posts()).toMatchObject([{ status: 'PUBLISHED' }, { status: 'DRAFT' }]);
  expect(warnings).toMatchObject([{ reason: 'Scheduled for a time that has passed, so kept as a draft', count: 1 }]);
});

test('two posts can swap slugs', async () => {
  const blog = newBlog(server);
  await blog.import(wxr([item(1), item(2)]));
  await blog.import(wxr([item(1, { post_name: 'post-2' }), item(2, { post_name: 'post-1' })]));
  expect(await blog.slugsByTitle()).toEqual({ 'Post 1': 'post-2', 'Post 2': 'post-1' });
});

test('two sites stay apart, and a site that moved is recognized', async () => {
  const blog = newBlog(server);
  await blog.import(wxr([item(1)]));
  const other = wxr([item(1, { body: 'Other' })], { url: 'https://two.example', title: 'Two' });
  expect((await blog.import(other)).posts.created).toBe(1);
  expect((await blog.import(other)).posts.unchanged).toBe(1);
  expect((await blog.import(wxr([item(1)], { url: 'https://new.example' }))).posts.unchanged).toBe(1);
  expect((await blog.import(wxr([item(1)]), { source: 'third' })).posts.created).toBe(1);
  expect((await blog.publication())?.title).toBe('One & only');
});

test('two folders with an About page stay apart, and a copy of one updates it', async () => {
  const blog = newBlog(server);
  async function importFolder(folder: string, files: Record<string, string>) {
    for (const [name, text] of Object.entries(files))
      blog.write(`${folder}/${name}.md`, `---\ntitle: ${name}\n---\n${text}`);
    const { posts, pages } = await blog.importFrom(`${blog.folder}/${folder}`);
    return [posts.created + pages.created, posts.updated + pages.updated];
  }
  expect(await importFolder('a/content', { about: 'A', one: '1' })).toEqual([2, 0]);
  const dates = (await blog.posts()).map(({ publishedAt }) => publishedAt);
  expect(await importFolder('b/content', { about: 'B', two: '2' })).toEqual([2, 0]);
  expect(await importFolder('copy', { about: 'A', one: 'Edited' })).toEqual([0, 1]);
  expect(dates).not.toContain(null);
  expect((await blog.posts()).slice(0, 2).map(({ publishedAt }) => publishedAt)).toEqual(dates);
});

test('imports into one new publication take turns', async () => {
  const blog = newBlog(server);
  const path = blog.write('export.xml', wxr([item(1, { inner: tag('a') }), item(2)]));
  const reports = await Promise.all([1, 2, 3].map(() => blog.importFrom(path)));
  expect(reports.map(({ posts }) => posts.created).sort()).toEqual([0, 0, 2]);
});

test('only an import that changes something records an event', async () => {
  const blog = newBlog(server);
  await blog.import(wxr([item(1)]));
  await blog.import(wxr([item(1)]));
  await blog.import(wxr([item(2)]), { dryRun: true });
  await blog.import(wxr([item(1)], { title: 'Renamed' }));
  const where = { publicationId: (await blog.publication())!.id };
  expect(await server.prisma.event.findMany({ where, orderBy: { subjectVersion: 'asc' } })).toMatchObject([
    { type: 'import.completed', subjectVersion: 1 },
    { type: 'import.completed', subjectVersion: 2 },
  ]);
});

test.each([
  ['ghost', 'a.json', '{"db":[{"data":{"posts":[{"id":"1","title":"A","html":"<p>a</p>","status":"published"}]}}]}'],
  ['csv', 'a.CSV', 'Title;Content\nA;a'],
  ['csv', 'a.txt', 'Title\tContent\nA\ta'],
  ['jsonl', 'a.json', '{"meta":1,"title":"A","body":"a"}\n{"title":"B"}'],
  ['json', 'a.json', '[\n{"title":"A","body":"a"}]'],
  ['markdown', 'a.txt', '---\ntitle: A\n---\na'],
])('%s is detected in %s', async (format, name, content) => {
  const blog = newBlog(server);
  expect((await blog.import(content, {}, name)).format).toBe(format);
  expect(await blog.slugsByTitle()).toMatchObject({ A: 'a' });
});

test('a fault in a late batch undoes the earlier ones', async () => {
  const blog = newBlog(server);
  await blog.import(wxr([item(0)]));
  const before = await blog.export();
  const items = Array.from({ length: 600 }, (_, id) => item(id, { title: 'Changed', inner: tag('a') }));
  const deep = item(600, { body: `<!-- wp:html -->${'<div>'.repeat(200)}` });
  await expect(blog.import(wxr([...items, deep], { title: 'Changed' }))).rejects.toThrow(/export\.xml:603: /);
  expect(await blog.export()).toBe(before);
});

test('values that PostgreSQL would refuse are mended and reported', async () => {
  const blog = newBlog(server);
  const noise = Array.from({ length: 200 }, () => crypto.randomUUID()).join('');
  const report = await blog.import(
    lines(
      {
        id: noise,
        slug: noise,
        title: noise,
        body: 'a\0b\ud800',
        tags: [noise, 'C++', 'C#', '\0'],
        image: 'javascript:x',
      },
      { id: '\0', slug: noise, title: 'a\0\udc00', body: 'b', date: '9999-12-31T23:00:00-05:00' },
    ),
    {},
    'posts.jsonl',
  );
  const [first, second] = await blog.posts();
  expect(first).toMatchObject({
    title: noise.slice(0, 500),
    slug: noise.slice(0, 200),
    markdown: 'ab\ufffd',
    coverImageUrl: null,
  });
  expect(first!.tags.slice(1).map(({ tag }) => tag.slug)).toEqual(['c', 'c-2']);
  expect(second).toMatchObject({
    title: 'a\ufffd',
    slug: `${noise.slice(0, 198)}-2`,
    status: 'DRAFT',
    publishedAt: null,
  });
  expect(report.warnings).toHaveLength(6);
});

test('what the sanitizer takes from a body or a comment is reported', async () => {
  const inner = comment(1, { content: '<img src="/a.png">' });
  const { warnings } = await newBlog(server).import(wxr([item(1, { body: 'a<script>b</script>', inner })]));
  expect(warnings.map(({ examples }) => examples)).toMatchObject([
    [{ line: 3, detail: '<script> b' }],
    [{ line: 3, detail: '<img> /a.png' }],
  ]);
});

test('each post that falls back on the time of the import is reported', async () => {
  const posts = Array.from({ length: 8 }, (_, id) => ({ title: `Post ${id}`, body: 'a' }));
  const report = await newBlog(server).import(lines(...posts), {}, 'posts.jsonl');
  expect(report.warnings).toMatchObject([{ examples: posts.map(({ title }) => ({ detail: title })) }]);
  expect(describeReport(report)).toContain('and 5 more; --json lists them');
});

test('replies that run in a circle or lack a parent stay reachable', async () => {
  const blog = newBlog(server);
  const inner = [2, 1, 3, 99].map((parent, index) => comment(index + 1, { parent })).join('');
  await blog.import(wxr([item(1, { inner })]));
  expect((await blog.posts())[0]!.comments.map(({ parentId }) => parentId === null)).toEqual([false, true, true, true]);
});

test('whatever posts share, all survive, and a second import in any order changes nothing', async () => {
  const post = fc.record({
    id: fc.constantFrom(1, 2, 3),
    slug: fc.constantFrom('a', 'A', 'a-2', '%61', '', '\0'),
    title: fc.constantFrom('a', '', '!'),
    draft: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(post, { minLength: 1, maxLength: 8 }), async (fields) => {
      const blog = newBlog(server);
      const posts = fields.map((each, index) => ({ ...each, body: `Body ${index}` }));
      expect((await blog.import(lines(...posts), {}, 'a.jsonl')).posts.created).toBe(posts.length);
      const before = await blog.posts();
      await blog.import(lines(...posts.toReversed(), posts[0]!), {}, 'a.jsonl');
      expect(await blog.posts()).toEqual(before);
    }),
    { seed: 2, numRuns: 25 },
  );
});
