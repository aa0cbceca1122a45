import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { allowRefusal, readFile, readPath, SAVINGS, writeFiles } from './reading.js';

const POST = { id: '1', title: 'Café', status: 'published', html: '<p>a</p>', published_at: '2024-01-15 10:00:00' };

const TABLES = {
  posts: [{ ...POST, featured: 1, visibility: 'paid', feature_image: '__GHOST_URL__/a.png', custom_excerpt: 'Short' }],
  posts_meta: [{ post_id: '1', meta_title: 'For search', feature_image_alt: 'A cup' }],
  tags: [
    { id: 'a', name: 'Tea', slug: 'tea' },
    { id: 'b', name: 'Cake', slug: 'cake' },
    { id: 'c', name: '#internal', slug: 'hash-internal' },
  ],
  posts_tags: ['c', 'a', 'b'].map((tag_id, index) => ({ post_id: '1', tag_id, sort_order: 3 - index })),
  users: [
    { id: 'u', name: 'Ann', slug: 'ann', bio: 'Writes', email: 'secret@one.example', password: 'secret' },
    { id: 'v', name: 'A secret administrator' },
  ],
  posts_authors: [{ post_id: '1', author_id: 'u' }],
  members: [{ email: 'secret@two.example' }],
  settings: Object.entries({
    title: 'Site',
    timezone: 'Europe/Paris',
    logo: '__GHOST_URL__/logo.png',
    accent_color: '#ff1a75',
    navigation: '[{"label":"Home","url":"/"}]',
    secondary_navigation: '[{"label":"Terms","url":"__GHOST_URL__/terms/"}]',
    stripe_secret_key: 'secret',
  }).map(([key, value]) => ({ key, value })),
};

const exportOf = (data: object) => JSON.stringify({ db: [{ meta: { version: '5.0.0' }, data }] }, null, 1);
const read = (data: object) => readFile('a.json', exportOf(data), { timeZone: 'Asia/Tokyo' });
const bodyOf = async (fields: object) => (await read({ posts: [{ ...POST, html: null, ...fields }] })).posts[0]?.body;

test('a bare list of posts is read the same on one line as on many', async () => {
  const { posts } = await readFile('a.json', JSON.stringify({ posts: [POST] }));
  expect(posts).toHaveLength(1);
  expect(posts).toEqual((await read({ posts: [POST] })).posts);
});

test('a site arrives with its posts, and without any credential', async () => {
  const { site, posts, reasons, text } = await read(TABLES);
  expect(site).toMatchObject({
    title: 'Site',
    timeZone: 'Europe/Paris',
    logoUrl: '/logo.png',
    accentColor: '#ff1a75',
    navigation: [{ label: 'Home', url: '/' }],
    footerNavigation: [{ label: 'Terms', url: '/terms/' }],
  });
  expect(posts).toMatchObject([
    {
      status: 'PUBLISHED',
      visibility: 'MEMBERS',
      publishedAt: new Date('2024-01-15T10:00Z'),
      isPinned: true,
      excerpt: 'Short',
      coverImageUrl: '/a.png',
      coverImageAlt: 'A cup',
      seoTitle: 'For search',
      tags: [{ slug: 'cake' }, { slug: 'tea' }],
      authors: [{ slug: 'ann', bio: 'Writes' }],
    },
  ]);
  expect(reasons).toEqual(['Internal tag']);
  expect(text).not.toContain('secret');
});

test.each([
  ...SAVINGS,
  ['other keys', (text) => text.replace(/"(\w+)":/g, (_, key) => `" ${key.toUpperCase()}":`), {}],
  ['no wrapper', () => JSON.stringify({ data: TABLES }), {}],
] satisfies typeof SAVINGS)('%s changes nothing', async (_name, save, options) => {
  expect((await readFile('a.json', save(exportOf(TABLES)), options)).posts).toEqual((await read(TABLES)).posts);
});

test('nothing private becomes public', async () => {
  const gated =
    '<!--kg-gated-block:begin nonMember:false memberSegment:"status:-free"-->secret<!--kg-gated-block:end-->';
  const claims = [
    { status: 'draft' },
    { status: undefined },
    { status: 'sent' },
    { status: 'scheduled', published_at: '2999-01-01' },
    { visibility: 'product:gold' },
    { html: `<p>a</p>${gated}` },
  ];
  const { posts, text } = await read({ posts: claims.map((claim) => ({ ...POST, ...claim })) });
  expect(posts.map(({ status, visibility }) => `${status} ${visibility}`).join()).toBe(
    'DRAFT PUBLIC,DRAFT PUBLIC,DRAFT PUBLIC,SCHEDULED PUBLIC,PUBLISHED MEMBERS,PUBLISHED PUBLIC',
  );
  expect(text).not.toContain('secret');
  const locked = await read({ posts: [POST], settings: [{ key: 'is_private', value: 'true' }] });
  expect(locked.posts).toMatchObject([{ visibility: 'MEMBERS' }]);
});

