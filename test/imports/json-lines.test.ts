import { readdirSync, readFileSync, statSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { renderBody } from '../../src/features/content/html/index.js';
import { writeAtomically } from '../../src/features/transfer/write-atomically.js';
import { useServer } from '../support/server.js';
import { comment, elements, item, meta, newBlog, wxr } from './blog.js';
import { readFile } from './reading.js';

const server = useServer();

const SOURCE = wxr([
  `<wp:author>${elements({ author_login: 'idle', author_display_name: 'Idle' })}</wp:author>`,
  `<wp:category>${elements({ category_nicename: 'unused', cat_name: 'Unused', category_description: 'None' })}</wp:category>`,
  item(1, {
    body: 'https://youtu.be/abcdefg\n\n<a target="_blank" href="/">Home</a>',
    inner: `<dc:creator>ann</dc:creator><category>B</category><category>A</category>${meta('rank_math_title', 'SEO')}
      ${comment(2, { parent: 1, approved: 0, author_email: 'r@one.example' })}${comment(1)}`,
  }),
  item(2, { status: 'draft', post_type: 'page' }),
  item(3, {
    status: 'future',
    post_date_gmt: '2999-01-01 00:00:00',
    post_password: 'x',
    inner: comment(3, { approved: 'spam' }),
  }),
]);

const SETTINGS = {
  description: 'Two\nlines',
  language: 'pt-BR',
  timeZone: 'Europe/Lisbon',
  logoUrl: '/logo.svg',
  iconUrl: '/icon.png',
  coverImageUrl: 'https://one.example/cover.jpg',
  accentColor: '#9a3412',
  copyright: '© One',
  commenting: 'OFF' as const,
  navigation: [{ label: 'Home', url: '/' }],
  footerNavigation: [{ label: 'Mail', url: 'mailto:a@one.example' }],
};

/** An imported blog, with a post and comments that came from no import. */
async function mixedBlog() {
  const blog = newBlog(server);
  await blog.import(SOURCE);
  const { publicationId, id: importedId } = (await blog.posts())[0]!;
  const markdown = ' *Native*\r\n\ufeff\u2028\u007f';
  const { id } = await server.prisma.post.create({
    data: { publicationId, slug: 'native', title: 'Native', titleKey: 'native', markdown, ...renderBody({ markdown }) },
  });
  await server.prisma.post.update({
    where: { id },
    data: { isPinned: true, noIndex: true, formerSlugs: { create: { publicationId, slug: 'earlier' } } },
  });
  await server.prisma.publication.update({ where: { id: publicationId }, data: SETTINGS });
  for (const postId of [id, importedId]) {
    const data = { publicationId, postId, authorName: 'Local', html: '<p>Hi</p>' };
    const parent = await server.prisma.comment.create({ data });
    await server.prisma.comment.create({ data: { ...data, parentId: parent.id } });
  }
  return blog;
}

test('export, import, export gives the same file in a new publication', async () => {
  const exported = await (await mixedBlog()).export();
  const types = exported
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).type);
  expect(types.join(' ')).toBe(
    'catchword author author tag tag tag post comment comment comment comment post post comment post comment comment end',
  );
  const copy = newBlog(server);
  await copy.import(exported, {}, 'backup');
  expect(await copy.export()).toBe(exported);
  expect((await copy.posts())[3]).toMatchObject({
    markdown: ' *Native*\r\n\ufeff\u2028\u007f',
    status: 'DRAFT',
    isPinned: true,
    noIndex: true,
  });
  expect(await copy.publication()).toMatchObject(SETTINGS);
  expect(exported).toContain('"formerSlugs":["earlier"]');

  expect((await copy.import(SOURCE)).posts).toEqual({ created: 0, updated: 0, unchanged: 2 });
  expect(await copy.export()).toBe(exported);
});

