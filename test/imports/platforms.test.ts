import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { renderBody } from '../../src/features/content/html/index.js';
import { useServer } from '../support/server.js';
import { elements, item, meta, newBlog, wxr } from './blog.js';
import { ATOM, MEDIUM, RSS, SUBSTACK, zipOf } from './fixtures.js';
import { type Files, page, readFile, readSite, SAVINGS } from './reading.js';

const server = useServer();

test.each([
  ['substack', 'a.zip', () => zipOf(SUBSTACK), 3],
  ['medium', 'a.zip', () => zipOf(MEDIUM), 3],
  ['feed', 'a.rss', () => RSS, 2],
  ['feed', 'a.atom', () => ATOM, 2],
])('%s in %s is stored without any email address, and only once', async (format, name, make, count) => {
  const blog = newBlog(server);
  expect(await blog.import(await make(), {}, name)).toMatchObject({ format, posts: { created: count } });
  expect((await blog.import(await make(), {}, `later/${name}`)).posts).toEqual({
    created: 0,
    updated: 0,
    unchanged: count,
  });
  expect(await blog.export()).not.toContain('@one.example');
});

test('Substack gives its posts, and keeps paid ones for members', async () => {
  const { posts, details } = await readSite(SUBSTACK);
  expect(posts).toMatchObject([
    {
      slug: 'first',
      title: 'A <b> tag',
      excerpt: 'Ann’s',
      status: 'PUBLISHED',
      visibility: 'PUBLIC',
      publishedAt: new Date('2024-01-31T09:00Z'),
      body: { html: '<p>Café</p><p class="button-wrapper"><a href="/shop">Shop</a></p>' },
    },
    { status: 'PUBLISHED', visibility: 'MEMBERS', body: { html: expect.stringMatching(/^<audio .*a\.mp3.*Notes/) } },
    { status: 'PUBLISHED', visibility: 'MEMBERS' },
    { status: 'DRAFT', kind: 'PAGE' },
  ]);
  expect(details).toContain('../secret');
  await expect(readFile('posts.csv', SUBSTACK['posts.csv']!)).rejects.toThrow('folder "posts"');
});

test('Medium gives its stories, and drafts of what may be responses', async () => {
  expect((await readSite(MEDIUM)).posts).toMatchObject([
    {
      key: 'medium:0123456789ab',
      slug: 'tea',
      formerSlugs: ['tea-0123456789ab'],
      status: 'PUBLISHED',
      excerpt: 'Hot',
      body: { html: '<p class="graf graf--p">Words</p>' },
      authors: [{ name: 'Ann' }],
      tags: [{ name: 'Drinks' }],
    },
    { status: 'DRAFT' },
    { status: 'DRAFT', key: 'medium:0123456789ad' },
  ]);
});

describe('a feed', () => {
  test('in RSS gives its posts, and says which may not be whole', async () => {
    const { site, posts, details } = await readFile('feed.xml', RSS);
    expect(site).toMatchObject({ title: 'Tea & cake', url: 'https://one.example/', language: 'en' });
    expect(posts).toMatchObject([
      {
        title: 'A <b> tag',
        slug: 'first',
        excerpt: 'In short',
        publishedAt: new Date('2024-01-31T09:00Z'),
        body: { html: '<p>One & two</p>' },
        authors: [{ name: 'Ann' }],
        tags: [{ name: 'Tea' }],
      },
      { slug: undefined, authors: [], body: { html: expect.stringMatching(/^<audio.*<p>Raw<br>text<\/p>$/) } },
    ]);
    expect(details).toEqual(['Second']);
  });

  test("in Atom keeps drafts hidden, and leaves out Blogger's settings and comments", async () => {
    const { site, posts } = await readFile('feed', ATOM);
    expect(site?.url).toBe('https://one.example/');
    expect(posts).toMatchObject([
      { title: 'One', slug: 'one', status: 'PUBLISHED', authors: [{ name: 'Ann' }], tags: [{ name: 'Tea' }] },
      { status: 'DRAFT' },
      { status: 'DRAFT', kind: 'PAGE' },
    ]);
    expect(posts.map(({ body }) => renderBody(body).html).slice(0, 2)).toEqual([
      '<div>a &lt; <em>b</em> c</div>',
      '<p>a &lt;b&gt;</p>',
    ]);
  });

  test('in RSS 1.0 is read too', async () => {
    const rdf = `<rdf:RDF><channel><title>Tea</title></channel><item><title>A</title><description>a</description>
      <dc:date>2024-01-31</dc:date></item></rdf:RDF>`;
    expect(await readFile('a.rdf', rdf)).toMatchObject({
      site: { title: 'Tea' },
      posts: [{ title: 'A', publishedAt: new Date('2024-01-31Z') }],
    });
  });

  test.each(SAVINGS)('with %s is the same', async (_name, save, options) => {
    const clean = RSS.replace('Second', 'Café');
    expect((await readFile('a.rss', save(clean), options)).posts).toEqual((await readFile('a.rss', clean)).posts);
  });

  test('keeps every ampersand, wherever a chunk ends', async () => {
    const unit = fc.constantFrom('&', '&amp;', '&#38;', 'a ', '<![CDATA[&amp;&]]>');
    const property = fc.asyncProperty(fc.array(unit, { minLength: 8 }), fc.nat(40), async (parts, shift) => {
      const start = '<rss><channel><item><description>.'.padStart(65_536 - shift);
      const { posts } = await readFile('a.rss', `${start}${parts.join('')}.</description></item></channel></rss>`);
      const text = parts.map((part) => (part.startsWith('<') ? '&amp;&' : part.startsWith('&') ? '&' : part)).join('');
      expect(posts).toMatchObject([{ body: { html: `.${text}.` } }]);
    });
    await fc.assert(property, { seed: 17, numRuns: 60 });
  });
});

