import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { canonicalPath, pathLookup } from '../../src/features/content/paths/path-rules.js';
import { kitchen, seedKitchen } from '../support/kitchen.js';
import { type Client, codesOf, issuePathsOf, useServer } from '../support/server.js';

const server = useServer({}, { project: kitchen });

async function newSite() {
  const site = await seedKitchen(server);
  const send = (name: string, input: object) =>
    site.owner.send(
      `mutation ($input: ${name[0]!.toUpperCase()}${name.slice(1)}Input!) { ${name}(input: $input) { __typename } }`,
      { input },
    );
  return {
    ...site,
    send,
    must: async (name: string, input: object) => expect((await send(name, input)).errors).toBeUndefined(),
    post: (title: string, more: object = {}) => site.publish('post', { title, markdown: '', ...more }),
    page: (title: string) => site.publish('post', { title, markdown: '', kind: 'PAGE' }),
    /** The path that it leads to, after an arrow if it has moved. */
    async at(path: string, client?: Client) {
      const { byPath } = await site.read(`byPath(path: ${JSON.stringify(path)}) { path isMoved }`, client);
      return byPath && `${byPath.isMoved ? '→ ' : ''}${byPath.path}`;
    },
    redirects: async () =>
      (await site.read('redirects { nodes { from to } }')).redirects.nodes
        .map(({ from, to }: any) => `${from} ${to}`)
        .sort(),
  };
}

describe('a path', () => {
  it('finds a post, a tag and an entry in any spelling', async () => {
    const { draft, publish, post, read, at } = await newSite();
    const id = await post('Crème', { tagIds: [await draft('tag', { name: 'Sweet' })] });
    await publish('recipe', { title: 'Soup' });
    await post('Old', { path: '/2019/Caf%C3%A9.html' });
    for (const path of [
      '/crème',
      'crème/',
      '/CR%C3%88ME.html',
      '/cre\u0300me/index.html',
      'https://a.example/crème?x=1#top',
    ]) {
      expect(await at(path), path).toBe('/crème');
    }
    expect([await at('/tag/sweet/'), await at('/recipe/soup'), await at('/2019/café/')]).toEqual([
      '/tag/sweet',
      '/recipe/soup',
      '/2019/Café.html',
    ]);
    expect([await at('/old'), await at('/sweet'), await at('/x/crème'), await at('/')]).toEqual([
      null,
      null,
      null,
      null,
    ]);
    expect(await read('byPath(path: "/crème") { node { id ... on Post { path } } }')).toEqual({
      byPath: { node: { id, path: '/crème' } },
    });
  });

  it('is the same however it is encoded, and any text can be looked for', async () => {
    const { at } = await newSite();
    fc.assert(
      fc.property(fc.string({ unit: 'grapheme' }), (text) => {
        const path = `/${text.replaceAll('#', '')}%2F100%`;
        expect(pathLookup.parse(encodeURI(path))).toBe(canonicalPath(path));
      }),
      { seed: 1 },
    );
    const text = fc.string({ unit: fc.constantFrom('/', '%', '00', 'ff', '?', '{', '\\', 'é', '.html', "'") });
    await fc.assert(
      fc.asyncProperty(text, async (path) => (await at(path)) === null),
      { seed: 1, numRuns: 30 },
    );
  });

  it('leads on after each kind of move', async () => {
    const { publicationId, post, publish, change, must, at, redirects } = await newSite();
    const id = await post('One');
    await must('postPublish', { id, at: '2020-05-06T12:00:00Z' });
    await change('post', 'Update', { id, slug: 'two' });
    await must('publicationPathPatternSet', { id: publicationId, kind: 'POST', pattern: '/{year}/{month}/{slug}/' });
    await must('postPublish', { id, at: '2021-01-02T12:00:00Z' });
    await change('post', 'Update', { id, path: '/by-hand' });
    await change('recipe', 'Update', { id: await publish('recipe', { title: 'Soup' }), slug: 'broth' });
    const former = ['/2020/05/two/', '/2021/01/two/', '/one', '/two'];
    for (const path of former) expect(await at(path), path).toBe('→ /by-hand');
    expect(await redirects()).toEqual(
      [...former.map((path) => `${path} /by-hand`), '/recipe/soup /recipe/broth'].sort(),
    );

    await change('post', 'Update', { id, path: null });
    expect([await at('/2021/01/two'), await at('/by-hand')]).toEqual(['/2021/01/two/', '→ /2021/01/two/']);
    expect((await redirects()).join()).not.toContain('/2021/01/two/ ');
  });

  it('looks absent while its post is hidden', async () => {
    const { owner, post, change, at, redirects } = await newSite();
    const id = await post('One');
    await change('post', 'Update', { id, slug: 'two' });
    await change('post', 'Unpublish', { id });
    expect([await at('/one'), await at('/two'), await redirects()]).toEqual([null, null, []]);
    expect(await at('/one', owner)).toBe('→ /two');
  });

  it('is refused if it is taken or could lead to another host', async () => {
    const { publicationId, post, send } = await newSite();
    await post('About');
    const create = (path: string) => send('recipeCreate', { publicationId, title: 'A', path });
    expect(codesOf(await create('/About/'))).toEqual(['CONFLICT']);
    for (const path of ['about', '//a.example', '/\\a.example', '/a/../b', '/a?b']) {
      expect(issuePathsOf(await create(path)), path).toEqual(['input.path']);
    }
    for (const pattern of ['/blog', '/{year}-{slug}', '/{title}/{slug}']) {
      const answer = await send('publicationPathPatternSet', { id: publicationId, kind: 'POST', pattern });
      expect(issuePathsOf(answer), pattern).toEqual(['input.pattern']);
    }
  });

  it('can be redirected by hand', async () => {
    const { publicationId, post, must, send, at } = await newSite();
    await must('redirectCreate', { publicationId, from: '/?p=12', targetId: await post('About') });
    await must('redirectCreate', { publicationId, from: '/shop', url: '/store' });
    expect([await at('/?p=12'), await at('/?p=13'), await at('/shop/?from=mail')]).toEqual([
      '→ /about',
      null,
      '→ /store',
    ]);
    const refused = async (from: string, url: string) =>
      issuePathsOf(await send('redirectCreate', { publicationId, from, url }));
    expect(await refused('/about', '/x')).toEqual(['input.from']);
    expect(await refused('/shop/', '/x')).toEqual(['input.from']);
    expect(await refused('/store', '/shop')).toEqual(['input.url']);
  });
});