test('an export changes nothing in its own publication, and restores what was edited or deleted', async () => {
  const blog = await mixedBlog();
  const exported = await blog.export();
  const before = await blog.posts();
  await blog.import(exported, {}, 'backup.jsonl');
  expect(await blog.posts()).toEqual(before);
  expect(await blog.export()).toBe(exported);

  await server.prisma.post.update({ where: { id: before[0]!.id }, data: { title: 'Oops', slug: 'oops' } });
  await server.prisma.post.delete({ where: { id: before[3]!.id } });
  expect((await blog.import(exported, {}, 'backup.jsonl')).posts).toEqual({ created: 1, updated: 1, unchanged: 1 });
  expect((await blog.import(exported, {}, 'backup.jsonl')).posts.unchanged).toBe(3);
  expect(await blog.slugsByTitle()).toMatchObject({ 'Post 1': 'post-1', Native: 'native' });
});

test('any text survives the round trip', async () => {
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: fc.constantFrom(...'<>&"\\\n *#`a%2-') }));
  const post = fc.record({
    title: text.map((title) => `T${title}`),
    slug: text,
    body: text.map((body) => `${body}.`),
    excerpt: text,
    tags: fc.array(text),
    author: text,
  });
  const [blog, copy] = [newBlog(server), newBlog(server)];
  const posts = fc.sample(post, { seed: 3, numRuns: 250 }).map((each, id) => JSON.stringify({ id, ...each }));
  await blog.import(posts.join('\n'), {}, 'posts.jsonl');
  const exported = await blog.export();
  expect((await copy.import(exported, {}, 'backup.jsonl')).posts.created).toBe(250);
  expect((await copy.export()).split('\n')).toEqual(exported.split('\n'));
});

test('the HTML of an export is sanitized again', async () => {
  const exported = await (await mixedBlog()).export();
  const copy = newBlog(server);
  await copy.import(exported.replaceAll('<p>', '<script>x</script><p onclick=x>'), {}, 'backup.jsonl');
  expect(await copy.export()).toBe(exported);
});

test.each([
  ['{"type":"catchword","version":3}', /:1: .*version 3/],
  ['{"type":"catchword","version":1}\n', /:1: .*cut short/],
  ['{"type":"catchword","version":1}\n{"type":"tag","slug":"a","name":"A","kind":"X"}', /:2: kind: /],
  ['{"title":"A"}\n\n{"title":', /:3: The JSON ends too early/],
  ['{"title":"A"}\n[1]', /:2: Expected one JSON object/],
  ['{"title":"A","body":"b","date":"01/02/2024"}', /:1: .*--date-order/],
  ['{"title":"A",}', /:1: .*column 14: it has a comma before a closing bracket/],
  ['[{"title":"A"},\n{"title":"B","body":"b","date":"soon"}]', /:2: "soon" cannot be read as a date/],
  ['[{"title":"A"},\n2]', /Entry 2 of the list is not an object/],
  ['{"level":"info"}', /No line is a post/],
])('%j is refused', async (content, message) => {
  const blog = newBlog(server);
  await expect(blog.import(content, {}, 'posts.jsonl')).rejects.toThrow(message);
  expect(await blog.publication()).toBeNull();
});

test('one run reports every bad line', async () => {
  const content = '{"title":\n{"title":"A","body":"a"}\n[1]\n{"title":"B","body":"b","date":"soon"}';
  await expect(newBlog(server).import(content, {}, 'posts.jsonl')).rejects.toThrow(
    /:1: .*\n.*:3: .*\n.*:4: .*\n3 faults/,
  );
});

test('plain lines are read under common field names', async () => {
  const blog = newBlog(server);
  const posts = [
    { ' Title ': 'One', Content: '*a*', 'Published At': 'March 4, 2021', Tags: 'x, y', Author: { name: 'Ann' } },
    { title: 'Two', body: '<p>b</p>', published: false, type: 'page' },
    { title: 'Three', markdown: 'c', status: 'embargoed', url: 'https://one.example/2020/third/' },
    { title: { rendered: 'Four &amp; more' }, content: { rendered: '<p>d</p>', protected: true }, tags: [12] },
  ];
  await blog.import(`\ufeff${posts.map((post) => JSON.stringify(post)).join('\r\n\r\n')}`, {}, 'posts.json');
  expect(await blog.posts()).toMatchObject([
    {
      slug: 'one',
      html: '<p><em>a</em></p>',
      status: 'PUBLISHED',
      publishedAt: new Date('2021-03-04Z'),
      tags: [{ tag: { name: 'x' } }, { tag: { name: 'y' } }],
      authors: [{ author: { slug: 'ann' } }],
    },
    { kind: 'PAGE', status: 'DRAFT', html: '<p>b</p>', markdown: null },
    { status: 'DRAFT', slug: 'third' },
    { title: 'Four & more', visibility: 'MEMBERS', tags: [] },
  ]);
});

