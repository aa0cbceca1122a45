import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { cliOn } from '../releases/read-back.js';
import { seedUser } from '../support/auth.js';
import { createDatabase, queryOnce } from '../support/database.js';
import { type Client, startServer, useServer } from '../support/server.js';
import { change, comment, item, lines, newBlog, tag, wxr } from './blog.js';

const MIGRATION = readFileSync(new URL('../../prisma/migrations/0011_imports/migration.sql', import.meta.url), 'utf8');

const server = useServer();
let editor: Client;
beforeAll(async () => {
  editor = await seedUser(server, { isAdmin: true });
});

/** Leaves what was imported so far as release 0.1.0 would have, and upgrades it. */
const upgrade = () => queryOnce(server.databaseUrl, `DROP TABLE import_baselines; ${MIGRATION}`);

test('a post in the recorded database of 0.1.0 takes a change from its source, and keeps those made here', async () => {
  const database = await createDatabase('');
  onTestFinished(database.drop);
  await cliOn(database.url, 'restore', join(import.meta.dirname, '../releases/recorded/0.1.0/backup.gz'));
  const old = await startServer({ DATABASE_URL: database.url });
  onTestFinished(old.close);
  const { id } = await old.prisma.post.findFirstOrThrow({ where: { title: 'From the archive' } });
  await old.prisma.post.update({ where: { id }, data: { status: 'DRAFT', visibility: 'MEMBERS', version: 2 } });

  const csv = 'title,content,date,tags,author\nFrom the archive,Mended.,2019-03-05,History,The desk\n';
  const report = await newBlog(old).import(csv, { publicationSlug: 'gazette', source: 'archive' }, 'archive.csv');
  expect(report).toMatchObject({ posts: { updated: 1 }, tags: { unchanged: 1 }, overwritten: { count: 0 } });
  expect(await old.prisma.post.findUnique({ where: { id } })).toMatchObject({
    html: '<p>Mended.</p>',
    publishedAt: new Date('2019-03-05Z'),
    status: 'DRAFT',
    visibility: 'MEMBERS',
  });
});

test('decisions made before the upgrade survive changes in the source', async () => {
  const blog = newBlog(server);
  const inner = `<dc:creator>Ann Lee</dc:creator>${tag('a', 'A') + tag('b', 'B') + comment(1) + comment(2)}`;
  await blog.import(wxr([item(1, { inner })]));
  const post = (await blog.posts())[0]!;
  await change(editor, 'postUpdate', post, { visibility: 'MEMBERS', excerpt: 'Mine', markdown: 'Mine' });
  await change(editor, 'postUnpublish', post);
  await change(editor, 'commentModerate', post.comments[0]!, { status: 'SPAM' });
  await change(editor, 'commentDelete', post.comments[1]!);
  await change(editor, 'tagUpdate', post.tags[0]!.tag, { name: 'Mine' });
  await change(editor, 'authorUpdate', post.authors[0]!.author, { name: 'Mine' });
  await change(editor, 'publicationUpdate', (await blog.publication())!, { title: 'Mine' });
  await upgrade();

  await blog.import(wxr([item(1, { title: 'Mended', inner: inner.replace('[B]', '[Bee]') + comment(3) })]));
  expect((await blog.publication())!.title).toBe('Mine');
  expect(await blog.posts()).toMatchObject([
    {
      title: 'Mended',
      customExcerpt: 'Mine',
      markdown: 'Mine',
      status: 'DRAFT',
      visibility: 'MEMBERS',
      tags: [{ tag: { name: 'Mine' } }, { tag: { name: 'Bee' } }],
      authors: [{ author: { name: 'Mine' } }],
      comments: [
        { importKey: '1', status: 'SPAM' },
        { importKey: '3', status: 'APPROVED' },
      ],
    },
  ]);
});

test('where nothing tells which side changed, nothing is overwritten or shown, and the report says so', async () => {
  const blog = newBlog(server);
  await blog.import(wxr([item(1, { inner: comment(1) + comment(2) })]));
  const post = (await blog.posts())[0]!;
  await change(editor, 'postUpdate', post, { title: 'Mine', markdown: 'Mine', visibility: 'MEMBERS' });
  await change(editor, 'postUnpublish', post);
  await change(editor, 'commentDelete', post.comments[1]!);
  await upgrade();

  const inner = comment(1, { content: 'Edited' }) + comment(2);
  const { warnings } = await blog.import(wxr([item(1, { title: 'Theirs', body: 'Theirs', inner })]));
  expect((await blog.posts())[0]).toMatchObject({
    title: 'Mine',
    markdown: 'Mine',
    status: 'DRAFT',
    visibility: 'MEMBERS',
    comments: [{ status: 'APPROVED' }, { status: 'PENDING' }],
  });
  expect(warnings.map(({ examples }) => examples[0]!.detail)).toEqual([
    'visibility, status of post post-1',
    'title, body of post post-1',
    '2 on post-1',
  ]);
});

test('an identical file changes nothing, whatever was renamed before the upgrade or deleted after it', async () => {
  const blog = newBlog(server);
  const source = wxr([item(1, { inner: `<category>Node.js</category>${tag('a', 'A') + comment(1)}` }), item(2)]);
  await blog.import(source);
  const [first, second] = await blog.posts();
  await change(editor, 'tagUpdate', first!.tags[0]!.tag, { name: 'Servers' });
  await upgrade();
  await change(editor, 'tagUpdate', first!.tags[1]!.tag, { name: 'Mine', slug: 'mine' });
  await change(editor, 'commentDelete', first!.comments[0]!);
  await change(editor, 'postDelete', second!);
  const edited = await blog.export();
  await blog.import(source);
  expect(await blog.export()).toBe(edited);
});

test('a post keeps a tag that was renamed past finding', async () => {
  const blog = newBlog(server);
  const source = wxr([item(1, { inner: tag('a', 'A') })]);
  await blog.import(source);
  await change(editor, 'tagUpdate', (await blog.tags())[0]!, { name: 'Mine', slug: 'mine' });
  await upgrade();
  for (const body of ['Body 1', 'Mended']) await blog.import(source.replace('Body 1', body));
  expect((await blog.posts())[0]!.tags).toMatchObject([{ tag: { name: 'Mine' } }]);
});

test('a post that 0.1.0 filed under C++ moves to C', async () => {
  const blog = newBlog(server);
  const again = (...names: string[]) =>
    blog.import(lines(...names.map((name, id) => ({ id, title: 'A', body: 'a', tags: [name] }))), {}, 'a.jsonl');
  await again('C++', 'C++');
  await upgrade();
  await again('C++', 'C');
  expect((await blog.posts()).map(({ tags }) => tags.map(({ tag }) => tag.name))).toEqual([['C++'], ['C']]);
});

test('the upgrade takes what XML forbids out of what is stored', async () => {
  const blog = newBlog(server);
  await blog.import(wxr([item(1, { inner: comment(1) })]));
  const { id } = (await blog.posts())[0]!;
  const [text, html] = ['a\bb\vc\uffff', '<p id="a\u0001b">a\bb\vc\uffff</p>'];
  const comments = { updateMany: { where: {}, data: { html } } };
  await server.prisma.post.update({ where: { id }, data: { html, customExcerpt: text, autoExcerpt: text, comments } });
  await upgrade();
  const mended = { html: '<p id="a\ufffdb">ab c\ufffd</p>' };
  expect(await blog.posts()).toMatchObject([
    { ...mended, customExcerpt: 'ab c\ufffd', autoExcerpt: 'ab c\ufffd', comments: [mended] },
  ]);
});
