import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { seedUser } from '../support/auth.js';
import { kitchen } from '../support/kitchen.js';
import { type Client, useServer } from '../support/server.js';
import { change, elements, item, lines, meta, newBlog, wxr } from './blog.js';

const server = useServer({}, { project: kitchen });
let editor: Client;
beforeAll(async () => {
  editor = await seedUser(server, { isAdmin: true });
});

const at = (path: string) => `<link>https://one.example${path}</link>`;
const post = (id: number, path: string, fields: object = {}, inner = '') =>
  item(id, { title: path, post_name: path.split('/').findLast(Boolean), ...fields, inner: at(path) + inner });
const page = (id: number, path: string, parent = 0, order = 0) =>
  post(id, path, { post_type: 'page', post_parent: parent, menu_order: order });
const category = (id: number, slug: string, parent = '') =>
  `<wp:category>${elements({ term_id: id, category_nicename: slug, cat_name: slug, category_parent: parent })}</wp:category>`;
const link = (id: number, title: string, target: number | string, parent = 0, type = 'post_type') =>
  item(id, {
    title,
    post_type: 'nav_menu_item',
    menu_order: id,
    inner: [
      '<category domain="nav_menu" nicename="top">Top links</category>',
      meta('_menu_item_menu_item_parent', parent),
      meta('_menu_item_type', typeof target === 'string' ? 'custom' : type),
      meta(typeof target === 'string' ? '_menu_item_url' : '_menu_item_object_id', target),
    ].join(''),
  });

const SITE = {
  recipes: category(1, 'recipes'),
  soups: category(2, 'soups', 'recipes'),
  tag: `<wp:tag>${elements({ term_id: 3, tag_slug: 'soups', tag_name: 'soups' })}</wp:tag>`,
  bikePrices: page(4, '/bikes/prices/', 2, 5),
  boats: page(1, '/boats/'),
  bikes: page(2, '/bikes/'),
  boatPrices: page(3, '/boats/prices/', 1),
  hire: page(5, '/bikes/hire/', 2, 7),
  soup: post(
    6,
    '/2020/01/lentil-soup/',
    { comment_status: 'closed', body: '<h2>Boil it</h2><h2 id="own">Stir</h2><h3>Boil <b>it</b></h3>' },
    `<category domain="category" nicename="soups">soups</category>${meta('_wp_old_slug', 'red-soup')}`,
  ),
  bread: post(7, '/2020/01/br%c3%b6d/'),
  late: post(8, '//2019/12/late/'),
  draft: item(9, { status: 'draft', title: 'Secret', inner: at('/?p=9') }),
  menu: [
    link(20, 'Bikes', 2),
    link(21, '', 4, 20),
    link(22, 'More', '#'),
    link(23, 'Soups', 2, 22, 'taxonomy'),
    link(24, 'Boats', 'https://one.example/boats', 22),
    link(25, '', 9),
    link(20, 'Same id', 1).replace('Top links', 'Footer'),
  ].join(''),
};
const MENU = 'menu(slug: "main") { name items { label url children { label url node { __typename } } } }';

function newSite() {
  const blog = newBlog(server);
  return {
    ...blog,
    load: (changes: object = {}, options = {}) => blog.import(wxr(Object.values({ ...SITE, ...changes })), options),
    /** The title of what a reader finds at a path, after an arrow if it has moved. */
    async find(path: string) {
      const selection = 'path isMoved node { ... on Post { title } ... on Tag { title: name } }';
      const { byPath } = await blog.read(`byPath(path: "${path}") { ${selection} }`);
      return byPath && (byPath.isMoved ? `→ ${byPath.path}` : byPath.node.title);
    },
    row: async (slug: string) => (await blog.posts()).find((one) => one.slug === slug)!,
    redirects: async () =>
      (await server.prisma.redirect.findMany({ where: { publication: { slug: blog.slug } } }))
        .map((one) => one.path)
        .sort(),
  };
}

const reasonsOf = (report) => report.warnings.map(({ reason, count }) => `${count} ${reason}`);

