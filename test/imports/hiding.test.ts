import { describe, expect, test } from 'vitest';
import { page, readFile, readSite } from './reading.js';

type Entries = [key: string, value: string | boolean][];

const FORMATS: Record<string, (entries: Entries) => [string, string]> = {
  'front matter': (entries) => ['a.md', page(['title: A', ...entries.map((entry) => entry.join(': '))].join('\n'))],
  CSV: (entries) => ['a.csv', `title,body,${entries.map(([key]) => key)}\nA,a,${entries.map(([, value]) => value)}`],
  'JSON Lines': (entries) => ['a.jsonl', objectOf(entries)],
  'a JSON list': (entries) => ['a.json', `[{"title":"B","body":"b","tags":["a"]},\n${objectOf(entries)}]`],
};

function objectOf(entries: Entries): string {
  const members = entries.map((entry) => entry.map((part) => JSON.stringify(part)).join(':'));
  return `{"title":"A","tags":[{"name":"a","draft":1}],${members.join(',"body":"a",')},"markdown":"\\"draft\\": {"}`;
}

describe.each(Object.entries(FORMATS))('in %s', (_format, fileOf) => {
  async function read(...entries: Entries) {
    const { posts, reasons, details } = await readFile(...fileOf(entries));
    return { state: `${posts.at(-1)?.status} ${posts.at(-1)?.visibility}`, reasons, details };
  }

  test.each([
    ...['draft', 'is_draft', 'wip', 'hide', 'unlisted', 'Archived'].map((key) => [key, 'DRAFT PUBLIC', true] as const),
    ...['publish', 'public', 'Visible', 'isPublished', 'live'].map((key) => [key, 'DRAFT PUBLIC', false] as const),
    ...['membersOnly', 'Members only', 'protected', 'premium'].map((key) => [key, 'PUBLISHED MEMBERS', true] as const),
  ])('%s gives %s when %s, in any language', async (key, state, restricting) => {
    for (const [yes, no] of [
      [true, false],
      ['WAHR', 'FALSCH'],
      ['Sí', 'No'],
      ['ИСТИНА', 'ЛОЖЬ'],
    ] as const) {
      expect(await read([key, restricting ? yes : no])).toMatchObject({ state, reasons: [] });
      expect(await read([key, restricting ? no : yes])).toMatchObject({ state: 'PUBLISHED PUBLIC', reasons: [] });
    }
  });

  test.each([
    [{ status: 'published', state: 'draft' }, 'DRAFT PUBLIC'],
    [{ private: false, hidden: true }, 'DRAFT PUBLIC'],
    [{ status: 'published', published: 'flase' }, 'DRAFT PUBLIC'],
    [{ visibility: 'public', audience: 'paid' }, 'PUBLISHED MEMBERS'],
    [{ premium: 'gold' }, 'PUBLISHED MEMBERS'],
    [{ published: '2' }, 'DRAFT PUBLIC'],
    [{ status: 'WAHR' }, 'PUBLISHED PUBLIC'],
  ])('%j gives %s', async (fields, state) => {
    expect((await read(...Object.entries(fields))).state).toBe(state);
  });

  test.each([
    ['publishOn', '2999-01-31'],
    ['published', '2999-01-31'],
    ['scheduled_for', '2999-01-31'],
    ['expires', '2020-01-31'],
    ['Embargo', 'yes'],
  ])('%s: %s is not published, whatever the date', async (key, value) => {
    const { state, reasons } = await read(['publishDate', '2024-01-31'], [key, value]);
    expect(state).toBe('DRAFT PUBLIC');
    expect(reasons).toContainEqual(expect.stringContaining('kept as a draft'));
  });

  test.each([
    [{ publishDate: '2999-01-31', publishOn: '2998-01-31' }, 'SCHEDULED PUBLIC'],
    [{ publishOn: '2020-01-31', expires: '2999-01-31', embargo: 'no' }, 'PUBLISHED PUBLIC'],
  ])('the limits %j give %s', async (fields, state) => {
    expect((await read(...Object.entries(fields))).state).toBe(state);
  });

  test.each(['draft', 'Draft'])('draft beside %s makes a draft, with a warning', async (key) => {
    expect(await read(['draft', true], [key, false])).toMatchObject({
      state: 'DRAFT PUBLIC',
      reasons: [expect.stringContaining('kept as a draft')],
      details: [expect.stringContaining('draft')],
    });
  });

  test.each([
    ['state', 'Ohio'],
    ['ready', false],
    ['embargo_until', 'spring'],
    ['intro', 'Words for a reader'],
  ] satisfies Entries)('%s: %s is named as not read', async (key, value) => {
    expect(await read(['status', 'published'], [key, value])).toMatchObject({
      state: 'PUBLISHED PUBLIC',
      details: [expect.stringContaining(key)],
    });
  });
});

