import { symlinkSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { ZipFile } from 'yazl';
import { rewriteBody } from '../../src/features/transfer/import/media/addresses.js';
import { describeReport, type ImportReport } from '../../src/features/transfer/import/report.js';
import { useServer } from '../support/server.js';
import { item, lines, meta, newBlog, wxr } from './blog.js';
import { page, writeFiles } from './reading.js';

const server = useServer({ CATCHWORD_WEBHOOK_ALLOW_HOSTS: '127.0.0.1', CATCHWORD_MAX_ASSET_BYTES: '5000' });

type Blog = ReturnType<typeof newBlog>;
const svg = (name: string) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="4" height="3"><title>${name}</title></svg>`;
const post = (title: string, body: string, more = '') => page(`title: ${title}\ndate: 2024-03-05${more}`, body);
const assetsOf = ({ slug }: Blog) =>
  server.prisma.asset.findMany({ where: { publication: { slug } }, orderBy: { name: 'asc' } });
const postOf = async (blog: Blog, title: string) => (await blog.posts()).find((one) => one.title === title);
const addressesIn = (html = '') =>
  [...html.matchAll(/ (?:src|href|srcset)="([^"]*)"/g)].map(([, address]) =>
    address?.replace(/^\/assets\/[\da-f]{32}[^/]*\//, 'asset:'),
  );
const brokenIn = ({ broken }: ImportReport) =>
  broken.flatMap(({ examples }) =>
    examples.map(({ file, line, detail }) => `${file.split('/').at(-1)}:${line} ${detail}`),
  );

const HUGO = {
  'hugo.toml': 'title = "Notes"\nbaseURL = "https://notes.example/"',
  'static/img/map.svg': svg('map'),
  'static/unused.svg': svg('unused'),
  'content/posts/rye/top.svg': svg('top'),
  'content/posts/rye/a crumb.svg': svg('crumb'),
  'content/posts/rye/index.md': post(
    'Rye',
    [
      '![A](a%20crumb.svg) <img src="https://notes.example/img/map.svg" srcset="/img/big.svg 2x">',
      '',
      '[a](../stew/index.md#salt) [b](../stew/) [c]({{< ref "stew" >}}) [d](https://www.notes.example/posts/hot-stew/)',
      '![gone](gone.png) [gone](/nowhere/) {{< chart >}} `![code](top.svg)`',
      '',
      '    ![code](top.svg)',
    ].join('\n'),
    '\ncover: { image: top.svg, caption: Fresh }',
  ),
  'content/posts/stew/index.md': post('Stew', 'Stir.', '\nslug: hot-stew'),
};

test.each(['folder', 'zip'])(
  'files and links of a %s lead to assets and paths, and the rest is reported',
  async (kind) => {
    const blog = newBlog(server);
    const zip = new ZipFile();
    for (const [name, text] of Object.entries(HUGO)) zip.addBuffer(Buffer.from(text), `site/${name}`);
    zip.end();
    const path = kind === 'zip' ? blog.write('site.zip', await buffer(zip.outputStream)) : writeFiles(HUGO);
    const stored = await server.prisma.storedFile.count();
    expect((await blog.importFrom(path, { dryRun: true })).assets.created).toBe(3);
    expect(await server.prisma.storedFile.count()).toBe(stored);

    const report = await blog.importFrom(path);
    const rye = await postOf(blog, 'Rye');
    const stew = '/posts/hot-stew/';
    expect(addressesIn(rye?.html)).toEqual([
      'asset:a-crumb.svg',
      'asset:map.svg',
      `${stew}#salt`,
      stew,
      stew,
      stew,
      'gone.png',
      '/nowhere/',
    ]);
    expect(rye?.markdown?.match(/!\[code\]\(top.svg\)/g)).toHaveLength(2);
    expect(rye?.coverImageUrl).toMatch(/^\/assets\/.*top.svg$/);
    expect((await assetsOf(blog)).map(({ caption }) => caption)).toEqual([null, null, 'Fresh']);
    expect(brokenIn(report)).toEqual(['index.md:9 {{< chart >}}', 'index.md:9 gone.png', 'index.md:9 /nowhere/']);
    expect(describeReport(report)).toMatch(/Still broken:.*index.md:9 {2}\/nowhere\/$/s);
    expect(await blog.importFrom(path)).toMatchObject({ assets: { created: 0, unchanged: 3 }, posts: { updated: 0 } });
  },
);

test("a draft's file gets a random id that no reader can list, and its path stays out of published posts", async () => {
  const blog = newBlog(server);
  const files = {
    'a.md': post('A', '[b](b.md)'),
    'b.md': post('B', '![](b.svg)', '\ndraft: true\nslug: merger'),
    'b.svg': svg('b'),
  };
  expect(brokenIn(await blog.importFrom(writeFiles(files)))).toEqual(['a.md:5 b.md']);
  expect((await postOf(blog, 'A'))?.html).not.toContain('merger');
  expect((await assetsOf(blog))[0]?.id).toMatch(/^.{14}4/);
  const answer = await server.send(`{ publication(slug: "${blog.slug}") { assets(first: 5) { nodes { url } } } }`);
  expect(JSON.stringify(answer)).toMatch(/^(?!.*b\.svg).*(?:UNAUTHENTICATED|FORBIDDEN|"nodes":\[\])/);
});