describe('WordPress', () => {
  test('keeps addresses, trees, menus and closed comments', async () => {
    const site = newSite();
    await site.load();
    for (const path of ['/bikes/prices/', '/boats/prices/', '/2020/01/br%c3%b6d/', '//2019/12/late/']) {
      expect(await site.find(path)).toBe(path);
    }
    expect(await site.find('/category/recipes/soups/')).toBe('soups');
    expect(await site.find('/tag/soups/')).toBe('→ /category/recipes/soups/');
    expect(await site.find('/2020/01/red-soup/')).toBe('→ /2020/01/lentil-soup/');
    expect(await site.find('/?p=9')).toBeNull();
    expect(await site.redirects()).toEqual(['/2020/01/red-soup/', '/?p=9', '/tag/soups/']);
    expect(
      await site.read(`${MENU} navigation { url }
        bikes: post(slug: "bikes") { children { nodes { path } } }
        tag(slug: "soups") { parent { slug } }
        post(slug: "lentil-soup") { commentsClosed tableOfContents { anchor } }`),
    ).toEqual({
      menu: {
        name: 'Top links',
        items: [
          {
            label: 'Bikes',
            url: '/bikes/',
            children: [{ label: '/bikes/prices/', url: '/bikes/prices/', node: { __typename: 'Post' } }],
          },
          {
            label: 'More',
            url: null,
            children: [
              { label: 'Soups', url: '/category/recipes/soups/', node: { __typename: 'Tag' } },
              { label: 'Boats', url: '/boats/', node: { __typename: 'Post' } },
            ],
          },
        ],
      },
      navigation: [{ url: '/bikes/' }],
      bikes: { children: { nodes: [{ path: '/bikes/prices/' }, { path: '/bikes/hire/' }] } },
      tag: { parent: { slug: 'recipes' } },
      post: { commentsClosed: true, tableOfContents: ['boil-it', 'own', 'boil-it-1'].map((anchor) => ({ anchor })) },
    });
    expect((await site.publication())?.pathPatterns).toMatchObject({
      POST: '/{year}/{month}/{slug}/',
      PAGE: '/{slug}/',
    });
    const own = (await site.posts()).flatMap(({ customPath }) => customPath ?? []);
    expect(own).toEqual(['/boats/prices/', '/2019/12/late/']);

    const before = await site.export();
    expect(await site.load()).toMatchObject({
      pages: { unchanged: 5 },
      posts: { unchanged: 4 },
      menus: { unchanged: 2 },
      redirects: { created: 0 },
      warnings: [],
    });
    expect(await site.export()).toBe(before);
  });

  test('a site with plain links is found by their queries', async () => {
    const site = newSite();
    await site.import(wxr([category(4, 'news'), item(1, { inner: `${at('/?p=1')}<category>news</category>` })]));
    expect([await site.find('/?p=1'), await site.find('/?cat=4')]).toEqual(['→ /post-1', '→ /category/news/']);
  });

  test('importing again undoes no decision made here', async () => {
    const site = newSite();
    await site.load();
    await change(editor, 'postUpdate', await site.row('lentil-soup'), { path: '/soup', commentsClosed: false });
    await change(editor, 'postUpdate', await site.row('bröd'), { slug: 'loaf' });
    await change(editor, 'postMove', await site.row('hire'), { parentId: null, position: 3 });
    const where = { publication: { slug: site.slug } };
    const alias = await server.prisma.redirect.findFirstOrThrow({ where: { ...where, path: '/2020/01/red-soup/' } });
    await change(editor, 'redirectDelete', alias);
    const menu = await server.prisma.menu.findFirstOrThrow({ where: { ...where, slug: 'main' } });
    await change(editor, 'menuUpdate', menu, { name: 'Mine' });

    const before = await site.export();
    expect(await site.load()).toMatchObject({ overwritten: { count: 0 }, warnings: [] });
    expect(await site.export()).toBe(before);
    const report = await site.load({ more: link(30, 'New', 1), late: post(8, '/2019/12/late/', { body: 'New' }) });
    expect(reasonsOf(report)).toEqual([expect.stringMatching(/^1 Differs from the source/)]);
    expect([await site.find('/soup'), await site.find('/hire')]).toEqual(['/2020/01/lentil-soup/', '/bikes/hire/']);

    await change(editor, 'menuDelete', menu);
    await site.load();
    expect(await site.read(MENU)).toEqual({ menu: null });

    await site.load({}, { overwrite: true });
    const paths = ['/soup', '/hire', '/2020/01/loaf', '/2020/01/red-soup'];
    expect(await Promise.all(paths.map(site.find))).toEqual(
      ['/2020/01/lentil-soup/', '/bikes/hire/', '/2020/01/bröd/', '/2020/01/lentil-soup/'].map((path) => `→ ${path}`),
    );
    expect((await site.read(MENU)).menu.name).toBe('Top links');
  });

  test('a post that came without a path gets one, unless it was renamed here', async () => {
    const site = newSite();
    await site.import(wxr([item(1), item(2)]));
    await change(editor, 'postUpdate', await site.row('post-2'), { slug: 'mine' });
    const report = await site.import(wxr([1, 2].map((id) => item(id, { inner: at(`/x/post-${id}/`) }))));
    expect(report.posts).toMatchObject({ updated: 1, unchanged: 1 });
    expect([await site.find('/post-1'), await site.find('/x/post-2/')]).toEqual(['→ /x/post-1/', '→ /mine']);
  });

  test('what moves in the source moves here, and leaves only the paths that it had', async () => {
    const site = newSite();
    await site.load();
    const before = await site.redirects();
    const report = await site.load({
      bikes: post(2, '/cycles/', { post_type: 'page' }),
      bikePrices: post(4, '/cycles/prices/', { post_type: 'page', post_parent: 2, title: '/bikes/prices/' }),
      hire: post(5, '/boats/hire/', { post_type: 'page', post_parent: 1, title: '/bikes/hire/' }),
    });
    expect(report).toMatchObject({ pages: { updated: 3, unchanged: 2 }, overwritten: { count: 0 }, warnings: [] });
    expect(await site.redirects()).toEqual([...before, '/bikes/', '/bikes/hire/', '/bikes/prices/'].sort());
    expect(await site.find('/bikes/hire/')).toBe('→ /boats/hire/');
    expect((await site.row('hire')).version).toBe(2);
  });

  test('reports shared paths, circles and missing parents, and guesses at none', async () => {
    const site = newSite();
    const report = await site.import(
      wxr([
        post(1, '/x/same/', { post_name: 'a' }),
        post(2, '/x/Same', { post_name: 'b' }),
        post(3, '/x/mine/', { post_name: 'c', status: 'draft' }),
        post(4, '/x/mine/', { post_name: 'd' }, meta('_wp_old_slug', 'old')),
        post(5, '/x/other/', { post_name: 'e' }, meta('_wp_old_slug', 'old')),
        page(6, '/f/', 7),
        page(7, '/g/', 6),
        page(8, '/g/h/', 7),
        page(9, '/i/', 99),
        page(10, '/j/', 4),
        post(11, '/../k'),
      ]),
    );
    expect(reasonsOf(report).sort()).toEqual([
      '1 A path is not valid, and was left out',
      '1 Its parent is missing, so it was not moved',
      '1 Only a page can lie below a page, and a category below a category, so it has no parent',
      '2 Another item has the same alias, so it was left out',
      '2 Its parents run in a circle, so it has no parent',
      '3 Another item has the same path, so it was not given',
    ]);
    expect(await Promise.all(['/x/same', '/x/mine', '/old', '/a'].map(site.find))).toEqual([
      null,
      '/x/mine/',
      null,
      '/x/same/',
    ]);
    expect((await site.posts()).filter(({ parentId }) => parentId).map(({ slug }) => slug)).toEqual(['h']);

    const other = await site.import(
      lines({ title: 'Z', body: 'z', date: '2020-01-01', url: '/x/mine' }),
      {},
      'z.jsonl',
    );
    expect(reasonsOf(other)).toEqual(['1 Something else here has the path, so it was not given']);
    expect(await site.find('/x/mine')).toBe('/x/mine/');
  });

  test('any parents give a tree of at most ten levels, with each page at its address', async () => {
    const parents = fc.array(fc.nat(14), { minLength: 1, maxLength: 13 });
    const check = fc.asyncProperty(parents, async (given) => {
      const site = newSite();
      await site.import(wxr(given.map((parent, index) => page(index + 1, `/p${parent}/p${index + 1}/`, parent))));
      const { posts } = await site.read('posts(first: 20, filter: { kind: PAGE }) { nodes { title path } }');
      expect(posts.nodes.map(({ path }) => path)).toEqual(posts.nodes.map(({ title }) => title));
      const rows = new Map((await site.posts()).map((row) => [row.id, row.parentId]));
      expect(rows.size).toBe(posts.nodes.length);
      for (const start of rows.keys()) {
        let id: string | null | undefined = start;
        for (let level = 0; level < 10; level++) id = rows.get(id ?? '');
        expect(id ?? null).toBeNull();
      }
    });
    await fc.assert(check, { numRuns: 8, seed: 1, examples: [[[...Array(13).keys()]]] });
  });
});

