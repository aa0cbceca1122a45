import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { systemContext } from '../../src/core/context.js';
import { valuesPurged } from '../../src/core/custom/hidden-values.js';
import { write } from '../../src/core/write.js';
import { describeReport } from '../../src/features/transfer/import/report.js';
import { describeSampleQuery } from '../../src/features/transfer/import/sample-query.js';
import { textOf, withWrittenNumbers } from '../../src/features/transfer/import/text/index.js';
import { readNumber } from '../../src/features/transfer/import/values/read-number.js';
import { seedUser } from '../support/auth.js';
import { kitchen } from '../support/kitchen.js';
import { type Client, useServer } from '../support/server.js';
import { change, item, lines, meta, newBlog, wxr } from './blog.js';
import { cell, workbook, zipOf } from './fixtures.js';
import { page, SAVINGS } from './reading.js';

const server = useServer({}, { project: kitchen });
let editor: Client;
beforeAll(async () => {
  editor = await seedUser(server, { isAdmin: true });
});

function newKitchen() {
  const blog = newBlog(server);
  const entries = () =>
    server.prisma.entry.findMany({ where: { publication: { slug: blog.slug } }, orderBy: { id: 'asc' } });
  return {
    ...blog,
    entries,
    load: (text: string | Buffer, options = {}, name = 'data.csv') =>
      blog.import(text, { type: 'Recipe', ...options }, name),
    recipes: async (selection: string) =>
      (await blog.read(`recipes(orderBy: { field: TITLE, direction: ASC }) { nodes { ${selection} } }`)).recipes.nodes,
    edit: async (slug: string, mutation: string, input = {}) =>
      change(editor, mutation, (await entries()).find((entry) => entry.slug === slug)!, input),
  };
}

