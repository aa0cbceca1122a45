import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../platform/support.js';
import { useServer } from '../support/server.js';
import { newBlog } from './blog.js';
import { type Files, page, writeFiles } from './reading.js';

// Each site's layout prints what the generator made of a file, so the generator says what is right.

const server = useServer();
const DOT = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);

const HUGO_LAYOUT =
  'PAGE|{{ .RelPermalink }}|{{ .Title | safeHTML }}|{{ if .Date }}{{ .Date.Unix }}{{ end }}|{{ .Lang }}';
const HUGO: Files = {
  'hugo.toml': `baseURL = "https://one.example/"
title = "Kitchen"
timeZone = "Europe/Berlin"
disableKinds = ["home", "rss", "sitemap", "taxonomy", "term"]
[permalinks]
posts = "/:year/:month/:day/:slug/"
news = "/:sections/:filename/"
[languages.en]
weight = 1
[languages.de]
weight = 2
[[menu.main]]
name = "Guide"
url = "/guide/"
[[menu.main]]
name = "Knives"
url = "/guide/tools/knives/"
parent = "Guide"`,
  'layouts/_default/single.html': HUGO_LAYOUT,
  'layouts/guide/list.html': HUGO_LAYOUT,
  'static/img/dot.png': DOT,
  'content/About Us.md': page('title: About\naliases: [/who/, team]', '![Dot](/img/dot.png) [Guide](/guide/)'),
  'content/About Us.de.md': page('title: Über uns\nurl: ueber-uns/'),
  'content/contact.md': page('title: Contact\nurl: /say/hello.html'),
  'content/guide/_index.md': page('title: Guide'),
  'content/guide/tools/_index.md': page('title: Tools', ''),
  'content/guide/tools/knives.md': page('title: Knives\nweight: 2'),
  'content/guide/tools/pans/index.md': page('title: Pans\nslug: pots\nweight: 1', '[Knives](../knives/)'),
  'content/news/2024/open.md': page('title: We are open\nslug: ignored\ndate: 2024-02-01'),
  'content/posts/bread/index.md': page(
    'title: "Bread: what’s in it?"\ndate: 2024-03-01T00:30:00\naliases: [/old-bread/]',
    '![Loaf](loaf.png) [Soup]({{< ref "soup.md" >}})',
  ),
  'content/posts/bread/index.de.md': page('title: Brot & Brötchen\ndate: 2024-03-02', '![Laib](loaf.png)'),
  'content/posts/bread/loaf.png': DOT,
  'content/posts/bread/notes.md': page('title: A resource'),
  'content/posts/soup.md':
    '+++\ntitle = "Soup"\nslug = "Winter Soup"\ndate = 2023-12-31T23:30:00-05:00\n+++\n[Old](/old-bread/)',
  'content/posts/draft.md': page('title: Draft\ndate: 2024-01-01\ndraft: true\naliases: [/secret/]'),
  'content/posts/future.md': page('title: Future\ndate: 2999-01-01'),
  'content/posts/expired.md': page('title: Expired\ndate: 2020-01-01\nexpiryDate: 2021-01-01'),
};

const JEKYLL: Files = {
  '_config.yml': `title: Kitchen
url: https://one.example
timezone: America/New_York
lang: en
plugins: [jekyll-redirect-from]
collections:
  guide: { output: true }
  notes: { output: false }
defaults:
  - { scope: { path: "" }, values: { layout: any } }
  - { scope: { path: _posts/recipes }, values: { permalink: "/recipes/:short_year/:i_month/:slug/" } }`,
  '_layouts/any.html': `PAGE|{{ page.url }}|{{ page.title }}|{% if page.collection == "posts" %}{{ page.date | date: "%s" }}{% endif %}|{{ page.lang }}`,
  'assets/dot.png': DOT,
  'index.md': page('title: Home', '[About](/about.html)'),
  'about.md': page('title: About\nredirect_from: [/who/, /team.html]', '![Dot](/assets/dot.png)'),
  'docs/index.md': page('title: Docs', '![Plan](plan.png)'),
  'docs/plan.png': DOT,
  'docs/setup.md': page('title: Setup\npermalink: /start/'),
  'plain.md': 'No front matter',
  '_guide/tools/knives.md': page('title: Knives'),
  '_notes/private.md': page('title: Private'),
  '_posts/2024-03-01-Bread_basics.md': page(
    'title: Bread\ndate: 2024-03-01 02:00:00 +0000\ncategories: Food Baking\nlang: en\nref: bread',
    '[Soup]({% post_url recipes/2024-03-06-soup %}) [About]({% link about.md %})',
  ),
  'de/_posts/2024-03-02-brot.md': page('title: Brot\nlang: de\nref: bread\nredirect_from: /altes-brot/'),
  '_posts/recipes/2024-03-06-soup.md': page('title: Soup\nslug: Winter Soup'),
  '_posts/2024-04-03-minutes.md': page('title: April\npermalink: /minutes/2024/04/03/'),
  '_posts/2024-05-03-minutes.md': page('title: May\npermalink: /minutes/2024/05/03/', '[April](/minutes/2024/04/03/)'),
  '_posts/2024-01-01-hidden.md': page('title: Hidden\npublished: false'),
  '_posts/2999-01-01-future.md': page('title: Future'),
  '_drafts/idea.md': page('title: Idea'),
};

