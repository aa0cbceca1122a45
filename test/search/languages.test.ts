import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { escapeHtml } from '../../src/features/content/html/index.js';
import { createDatabase, type TestDatabase } from '../support/database.js';
import { type SeededPublication, seedPublication } from '../support/seed.js';
import { startServer, type TestServer } from '../support/server.js';
import { ask, found, suggestion } from './support.js';

/** By slug: the language, the title and the body. */
const POSTS: Record<string, [string | null, string, string]> = {
  garden: ['en', 'The gardener’s running costs', 'She was planting roses by the old wall, near two cafés.'],
  web: [
    null,
    'Shipping Next.js to Kubernetes',
    'State lives in React/Redux. Call <code>JSON.parse</code>, then <code>git push --force</code>.',
  ],
  plus: ['en-GB', 'Templates in C++17', 'An over<em>look</em>ed feature.</p><p>Tom &amp; Jerry'],
  sharp: ['en', 'Records in C#', 'The wall is old, and a theory explains it.'],
  plain: ['en', 'Pointers in C', 'Use brute force next.'],
  band: ['en', 'The Who', 'A band.'],
  jobs: ['en', 'IT jobs at AT&T', 'Who can apply?'],
  tins: ['en', 'Yes we can', 'A slogan.'],
  summer: ['fr', 'Un soir d’été', 'Il a plu.'],
  tea: ['fr', 'Le thé des chevaux', 'Ils mangeaient près de l’école, but atteint.'],
  houses: ['de', 'Häuser an der Straße', 'Die Kinder von Frau Köhler.'],
  songs: ['es', 'Canciones de los niños', 'Cantaban en la estación.'],
  books: ['ru', 'Книги о Москве', 'Мы читали их под ёлкой.'],
  roads: ['el', 'Οι δρόμοι της πόλης', 'Ένας ήσυχος κήπος.'],
  shelves: ['tr', 'İstanbul kitapları', 'Işık raflarda.'],
  school: ['ar', 'المكتبات', 'ذهب إلى مَدْرَسَة'],
  boats: ['pl', 'Łódź nocą', 'To był most.'],
  kyoto: ['ja', '京都の紅葉', '新しいiPadで写真を撮りました。ｶﾞｲﾄﾞも便利です。'],
  tokyo: ['ja', '東京タワー', '都の北に猫がいます。'],
  engine: ['zh-Hans', '搜索引擎的原理', '我们用Redis缓存结果。'],
  index: ['zh', '索引', '搜集资料，引用文献。'],
  busan: ['ko', '부산에서 먹은 국밥', 'Linux를 배웠습니다.'],
  rice: ['th', 'ข้าวผัดอร่อยมาก', 'ฉันเขียนPythonทุกวัน'],
  news: ['th', 'ข่าววันนี้', 'ฝนตกหนัก'],
};