describe('--type', () => {
  test('reads every kind of field as a spreadsheet writes it', async () => {
    const { load, recipes } = newKitchen();
    await load('name\nAnn Lee', { type: 'cooks' }, 'cooks.csv');
    const report = await load(`Our recipes

Title;Time;Price;Is Featured;Tested At;Level;Keywords;Related;Cook;SEO.title;Extra;Method;Ingredients
Soup;90;1.234,50 €;WAHR;31.01.2024;hard;hot, wet;Crème brûlée;ann-lee;S;"{""a"":1}";*Stir*<script>x</script>;"[{""Name"":""salt"",""grams"":""5""}]"
Crème brûlée;n/a;(2);;45322;;;soup;;;;;`);
    expect(report.entries).toEqual({ Recipe: { created: 2, updated: 0, unchanged: 0 } });
    expect(describeReport(report)).toMatch(/unchanged\n {2}Recipe +2 +0 +0\n/);
    const testedAt = '2024-01-31T00:00:00.000Z';
    expect(
      await recipes(
        'slug minutes price isFeatured testedAt level keywords related { nodes { slug } } cook { name } seo { title } extra method { html } ingredients { name grams } relatedTo { totalCount }',
      ),
    ).toEqual([
      {
        slug: 'crème-brûlée',
        minutes: null,
        price: -2,
        isFeatured: false,
        testedAt,
        level: 'EASY',
        keywords: [],
        related: { nodes: [{ slug: 'soup' }] },
        cook: null,
        seo: null,
        extra: null,
        method: null,
        ingredients: [],
        relatedTo: { totalCount: 1 },
      },
      {
        slug: 'soup',
        minutes: 90,
        price: 1234.5,
        isFeatured: true,
        testedAt,
        level: 'HARD',
        keywords: ['hot', 'wet'],
        related: { nodes: [{ slug: 'crème-brûlée' }] },
        cook: { name: 'Ann Lee' },
        seo: { title: 'S' },
        extra: { a: 1 },
        method: { html: '<p><em>Stir</em></p>' },
        ingredients: [{ name: 'salt', grams: 5 }],
        relatedTo: { totalCount: 1 },
      },
    ]);
  });

  test('reads a number back from the format of any language', () => {
    const locales = fc.constantFrom('en', 'de', 'fr', 'de-CH', 'en-IN', 'sv', 'pt-BR', 'es');
    fc.assert(
      fc.property(fc.integer(), locales, (cents, locale) => {
        const text = (cents / 100).toLocaleString(locale, { minimumFractionDigits: 2 });
        expect(readNumber(text, false, { file: '' }, {})).toBe(cents / 100);
      }),
      { seed: 1, numRuns: 500 },
    );
    expect(readNumber('1.234,5-', false, { file: '' }, {})).toBe(-1234.5);
    for (const text of ['1,2,3', '12%', '0x10', '1 2', '$', 'Infinity', '1.234.5'])
      expect(readNumber(text, false, { file: '' }, {})).toBeUndefined();
  });

  test('warns of an ambiguous number, until it is told', async () => {
    const { load, recipes } = newKitchen();
    const table = 'title;price\nA;1.234';
    expect((await load(table)).warnings).toMatchObject([{ reason: expect.stringContaining('--decimal-mark') }]);
    expect(await recipes('price')).toEqual([{ price: 1234 }]);
    expect((await load(table, { decimalMark: '.' })).warnings).toEqual([]);
    expect(await recipes('price')).toEqual([{ price: 1.234 }]);
  });

  test('keeps the digits of a JSON number, or says that it could not', async () => {
    const { load, recipes } = newKitchen();
    const long = '12345678901234567890';
    const line = `{"title":${long},"minutes":5.0,"price":${long},"keywords":[1.10],"extra":{"big":${long},"n":1.10}}`;
    const expected = [
      { title: long, minutes: 5, price: Number(long), keywords: ['1.10'], extra: { big: long, n: 1.1 } },
    ];
    const table = `title,minutes,price,keywords,extra\n${long},5,${long},[1.10],"{""big"":${long},""n"":1.10}"`;
    for (const [name, text] of Object.entries({ 'a.jsonl': line, 'a.json': `[${line}]`, 'a.csv': table })) {
      const { warnings } = await load(text, { source: 'one' }, name);
      expect(warnings.map(({ reason }) => reason).sort()).toEqual([
        expect.stringContaining('rounded'),
        expect.stringContaining('kept as text'),
      ]);
      expect(await recipes('title minutes price keywords extra')).toEqual(expected);
    }
  });

  test('reads any JSON number as written, and leaves the strings around it alone', () => {
    const numbers = fc.stringMatching(/^-?[1-9]\d{0,25}(\.\d{1,20})?([eE][+-]?\d{1,3})?$/);
    fc.assert(
      fc.property(numbers, fc.string(), (number, text) => {
        const json = `[${JSON.stringify(text + number)},${number}]`;
        const [string, read] = withWrittenNumbers(json, JSON.parse(json)) as unknown[];
        expect([string, textOf(read)]).toEqual([text + number, number]);
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  test('warns of a title that fits two targets, and not of a slug', async () => {
    const { load, recipes } = newKitchen();
    await load('name,slug\nBo Li,\nBo Li,other\nAnn Lee,', { type: 'Cook' }, 'cooks.csv');
    const { warnings } = await load('id,title,cook,related\n1,A,Bo Li,\n2,B,bo-li,C\n3,C,Ann Lee,\n4,C,other,A');
    expect(warnings).toMatchObject([
      {
        reason: expect.stringContaining('more than one'),
        examples: [{ detail: 'cook: Bo Li' }, { detail: 'related: C' }],
      },
      { reason: expect.stringContaining('got a suffix') },
    ]);
    expect((await recipes('cook { slug }'))[0]).toEqual({ cook: { slug: 'bo-li' } });
  });

  test('hides by a hint, also once its column is gone, and warns of other flags', async () => {
    const { load, recipes } = newKitchen();
    const { warnings } = await load('title,Embargo,ready\nA,yes,\nB,,no');
    expect(warnings.map(({ examples }) => examples[0]?.detail)).toEqual(['embargo: yes', 'ready: no']);
    await load('title,minutes\nA,1\nB,1');
    expect(await recipes('title')).toEqual([{ title: 'B' }]);
  });

  test('only warns of a hint that fills a field', async () => {
    const { load, recipes } = newKitchen();
    const { warnings } = await load(lines({ title: 'A', extra: { draft: true } }), {}, 'a.jsonl');
    expect(warnings).toMatchObject([{ reason: expect.stringContaining('stored in its field') }]);
    expect(await recipes('title')).toEqual([{ title: 'A' }]);
  });

  test('spells the names to paste in ASCII', async () => {
    const { undeclared } = await newKitchen().load('title,Größe,Ærø køb,Łódź,Цена\nA,a,a,a,a');
    expect(undeclared[0]?.keys.map(({ declaration }) => declaration)).toEqual([
      'grosse: field.text({ label: "Größe" }),',
      'aeroKob: field.text({ label: "Ærø køb" }),',
      'lodz: field.text({ label: "Łódź" }),',
      'field: field.text({ label: "Цена" }),',
    ]);
  });

  test('finds nothing changed in another saving or format of the same rows', async () => {
    const { load } = newKitchen();
    const table = 'title,minutes\nCafé,5\n';
    await load(table);
    const row = (...cells: string[]) => `<row>${cells.map((text) => cell(text)).join('')}</row>`;
    const reports = [
      await load(lines({ title: 'Café', time: 5 }), {}, 'data.jsonl'),
      await load('Dish,minutes\nCafé,5', { columns: { title: 'Dish' } }),
      await load(await zipOf(workbook({ one: row('title', 'minutes') + row('Café', '5') })), {}, 'data.xlsx'),
    ];
    for (const [, save, options] of SAVINGS) reports.push(await load(save(table), options));
    for (const { entries } of reports) expect(entries.Recipe).toEqual({ created: 0, updated: 0, unchanged: 1 });
  });

  test.each([
    [
      'title,minutes,level\nA,0,\n,x,\nC,1.5,odd',
      /:2: minutes: Must be at least 1.*\n.*:3: title: Must have a value.*; minutes: Must be a number.*\n.*:4: minutes: Must be a whole.*; level: /,
    ],
    [
      'title,code,cook\nA,A1,\nB,A1,\nC,,nobody',
      /:4: cook: No Cook "nobody".*\n.*:3: code: Must be unique, but the Recipe "a" has "A1"/,
    ],
    ['title,isFeatured,extra\nA,maybe,{a', /isFeatured: Must be yes or no.*extra: Must be valid JSON/],
    ['title,price,Price\nA,1,2', /"Price" is given twice/],
    ['minutes\n5', /No column holds the title/],
  ])('names the line and cause of each bad row, and stores nothing: %j', async (table, message) => {
    const { load, publication } = newKitchen();
    await expect(load(table)).rejects.toThrow(message);
    expect(await publication()).toBeNull();
  });

  test('refuses what it cannot mean', async () => {
    const { load } = newKitchen();
    await expect(load('a\nb', { type: 'Cake' })).rejects.toThrow('no "Cake", only Recipe, Cook');
    await expect(load('title\nb', { columns: { size: 'title' } })).rejects.toThrow('"size" is no field');
    await expect(load(wxr([item(1)]), {}, 'a.xml')).rejects.toThrow('--type takes CSV');
    await expect(load('// a\n{"title":"A"}', {}, 'a.jsonl')).rejects.toThrow(':1: The JSON is not valid');
    await expect(load('headline\na\nb', { type: 'HomePage' })).rejects.toThrow('singleton');
  });

  test('publishes nothing hidden, also once the column that hid it is gone', async () => {
    const { load, recipes, entries } = newKitchen();
    await load(
      'title,status,visibility,published at\nA,live,,2020-01-31\nB,draft,,\nC,odd,,\nD,live,paid,2020-01-31\nE,live,,2999-01-31',
    );
    expect((await entries()).map(({ status }) => status)).toEqual([
      'PUBLISHED',
      'DRAFT',
      'DRAFT',
      'PUBLISHED',
      'SCHEDULED',
    ]);
    await load('title,minutes\nA,1\nB,1\nC,1\nD,1\nE,1');
    expect(await recipes('title minutes')).toEqual([{ title: 'A', minutes: 1 }]);
  });

  test('takes a field that is named as a hiding key for data, unless its word hides', async () => {
    const { load, entries } = newKitchen();
    await load('name,secret\nAnn,salt\nBo,yes', { type: 'Cook' });
    expect((await entries()).map(({ status }) => status)).toEqual(['PUBLISHED', 'DRAFT']);
  });

  test('importing again applies what the source changed, and undoes no local decision', async () => {
    const { load, recipes, edit, entries } = newKitchen();
    const table = (...rows: string[]) => ['id,title,minutes,price,code,related', ...rows].join('\n');
    await load(table('1,A,1,1,A1,b', '2,B,2,2,A2,', '3,C,3,3,,', '4,D,4,4,,'));
    await edit('a', 'recipeUpdate', { minutes: 10, price: 10 });
    await edit('b', 'recipeUpdate', { slug: 'moved' });
    await edit('c', 'recipeUnpublish');
    await edit('d', 'recipeDelete');
    const next = table('1,A,1,7,A2,b', '2,B,2,2,A1,a;d', '3,C,30,3,,', '4,D,40,4,,');
    const before = await entries();
    const dry = await load(next, { dryRun: true });
    expect(await entries()).toEqual(before);
    const report = await load(next);
    expect(dry).toEqual({ ...report, dryRun: true });
    expect(report.overwritten.edits).toMatchObject([{ type: 'Recipe', name: 'a', fields: ['price'] }]);
    const merged = [
      { minutes: 10, price: 7, code: 'A2', related: { nodes: [{ slug: 'moved' }] } },
      { minutes: 2, price: 2, code: 'A1', related: { nodes: [{ slug: 'a' }] } },
    ];
    expect(await recipes('minutes price code related { nodes { slug } }')).toEqual(merged);
    expect((await load(next)).entries.Recipe).toEqual({ created: 0, updated: 0, unchanged: 3 });

    await load('id,title,related\n1.0,A,\n2,B,a');
    expect(await recipes('price relatedTo { totalCount }')).toEqual([
      { price: 7, relatedTo: { totalCount: 1 } },
      { price: 2, relatedTo: { totalCount: 0 } },
    ]);
    await load(next, { overwrite: true });
    expect(await recipes('minutes')).toEqual([1, 2, 30, 40].map((minutes) => ({ minutes })));
  });

  test.each(['recipeUnpublish', 'recipeDelete'])('a new title does not undo %s in silence', async (mutation) => {
    const { load, recipes, edit } = newKitchen();
    await load('title,minutes,price\nSop,1,1\nStw,,\nPie,3,3');
    for (const slug of ['sop', 'stw']) await edit(slug, mutation);
    const { warnings } = await load('title,minutes,price\nSoup,1,1\nStew,,\nPie,3,3\nTart,1,4');
    expect(await recipes('title')).toEqual([{ title: 'Pie' }, { title: 'Stew' }, { title: 'Tart' }]);
    expect(warnings).toMatchObject([
      {
        reason: expect.stringContaining('gone from the source'),
        examples: [{ detail: expect.stringMatching(/^stw$/i) }],
      },
      { reason: expect.stringContaining('kept as a draft'), examples: [{ detail: 'soup' }] },
    ]);
  });

  test('brings back the entries of a type that was purged', async () => {
    const { load, slug } = newKitchen();
    await load('text\nA', { type: 'SupplierNote' });
    await server.prisma.entry.deleteMany({ where: { publication: { slug } } });
    await write(systemContext(server.platform), (purging) =>
      valuesPurged.run(purging, { type: 'SupplierNote' } as never),
    );
    expect((await load('text\nA', { type: 'SupplierNote' })).entries.SupplierNote!.created).toBe(1);
  });

  test('refers and stays unique across batches', async () => {
    const { load, read } = newKitchen();
    const rows = Array.from({ length: 600 }, (_, index) => `R${index},A${index},r${599 - index}`);
    await expect(load(['title,code,related', ...rows, 'Z,A0,'].join('\n'))).rejects.toThrow(':602: code');
    await load(['title,code,related', ...rows].join('\n'));
    expect(await read('recipe(slug: "r0") { related { nodes { slug } } }')).toEqual({
      recipe: { related: { nodes: [{ slug: 'r599' }] } },
    });
  });

  test.each([
    ['Recipe', 'title\nA', undefined],
    ['Recipe', 'title,draft\nA,yes', 'drafts:read'],
    ['SupplierNote', 'text\nA', 'supplierNotes:read'],
    ['HomePage', 'headline\nA', undefined],
  ])('ends with a query that finds the %s of %j', async (type, table, scopes) => {
    const { load, slug } = newKitchen();
    await load(table, { type });
    const printed = await describeSampleQuery(server.platform, slug, type);
    expect(/--scopes (.*)/.exec(printed)?.[1]).toBe(scopes);
    expect(JSON.stringify(await (scopes ? editor : server).data(printed.split('\n').at(-1)!))).toContain('"A"');
  });
});

describe('the fields of posts', () => {
  test.each([
    ['a.md', page('title: A\nrating: 4\nbonus: "*b*"\nfee: lots')],
    ['a.csv', 'title,body,Rating,bonus,fee\nA,a,4,*b*,lots'],
    ['a.jsonl', lines({ title: 'A', body: 'a', rating: 4, bonus: '*b*', fee: 'lots' })],
    [
      'a.xml',
      wxr([
        item(1, {
          post_name: 'a',
          inner: meta('rating', 4) + meta('_rating', 'field_5f3') + meta('bonus', '*b*') + meta('fee', 'lots'),
        }),
      ]),
    ],
  ])('are filled from %s', async (name, content) => {
    const blog = newBlog(server);
    const { warnings, undeclared } = await blog.import(content, {}, name);
    expect(undeclared).toEqual([]);
    expect(JSON.stringify(warnings)).toContain('fee: Must be a number');
    const custom = async () => (await blog.read('post(slug: "a") { custom { rating bonus { html } } }')).post.custom;
    expect(await custom()).toEqual({ rating: 4, bonus: { html: '<p><em>b</em></p>' } });

    await change(editor, 'postUpdate', (await blog.posts())[0]!, { custom: { rating: 1 } });
    await blog.import(content.replace('*b*', 'c'), {}, name);
    expect(await custom()).toEqual({ rating: 1, bonus: { html: '<p>c</p>' } });
  });

  test('a custom post type goes to the type of its name', async () => {
    const { recipes, entries, ...blog } = newKitchen();
    const inner =
      meta('_minutes', 5) + meta('keywords', 'a:2:{i:0;s:3:"a;b";i:1;s:1:"c";}') + meta('story', 9) + meta('serves', 2);
    const report = await blog.import(
      wxr([
        item(1, { post_type: 'recipe', title: 'Soup', body: 'Stir', inner }),
        item(2, { post_type: 'recipe', status: 'private' }),
        item(3, { post_type: 'cook', post_password: 'x', body: '' }),
        item(4, { post_type: 'event' }),
        item(9),
      ]),
    );
    expect(await recipes('title minutes keywords method { html } story { slug }')).toEqual([
      { title: 'Soup', minutes: 5, keywords: ['a;b', 'c'], method: { html: '<p>Stir</p>' }, story: { slug: 'post-9' } },
    ]);
    expect((await entries()).map(({ status }) => status)).toEqual(['PUBLISHED', 'DRAFT', 'DRAFT']);
    expect(report.skipped).toMatchObject([{ examples: [{ detail: 'event 4 Post 4' }] }]);
    expect(report.undeclared).toEqual([
      { type: 'Recipe', keys: [{ key: 'serves', count: 1, declaration: 'serves: field.int(),' }] },
    ]);
  });
});