describe('WordPress', () => {
  const pattern = (id: number) => `<!-- wp:block {"ref":${id}} /-->`;
  const author = (login: string) => `<category domain="author" nicename="cap-${login}">${login}</category>`;

  test('keeps footnotes, synced patterns, co-authors and old slugs', async () => {
    const blog = newBlog(server);
    const body = `<p>A<sup><a href="#n1" id="n1-link">1</a></sup></p>${pattern(2)}<!-- wp:footnotes /-->`;
    const inner = [
      `<dc:creator>admin</dc:creator>${author('ann')}${author('bo')}`,
      meta('footnotes', '[{"id":"n1","content":"A note on <b>$&</b>"}]'),
      meta('_wp_old_slug', 'old') + meta('_wp_old_slug', 'older'),
    ].join('');
    const report = await blog.import(
      wxr([
        item(1, { body, inner }),
        item(2, { post_type: 'wp_block', body: `<p>B</p>${pattern(3)}` }),
        item(3, { post_type: 'wp_block', body: '<p>C</p>' }),
        item(4, { post_type: 'guest-author', title: 'Bo Berg', post_name: 'cap-bo' }),
      ]),
    );
    expect([report.warnings, report.skipped]).toEqual([[], []]);
    expect(await blog.read('post(slug: "old") { html authors { name } }')).toEqual({
      post: {
        html:
          '<p>A<sup><a href="#anchor-n1" id="n1-link">1</a></sup></p><p>B</p><p>C</p><ol class="wp-block-footnotes">' +
          '<li id="anchor-n1">A note on <b>$&amp;</b> <a href="#n1-link">↩︎</a></li></ol>',
        authors: [{ name: 'ann' }, { name: 'Bo Berg' }],
      },
    });
  });

  test.each([
    [{ status: 'draft' }, 'PUBLISHED'],
    [{ post_password: 'x' }, 'PUBLISHED'],
    [{ body: pattern(2) }, 'PUBLISHED'],
    [{ body: '[members_only]Body 2[/members_only]' }, 'DRAFT'],
  ])('shows nothing of a pattern with %j, and warns', async (fields, status) => {
    const items = [item(1, { body: pattern(2) }), item(2, { post_type: 'wp_block', ...fields })];
    const { posts, reasons } = await readFile('a.xml', wxr(items));
    expect([posts[0]?.status, reasons.length]).toEqual([status, 1]);
    expect(JSON.stringify(posts).includes('Body 2')).toBe(status === 'DRAFT');
  });

  test('refuses patterns that multiply past the limit on bodies', async () => {
    const items = [1, 2, 3, 4, 5, 6].map((id) =>
      item(id, { post_type: 'wp_block', body: pattern(id + 1).repeat(100) }),
    );
    await expect(newBlog(server).import(wxr([item(0, { body: pattern(1) }), ...items]))).rejects.toThrow(
      'limit of 1000000',
    );
  });

  test('reads split files as one, but not the files of two sites', async () => {
    const link = item(3, { post_type: 'wp_navigation', body: '<!-- wp:navigation-link {"label":"A","url":"/a"} /-->' });
    const files = {
      'site.2.xml': wxr([item(1, { inner: `<dc:creator>ann</dc:creator>${meta('_thumbnail_id', 9)}` }), link]),
      'site.10.xml': wxr([
        `<wp:author>${elements({ author_login: 'ann', author_display_name: 'Ann Lee' })}</wp:author>`,
        item(9, { post_type: 'attachment', attachment_url: '/a.png' }),
        item(2),
        link,
      ]),
    };
    const { posts, text } = await readSite(files);
    expect(posts).toMatchObject([{ coverImageUrl: '/a.png', authors: [{ name: 'Ann Lee' }] }, { key: '2' }]);
    expect(text).toContain('"navigation":[{"label":"A","url":"/a"}]');
    await expect(readSite({ ...files, 'z.xml': wxr([], { url: 'https://two.example' }) })).rejects.toThrow('each site');
  });

  test("reads Squarespace's ampersands, paths and images", async () => {
    const body = '<div><noscript><img src="/a.png"></noscript> <img data-src="/a.png" alt="A"></div>';
    const source = wxr([item(1, { body, post_name: '2024/1/31/tea.html' })]).replace('<![CDATA[Post 1]]>', 'A & B; C');
    const { posts } = await readFile('a.xml', source);
    expect(posts).toMatchObject([{ title: 'A & B; C', slug: 'tea', formerSlugs: ['2024/1/31/tea.html'] }]);
    expect(renderBody(posts[0]!.body).html.match(/<img.*?>/g)).toEqual(['<img src="/a.png" alt="A" />']);
  });
});