/** Each search finds these posts, and none of the others. */
const SEARCHES: [string, string[]][] = [
  ['run', ['garden']],
  ['planted rose', ['garden']],
  ['gardeners', ['garden']],
  ['CAFE', ['garden']],
  ['the roses', ['garden']],
  ['and', []],
  ['The Who', ['band']],
  ['"the who"', ['band']],
  ['"who the"', []],
  ['who', ['band']],
  ['the wh*', ['band']],
  ['who or pointers', ['band', 'plain']],
  ['in -records', ['plus', 'plain']],
  ['IT', ['jobs']],
  ['AT&T', ['jobs']],
  ['who slogan', ['tins']],
  ['cans', []],
  ['été', ['summer']],
  ['ete', ['summer']],
  ['"old wall"', ['garden']],
  ['“old wall”', ['garden']],
  ['"roses by the old"', ['garden']],
  ['"roses old"', []],
  ['old wall', ['garden', 'sharp']],
  ['wall -roses', ['sharp']],
  ['wall -"old wall"', ['sharp']],
  ['roses OR pointers', ['garden', 'plain']],
  ['roses wall or records', ['garden', 'sharp']],
  ['Next', ['web', 'plain']],
  ['Next.js', ['web']],
  ['React', ['web']],
  ['JSON', ['web']],
  ['--force', ['web', 'plain']],
  ['push --force', ['web']],
  ['next - brute', ['plain']],
  ['C++', ['plus']],
  ['c#', ['sharp']],
  ['C', ['plain']],
  ['overlooked', ['plus']],
  ['feature tom', ['plus']],
  ['amp', []],
  ['Kube*', ['web']],
  ['Kube', []],
  ['kubernete*', ['web']],
  ['runni*', ['garden']],
  ['wall the*', ['garden', 'sharp']],
  ['wall theo*', ['sharp']],
  ['thé', ['tea']],
  ['cheval', ['tea']],
  ['manger', ['tea']],
  ['ecole', ['tea']],
  ['but', ['tea']],
  ['aux chevaux', ['tea']],
  ['Haus', ['houses']],
  ['strasse', ['houses']],
  ['das Kind', ['houses']],
  ['Ko\u0308hler', ['houses']],
  ['von', []],
  ['canción', ['songs']],
  ['cantar', ['songs']],
  ['estacion', ['songs']],
  ['книга', ['books']],
  ['МОСКВА', ['books']],
  ['елкой', ['books']],
  ['под', []],
  ['δρόμος', ['roads']],
  ['ΚΗΠΟΣ', ['roads']],
  ['istanbul', ['shelves']],
  ['kitap', ['shelves']],
  ['ışık', ['shelves']],
  ['مكتبة', ['school']],
  ['مدرسة', ['school']],
  ['lodz', ['boats']],
  ['most', ['boats']],
  ['京都', ['kyoto']],
  ['東京', ['tokyo']],
  ['東京都', []],
  ['猫', ['tokyo']],
  ['葉', ['kyoto']],
  ['タワー', ['tokyo']],
  ['ガイド', ['kyoto']],
  ['ｉＰａｄ', ['kyoto']],
  ['都　-紅葉', ['tokyo']],
  ['搜索引擎', ['engine']],
  ['索引', ['engine', 'index']],
  ['redis', ['engine']],
  ['Redis原理', ['engine']],
  ['"用Redis缓存"', ['engine']],
  ['부산', ['busan']],
  ['국밥 linux', ['busan']],
  ['부천', []],
  ['ข้าว', ['rice']],
  ['ข่าว', ['news']],
  ['python', ['rice']],
];

let database: TestDatabase;
let server: TestServer;
let site: SeededPublication;

beforeAll(async () => {
  // The locale in which PostgreSQL itself knows no letter outside ASCII.
  database = await createDatabase("TEMPLATE template0 ENCODING 'UTF8' LOCALE_PROVIDER libc LOCALE 'C'");
  server = await startServer({ DATABASE_URL: database.url });
  site = await seedPublication(server);
  for (const [slug, [language, title, body]] of Object.entries(POSTS)) {
    await site.post({ slug, language, title, html: `<p>${body}</p>` });
  }
  return () => server.close().then(database.drop);
});

it.each(SEARCHES)('%s finds %j', async (query, slugs) => {
  expect((await found(server, site, query)).sort()).toEqual(slugs.toSorted());
  const other = await ask(
    server,
    site,
    'posts(filter: { search: $query }) { totalCount } search(query: $query) { totalCount }',
    query,
  );
  expect(other).toEqual({ posts: { totalCount: slugs.length }, search: { totalCount: slugs.length } });
});

it('finds a phrase at the end of a long text without spaces', async () => {
  const other = await seedPublication(server);
  const filler = Array.from({ length: 30_000 }, (_, index) => String.fromCodePoint(0x4e00 + ((index * index) % 9973)));
  await other.post({ slug: 'long', html: `<p>${filler.join('')}ひまわり畑</p>` });
  await other.post({ slug: 'longer', html: `<p>${filler.join('').repeat(3)}ひまわり</p>` });
  await other.post({ slug: 'too-long', html: `<p>${filler.join('').repeat(4)}ひまわり</p>` });
  expect(await found(server, other, 'ひまわり')).toEqual(['longer', 'long']);
});

