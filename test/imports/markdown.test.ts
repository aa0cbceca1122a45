import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { splitFrontMatter } from '../../src/features/transfer/import/markdown/front-matter.js';
import { expandTemplates } from '../../src/features/transfer/import/markdown/templates.js';
import { SourceData } from '../../src/features/transfer/import/text/index.js';
import { allowRefusal, page, readFile, readPath, readSite, SAVINGS, writeFiles } from './reading.js';

const CLEAN = page(`title: Café 1.10
date: 2024-01-15 10:00:00 +01:00
author: Ann
tags: [tea, cake]
description: Short
cover: { image: /a.png, alt: A cup }
pinned: true`);

const TOML = `+++
title = "Café 1.10"
date = 2024-01-15T10:00:00+01:00
description = "Short"
[taxonomies]
tags = ["tea", "cake"]
authors = ["Ann"]
[extra]
cover = { image = "/a.png", alt = "A cup" }
pinned = true
+++
Words`;

test('front matter describes the post', async () => {
  expect((await readFile('First Post.md', CLEAN)).posts).toMatchObject([
    {
      kind: 'POST',
      status: 'PUBLISHED',
      slug: 'first-post',
      title: 'Café 1.10',
      body: { markdown: 'Words' },
      publishedAt: new Date('2024-01-15T09:00Z'),
      excerpt: 'Short',
      coverImageUrl: '/a.png',
      coverImageAlt: 'A cup',
      isPinned: true,
      authors: [{ name: 'Ann' }],
      tags: [{ name: 'tea' }, { name: 'cake' }],
    },
  ]);
});

test.each([
  ...SAVINGS,
  ['TOML', () => TOML, {}],
  ['no-break spaces after keys', (text) => text.replace(/^(\w+:) /gm, '$1\u00a0'), {}],
  ['a comment above', (text) => `<!-- Licence:\nMIT -->\n\n${text}`, {}],
  ['no opening line, as Hexo allows,', (text) => text.replace('---\n', ''), {}],
  [
    'other keys',
    (text) => text.replace('title:', 'Title :').replace('date:', 'pubDate:').replace('[tea, cake]', 'tea, cake'),
    {},
  ],
] satisfies typeof SAVINGS)('%s changes nothing', async (_name, save, options) => {
  expect((await readFile('a.md', save(CLEAN), options)).posts).toEqual((await readFile('a.md', CLEAN)).posts);
});

test('a comment or an underlined heading that opens a plain file stays in it', () => {
  for (const text of ['<!-- note -->\nWords', 'Note: this\n---\nWords']) {
    expect(splitFrontMatter(text, 'a.md')).toMatchObject({ data: undefined, body: text });
  }
});

test('a date comes from the front matter, else the name, else the path', async () => {
  const { posts, reasons } = await readSite({
    '2020-01-01-a.md': page('date: 2021-02-03'),
    '2020-01-02-b.md': page(),
    '2020-01-03-c.md': page('date: 2020-01-03 18:30:22 2020'),
    '2020/01/04/d/index.md': page(),
    'e.md': '# The *title*\n\nWords',
  });
  expect(posts.map(({ slug, title, publishedAt }) => [slug, title, publishedAt?.toISOString().slice(0, 10)])).toEqual([
    ['a', 'A', '2021-02-03'],
    ['b', 'B', '2020-01-02'],
    ['c', 'C', '2020-01-03'],
    ['e', 'The title', undefined],
    ['d', 'D', '2020-01-04'],
  ]);
  expect(reasons).toContain("Malformed date, so the path's is used");
});