test.each([
  [{ password: '0000' }, 'PUBLISHED MEMBERS'],
  [{ password: 'no' }, 'PUBLISHED MEMBERS'],
  [{ password: '' }, 'PUBLISHED PUBLIC'],
  [{ password: false }, 'PUBLISHED PUBLIC'],
  [{ access: 'paid' }, 'PUBLISHED MEMBERS'],
  [{ visibility: ['members'] }, 'PUBLISHED MEMBERS'],
  [{ status: { name: 'draft' } }, 'DRAFT PUBLIC'],
  [{ archived: true }, 'DRAFT PUBLIC'],
  [{ status: '' }, 'DRAFT PUBLIC'],
  [{ published: null }, 'DRAFT PUBLIC'],
  [{ publishedAt: null, createdAt: '2024-01-31' }, 'DRAFT PUBLIC'],
  [{ publishedAt: null, published: true }, 'PUBLISHED PUBLIC'],
  [{ publishedAt: null, status: 'published' }, 'PUBLISHED PUBLIC'],
])('a line with %j is %s', async (fields, state) => {
  const [post] = (await readFile('a.jsonl', JSON.stringify({ title: 'A', body: 'b', ...fields }))).posts;
  expect(`${post?.status} ${post?.visibility}`).toBe(state);
});

test('a line that has lost its body does not empty its post', async () => {
  const blog = newBlog(server);
  await blog.import('{"id":1,"title":"A","body":"Kept"}', {}, 'posts.jsonl');
  const { skipped } = await blog.import('{"id":1,"title":"A"}\n{"id":2,"title":"B","body":"b"}', {}, 'posts.jsonl');
  expect(skipped).toMatchObject([{ reason: 'The post has no usable body', count: 1 }]);
  expect((await blog.posts())[0]).toMatchObject({ title: 'A', html: '<p>Kept</p>' });
});

test.each([
  ['<ul><li>*a*</li></ul>', 'html'],
  ['<h2>A</h2>\n\nLoose text', 'markdown'],
  ['<b>A</b> and *b* <i>c</i>', 'markdown'],
])('the body %j is %s, in JSON and in CSV', async (body, syntax) => {
  const json = await readFile('a.jsonl', JSON.stringify({ title: 'A', body }));
  const csv = await readFile('a.csv', `title,body\nA,"${body}"`);
  expect([json.posts[0]?.body, csv.posts[0]?.body]).toEqual([{ [syntax]: body }, { [syntax]: body }]);
});

test('a title is one line, and a missing one is reported', async () => {
  const blog = newBlog(server);
  const posts = [{ title: '\u001b[32mOne\u001b[0m \n two\tthree', body: 'a' }, { body: 'b' }].map((post) => ({
    ...post,
    draft: true,
  }));
  const { warnings } = await blog.import(JSON.stringify(posts, null, 2), {}, 'posts.json');
  expect(await blog.slugsByTitle()).toEqual({ 'One two three': 'one-two-three', '': 'untitled' });
  expect(warnings).toMatchObject([{ reason: 'The post has no title', examples: [{ line: 7 }] }]);
});

test('a failed export leaves the old file, and a finished one is private', async () => {
  const blog = newBlog(server);
  const path = blog.write('out.jsonl', 'old');
  async function* failing() {
    yield 'new';
    throw new Error('Lost');
  }
  await expect(writeAtomically(path, failing())).rejects.toThrow('Lost');
  expect([readdirSync(blog.folder), readFileSync(path, 'utf8')]).toEqual([['out.jsonl'], 'old']);
  await blog.import(SOURCE);
  await blog.export();
  expect(statSync(path).mode & 0o777).toBe(0o600);
});
