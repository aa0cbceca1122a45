import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { temporaryFolder } from '../platform/support.js';
import { item, wxr } from './blog.js';
import { cell, SUBSTACK, workbook, zipOf } from './fixtures.js';
import { type Files, page, readFile, readPath, readSite, writeFiles } from './reading.js';

let scratch: string;
beforeEach(() => {
  scratch = temporaryFolder();
  vi.stubEnv('TMPDIR', scratch);
});
afterEach(() => {
  vi.unstubAllEnvs();
  expect(readdirSync(scratch).filter((name) => name.startsWith('catchword-import-'))).toEqual([]);
});

const post = page('title: A');
const renamed = (zip: Buffer, from: string, to: string) =>
  Buffer.from(zip.toString('latin1').replaceAll(from, to), 'latin1');

test.each([
  ['a site', { '_config.yml': 'title: Site', '_posts/2024-01-31-käse.md': post, 'feed.xml': '<feed/>' }],
  ['one table', { 'posts.csv': 'title,body\nA,a', 'README.md': 'About this export' }],
  ['split WordPress files', { 'a.1.xml': wxr([item(1)]), 'a.2.xml': wxr([item(2)]) }],
  ['Substack', SUBSTACK],
] as [string, Files][])('a zip of %s gives what its folder gives', async (_name, files) => {
  const { posts } = await readSite(files);
  expect(posts).not.toEqual([]);
  const wrapped = Object.fromEntries(Object.entries(files).map(([name, content]) => [`site-main/${name}`, content]));
  for (const content of [files, { ...wrapped, '__MACOSX/._a.md': 'x', '.DS_Store': 'x' }]) {
    expect((await readFile('download', await zipOf(content))).posts).toEqual(posts);
  }
});

test('a gzip gives what its file gives', async () => {
  for (const [name, content] of Object.entries({ 'a.xml': wxr([item(1)]), 'a.md': post })) {
    expect((await readFile(`${name}.gz`, gzipSync(content))).posts).toEqual((await readFile(name, content)).posts);
  }
});

test('a file is named by its place in the archive, and no link is followed', async () => {
  expect((await readFile('a.zip', await zipOf({ 'b/c.md': page() }))).text).toContain('/a.zip/b/c.md"');
  await expect(readFile('a.zip', await zipOf({ 'c.md': page('date: 01/02/2024') }))).rejects.toThrow('/a.zip/c.md:2:');
  await expect(readFile('a.zip', await zipOf({ 'c.md': 'other.md' }, { mode: 0o120777 }))).rejects.toThrow(
    'a.zip: The folder holds no',
  );
});

test.each([
  ['a path upwards', async () => renamed(await zipOf({ 'xx/a.md': post }), 'xx/', '../'), /leads out of the archive/],
  ['an absolute path', async () => renamed(await zipOf({ 'xa.md': post }), 'xa.md', '/a.md'), /leads out/],
  ['a deep path', () => zipOf({ [`${'a/'.repeat(50)}a.md`]: post }), /limit of 1000 bytes or 50 levels/],
  ['one name twice', async () => renamed(await zipOf({ 'a.md': post, 'b.md': post }), 'b.md', 'a.md'), /there twice/],
  ['too much in a zip', () => zipOf({ 'a.md': Buffer.alloc(50_000_001) }), /limit of 50000000 bytes/],
  ['too much in a gzip', async () => gzipSync(Buffer.alloc(50_000_001)), /limit of 50000000 bytes/],
  [
    'a changed byte',
    async () => renamed(await zipOf({ 'a.md': post }, { compress: false }), 'Words', 'Worms'),
    /checksum/,
  ],
  ['half a zip', async () => (await zipOf({ 'a.md': post })).subarray(0, 60), /cut short/],
  ['half a gzip', async () => gzipSync(post).subarray(0, 20), /cut short/],
  ['another archive', async () => gzipSync(gzipSync(post)), /Unpack it first/],
  ['two sources', () => zipOf({ 'a.csv': 'a', 'b.json': 'b' }), /a.csv, b.json. Name one/],
])('an archive with %s is refused', async (_name, make, message) => {
  await expect(readFile('a.zip', await make())).rejects.toThrow(message);
});

test('a zip that states too many entries is refused before any is read', async () => {
  const zip64 = Buffer.alloc(56 + 20 + 22);
  zip64.writeUInt32LE(0x06064b50, 0);
  zip64.writeUInt32LE(100_001, 32);
  zip64.writeUInt32LE(0x07064b50, 56);
  zip64.writeUInt32LE(4, 64);
  zip64.writeUInt32LE(0x06054b50, 76);
  await expect(readFile('a.zip', Buffer.concat([Buffer.from('PK\x03\x04'), zip64]))).rejects.toThrow('100000 entries');
});

describe('a workbook', () => {
  const header = `<row r="3">${['Title', 'Body', 'Date', 'Visible'].map((name) => cell(name)).join('')}</row>`;
  const row = (cells: string, attributes = '') => `<row ${attributes}>${cells}</row>`;
  const read = async (...parts: Parameters<typeof workbook>) => readFile('a.xlsx', await zipOf(workbook(...parts)));

  test('gives what its CSV gives, from its first visible sheet with a header', async () => {
    const posts = [
      row(cell('My posts')),
      header,
      row('<c t="s"><v>0</v></c><c t="s"><v>1</v></c><c s="1"><v>45322.5</v></c><c t="b"><v>1</v></c>'),
      row(`${cell('Two')}<c t="str"><f>A1</f><v>b</v></c><c r="D9" t="b"><v>0</v></c>`, 'r="9"'),
    ];
    const strings = '<si><r><t>Café </t></r><r><t>1</t></r><rPh><t>x</t></rPh></si><si><t>a_x000D_\nb</t></si>';
    const sheets = {
      hidden: header + row(cell('No') + cell('no')),
      notes: row(cell('Read me')),
      posts: posts.join(''),
    };
    const { details, lines, ...result } = await read(sheets, { strings });
    const csv = 'Title,Body,Date,Visible\nCafé 1,"a\nb",2024-01-31 12:00,yes\nTwo,b,,no';
    expect(result.posts).toEqual((await readFile('a.csv', csv)).posts);
    expect([lines, details]).toEqual([
      [4, 9],
      ['hidden', 'notes', 'My posts'],
    ]);
  });

  test('may count its days from 1904, and a hidden row makes a draft', async () => {
    const rows = header + row(`${cell('12345')}${cell('a')}<c><v>43860</v></c>${cell('yes')}`, 'hidden="1"');
    expect((await read({ posts: rows }, { properties: 'date1904="1"' })).posts).toMatchObject([
      { title: '12345', status: 'DRAFT', publishedAt: new Date('2024-01-31Z') },
    ]);
  });

  test.each([
    [row(cell('Titel') + cell('Text')), /a.xlsx:1: No column holds the title/],
    [header + row('<c><f>A1</f></c>'), /a.xlsx:4: A cell has no stored value/],
    [header + row(cell('a', 'ZZZZZZ4')), /a.xlsx:4: The row has over 16384 columns/],
    ['<row>', /a.xlsx\/xl\/worksheets\/posts.xml:1: The XML/],
  ])('with a broken sheet is refused (%#)', async (posts, message) => {
    await expect(read({ posts })).rejects.toThrow(message);
  });

  test('that is no zip is refused', async () => {
    await expect(readPath(join(writeFiles({ 'a.xlsx': 'title,body' }), 'a.xlsx'))).rejects.toThrow(/a.xlsx: .*damaged/);
  });
});