test('a Jekyll site is read as Jekyll builds it', async () => {
  const folder = writeFiles({
    '_config.yml': `title: Site\nurl: https://one.example\ntimezone: Asia/Tokyo\nexclude: [notes]
defaults:\n  - scope: { type: posts }\n    values: { author: Ann }`,
    '_posts/2024-01-15-one.md': page('categories: tea cake'),
    '_drafts/two.md': page(),
    'about.md': page('permalink: /who/'),
    'README.md': 'For developers',
    'notes/secret.md': page(),
    '_site/copy.md': page(),
  });
  const { site, posts } = await readPath(folder);
  expect(site).toMatchObject({ title: 'Site', url: 'https://one.example', timeZone: 'Asia/Tokyo' });
  expect(posts).toMatchObject([
    { slug: 'who', kind: 'PAGE', authors: [] },
    { slug: 'two', status: 'DRAFT' },
    {
      slug: 'one',
      publishedAt: new Date('2024-01-14T15:00Z'),
      authors: [{ name: 'Ann' }],
      tags: [{ name: 'tea' }, { name: 'cake' }],
    },
  ]);
  expect((await readPath(join(folder, '_posts/2024-01-15-one.md'))).posts).toEqual(posts.slice(2));
});

test('a Hugo site gives its menus, bundles and hidden sections', async () => {
  const { site, posts } = await readSite({
    'hugo.toml': `title = "Site"\n[menu]\nmain = [{ name = "B", url = "about/", weight = 2 }, { name = "A", pageRef = "/posts", weight = 1 },
      { name = "Below", url = "/c", parent = "A" }]`,
    'content/about.md': page('date: 2024-01-01'),
    'content/inner/_index.md': page('cascade: { draft: true }'),
    'content/inner/plan.md': page('date: 2024-01-01'),
    'content/posts/trip/index.md': page('featured: /photo.jpg'),
    'themes/plain/README.md': page(),
  });
  expect(site?.navigation).toEqual([
    { label: 'A', url: '/posts' },
    { label: 'B', url: '/about/' },
  ]);
  expect(posts).toMatchObject([
    { slug: 'about', kind: 'PAGE' },
    { slug: 'plan', status: 'DRAFT' },
    { slug: 'trip', kind: 'POST', isPinned: false },
  ]);
});

test('an Astro site gives its collections, and no link is followed', async () => {
  const folder = writeFiles({
    'astro.config.mjs': '',
    'src/content/blog/one.mdx': page(
      "title: One\npubDate: 'Jul 08 2022'\nheroImage: /a.jpg",
      "import X from './x';\n\nWords",
    ),
    'src/content/blog/_hidden.md': page(),
    'outside.md': page(),
  });
  symlinkSync(join(folder, 'outside.md'), join(folder, 'src/content/blog/link.md'));
  const { posts, reasons } = await readPath(folder);
  expect(posts).toMatchObject([
    { publishedAt: new Date('2022-07-08Z'), coverImageUrl: '/a.jpg', body: { markdown: 'Words' } },
  ]);
  expect(reasons).toEqual(['The site itself leaves this out', 'Symbolic links are not followed']);
});

test.each([
  ['draft: true', 'DRAFT PUBLIC'],
  ['Draft: ture', 'DRAFT PUBLIC'],
  ['draft: false', 'PUBLISHED PUBLIC'],
  ['published: false', 'DRAFT PUBLIC'],
  ['private: yes', 'DRAFT PUBLIC'],
  ['build: { render: never }', 'DRAFT PUBLIC'],
  ['expiryDate: 2020-01-01', 'DRAFT PUBLIC'],
  ['date: 2020-01-01\npublishDate: 2999-01-01', 'SCHEDULED PUBLIC'],
  ['draft: [true]', 'DRAFT PUBLIC'],
  ['visibility: [members]', 'PUBLISHED MEMBERS'],
  ['published: flase', 'DRAFT PUBLIC'],
  ['published: true', 'PUBLISHED PUBLIC'],
  ['build: { render: link }', 'DRAFT PUBLIC'],
  ['build: { render: always }', 'PUBLISHED PUBLIC'],
  ['permalink: false', 'DRAFT PUBLIC'],
  ['eleventyExcludeFromCollections: true', 'DRAFT PUBLIC'],
  ['date: Last Modified', 'PUBLISHED PUBLIC'],
  ['password: x', 'PUBLISHED MEMBERS'],
])('%j gives %s', async (frontMatter, state) => {
  const [post] = (await readFile('a.md', page(frontMatter))).posts;
  expect(`${post?.status} ${post?.visibility}`).toBe(state);
});

