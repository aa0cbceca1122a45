import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { htmlToText, renderBody } from '../../src/features/content/html/index.js';
import { bodyToHtml } from '../../src/features/transfer/import/wordpress/body.js';
import { useServer } from '../support/server.js';
import { comment, elements, item, meta, newBlog, wxr } from './blog.js';
import { readFile } from './reading.js';

const server = useServer();

test('a post arrives with everything that belongs to it', async () => {
  const blog = newBlog(server);
  const inner = [
    '<dc:creator>ann</dc:creator><excerpt:encoded>In &lt;b>short&lt;/b></excerpt:encoded>',
    '<category>News</category><category domain="category" nicename="the-news">News</category>',
    '<category domain="post_tag" nicename="qa">Q&amp;amp;A</category><category domain="post_format">Aside</category>',
    meta('_thumbnail_id', 9),
    meta('_yoast_wpseo_title', '%%title%% %%page%% %%sep%% %%sitename%%'),
    meta('rank_math_description', 'About %title%'),
    comment(2, { parent: 1 }),
    comment(1),
    comment(3, { approved: 0 }),
    comment(4, { approved: 'spam' }),
    comment(5, { type: 'pingback' }),
    comment(6, { approved: 'trash' }),
  ].join('');
  const report = await blog.import(
    wxr([
      item(1, { title: '<em>Tea</em> &amp; cake', post_name: '%ce%b5%ce%bd%ce%b1', body: 'One\ntwo\n\nThree', inner }),
      item(9, {
        post_type: 'attachment',
        attachment_url: 'https://one.example/a.png',
        inner: meta('_wp_attachment_image_alt', 'A cup'),
      }),
      item(10, { post_type: 'product' }),
      item(11, { status: 'trash' }),
      `<wp:author>${elements({ author_login: 'ann', author_display_name: 'Ann Lee' })}</wp:author>`,
    ]),
  );

  expect(report.skipped.map(({ count }) => count)).toEqual([1, 1, 1, 1, 1]);
  expect(
    await blog.read('title post(slug: "%CE%B5%CE%BD%CE%B1") { slug title html excerpt publishedAt author { name } }'),
  ).toEqual({
    title: 'One & only',
    post: {
      slug: 'ενα',
      title: 'Tea & cake',
      html: '<p>One<br />\ntwo</p>\n<p>Three</p>',
      excerpt: 'In short',
      publishedAt: '2020-01-02T03:04:05.000Z',
      author: { name: 'Ann Lee' },
    },
  });
  const [post] = await blog.posts();
  expect(post).toMatchObject({
    coverImageUrl: 'https://one.example/a.png',
    coverImageAlt: 'A cup',
    seoTitle: 'Tea & cake - One & only',
    seoDescription: 'About Tea & cake',
    tags: [{ tag: { slug: 'the-news', kind: 'CATEGORY' } }, { tag: { name: 'Q&A', kind: 'TAG' } }],
    comments: [
      { status: 'APPROVED', parentId: post!.comments[1]!.id },
      { status: 'APPROVED', parentId: null, html: '<p>Comment 1</p>' },
      { status: 'PENDING' },
      { status: 'SPAM' },
    ],
  });
});

function menuItem(id: number, menu: string, title: string, fields: Record<string, string | number>) {
  const metas = Object.entries(fields).map(([key, value]) => meta(`_menu_item_${key}`, value));
  const inner = `<category domain="nav_menu">${menu}</category>${metas.join('')}`;
  return item(id, { title, post_type: 'nav_menu_item', menu_order: 100 - id, inner });
}

