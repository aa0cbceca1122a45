import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { renderBody, sanitizeCommentHtml } from '../../src/features/content/html/index.js';
import { mutate } from '../releases/read-back.js';
import { seedUser } from '../support/auth.js';
import { type Client, issuePathsOf, useServer } from '../support/server.js';
import { change, comment, item, lines, newBlog, wxr } from './blog.js';

const server = useServer();
let editor: Client;
beforeAll(async () => {
  editor = await seedUser(server, { isAdmin: true });
});

/** The production `Char` of XML 1.0. */
const XML_TEXT = /^[\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]*$/u;
const FORBIDDEN = ['\u0001', '\b', '\v', '\f', '\u001b', '\ufffe', '\uffff', '&#x1;', '&#8;', '&#xFFFF;', '&#xD800;'];
const textOf = (...pieces: string[]) => fc.string({ unit: fc.constantFrom(...pieces), size: 'medium', maxLength: 12 });
const awkward = textOf(...FORBIDDEN, ...'a "\'<>&\n\u00a0😀', '&quot;', '\n\n');

test('no body or comment renders to a character that XML forbids', () => {
  const markup = textOf(
    ...FORBIDDEN,
    'a',
    '`',
    '&amp;',
    '#x1;',
    '<p title="',
    '">',
    '<iframe src="/a" title="',
    '<pre>',
  );
  fc.assert(
    fc.property(markup, (text) => {
      for (const { html, autoExcerpt } of [renderBody({ html: text }), renderBody({ markdown: text })]) {
        expect(html + autoExcerpt).toMatch(XML_TEXT);
      }
      expect(sanitizeCommentHtml(text)).toMatch(XML_TEXT);
    }),
    { seed: 12, numRuns: 500 },
  );
});

test('taking such a character out keeps words apart, and joins nothing that the sanitizer would refuse', () => {
  expect(renderBody({ html: '<p id="my&#x1;name">a\vb\bc</p>' }).html).toBe('<p>a bc</p>');
});

test('an import and the API give the same html and excerpt for text with such characters', async () => {
  const blog = newBlog(server);
  const text = { markdown: '<p>a&#x1;b\bc</p>', excerpt: 'a\bb' };
  await blog.import(lines({ title: 'A', ...text }), {}, 'a.jsonl');
  const { id: publicationId } = await blog.read('id');
  const created = await mutate(editor, 'postCreate', { publicationId, title: 'B', ...text }, 'post { html excerpt }');
  const expected = { html: '<p>abc</p>', excerpt: 'ab' };
  expect([created, await blog.read('post(slug: "a") { html excerpt }')]).toEqual([
    { post: expected },
    { post: expected },
  ]);
});

test('whatever the API stores is fit for XML, and survives export, import and export', async () => {
  const blog = newBlog(server);
  await blog.import(wxr([item(1, { inner: comment(1, { content: '"a" &quot;b&quot;' }) })]));
  const { id: publicationId, post } = await blog.read('id post(slug: "post-1") { id }');
  for (const text of ['say "hi"', ...fc.sample(awkward, { seed: 12, numRuns: 25 })]) {
    const input = { publicationId, title: 'A', markdown: text, excerpt: text, seoDescription: text };
    const written = await mutate(editor, 'postCreate', input, 'post { html excerpt }');
    const said = await mutate(editor, 'commentCreate', { postId: post.id, text: `${text}.` }, 'comment { html }');
    expect(written.post.html + written.post.excerpt + said.comment.html).toMatch(XML_TEXT);
    await mutate(editor, 'tagCreate', { publicationId, name: 'A', description: text }, '__typename');
  }
  const exported = await blog.export();
  const copy = newBlog(server);
  await copy.import(exported, {}, 'backup.jsonl');
  expect((await copy.export()).split('\n')).toEqual(exported.split('\n'));
  expect(await blog.import(exported, {}, 'backup.jsonl')).toMatchObject({
    posts: { updated: 0 },
    comments: { updated: 0 },
  });
});

test('whatever an import stores, the API takes back unchanged', async () => {
  const long = fc.constantFrom(201, 501, 1001, 2001, 5001).map((length) => 'x'.repeat(length));
  const text = fc.oneof(awkward, long, fc.constantFrom('', 'c++', '_a', '🍞'));
  const url = fc.oneof(text, fc.constantFrom('a b.png', '../a.png', '//cdn.example/a', 'https://one.example/a b'));
  const label = fc.record({ name: text, slug: text });
  const post = fc.record({
    title: text,
    slug: text,
    body: awkward.map((body) => `${body}.`),
    excerpt: text,
    coverImageUrl: url,
    coverImageAlt: text,
    seoTitle: text,
    seoDescription: text,
    canonicalUrl: url,
    tags: fc.array(label, { maxLength: 1 }),
    author: label,
  });
  const blog = newBlog(server);
  const crowded = { title: 'Crowded', body: 'a', tags: Array.from({ length: 101 }, (_, index) => `t${index}`) };
  const posts = fc.sample(post, { seed: 12, numRuns: 30 }).map((each, id) => ({ id, ...each }));
  await blog.import(lines(...posts, crowded), {}, 'a.jsonl');
  const content = async () => (await blog.export()).replace(/"updatedAt":"[^"]*"/g, '');
  const before = await content();

  for (const row of await blog.posts()) {
    const { title, slug, markdown, coverImageUrl, coverImageAlt, seoTitle, seoDescription, canonicalUrl } = row;
    await change(editor, 'postUpdate', row, {
      ...{ title, slug, markdown, coverImageUrl, coverImageAlt, seoTitle, seoDescription, canonicalUrl },
      excerpt: row.customExcerpt,
      tagIds: row.tags.map(({ tag }) => encodeGlobalId('Tag', tag.id)),
    });
  }
  for (const { id, name, slug } of (await blog.tags()).slice(0, 30))
    await change(editor, 'tagUpdate', { id }, { name, slug });
  for (const { id, name, slug } of await blog.authors()) await change(editor, 'authorUpdate', { id }, { name, slug });
  expect(await content()).toBe(before);
});

test('longer text from release 0.1.0 is restored whole and taken back, but no other text that long', async () => {
  const blog = newBlog(server);
  await blog.import(lines({ title: 'A', body: 'a', excerpt: 'EXCERPT', author: 'NAME' }), {}, 'a.jsonl');
  const [excerpt, name] = ['e'.repeat(10_000), 'n'.repeat(300)];
  await blog.import((await blog.export()).replace('EXCERPT', excerpt).replace('NAME', name), {}, 'backup.jsonl');
  const post = (await blog.posts())[0]!;
  await change(editor, 'postUpdate', post, { title: 'B', excerpt });
  await change(editor, 'authorUpdate', post.authors[0]!.author, { name });
  expect(await blog.posts()).toMatchObject([{ title: 'B', customExcerpt: excerpt, authors: [{ author: { name } }] }]);

  const input = { id: encodeGlobalId('Post', post.id), title: ' ', excerpt: `${excerpt}.` };
  const update = 'mutation ($input: PostUpdateInput!) { postUpdate(input: $input) { __typename } }';
  expect(issuePathsOf(await editor.send(update, { input }))).toEqual(['input.title', 'input.excerpt']);
});