describe('pages', () => {
  it('form a tree, which their paths follow', async () => {
    const { page, must, read, at } = await newSite();
    const [bikes, prices, parts, small] = [
      await page('Bikes'),
      await page('Prices'),
      await page('Parts'),
      await page('Small'),
    ];
    await must('postMove', { id: prices, parentId: bikes });
    await must('postMove', { id: parts, parentId: bikes, position: -1 });
    await must('postMove', { id: small, parentId: parts });
    expect(
      await read(`posts(filter: { kind: PAGE, topLevel: true }) { nodes { children { nodes { path } } } }
        post(slug: "small") { parent { slug } ancestors { slug } }`),
    ).toEqual({
      posts: { nodes: [{ children: { nodes: [{ path: '/bikes/parts' }, { path: '/bikes/prices' }] } }] },
      post: { parent: { slug: 'parts' }, ancestors: [{ slug: 'bikes' }, { slug: 'parts' }] },
    });

    await must('postUpdate', { id: bikes, slug: 'cycles' });
    expect(await at('/bikes/parts/small')).toBe('→ /cycles/parts/small');
    await must('postUnpublish', { id: bikes });
    expect(await at('/cycles/parts/small')).toBe('→ /parts/small');
    expect(await read('post(slug: "parts") { parent { id } ancestors { id } }')).toEqual({
      post: { parent: null, ancestors: [] },
    });
    await must('postDelete', { id: parts });
    expect(await at('/parts/small')).toBe('→ /small');
  });

  it('never form a cycle, also in a race, and stop at ten levels', async () => {
    const { page, must, send } = await newSite();
    const [one, other] = [await page('A'), await page('B')];
    const answers = await Promise.all([
      send('postMove', { id: one, parentId: other }),
      send('postMove', { id: other, parentId: one }),
    ]);
    expect(answers.flatMap(issuePathsOf)).toEqual(['input.parentId']);

    let parentId = await page('Level 1');
    for (let level = 2; level <= 10; level++) {
      const id = await page(`Level ${level}`);
      await must('postMove', { id, parentId });
      parentId = id;
    }
    expect(issuePathsOf(await send('postMove', { id: await page('Deeper'), parentId }))).toEqual(['input.parentId']);
  });

  it('stay pages while they are in a tree', async () => {
    const { page, must, send } = await newSite();
    const [above, below] = [await page('Above'), await page('Below')];
    await must('postMove', { id: below, parentId: above });
    for (const id of [above, below])
      expect(issuePathsOf(await send('postUpdate', { id, kind: 'POST' }))).toEqual(['input.kind']);
    await must('postMove', { id: below, parentId: null });
    await must('postUpdate', { id: above, kind: 'POST' });
  });

  it('do not stand in the way of deleting their publication', async () => {
    const { site, publicationId, page, must } = await newSite();
    await must('postMove', { id: await page('Below'), parentId: await page('Above') });
    await must('publicationDelete', { id: publicationId, confirmSlug: site.slug });
    expect(await server.prisma.redirect.count({ where: { publicationId: site.id } })).toBe(0);
  });
});

