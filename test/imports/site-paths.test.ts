import { expect, test } from 'vitest';
import { type Files, page, readPath, readSite, writeFiles } from './reading.js';

const pathsOf = async (files: Files) => (await readSite(files)).posts.map(({ path }) => path);

test.each<[string, Files, (string | undefined)[]]>([
  [
    'Hugo, below a folder of its host',
    {
      'hugo.toml': 'baseURL = "https://one.example/blog/"\nuglyURLs = true',
      'config/_default/permalinks.toml': '[page]\nposts = "/:year/:title/"',
      'content/About Us.md': page('title: About'),
      'content/posts/a.md': page('title: What is it?\ndate: 2023-12-31T23:30:00-05:00'),
    },
    ['/blog/about-us.html', '/blog/2023/what-is-it.html'],
  ],
  [
    'Zola',
    {
      'config.toml': 'base_url = "https://one.example"\n[languages.fr]\ntitle = "Un"',
      'content/blog/2024-01-31-Crème.fr.md': page('title: A'),
      'content/blog/b.md': page('title: B\npath: 2019/09/14/b'),
    },
    ['/fr/blog/creme/', '/2019/09/14/b/'],
  ],
  [
    'Hexo',
    { '_config.yml': '', 'source/_posts/a.md': page('date: 2024-01-31'), 'source/about/index.md': page() },
    ['/2024/01/31/a/', '/about/'],
  ],
  [
    'a folder that no generator is known for',
    {
      'a.md': page('permalink: /x/a/'),
      'b.md': page('url: https://two.example/b'),
      'c.md': page('permalink: "{{ x }}"'),
    },
    ['/x/a/', undefined, undefined],
  ],
])('the paths of %s', async (_, files, paths) => {
  expect(await pathsOf(files)).toEqual(paths);
});

test('a placeholder that is not known is reported, and a number is no slug', async () => {
  const { posts, details } = await readSite({
    '_config.yml': 'permalink: ordinal',
    '_posts/2024-01-31-a.md': page('title: A'),
    '_posts/2024-05-03-minutes.md': page('title: B\npermalink: /minutes/2024/05/03/'),
  });
  expect(posts.map(({ slug, path }) => [slug, path])).toEqual([
    ['a', undefined],
    ['minutes', '/minutes/2024/05/03/'],
  ]);
  expect(details).toEqual([expect.stringContaining(':y_day')]);
});

test('a folder or an ending is a language only if the site lists it, or two files differ in nothing else', async () => {
  const read = async (...names: string[]) =>
    (await readSite(Object.fromEntries(names.map((name) => [name, page('title: A')])))).posts;
  expect(await read('it/printers.md', 'it/index.md', 'hr/index.md', 'setup.md', 'setup.ts.md')).toMatchObject(
    Array(5).fill({ language: undefined }),
  );
  const [german, alone, english] = await read('blog/de/bread.md', 'blog/de/suppe.md', 'blog/en/bread.md');
  expect([german, alone, english]).toMatchObject([
    { language: 'de', slug: 'bread-de' },
    { language: 'de', slug: 'suppe' },
    { language: 'en', translationKey: german?.translationKey },
  ]);
  expect(alone?.translationKey).not.toBe(german?.translationKey);
});

test('a page lies below the one named as its folder, and a part of a site says nothing of its parents', async () => {
  const folder = writeFiles({
    'hugo.toml': '',
    'content/docs/_index.md': page('title: Docs', ''),
    'content/docs/deep/er/a.md': page('title: A\nweight: 2'),
    'content/empty/_index.md': page('title: Empty', ''),
    'content/posts/_index.md': page('title: Posts'),
  });
  expect((await readPath(folder)).posts).toMatchObject([
    { slug: 'docs', path: '/docs/', parent: undefined },
    { slug: 'a', parent: 'markdown:docs/_index.md', position: 2 },
  ]);
  expect((await readPath(`${folder}/content/docs/deep`)).posts).toMatchObject([{ keepsParent: true }]);
});