test('menus, sticky posts and noindex arrive, and a menu gives no draft away', async () => {
  const blog = newBlog(server);
  const blocks = `<!-- wp:navigation-submenu {"label":"Tea","kind":"post-type","id":1,"url":"https://one.example/?p=1"} -->
    <!-- wp:navigation-link {"label":"Below","url":"/below"} /--><!-- /wp:navigation-submenu -->
    <!-- wp:navigation-link {"label":"Mail","kind":"custom","url":"mailto:a@one.example"} /-->`;
  const report = await blog.import(
    wxr([
      `<wp:category>${elements({ term_id: 7, category_nicename: 'news', cat_name: 'News' })}</wp:category>`,
      item(1, { is_sticky: 1, post_name: '%ce%b1' }),
      menuItem(10, 'Main', 'Away', { type: 'custom', url: 'https://two.example/' }),
      menuItem(11, 'Main', '', { type: 'taxonomy', object_id: 7 }),
      menuItem(12, 'Main', '', { type: 'post_type', object_id: 1 }),
      menuItem(13, 'Main', '', { type: 'post_type', object_id: 2 }),
      menuItem(14, 'Main', 'Script', { type: 'custom', url: 'javascript:alert(1)' }),
      menuItem(15, 'Main', 'Below', { type: 'custom', url: '/below', menu_item_parent: 10 }),
      menuItem(16, 'Sidebar', 'Side', { type: 'custom', url: '/side' }),
      item(17, { title: 'Footer', post_type: 'wp_navigation', body: blocks }),
      item(2, { status: 'draft' }),
      item(3, { inner: meta('_yoast_wpseo_meta-robots-noindex', 1) }),
    ]),
  );
  expect(
    await blog.read('navigation { label url } footerNavigation { label url } posts { nodes { isPinned noIndex } }'),
  ).toEqual({
    navigation: [
      { label: 'Post 1', url: '/%CE%B1' },
      { label: 'News', url: '/category/news/' },
      { label: 'Away', url: 'https://two.example/' },
    ],
    footerNavigation: [
      { label: 'Tea', url: '/%CE%B1' },
      { label: 'Mail', url: 'mailto:a@one.example' },
    ],
    posts: {
      nodes: [
        { isPinned: false, noIndex: true },
        { isPinned: true, noIndex: false },
      ],
    },
  });
  expect([...report.skipped, ...report.warnings].map(({ reason, count }) => `${count} ${reason}`).sort()).toEqual([
    '1 A menu item without a usable label or target was left out',
    '1 A menu link without a usable label or address was left out',
  ]);
});

test('nothing private becomes public', async () => {
  const blog = newBlog(server);
  const hidden = ['private', 'draft', 'pending', 'future', 'in-review', ''];
  await blog.import(
    wxr([
      ...hidden.map((status, id) => item(id, { status })),
      item(7, { post_date_gmt: '2999-01-01 00:00:00' }),
      item(8, { post_password: '0', inner: `<excerpt:encoded>Secret</excerpt:encoded>${comment(1)}` }),
    ]),
  );
  expect((await blog.posts()).map(({ status }) => status).join(' ')).toBe(
    'DRAFT DRAFT DRAFT DRAFT DRAFT DRAFT SCHEDULED PUBLISHED',
  );
  expect(await blog.read('posts { totalCount nodes { slug html excerpt comments { totalCount } } }')).toEqual({
    posts: { totalCount: 1, nodes: [{ slug: 'post-8', html: null, excerpt: null, comments: { totalCount: 0 } }] },
  });
});

test('a zeroed GMT date falls back to the local one', async () => {
  const blog = newBlog(server);
  const dates = { post_date_gmt: '0000-00-00 00:00:00', post_date: '2020-06-01 12:00:00' };
  await blog.import(wxr([item(1, dates), item(2, { ...dates, status: 'draft' }), item(3)]), { timeZone: 'Asia/Tokyo' });
  expect((await blog.posts()).map(({ publishedAt }) => publishedAt?.toISOString())).toEqual([
    '2020-06-01T03:00:00.000Z',
    undefined,
    '2020-01-02T03:04:05.000Z',
  ]);
});

test('a file as people save it changes nothing when imported over the clean one', async () => {
  const blog = newBlog(server);
  const clean = wxr([item(1, { body: 'Café\n\nau lait' })]);
  await blog.import(clean);
  for (const saved of [
    `\ufeff${clean.replaceAll('\n', '\r\n')}`,
    `\n \n${clean.replace('Café', 'Ca\u000bfé')}`,
    Buffer.from(`\ufeff${clean}`, 'utf16le'),
    Buffer.from(clean.replace('UTF-8', 'ISO-8859-1'), 'latin1'),
  ]) {
    expect((await blog.import(saved, {}, 'saved.txt')).posts).toEqual({ created: 0, updated: 0, unchanged: 1 });
  }
});

test('CDATA markers within a body survive, escaped or not', async () => {
  const blog = newBlog(server);
  await blog.import(wxr([item(1, { body: 'a[b[0]]> c' }), item(2, { body: 'a[b[0]]]]><![CDATA[> c' })]));
  expect((await blog.posts()).map(({ html }) => html)).toEqual(['<p>a[b[0]]&gt; c</p>', '<p>a[b[0]]&gt; c</p>']);
});

