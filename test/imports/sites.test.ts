import { join } from 'node:path';
import { expect, test } from 'vitest';
import { type Files, page, readPath, readSite, writeFiles } from './reading.js';

const post = page('title: A');
const statusesOf = async (files: Files) =>
  Object.fromEntries((await readSite(files)).posts.map(({ slug, status }) => [slug, status]));

test("Eleventy's data files speak for their folder, whichever part of the site is imported", async () => {
  const folder = writeFiles({
    'eleventy.config.js': '',
    'notes/notes.json': '{ "draft": true, "tags": ["notes"], "permalink": "/n/{{ page.fileSlug }}/" }',
    'notes/deep/one.md': page('tags: [tea]'),
    'notes/two.md': page('draft: false'),
    'three.md': post,
    'three.11tydata.json': '{ "permalink": false }',
  });
  const { posts } = await readPath(folder);
  expect(posts).toMatchObject([
    { slug: 'three', status: 'DRAFT' },
    { slug: 'two', status: 'PUBLISHED' },
    { slug: 'one', status: 'DRAFT', tags: [{ name: 'notes' }, { name: 'tea' }] },
  ]);
  expect((await readPath(join(folder, 'notes/deep/one.md'))).posts).toMatchObject([{ status: 'DRAFT' }]);
});

test.each([
  ['notes/notes.11tydata.js', 'throw new Error("It ran")'],
  ['notes/notes.json', '{ "draft": '],
  ['notes/one.11tydata.mjs', ''],
  ['notes/_index.md', '+++\ndraft = yes\n+++'],
])('%s is not understood, and makes drafts of its posts', async (name, content) => {
  const { posts, reasons } = await readSite({ [name]: content, 'notes/one.md': post, 'two.md': post });
  expect(posts.map(({ status }) => status)).toEqual(['PUBLISHED', 'DRAFT']);
  expect(reasons).toContain('The data of its folder is not understood, so kept as a draft');
});

test('JSON in a Hugo bundle is an attachment', async () => {
  const files = { 'hugo.toml': '', 'content/map/index.md': post, 'content/map/map.json': '[1, 2]' };
  expect(await statusesOf(files)).toEqual({ map: 'PUBLISHED' });
});

test("a cascade in Hugo's configuration hides the pages that it names", async () => {
  const config = `cascade:\n- { draft: true, _target: { path: /notes/** } }\n- { build: { render: never }, target: { kind: term } }`;
  const files = { 'hugo.yaml': config, 'content/notes/one.md': post, 'content/two.md': post };
  expect(await statusesOf(files)).toEqual({ one: 'DRAFT', two: 'PUBLISHED' });
});

test.each([
  { 'eleventy.config.js': '', '.eleventyignore': '# Not yet\n./content/notes/' },
  { 'config.toml': 'ignored_content = ["notes/*.md"]' },
  { 'hugo.toml': "ignoreFiles = ['notes/.*\\.md$']" },
] as Files[])('what %j leaves out is skipped', async (config) => {
  expect(await statusesOf({ ...config, 'content/notes/one.md': post, 'content/two.md': post })).toEqual({
    two: 'PUBLISHED',
  });
});

test('repository files and scaffolds are no posts, and each is reported', async () => {
  const { posts, reasons } = await readSite({
    'package.json': '{}',
    'README.de.md': '# Site',
    'CODE_OF_CONDUCT.md': '# Conduct',
    'docs/changelog.md': '# Changes',
    'scaffolds/post.md': post,
    'new.md': page('title: {{ title }}\ndate: {{ date }}'),
    '_template.md': post,
    'public/terms.md': '# Terms',
    'history.md': '# History',
    'security.md': post,
    'public/tea/index.md': post,
  });
  expect(posts.map(({ slug }) => slug)).toEqual(['history', 'security', 'tea']);
  expect(reasons).toHaveLength(7);
});

test('a built site in public/ is skipped, and a README that is named is imported', async () => {
  const folder = writeFiles({ 'package.json': '{}', 'README.md': '# A', 'public/index.html': '', 'public/a.md': post });
  expect((await readPath(folder)).posts).toEqual([]);
  expect((await readPath(join(folder, 'README.md'))).posts).toMatchObject([{ title: 'A' }]);
});

test.each([
  ['path: 2019/09/14/tea', '2019-09-14', []],
  ['permalink: /blog/2019/9/4/tea.html', '2019-09-04', []],
  ['url: /2019-09-14-tea/', '2019-09-14', []],
  ['url: /2019/09/10-teas/', '2019-09-01', ['2019-09']],
  ['path: 2019/09/14/tea\ndate: 2020-01-02', '2020-01-02', []],
  ['path: 2019/19/14/tea', undefined, []],
])('%j is dated %s', async (frontMatter, day, details) => {
  const read = await readSite({ 'a.md': page(`title: A\n${frontMatter}`) });
  expect([read.posts[0]?.publishedAt?.toISOString().slice(0, 10), read.details]).toEqual([day, details]);
});

test('a post that is dated by its path is no page, and keeps that path', async () => {
  const { posts } = await readSite({ 'config.toml': '', 'content/a.md': '+++\npath = "/2019/09/14/tea/"\n+++\nWords' });
  expect(posts).toMatchObject([{ kind: 'POST', slug: 'tea', formerSlugs: ['2019/09/14/tea'] }]);
});

test('a default title or time zone is reported', async () => {
  const { reasons } = await readSite({ '_config.yml': 'timezone: Nowhere', '_posts/2024-01-01-a.md': page() });
  expect(reasons).toEqual(['Unknown time zone, so UTC is used', "Has no title, so the file's name is used"]);
});