test.each([
  ['', /a.md: The file is empty/],
  [page('date: 01/02/2024'), /a.md:2: .*--date-order/],
  [page(`a: ${'x'.repeat(100_000)}`), /limit of 100000 characters/],
  ['[^a]'.repeat(1001).concat('\n\n[^a]: note'), /a.md: .*footnote marks/],
])('a broken file is refused by line (%#)', async (content, message) => {
  await expect(readFile('a.md', content)).rejects.toThrow(message);
});

test.each([
  ['---js\nconst draft = true;\n---\nWords', 1, /script is never run/],
  ['\n---\ntitle: A\nWords', 2, /no closing/],
  [page('a: 1\ntitle: One: two'), 3, /YAML is not valid/],
  [page('a: &a [*a]'), 2, /YAML is not valid/],
  ['---\nWords\n---\nMore', 2, /must be a list/],
  ['+++\na = 1\ntitle = One\n+++\nWords', 3, /TOML is not valid/],
  ['Title: A\nStatus: draft\n\nWords', 1, /Expected YAML/],
  ['#+title: A\n#+draft: true\n\nWords', 1, /Expected YAML/],
  ['—\ndraft: true\n—\nWords', 1, /Expected YAML/],
  [page('a: 1\ndate: soon'), 3, /soon/],
  [page('date: [2999-01-01]'), 2, /2999/],
  [page('draft: ture'), undefined, /ture/],
  [page('eleventyComputed: { permalink: "{{ a }}" }'), undefined, /Only Eleventy/],
  [page('permalink: "{% if draft %}false{% endif %}"'), undefined, /Only Eleventy/],
])('%j is not understood, and makes a draft', async (content, line, detail) => {
  const { posts, text } = await readFile('a.md', content);
  expect(posts).toMatchObject([{ status: 'DRAFT', slug: 'a', body: { markdown: expect.stringContaining('Words') } }]);
  const warning = JSON.parse(text).find(({ reason = '' }) => reason.endsWith('so kept as a draft'));
  expect([warning.origin.line, warning.detail]).toEqual([line, expect.stringMatching(detail)]);
});

test.each(['title: "One\ntwo"\ntags: [a,\nb\n]', 'params:\n  title: \'One\ntwo\'\ntags:\n- "a"\n- b'])(
  '%j is read without its indentation, as Jekyll reads it',
  async (frontMatter) => {
    const { posts } = await readFile('a.md', page(frontMatter));
    expect(posts).toMatchObject([{ status: 'PUBLISHED', title: 'One two', tags: [{ name: 'a' }, { name: 'b' }] }]);
  },
);

test.each([
  '---toml\ndraft = true\n---\nWords',
  '---json\n{"draft": true}\n---\nWords',
  'draft: true\ntitle: A\n---\nWords',
])('%j is read as front matter', (text) =>
  expect(splitFrontMatter(text, 'a.md')).toMatchObject({ data: { draft: expect.anything() }, body: '\nWords' }),
);

test('text in the front matter that is not read is named', async () => {
  const { details } = await readFile('a.md', page('title: A\nsummary: This is read\nintro: This is not\ntoc: true'));
  expect(details).toEqual(['intro']);
});

const context = { site: new SourceData({ repository: 'https://one.example' }), page: new SourceData() };

