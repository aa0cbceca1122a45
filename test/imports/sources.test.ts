import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { useServer } from '../support/server.js';
import { newBlog } from './blog.js';
import { page, readFile, readPath, readSite, writeFiles } from './reading.js';

const table = (dates: string[]) => `title,body,date\n${dates.map((date, index) => `P${index},a,${date}`).join('\n')}`;
const daysOf = ({ posts }: Awaited<ReturnType<typeof readPath>>) =>
  posts.map(({ publishedAt }) => publishedAt?.toISOString().slice(0, 10));

test("Excel's CSV needs no flags, and each guess is named once", async () => {
  const csv = 'Title;Content;Date\r\nGrüße;Für 2 €;04.02.2023\r\nÖl;Süß;28.11.2023\r\nEi;Roh;01.03.2023\r\n';
  const read = await readFile('a.csv', iconv.encode(csv, 'windows-1252'));
  expect(read.posts.map(({ title }) => title)).toEqual(['Grüße', 'Öl', 'Ei']);
  expect(daysOf(read)).toEqual(['2023-02-04', '2023-11-28', '2023-03-01']);
  expect(read.reasons).toEqual([expect.stringContaining('windows-1252'), expect.stringContaining('day first')]);
});

describe('the order of day and month', () => {
  test('is settled in a folder and in JSON too', async () => {
    const dates = ['02/04/2023', '11/28/2023'];
    const lines = dates.map((date) => JSON.stringify({ title: date, body: 'a', date })).join('\n');
    const files = Object.fromEntries(dates.map((date, index) => [`${index}.md`, page(`date: ${date}`)]));
    for (const read of [await readFile('a.jsonl', lines), await readSite(files)]) {
      expect(daysOf(read)).toEqual(['2023-02-04', '2023-11-28']);
    }
  });

  test.each([
    ['no date settles it', ['02/04/2023', '03/03/2023', '2023-11-28', '28 Nov 2023']],
    ['the dates disagree', ['02/04/2023', '11/28/2023', '28/11/2023']],
    ['only another spelling settles it', ['02/04/2023', '28.11.2023']],
  ])('is asked for when %s', async (_name, dates) => {
    await expect(readFile('a.csv', table(dates))).rejects.toThrow(/a.csv:2: .*--date-order dmy or --date-order mdy\.$/);
  });

  test('any column with one telling date gives each row once, on its own day', async () => {
    const folder = writeFiles({});
    const day = fc.date({ min: new Date('2000-01-01'), max: new Date('2020-01-01'), noInvalidDate: true });
    const property = fc.asyncProperty(
      fc.array(day),
      fc.array(day),
      fc.constantFrom('en-US', 'en-GB', 'de'),
      async (before, after, locale) => {
        const days = [...before, new Date('2010-05-20'), ...after];
        writeFiles(
          { 'a.csv': table(days.map((date) => date.toLocaleDateString(locale, { timeZone: 'UTC' }))) },
          folder,
        );
        expect(daysOf(await readPath(`${folder}/a.csv`))).toEqual(days.map((date) => date.toISOString().slice(0, 10)));
      },
    );
    await fc.assert(property, { seed: 21, numRuns: 40 });
  });
});

describe('one run reports every fault', () => {
  test('of a table', async () => {
    await expect(readFile('a.csv', `${table(['soon', '2024-01-01', 'a,b'])}\n"open`)).rejects.toThrow(
      /a.csv:2: "soon".*\n.*a.csv:4: The row has 4 cells.*\n.*a.csv:5: A quote.*\n3 faults\.$/,
    );
  });

  test('of a Ghost export', async () => {
    const post = { title: 'A', html: 'a', status: 'published' };
    const posts = [{ ...post, published_at: 'soon' }, post, { ...post, published_at: 'later' }];
    await expect(readFile('a.json', JSON.stringify({ data: { posts } }))).rejects.toThrow(/"soon".*\n.*"later"/);
  });
});

describe('an import of a folder', () => {
  const server = useServer();

  test('lists every bad file, also those that only rendering refuses, and stores nothing', async () => {
    const blog = newBlog(server);
    blog.write('a.md', page('title: A', '<div>'.repeat(101)));
    blog.write('b.md', page('date: 01/02/2024'));
    blog.write('c.md', page('title: C'));
    blog.write('d.md', Buffer.concat([Buffer.from('déjà vu '), Buffer.of(0xe9, 0x20)]));
    await expect(blog.importFrom(blog.folder)).rejects.toThrow(
      /a.md: "A": .*deeper.*\n.*b.md:2: .*ambiguous.*\n.*d.md:1: .*UTF-8.*\n3 faults\.$/,
    );
    expect(await blog.publication()).toBeNull();
  });

  test('gives each post the date of its path, finds it there, and names the one without', async () => {
    const blog = newBlog(server);
    for (const year of [2018, 2020]) blog.write(`${year}.md`, page(`title: Tea\npath: ${year}/04/05/tea`));
    const undated = blog.write('a.md', page('title: A'));
    const { warnings } = await blog.importFrom(blog.folder);
    expect(warnings.find(({ reason }) => reason.startsWith('Has no date'))).toMatchObject({
      examples: [{ file: undated }],
    });

    const copy = newBlog(server);
    await copy.import(await blog.export(), {}, 'copy.jsonl');
    for (const { read } of [blog, copy]) {
      expect(
        await read('a: post(slug: "2018/04/05/tea") { publishedAt } b: post(slug: "2020/04/05/tea") { publishedAt }'),
      ).toEqual({
        a: { publishedAt: '2018-04-05T00:00:00.000Z' },
        b: { publishedAt: '2020-04-05T00:00:00.000Z' },
      });
    }
  });
});