test('nothing outside the named folders is read, nor settings or hidden files inside them', async () => {
  const blog = newBlog(server);
  const body =
    '![](../out.svg) ![](/%2e%2e%2fout.svg) ![](link.svg) ![](up/out.svg) ![](.git/a.svg) ![](keys.yml) ![](keys.svg)';
  const folder = writeFiles({
    'out.svg': svg('out'),
    'site/a.md': post('A', body),
    'site/.git/a.svg': svg('git'),
    'site/keys.yml': 'a: 1',
  });
  symlinkSync(join(folder, 'out.svg'), join(folder, 'site/link.svg'));
  symlinkSync(join(folder, 'site/keys.yml'), join(folder, 'site/keys.svg'));
  symlinkSync(folder, join(folder, 'site/up'));
  expect(brokenIn(await blog.importFrom(join(folder, 'site')))).toHaveLength(7);
  expect(await assetsOf(blog)).toEqual([]);
});

test("Jekyll's tags find posts under a base path, and an include is reported", async () => {
  const blog = newBlog(server);
  const body =
    '[a]({{ site.baseurl }}{% post_url 2024-03-05-b %}) [b]({% link _posts/2024-03-05-b.md %})\n\n{% include links.md %}';
  const files = {
    '_config.yml': 'baseurl: /blog',
    '_posts/2024-03-05-a.md': post('A', body),
    '_posts/2024-03-05-b.md': post('B', 'B'),
  };
  const report = await blog.importFrom(writeFiles(files));
  expect(addressesIn((await postOf(blog, 'A'))?.html)).toEqual(Array(2).fill('/blog/2024/03/05/b.html'));
  expect(brokenIn(report)).toEqual(['2024-03-05-a.md:7 {% include links.md %}']);
});

test("an uploads folder gives WordPress's files, and a later import does not need it", async () => {
  const blog = newBlog(server);
  const url = 'https://one.example/wp-content/uploads/2020/01/pot';
  const xml = wxr([
    item(1, {
      body: `<img src="${url}-300x200.svg"> [form id=1] [sic] <code>[b c=d]</code>`,
      inner: meta('_thumbnail_id', 2),
    }),
    item(2, {
      post_type: 'attachment',
      attachment_url: `${url}.svg`,
      inner: '<excerpt:encoded>A pot</excerpt:encoded>',
    }),
  ]);
  const report = await blog.import(xml, { media: [writeFiles({ '2020/01/pot.svg': svg('pot') })] });
  expect(brokenIn(report)).toEqual(['export.xml:3 [form id=1]']);
  expect(addressesIn((await blog.posts())[0]?.html)).toEqual(['asset:pot.svg']);
  expect((await assetsOf(blog)).map(({ caption }) => caption)).toContain('A pot');
  expect((await blog.import(xml)).posts).toMatchObject({ updated: 0, unchanged: 1 });
});

test('downloads happen only when asked for, under the guard, within bounds and once', async () => {
  const asked: string[] = [];
  const answer: RequestListener = ({ url = '' }, response) => {
    asked.push(url);
    const location = { '/moved': '/a.svg', '/loop': '/loop', '/inside': `${unlisted}/secret` }[url];
    if (location) response.writeHead(302, { location }).end();
    else response.writeHead(url === '/gone' ? 404 : 200).end(url === '/big' ? 'x'.repeat(6000) : svg(url));
  };
  async function listen(address: string): Promise<string> {
    const host = createServer(answer);
    await new Promise<void>((resolve) => host.listen(0, address, resolve));
    onTestFinished(() => host.close().closeAllConnections());
    return `http://${address}:${(host.address() as AddressInfo).port}`;
  }
  const [siteUrl, unlisted] = [await listen('127.0.0.1'), await listen('127.0.0.2')];
  const blog = newBlog(server);
  const markdown = ['moved', 'loop', 'inside', 'gone', 'big'].map((name) => `![](/${name})`).join(' ');
  const source = lines({ title: 'A', markdown });
  await blog.import(source, { siteUrl }, 'a.jsonl');
  await blog.import(source, { siteUrl, fetchMedia: true, dryRun: true }, 'a.jsonl');
  expect(asked).toEqual([]);

  await expect(blog.import(`${source}\n{broken`, { siteUrl, fetchMedia: true }, 'a.jsonl')).rejects.toThrow();
  expect(asked).toContain('/a.svg');
  const report = await blog.import(source, { siteUrl, fetchMedia: true }, 'a.jsonl');
  expect(report.assets.created).toBe(1);
  expect(brokenIn(report).join()).toMatch(/more than 5 times.*is not public.*HTTP 404.*over the limit/);
  await blog.import(source, { siteUrl, fetchMedia: true }, 'a.jsonl');
  expect(asked.filter((url) => /a.svg|secret/.test(url))).toEqual(['/a.svg']);
});

