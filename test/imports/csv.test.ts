import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { allowRefusal, readFile, readPath, SAVINGS, writeFiles } from './reading.js';

const ROWS = [
  ['id', 'title', 'published_at', 'status', 'author', 'tags', 'featured', 'body'],
  ['1', 'Café, "open"', '2024-01-15 14:30', 'published', 'Lee, Ann', 'tea, cake', 'TRUE', 'One\n\n*two*'],
  ['2', 'Second', '', 'draft', '', '', 'FALSE', '<p>Hi</p>'],
];

function table(rows: string[][], delimiter = ','): string {
  const cell = (text: string) => (/[",;\t|\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  return rows.map((row) => `${row.map(cell).join(delimiter)}\n`).join('');
}

const CLEAN = table(ROWS);
const read = (content: string | Buffer, options = {}) => readFile('a.csv', content, options);

test('each row is a post', async () => {
  const { posts, lines, reasons } = await read(CLEAN);
  expect(posts).toMatchObject([
    {
      title: 'Café, "open"',
      status: 'PUBLISHED',
      publishedAt: new Date('2024-01-15T14:30Z'),
      isPinned: true,
      authors: [{ name: 'Lee, Ann' }],
      tags: [{ name: 'tea' }, { name: 'cake' }],
      body: { markdown: 'One\n\n*two*' },
    },
    { status: 'DRAFT', publishedAt: undefined, isPinned: false, authors: [], body: { html: '<p>Hi</p>' } },
  ]);
  expect([lines, reasons]).toEqual([[2, 5], []]);
});

test.each([
  ...SAVINGS,
  ['semicolons', () => table(ROWS, ';'), {}],
  ['tabs', () => table(ROWS, '\t'), {}],
  ["Excel's sep= line", () => `sep=|\n${table(ROWS, '|')}`, {}],
  ['a title above the header', (text) => `My posts, exported today\n,,,\n${text}`, {}],
  ['other keys', (text) => text.replace('title,published_at', ' TITLE , Published At '), {}],
  ['other columns first', () => table(ROWS.map((row) => row.toReversed())), {}],
  ['empty rows and a repeated header', (text) => `${text},,,,\n\n${table(ROWS.slice(0, 1))}`, {}],
  ['a spelled date', (text) => text.replace('2024-01-15 14:30', '15 Jan 2024 2:30 PM'), {}],
  ["a spreadsheet's count of days", (text) => text.replace('2024-01-15 14:30', '45306.6041666667'), {}],
  [
    'headers named by flags',
    (text) => text.replace('title', 'Titel').replace('body', 'Inhalt'),
    { columns: { title: 'titel', body: 'Inhalt' } },
  ],
] satisfies typeof SAVINGS)('%s changes nothing', async (_name, save, options) => {
  expect((await read(save(CLEAN), options)).posts).toEqual((await read(CLEAN)).posts);
});

test.each([
  ['status', '', 'DRAFT PUBLIC'],
  ['status', 'embargoed', 'DRAFT PUBLIC'],
  ['status', 'scheduled', 'DRAFT PUBLIC'],
  ['published', 'No.', 'DRAFT PUBLIC'],
  ['published', '2020-01-02', 'PUBLISHED PUBLIC'],
  ['published date', '', 'DRAFT PUBLIC'],
  ['date', '2999-01-01', 'SCHEDULED PUBLIC'],
  ['draft', 'ture', 'DRAFT PUBLIC'],
  ['draft', '0.0', 'PUBLISHED PUBLIC'],
  ['audience', 'premium', 'PUBLISHED MEMBERS'],
  ['password', 'x', 'PUBLISHED MEMBERS'],
])('%s "%s" gives %s', async (header, value, state) => {
  const [post] = (await read(`title,body,${header}\nA,a,${value}`)).posts;
  expect(`${post?.status} ${post?.visibility}`).toBe(state);
});

test("Wix's rich content and images are read, and what is left out is reported", async () => {
  const text = { type: 'TEXT', textData: { text: 'a < b', decorations: [{ type: 'BOLD' }] } };
  const rich = JSON.stringify({ nodes: [{ type: 'PARAGRAPH', nodes: [text] }, { type: 'POLL' }] });
  const { posts, reasons } = await read(
    table([
      ['Title', 'Rich Content', 'Cover Image', 'Tags', 'Views'],
      ['A', rich, 'wix:image://v1/a.jpg/b.jpg#w=1', `["${'a1'.repeat(12)}","tea"]`, '3'],
      ['B', '', '', '', ''],
    ]),
  );
  expect(posts).toMatchObject([
    {
      body: { html: '<p><strong>a &lt; b</strong></p>' },
      coverImageUrl: 'https://static.wixstatic.com/media/a.jpg',
      tags: [{ name: 'tea' }],
    },
  ]);
  expect(reasons.join()).toMatch(/Columns were not read.*rich content.*only by id.*no usable body/);
});

test.each([
  ['Titel,Inhalt\nA,a', /:1: .*--column title=HEADER.*--column body=HEADER.*Titel, Inhalt/, {}],
  ['title,body\nA,a', /There is no column "Text" for --column body/, { columns: { body: 'Text' } }],
  ['title,body\nA,a', /"colour" is no field/, { columns: { colour: 'body' } }],
  ['title,body\nA,"a\nb"\nB,b,c', /:4: The row has 3 cells and the header 2/, {}],
  ['title,body\nA,a\nB,"b\nC,c', /:3: A quote that opens in this row is never closed/, {}],
  ['title,body,date\nA,a,01/02/2024', /:2: .*--date-order/, {}],
  ['title,body,date\nA,a,soon', /:2: "soon" cannot be read as a date/, {}],
])('%j is refused', async (content, message, options) => {
  await expect(read(content, options)).rejects.toThrow(message);
});

test('any cell survives any delimiter, and any text is read or refused', async () => {
  const folder = writeFiles({});
  const readAgain = (content: string) => readPath(join(writeFiles({ 'a.csv': content }, folder), 'a.csv'));
  const noise = fc.string({ unit: fc.constantFrom(...'a",;\t|\n é') });
  const cell = noise.map((text) => `x${text}x`);
  const rows = fc.array(fc.tuple(cell, cell), { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(rows, fc.constantFrom(...',;\t|'), noise, async (cells, delimiter, tail) => {
    const text = table([['title', 'markdown'], ...cells], delimiter);
    expect((await readAgain(text)).posts).toMatchObject(
      cells.map(([title, markdown]) => ({ title, body: { markdown } })),
    );
    await readAgain(text + tail).catch(allowRefusal);
  });
  await fc.assert(property, { seed: 7, numRuns: 50 });
});

test('what is not read is reported', async () => {
  const { details } = await read('My posts\ntitle,body,,type,draft\nA,a,A note,recipe,ture');
  expect(details).toEqual(['My posts', 'A note', 'recipe', 'ture']);
});