it('a category lists the posts below it, and is public through them', async () => {
  const { draft, post, must, read } = await newSite();
  const category = (name: string) => draft('tag', { name, kind: 'CATEGORY' });
  const [food, soups, cold] = [await category('Food'), await category('Soups'), await category('Cold')];
  await must('tagMove', { id: soups, parentId: food });
  await must('tagMove', { id: cold, parentId: soups });
  expect(await read('tag(slug: "food") { id }')).toEqual({ tag: null });
  await post('Gazpacho', { tagIds: [soups, cold] });
  expect(
    await read('tag(slug: "food") { postCount postsWithDescendants { totalCount } children { nodes { path } } }'),
  ).toEqual({
    tag: { postCount: 0, postsWithDescendants: { totalCount: 1 }, children: { nodes: [{ path: '/tag/food/soups' }] } },
  });
});

it('a tag in another letter case is named', async () => {
  const { publicationId, draft, send, must } = await newSite();
  const id = await draft('tag', { name: 'JavaScript' });
  expect((await send('tagCreate', { publicationId, name: 'javascript' })).errors?.[0].message).toContain(id);
  await must('tagCreate', { publicationId, name: 'javascript', slug: 'js' });
});

it('a menu follows its targets, and leaves hidden ones out', async () => {
  const { publicationId, page, publish, must, read } = await newSite();
  const [about, team, soup] = [await page('About'), await page('Team'), await publish('recipe', { title: 'Soup' })];
  const items = [
    { targetId: about, children: [{ targetId: team }] },
    { label: 'More', children: [{ label: 'Eat', targetId: soup }] },
  ];
  await must('menuCreate', { publicationId, name: 'Main', items });
  await must('menuCreate', { publicationId, name: 'Haupt', slug: 'main', language: 'de' });
  await must('postUpdate', { id: team, slug: 'crew' });
  await must('postUnpublish', { id: about });
  expect(
    await read(`menu(slug: "main") { items { label url children { label url node { id } } } }
      german: menu(slug: "main", languages: ["fr", "de-AT"]) { name }`),
  ).toEqual({
    menu: {
      items: [
        { label: 'Team', url: '/crew', children: [] },
        { label: 'More', url: null, children: [{ label: 'Eat', url: '/recipe/soup', node: { id: soup } }] },
      ],
    },
    german: { name: 'Haupt' },
  });
});

it('a post has a table of contents, as closed as its body, and its own switch for comments', async () => {
  const { post, read, send } = await newSite();
  const markdown = '# A & *B*\n\nText\n\n### `<c>`';
  const postId = await post('Open', { markdown, commentsClosed: true });
  await post('Paid', { markdown, visibility: 'MEMBERS' });
  const selection = '{ tableOfContents { level text anchor } }';
  expect(await read(`open: post(slug: "open") ${selection} paid: post(slug: "paid") ${selection}`)).toEqual({
    open: {
      tableOfContents: [
        { level: 1, text: 'A & B', anchor: 'a--b' },
        { level: 3, text: '<c>', anchor: 'c' },
      ],
    },
    paid: { tableOfContents: null },
  });
  expect(codesOf(await send('commentCreate', { postId, text: 'Hello' }))).toEqual(['FORBIDDEN']);
});