test.each([
  ['{% highlight js %}\nlet a;\n{% endhighlight %}', '\n```js\nlet a;\n```\n', []],
  ['{% raw %}{{ site.a }}{% endraw %} `{{ site.b }}`', '{{ site.a }} `{{ site.b }}`', []],
  [
    '[a]({% post_url 2020-01-02-first %}) {{ site.repository }}',
    '[a](/@ref/2020-01-02-first;) https://one.example',
    [],
  ],
  ['[a]({{< ref "posts/b.md#c" >}}){: .wide title="A"} {:ok, a}', '[a](/@ref/posts%2Fb.md;#c) {:ok, a}', []],
  [
    '{{< figure src="/a.png" caption="A & B" >}}',
    '<figure><img src="/a.png" alt="A &amp; B"><figcaption>A &amp; B</figcaption></figure>\n',
    [],
  ],
  [
    '{{< note a="b" >}}Kept{{< /note >}}{% comment %}Gone{% endcomment %}',
    'Kept',
    ['{{< note a="b" >}}', '{% comment %}Gone'],
  ],
  [
    'a{% for x in y %}b{% for z in x %}c{% endfor %}d{% endfor %}e',
    'ae',
    ['{% for x in y %}b{% for z in x %}c{% endfor %}d'],
  ],
  ['a{% if false %}Secret{% endif %}b', 'ab', ['{% if false %}Secret']],
  ['a{# one #}{% # two %}{::comment}three{:/}b', 'ab', ['{# one #}', '{% # two %}', '{::comment}three{:/}']],
  ['* Contents\n{:toc}', '', ['* Contents\n{:toc}']],
  ['$x^{{2}} {{f(a=1)}} {:.b}$ $5{{ site.a }}$', '$x^{{2}} {{f(a=1)}} {:.b}$ $5$', ['{{ site.a }}']],
])('the template code %j becomes %j', (source, text, details) => {
  expect(expandTemplates(source, context)).toMatchObject({
    text,
    warnings: details.map((detail) => ({ detail })),
    isDraft: false,
  });
});

test.each(['{% comment %}Secret', '{{< private >}}Secret{{< /private >}}'])('%j makes a draft', async (body) => {
  const { posts, reasons } = await readFile('a.md', page('title: A', body));
  expect([posts[0]?.status, reasons]).toEqual(['DRAFT', [expect.stringContaining('kept as a draft')]]);
});

test('no word goes missing from a template without a warning', () => {
  const blocks = ['for', 'if', 'comment', 'capture', 'raw', 'highlight'];
  const unit = fc.constantFrom(
    ...blocks.flatMap((name) => [`{% ${name} a %}`, `{% end${name} %}`]),
    '{# ',
    ' #}',
    '{:',
    '}',
    '\n',
    '`',
    '$',
  );
  const property = fc.property(fc.string({ unit }), fc.string({ unit }), (before, after) => {
    expect(JSON.stringify(expandTemplates(`${before}needle${after}`, context))).toContain('needle');
  });
  fc.assert(property, { seed: 17, numRuns: 1000 });
});

test('a draft is never published, whatever else its front matter holds', async () => {
  const folder = writeFiles({});
  const unit = fc.constantFrom(...'\n :[]{}&*"\'#|>a', 'title: ', '- ');
  const property = fc.asyncProperty(
    fc.constantFrom('---', '---js', '+++'),
    fc.string({ unit }),
    async (fence, noise) => {
      const { posts } = await readPath(writeFiles({ 'a.md': `${fence}\ndraft: true\n${noise}\n---\nWords` }, folder));
      expect(posts).toMatchObject([{ status: 'DRAFT' }]);
    },
  );
  await fc.assert(property, { seed: 18, numRuns: 150 });
});

test('any title and body survive front matter', () => {
  const property = fc.property(fc.string({ unit: 'grapheme' }), fc.string(), (title, body) => {
    const document = splitFrontMatter(`---\n${stringify({ title })}---\n${body}`, 'a.md');
    expect(document).toMatchObject({ data: { title }, body: `\n${body}` });
  });
  fc.assert(property, { seed: 9, numRuns: 300 });
});

test('any text is split or refused, and code in a fence is never expanded', () => {
  const unit = fc.constantFrom(
    ...'\n :[]{}&*"=-a',
    '---\n',
    '+++\n',
    '{{<',
    '>}}',
    '{%',
    '%}',
    'highlight',
    'site.a',
    'ref',
  );
  const property = fc.property(fc.string({ unit, maxLength: 30 }), fc.constantFrom('---\n', '+++\n'), (text, fence) => {
    try {
      expandTemplates(splitFrontMatter(`${fence}${text}\n${fence}${text}`, 'a.md').body, context);
    } catch (error) {
      allowRefusal(error);
    }
    const code = `~~~\n${text.replaceAll('*', '')}\n~~~`;
    expect(expandTemplates(code, context)).toMatchObject({ text: code, warnings: [] });
  });
  fc.assert(property, { seed: 10, numRuns: 400 });
});