test('a post without HTML is rendered from Lexical', async () => {
  const text = (value: string, format = 0) => ({ type: 'extended-text', text: value, format });
  const list = (...items: object[]) => ({ type: 'list', children: items.map((item) => ({ children: [item] })) });
  const children = [
    { type: 'heading', tag: 'h3', children: [text('a < b', 3)] },
    { type: 'paragraph', children: [{ type: 'link', url: '__GHOST_URL__/a/', children: [text('go')] }] },
    list(text('one'), list(text('inner'))),
    { type: 'codeblock', language: 'js', code: ' <x>' },
    { type: 'email', html: 'For the newsletter alone' },
  ];
  expect(await bodyOf({ lexical: JSON.stringify({ root: { children } }) })).toEqual({
    html:
      '<h3><em><strong>a &lt; b</strong></em></h3><p><a href="/a/">go</a></p><ul><li>one<ul><li>inner</li></ul></li></ul>' +
      '<pre><code class="language-js"> &lt;x&gt;</code></pre>',
  });
});

test('or from Mobiledoc', async () => {
  const mobiledoc = `{"markups":[["a",["href","/a"]]],"atoms":[["soft-return","",{}]],"cards":[["markdown",{"markdown":"*b*"}]],
    "sections":[[1,"p",[[0,[0],1,"go"],[1,[],0,0]]],[10,0]]}`;
  expect(await bodyOf({ mobiledoc })).toEqual({ html: '<p><a href="/a">go</a><br></p><p><em>b</em></p>\n' });
});

test('a post with no usable body is reported, not emptied', async () => {
  const lexical = JSON.stringify({ root: { children: [{ type: 'paragraph', children: [] }] } });
  const { posts, reasons } = await read({
    posts: [lexical, '{broken', null].map((text) => ({ ...POST, html: '', lexical: text })),
  });
  expect([posts, reasons]).toEqual([[], Array(3).fill('The post has no usable body')]);
});

test.each([
  ['{"data":{"tags":[]}}', /a.json:1: This is not a Ghost export/],
  ['{"data":{"posts":[\n{"title":"A"', /a.json:2: .*cut short/],
  ['{"data":{"posts":[\n{"html":"a"},\n{"html":"b","published_at":"soon"}]}}', /a.json:3: "soon" cannot be read/],
])('%j is refused by line', async (content, message) => {
  await expect(readFile('a.json', content)).rejects.toThrow(message);
});

test('a field of any type is read or refused', async () => {
  const folder = writeFiles({});
  const key = fc.constantFrom('root', 'children', 'type', 'text', 'sections', 'cards', 'markups', 'atoms', 'images');
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(null, true, 0, 1, 3, 10, 'text', 'list', 'gallery', 'published', '2024-01-01'),
      fc.array(tie('tree'), { maxLength: 4 }),
      fc.dictionary(key, tie('tree'), { maxKeys: 4 }),
    ),
  }));
  const names = ['title', 'status', 'lexical', 'mobiledoc', 'tags', 'authors', 'updated_at', 'visibility'];
  const post = fc.record(Object.fromEntries(names.map((name) => [name, tree])));
  const property = fc.asyncProperty(fc.array(post), tree, async (posts, value) => {
    const settings = [{ key: 'navigation', value: JSON.stringify(value) }];
    const path = join(writeFiles({ 'a.json': exportOf({ posts, settings, users: value }) }, folder), 'a.json');
    expect((await readPath(path).catch(allowRefusal))?.text ?? '').not.toContain('[object Object]');
  });
  await fc.assert(property, { seed: 8, numRuns: 60 });
});

test('whatever is left out of a post or made up for it is reported', async () => {
  const lexical = JSON.stringify({
    root: {
      children: [
        { type: 'email', html: 'b' },
        { type: 'html', html: 'a' },
      ],
    },
  });
  const html = 'a<!--kg-gated-block:begin nonMember:false -->b<!--kg-gated-block:end-->';
  const { reasons } = await read({
    posts: [
      { ...POST, html: null, lexical, feature_image_caption: 'By Ann' },
      { ...POST, html, published_at: null, created_at: '2024-01-01' },
      { ...POST, status: null, updated_at: 'lately' },
    ],
  });
  expect(reasons).toEqual([
    'A card was left out',
    'A card was left out',
    'Has no date, so that of its creation is used',
    'Malformed last-modified date, left out',
    'Has no status, so kept as a draft',
  ]);
});