test.each([
  ['a.md', page('title: A\nstate: draft'), 'DRAFT'],
  ['a.md', page('title: A\nhide: [toc]'), 'PUBLISHED'],
  ['a.md', '+++\ntitle = "A"\nDraft = true\ndraft = false\n+++\nWords', 'DRAFT'],
  ['a.csv', 'title,body,status,visible\nA,a,published,', 'DRAFT'],
  ['a.csv', 'title,body,state\nA,a,half done', 'DRAFT'],
  ['a.jsonl', '{"title":"A","body":"a","state":"half done"}', 'DRAFT'],
])('%s with %j is %s', async (name, content, status) => {
  expect((await readFile(name, content)).posts).toMatchObject([{ title: 'A', status }]);
});

test.each([
  ['a.md', page('title: A\ndraft:'), 'DRAFT', 'is blank'],
  ['a.md', page('title: A\npublished:'), 'DRAFT', 'is blank'],
  ['a.md', page('title: A', page('draft: true')), 'DRAFT', 'not understood'],
  ['a.md', page('title: A\nmeta: { draft: true }'), 'DRAFT', 'seems to hide'],
  ['a.md', page('title: A\ndraft: false\nextra: { draft: true }'), 'DRAFT', 'seems to hide'],
  ['a.md', page('title: A\nworkflow: { draft: true }'), 'PUBLISHED', 'A flag was not read'],
  ['a.md', page('title: A\npasswd: abc'), 'PUBLISHED', 'A flag was not read'],
  ['a.jsonl', '{"title":"A","body":"a","meta":{"visibility":"paid"}}', 'DRAFT', 'seems to hide'],
  ['a.draft.md', page('title: A'), 'DRAFT', "file's name"],
  ['a (WIP).md', page('title: A'), 'DRAFT', "file's name"],
  ['nfl-draft.md', page('title: A'), 'PUBLISHED', "file's name"],
])('%s with %j is %s, with a warning', async (name, content, status, reason) => {
  expect(await readFile(name, content)).toMatchObject({
    posts: [{ status }],
    reasons: [expect.stringContaining(reason)],
  });
});

test('a rule that opens the text, or a hidden cover, hides nothing', async () => {
  const content = page('title: A\ncover: { image: a.png, hidden: true }', '---\nWords\n\n---');
  expect(await readFile('a.md', content)).toMatchObject({ posts: [{ status: 'PUBLISHED' }], reasons: [] });
});

test('a JSON number is text as written, and a flag, a date or a key by its value', async () => {
  const line = '{"id":7.0,"title":1.10,"body":"\\" 1.10","published":1.0,"date":1700000000000.0,"tags":[2.0]}';
  expect((await readFile('a.jsonl', line)).posts).toMatchObject([
    {
      key: '7',
      title: '1.10',
      body: { markdown: '" 1.10' },
      status: 'PUBLISHED',
      publishedAt: new Date(17e11),
      tags: [{ name: '2.0' }],
    },
  ]);
});

const post = page('title: A\ndate: 2024-01-31');
const summaryOf = async (files: Record<string, string>) =>
  (await readSite(files)).posts.map(({ slug, kind, status }) => `${slug} ${kind} ${status}`);

test('what Jekyll ignores is not published', async () => {
  const names = ['_posts/2024-01-31-a.md', '_posts/_b.md', '_posts/#2024-01-31-c.md', '_posts/d.md', '_e.md', '_f.md'];
  const files = Object.fromEntries(names.map((name) => [name, post]));
  expect(await summaryOf({ '_config.yml': 'include: [_f.md]', ...files })).toEqual([
    'f PAGE PUBLISHED',
    'a POST PUBLISHED',
    'd POST DRAFT',
  ]);
});

test.each([
  ['hugo.toml', '', ['trip', 'trip-de']],
  ['config.toml', 'baseURL = "/"', ['trip', 'trip-de']],
  ['config.toml', 'base_url = "/"', ['trip', 'trip-de', 'notes', 'more']],
])('a bundle under %s with %j gives %j', async (name, config, slugs) => {
  const names = ['index.md', 'index.de.md', 'notes.md', 'more/index.md'];
  const { posts } = await readSite({
    [name]: config,
    ...Object.fromEntries(names.map((file) => [`content/posts/trip/${file}`, post])),
  });
  expect(posts.map(({ slug }) => slug).sort()).toEqual(slugs.toSorted());
});

test("a section's cascade that gates its pages makes drafts of them", async () => {
  const files = { 'content/a/_index.md': page('cascade: { params: { premium: true } }'), 'content/a/b.md': post };
  expect(await summaryOf({ 'hugo.toml': '', ...files })).toEqual(['b POST DRAFT']);
});

test.each(['drafts', '_drafts'])('%s/ does not turn the posts beside it into pages', async (folder) => {
  expect(await summaryOf({ 'a.md': post, 'b.md': '# B', [`${folder}/c.md`]: post })).toEqual([
    'a POST PUBLISHED',
    'b POST PUBLISHED',
    'c POST DRAFT',
  ]);
});