describe('a Markdown site', () => {
  const profile = 'name: Ann Lee\nurl: https://one.example';

  test.each([
    { 'blog/authors.yml': `ann:\n  ${profile.replace('\n', '\n  ')}` },
    { '_data/authors.json': '[{"id":"ann","name":"Ann Lee","url":"https://one.example"}]' },
    { 'data/authors/ann.yaml': profile },
    { 'config.toml': '[authors.ann]\nname = "Ann Lee"\nwebsite = "https://one.example"' },
    { '_config.yml': '', '_posts/.keep': '', '_authors/lee.md': page(`short_name: ann\n${profile}`) },
  ] as Files[])('takes its authors from %j', async (files) => {
    const { posts } = await readSite({ ...files, 'blog/a.md': page('title: A\nauthor: ann\ncoauthors: [Bo]') });
    expect(posts).toMatchObject([
      { authors: [{ slug: 'ann', name: 'Ann Lee', url: 'https://one.example' }, { name: 'Bo' }] },
    ]);
  });

  test('gives the name in a new file of authors to the author that the key had made', async () => {
    const blog = newBlog(server);
    blog.write('a.md', page('title: A\nauthor: ann'));
    await blog.importFrom(blog.folder);
    blog.write('authors.yml', 'ann: { name: Ann Lee }');
    await blog.importFrom(blog.folder);
    expect(await blog.authors()).toMatchObject([{ slug: 'ann', name: 'Ann Lee' }]);
  });

  test.each([1, 20_000])('reports a file of authors with %i broken lines', async (count) => {
    const { reasons } = await readSite({ 'authors.yml': 'a: b: c\n'.repeat(count), 'a.md': page('title: A') });
    expect(reasons).toEqual(['A file of authors is not understood']);
  });

  test('of Hexo has its posts in _posts, and a version keeps its dots', async () => {
    const post = page('title: A\ndate: 2024-01-31');
    const { posts } = await readSite({ '_config.yml': '', 'source/_posts/v1.2.md': post, 'source/who/index.md': post });
    expect(posts.map(({ slug, kind }) => `${slug} ${kind}`)).toEqual(['v1.2 POST', 'who PAGE']);
  });

  test.each([
    ['a {% asset_img a.png 300 A cup %}', '<p>a <img src="a.png" alt="A cup" /></p>', []],
    ['{% link The mill https://one.example/a?b=c %}', '<p><a href="https://one.example/a?b=c">The mill</a></p>', []],
    ["{% post_link v1.2 'New' %}", '<p><a href="/@ref/v1.2;">New</a></p>', []],
    ['{% codeblock lang:c %}\n*a*\n{% endcodeblock %}', '<pre><code class="language-c">*a*\n</code></pre>', []],
    ['{% assign shop = "/a" %}[b]({{shop}}) {{ other }}', '<p><a href="/a">b</a> {{ other }}</p>', ['{{ other }}']],
    ['## One\n{: #a}\n## Two {: #b}', '<h2 id="a">One</h2>\n<h2 id="b">Two</h2>', []],
  ])('turns %j into %j', async (body, html, details) => {
    const read = await readFile('a.md', page('title: A', body));
    expect([renderBody(read.posts[0]!.body).html, read.details]).toEqual([html, details]);
  });

  test('in MDX keeps the ids of headings, callouts and task lists', async () => {
    const body = '## One {#a}\n\n## Two {/* #b */}\n\n## Three \\{#c}\n\n:::tip\n\n- [x] d\n\n:::';
    const { posts, reasons } = await readFile('a.mdx', page('title: A', body));
    expect([posts[0]?.status, reasons]).toEqual(['PUBLISHED', []]);
    expect(renderBody(posts[0]!.body).html).toMatch(/id="a">One<.*id="b">Two<.*id="c">Three<.*callout-tip.*checked/s);
  });
});