test.each<[string, string, string]>([
  [
    'ghost.json',
    JSON.stringify({
      db: [
        {
          meta: {},
          data: {
            settings: [
              { key: 'permalinks', value: '/:year/:month/:slug/' },
              { key: 'timezone', value: 'Asia/Tokyo' },
            ],
            posts: [
              {
                id: 1,
                title: 'A',
                slug: 'a',
                html: '<p>a</p>',
                status: 'published',
                published_at: '2019-12-31T20:00:00Z',
              },
            ],
          },
        },
      ],
    }),
    '/2020/01/a/',
  ],
  [
    'feed.xml',
    '<rss><channel><link>https://one.example</link><item><title>A</title><link>https://one.example/x/a.html?utm_source=rss</link><description>a</description></item></channel></rss>',
    '/x/a.html',
  ],
  ['posts.csv', 'title,body,url\nA,a,https://one.example/post/a', '/post/a'],
])('%s keeps the address of a post', async (name, content, path) => {
  const site = newSite();
  await site.import(content, {}, name);
  expect(await site.find(path)).toBe('A');
});

test('an export brings back paths, patterns, redirects, trees and menus', async () => {
  const [site, copy] = [newSite(), newSite()];
  await site.load();
  await site.import(lines({ title: 'Stew', minutes: 5 }), { type: 'Recipe' }, 'recipes.jsonl');
  const publication = (await site.publication())!;
  const stew = await server.prisma.entry.findFirstOrThrow({ where: { publicationId: publication.id } });
  await change(editor, 'recipeUpdate', stew, { path: '/stew.html' });
  await change(editor, 'postUpdate', await site.row('bikes'), { slug: 'cycles' });
  await change(editor, 'publicationPathPatternSet', publication, { kind: 'TAG', pattern: '/topic/{slug}' });
  const create = (name: string, input: object) =>
    editor.data(
      `mutation ($input: ${name}CreateInput!) { ${name.toLowerCase()}Create(input: $input) { __typename } }`,
      {
        input: { publicationId: encodeGlobalId('Publication', publication.id), ...input },
      },
    );
  const [targetId, goneId] = [encodeGlobalId('Recipe', stew.id), encodeGlobalId('Post', (await site.row('late')).id)];
  await create('Redirect', { from: '/shop', url: 'https://shop.example/' });
  await create('Redirect', { from: '/dinner', targetId });
  await create('Menu', { name: 'Main', language: 'de', items: [{ targetId: goneId, children: [{ targetId }] }] });
  await change(editor, 'postDelete', await site.row('late'));

  const exported = await site.export();
  expect(await copy.import(exported, {}, 'copy.jsonl')).toMatchObject({ warnings: [], skipped: [] });
  expect(await copy.export()).toBe(exported);
  const all = `pathPatterns { kind pattern } ${MENU} german: menu(slug: "main", languages: ["de"]) { items { url } }
    posts(filter: { kind: PAGE }) { nodes { path parent { path } } } post(slug: "lentil-soup") { commentsClosed }`;
  expect(await copy.read(all)).toEqual(await site.read(all));
  expect(await Promise.all(['/shop', '/dinner', '/recipe/stew', '/bikes/hire/'].map(copy.find))).toEqual(
    ['https://shop.example/', '/stew.html', '/stew.html', '/cycles/hire/'].map((path) => `→ ${path}`),
  );
  expect(await copy.import(exported, {}, 'copy.jsonl')).toMatchObject({
    publication: { updated: false },
    pages: { updated: 0 },
    redirects: { created: 0, updated: 0 },
    menus: { unchanged: 3 },
    overwritten: { count: 0 },
  });
});