/** Builds a site, and gives its pages and the files that only redirect. */
async function build(program: string, flags: string[], source: string) {
  const out = temporaryFolder();
  await promisify(execFile)(program, [...flags, '--source', source, '--destination', out], {
    cwd: source,
    env: { ...process.env, LANG: 'C.UTF-8' },
  });
  const files = readdirSync(out, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.html'))
    .map((name) => ({ name, text: readFileSync(join(out, name), 'utf8').trim() }));
  return {
    pages: files
      .filter(({ text }) => text.startsWith('PAGE|'))
      .map(({ text }) => text.split('|'))
      .map(([, path = '', title, seconds, language]) => ({ path: decodeURI(path), title, seconds, language })),
    aliases: files.flatMap(({ name, text }) => {
      const to = /http-equiv="refresh" content="0; ?url=https:\/\/one\.example([^"]+)"/.exec(text)?.[1];
      // Hugo sends the folder of the main language to the home page.
      return to && to !== '/' ? { from: `/${name}`, to: decodeURI(to) } : [];
    }),
  };
}

describe.each([
  {
    program: 'hugo',
    flags: ['--quiet'],
    files: HUGO,
    count: 11,
    child: '/guide/tools/pots/',
    above: ['/guide/', '/guide/tools/'],
  },
  {
    program: 'jekyll',
    flags: ['build', '--disable-disk-cache'],
    files: JEKYLL,
    count: 10,
    child: '/start/',
    above: ['/docs/'],
  },
])('$program', ({ program, flags, files, count, child, above }) => {
  test('what it builds is public at the same path, and nothing else is', { timeout: 120_000 }, async () => {
    const source = writeFiles(files);
    const blog = newBlog(server);
    await blog.importFrom(source);
    const { pages, aliases } = await build(program, flags, source);
    const find = async (path: string, selection = '__typename') =>
      (await blog.read(`byPath(path: "${path}") { path isMoved node { ... on Post { ${selection} } } }`)).byPath;
    expect([pages.length, aliases.length]).toEqual([count, 3]);

    const list = (kind: string) => `${kind}: posts(first: 50, filter: { kind: ${kind} }) { nodes { path html } }`;
    const { POST, PAGE } = await blog.read(`${list('POST')} ${list('PAGE')}`);
    const shown: { path: string; html: string }[] = [...POST.nodes, ...PAGE.nodes];
    expect(shown.map(({ path }) => path).sort()).toEqual(pages.map(({ path }) => path).sort());
    for (const { path, title, seconds, language } of pages) {
      const date = seconds ? { publishedAt: new Date(Number(seconds) * 1000).toISOString() } : {};
      const node = { title, ...date, ...(language ? { language } : {}) };
      expect(await find(path, 'title publishedAt language')).toMatchObject({ path, isMoved: false, node });
    }
    for (const { from, to } of aliases) expect(await find(from), from).toMatchObject({ path: to, isMoved: true });
    expect(await find('/secret/')).toBeNull();
    expect((await find(child, 'ancestors { path }')).node.ancestors).toEqual(above.map((path) => ({ path })));
    const bread = pages.find(({ title }) => title?.startsWith('Bread'))?.path ?? '';
    expect((await find(bread, 'translations { language }')).node.translations).toContainEqual({ language: 'de' });

    const references = shown.flatMap(({ path, html }) =>
      [...html.matchAll(/ (href|src)="([^"]+)"/g)].map(([, kind, address = '']) => ({
        kind,
        url: new URL(address, `https://one.example${path}`),
      })),
    );
    expect(references).toHaveLength(program === 'hugo' ? 7 : 6);
    for (const { kind, url } of references) {
      if (kind === 'href') expect(await find(url.pathname), url.href).not.toBeNull();
      else {
        expect(url.pathname).toMatch(/^\/assets\/.+\//);
        expect((await fetch(new URL(url.pathname, server.url))).headers.get('content-type')).toBe('image/png');
      }
    }
  });
});