test('bodies come from the built site, by a guessed or a given selector', async () => {
  const blog = newBlog(server);
  const rendered = writeFiles({
    'posts/rye/index.html':
      '<nav>Menu</nav><article><h1>Rye</h1><div id="text"><img src="chart.svg"></div><p>Share</p></article>',
    'posts/rye/chart.svg': svg('chart'),
  });
  const site = writeFiles(HUGO);
  const report = await blog.importFrom(site, { rendered });
  expect(report.broken).toEqual([]);
  expect(describeReport(report)).toMatch(/taken from "article".*Has no built page/s);
  expect((await postOf(blog, 'Rye'))?.html).toMatch(/^(?!.*(?:Menu|Rye)).*\/assets\/.*Share/s);
  await blog.importFrom(site, { rendered, selector: 'article > #text' });
  expect((await postOf(blog, 'Rye'))?.html).not.toContain('Share');
  await expect(blog.importFrom(site, { rendered, selector: '[[' })).rejects.toThrow('no CSS selector');
});

test('late-loading images, framed files and closed players keep their files and the text after them', async () => {
  const blog = newBlog(server);
  const body = [
    '<img data-src="a.svg"> <img src="blank.gif" data-lazy-src="a.svg"> <img data-original="gone.png">',
    '<iframe src="a.svg"></iframe>',
    '<video poster="a.svg" />',
    'After',
    '<div style="color: red; background-image: url(\'wall.jpg\')">Wall</div>',
  ].join('\n\n');
  const report = await blog.importFrom(writeFiles({ 'a.md': post('A', body), 'a.svg': svg('a') }));
  const html = (await postOf(blog, 'A'))?.html;
  expect(addressesIn(html)).toEqual(['asset:a.svg', 'asset:a.svg', 'gone.png', 'asset:a.svg']);
  expect(html).toMatch(/<\/video>.*After/s);
  expect(brokenIn(report)).toEqual(['a.md:5 gone.png']);
  expect(describeReport(report)).toMatch(/A background image was left out\n.*wall.jpg/);
});

test("a built page's late-loading image shows once", async () => {
  const blog = newBlog(server);
  const rendered = writeFiles({
    'posts/rye/index.html': '<article><img data-src="a.svg"><noscript><img src="a.svg"></noscript></article>',
    'posts/rye/a.svg': svg('a'),
  });
  await blog.importFrom(writeFiles(HUGO), { rendered });
  expect(addressesIn((await postOf(blog, 'Rye'))?.html)).toEqual(['asset:a.svg']);
});

test("WordPress's links by id lead to published posts, and the rest are reported", async () => {
  const blog = newBlog(server);
  const site = 'https://one.example';
  const links = [`${site}/?p=2#top`, '/?page_id=2', 'https://two.example/?p=2', '/?p=3', '/?attachment_id=9'];
  const report = await blog.import(
    wxr([
      item(1, { title: 'A', body: links.map((href) => `<a href="${href}">a</a>`).join(' ') }),
      item(2, { inner: `<link>${site}/soup/</link>` }),
      item(3, { status: 'private', inner: `<link>${site}/merger/</link>` }),
    ]),
  );
  expect(addressesIn((await postOf(blog, 'A'))?.html)).toEqual(['/soup/#top', '/soup/', ...links.slice(2)]);
  expect(brokenIn(report)).toEqual(['export.xml:3 /?p=3', 'export.xml:3 /?attachment_id=9']);
});

test("a menu's dead link is reported", async () => {
  const menu = ['/', '/posts/a/', 'https://two.example/a/', '/gone/'].map(
    (url) => `[[menus.main]]\nname = "${url.length}"\nurl = "${url}"`,
  );
  const files = { 'hugo.toml': [HUGO['hugo.toml'], ...menu].join('\n'), 'content/posts/a.md': post('A', 'A') };
  const { broken } = await newBlog(server).importFrom(writeFiles(files));
  expect(broken).toMatchObject([{ reason: 'A link leads to nothing here', examples: [{ detail: '/gone/' }] }]);
});

test('a body in which no address changes stays as it is', async () => {
  const parts = fc.constantFrom(
    '![',
    '[',
    '](',
    ')',
    'a.png',
    '`',
    '```',
    '\n',
    '    ',
    '<img src="',
    '">',
    ']: ',
    '<!--',
  );
  const keeps = fc.asyncProperty(fc.array(parts, { maxLength: 30 }), async (list) => {
    const body = { markdown: list.join('') };
    expect(await rewriteBody(body, async () => undefined)).toEqual(body);
  });
  await fc.assert(keeps, { seed: 1 });
});