test.each([
  ['cut short', wxr([item(1), item(2)]).slice(0, -30), /export\.xml:4: The file ends inside/],
  ['a stray tag', wxr([item(1), '<item></itme>']), /export\.xml:4: The XML is not well-formed/],
  ['a warning from PHP', `Warning: in a plugin\n${wxr([item(1)])}`, /export\.xml:\d: .*text outside its root/],
  ['no version', '<rss><channel>\n<wp:author></wp:author></channel></rss>', /export\.xml:2: .*wxr_version/],
  ['another root', '<html></html>', /export\.xml:1: .*expected <rss>/],
  ['an entity', '<!DOCTYPE rss [<!ENTITY e SYSTEM "other.txt">]><rss>&e;</rss>', /:1: .*never resolved/],
  ['deep XML', wxr([item(1, { inner: '<a>'.repeat(40) })]), /:3: .*limit of 32/],
  ['a deep body', wxr([item(1), item(2, { body: '<div>'.repeat(200) })]), /:4: .*limit of 100/],
  ['a long body', wxr([item(1), item(2, { body: 'a'.repeat(1_000_001) })]), /:4: .*limit of 1000000/],
  ['a long item', wxr([item(1, { body: 'a'.repeat(33_000_000) })]), /:3: .*limit of 32000000/],
])('a file with %s is refused by line and creates nothing', async (_name, content, message) => {
  const blog = newBlog(server);
  await expect(blog.import(content)).rejects.toThrow(message);
  expect(await blog.publication()).toBeNull();
});

describe('bodies', () => {
  const image = { url: '/a.png', alt: 'A', caption: '' };
  const render = (body: string) =>
    renderBody({ html: bodyToHtml(body, { attachment: () => image, ownImages: [] }) }).html.replaceAll('>\n', '>');

  test.each([
    ['<h2>A</h2>\nb\n\n<ul>\n<li>c</li>\n</ul>', '<h2>A</h2><p>b</p><ul><li>c</li></ul>'],
    [
      '<pre>a\n\nhttps://youtu.be/abcdefg\n[gallery ids="1"]</pre>',
      '<pre>a\n\nhttps://youtu.be/abcdefg\n[gallery ids="1"]</pre>',
    ],
    ['<blockquote>a\n\nb</blockquote>', '<blockquote><p>a</p><p>b</p></blockquote>'],
    ['a<br />\nb\n\n<!--more-->\n\n1 < 2', '<p>a<br />b</p><p>1 &lt; 2</p>'],
    ['<a\nhref="/x" title="a > b">c</a>', '<p><a href="/x" title="a &gt; b">c</a></p>'],
    ['<!-- wp:paragraph -->\n<p>a\nb</p>\n<!-- /wp:paragraph -->', '<p>a\nb</p>'],
    [
      '[caption align="alignleft"]<img src="/a.png" /> A <b>cup</b>[/caption]',
      '<figure class="wp-caption alignleft"><img src="/a.png" /><figcaption>A <b>cup</b></figcaption></figure>',
    ],
    ['[gallery ids="1"]', '<figure class="wp-block-gallery"><figure><img src="/a.png" alt="A" /></figure></figure>'],
    ['[code lang="js"]\na<b\n\nc\n[/code]', '<pre><code class="language-js">a&lt;b\n\nc</code></pre>'],
    [
      'https://one.example/?a=1&amp;b',
      '<p><a href="https://one.example/?a=1&amp;b">https://one.example/?a=1&amp;b</a></p>',
    ],
    ['[unknown a="b"]', '<p>[unknown a="b"]</p>'],
  ])('%j', (body, html) => expect(render(body)).toBe(html));

  test.each(['https://youtu.be/abcdefg', '[embed]https://www.youtube.com/watch?t=1&amp;v=abcdefg[/embed]'])(
    '%s becomes a player',
    (body) => expect(render(body)).toContain('<iframe src="https://www.youtube.com/embed/abcdefg"'),
  );

  test('restoring paragraphs neither loses nor adds text', () => {
    const piece = fc.constantFrom(
      ...'a|é|&amp;| |\n|\n\n|<p>|</p>|<em>|</em>|<div>|</div>|<pre>|</pre>|<li>|<br>|<hr>'.split('|'),
    );
    const letters = (html: string) => htmlToText(html).replaceAll(' ', '');
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 40, size: 'max' }), (pieces) => {
        expect(letters(render(pieces.join('')))).toBe(letters(pieces.join('')));
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});

test('what only WordPress could show is reported', async () => {
  const body = '<!-- wp:latest-posts {"a":1} /--><!-- wp:paragraph -->a<!-- /wp:paragraph -->[gallery ids="7"]';
  const inner = `${meta('intro', 'A few more words')}${meta('views', 3)}<category domain="series">Tea</category>`;
  const { details } = await readFile('a.xml', wxr([item(1, { body, inner })]));
  expect(details).toEqual(['intro', 'latest-posts', '1 of [gallery ids="7"]', 'series: Tea']);
});

test.each([
  ['a [members_only]b[/members_only]', 'DRAFT'],
  ['a <!-- wp:jetpack/paywall /--> b', 'DRAFT'],
  ['<code>[private]b[/private]</code> [note]c[/note]', 'PUBLISHED'],
])('the body %j gives %s', async (body, status) => {
  expect((await readFile('a.xml', wxr([item(1, { body })]))).posts).toMatchObject([{ status }]);
});