it('keeps the first words of a text that has too many different ones', async () => {
  const other = await seedPublication(server);
  const pairs = Array.from({ length: 49_000 }, (_, index) =>
    String.fromCodePoint(0x4e00 + (index % 997), 0x6000 + (index % 991)),
  );
  await other.post({ slug: 'vast', title: 'Tulip', html: `ひまわり${pairs.join('')}` });
  expect(await found(server, other, 'tulip ひまわり')).toEqual(['vast']);
});

describe('a passage', () => {
  const highlights = async (where: { slug: string }, query: string) =>
    (await ask(server, where, 'search(query: $query) { nodes { title passage } }', query)).search.nodes;

  it.each([
    [
      'plant -tulip',
      'The gardener’s running costs',
      'She was <mark>planting</mark> roses by the old wall, near two cafés.',
    ],
    [
      '"by the old wall" run',
      'The gardener’s <mark>running</mark> costs',
      'She was planting roses by the <mark>old wall</mark>, near two cafés.',
    ],
    ['the who', '<mark>The</mark> <mark>Who</mark>', 'A band.'],
    ['c++ jer*', 'Templates in <mark>C++</mark>17', 'An overlooked feature. Tom &amp; <mark>Jerry</mark>'],
    ['搜索引擎 缓存', '<mark>搜索引擎</mark>的原理', '我们用Redis<mark>缓存</mark>结果。'],
  ])('marks %s', async (query, title, passage) => {
    expect(await highlights(site, query)).toEqual([{ title, passage }]);
  });

  it('is the part of a long text that has the most words of the query', async () => {
    const other = await seedPublication(server);
    const filler = 'lorem ipsum '.repeat(50);
    await other.post({ html: `<p>heron ${filler} a heron &lt;b&gt;met&lt;/b&gt; an egret ${filler}</p>` });
    const selection = 'posts { nodes { searchPassage(query: $query) } }';
    const [{ searchPassage }] = (await ask(server, other, selection, 'egret heron')).posts.nodes;
    expect(searchPassage).toMatch(
      /^…(lorem |ipsum )+a <mark>heron<\/mark> &lt;b&gt;met&lt;\/b&gt; an <mark>egret<\/mark>( lorem| ipsum)+…$/,
    );
    expect(searchPassage.length).toBeLessThan(260);
  });

  it('holds no markup but its own, and no text or query is an error', async () => {
    const pieces = fc.oneof(
      fc.constantFrom(
        ...`< > & " ' \\ : * - -- ! | ( ) or the <mark> <script> C++ 東 京 ｶﾞ ้ ㍿ ⑴ ﷺ ﾞ \u00ad`.split(' '),
        ' ',
      ),
      fc.string({ unit: 'grapheme', maxLength: 3 }),
    );
    const texts = fc.array(pieces, { maxLength: 12 }).map((parts) => parts.join(''));
    const property = fc.asyncProperty(texts, texts, async (text, query) => {
      const other = await seedPublication(server);
      await other.post({ title: `wren ${text}`, html: `<p>${escapeHtml(text)}</p>` });
      await highlights(other, query);
      const [{ title, passage }] = await highlights(other, `wren or ${text}`);
      expect(title.replace(/<\/?mark>/g, '')).toBe(escapeHtml(`wren ${text}`.normalize('NFC')));
      expect((passage ?? '').replace(/<\/?mark>/g, '')).not.toMatch(/[<>"]/);
    });
    await fc.assert(property, { seed: 1614, numRuns: 25 });
  });
});

it.each([
  ['kuberntes', 'kubernetes'],
  ['Shipping the Kubrenetes', 'Shipping the kubernetes'],
  ['kubrnetis', 'kubernetes'],
  ['"olld wal" -rozes', '"old wall" -rozes'],
  ['ecolle', 'école'],
  ['чиатли', 'читали'],
  ['roses', null],
  ['kuberntes*', null],
  ['xylophone', null],
])('the suggestion for %s is %s', async (query, expected) => {
  expect(await suggestion(server, site, query)).toBe(expected);
});
