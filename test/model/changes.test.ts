import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { prepareModel } from '../../src/features/content/model/changes/reconcile.js';
import { backUp } from '../../src/features/transfer/backup/back-up.js';
import { restore } from '../../src/features/transfer/backup/restore.js';
import { contentType, field } from '../../src/index.js';
import { connect } from '../../src/platform/postgres/connect.js';
import { temporaryFolder } from '../platform/support.js';
import { rowsOfTables } from '../releases/tables.js';
import { queryOnce } from '../support/database.js';
import { codesOf, issuePathsOf, TEST_SECRET } from '../support/server.js';
import { statementsOf } from '../support/statements.js';
import { dishes, fieldIndexes, newDatabase, newSite, open, refusalOf } from './support.js';

vi.setConfig({ testTimeout: 90_000 });

it('keeps values through renames, under both names, beside an older instance and through a restore', async () => {
  const { deploy, url } = await newSite();
  const first = dishes({
    time: field.int({ sort: true, filter: true }),
    side: field.reference('Dish'),
    steps: field.blocks({ prose: field.group({ words: field.text({ required: true }) }) }),
  });
  const old = await deploy(first);
  const sideId = await old.publish('dish', { slug: 'bread', time: 90 });
  const id = await old.publish('dish', { slug: 'soup', time: 5, sideId, steps: [{ prose: { words: 'Stir' } }] });
  const indexes = await fieldIndexes(url);

  const steps = (renames: boolean) =>
    field.blocks({
      prose: field.group({ text: field.text({ required: true, ...(renames && { renamedFrom: 'words' }) }) }),
    });
  const renamed = await deploy(
    dishes({
      minutes: field.int({ sort: true, filter: true, renamedFrom: 'time' }),
      garnish: field.reference('Dish', { renamedFrom: 'side' }),
      steps: steps(true),
    }),
  );
  expect(
    await renamed.dish('minutes time garnish { slug } side { slug } steps { ... on DishStepsProse { text words } }'),
  ).toEqual({
    minutes: 5,
    time: 5,
    garnish: { slug: 'bread' },
    side: { slug: 'bread' },
    steps: [{ text: 'Stir', words: 'Stir' }],
  });
  const byOldName = 'dishes(filter: { time: { gt: 1 } }, orderBy: { field: TIME, direction: DESC }) { nodes { slug } }';
  expect(await renamed.read(byOldName)).toEqual(await old.read(byOldName));
  const { __type } = await renamed.owner.data('{ __type(name: "Dish") { fields { name } } }');
  expect(__type.fields).not.toContainEqual({ name: 'time' });
  const both = `mutation { dishUpdate(input: { id: "${id}", time: 1, minutes: 2 }) { dish { id } } }`;
  expect(issuePathsOf(await renamed.owner.send(both))).toEqual(['input.time']);
  await renamed.change('dish', 'Update', { id, time: 6, sideId: null, steps: [{ prose: { words: 'Boil' } }] });
  await renamed.draft('dish', { slug: 'stew', time: 7, sideId, steps: [{ prose: { words: 'Wait' } }] });
  expect(await old.dish('time side { slug } steps { ... on DishStepsProse { words } }')).toEqual({
    time: 6,
    side: null,
    steps: [{ words: 'Boil' }],
  });

  const third = dishes({
    duration: field.int({ sort: true, filter: true, renamedFrom: 'minutes' }),
    time: field.text(),
    steps: steps(false),
  });
  const newest = await deploy(third);
  await newest.change('dish', 'Update', { id, time: 'Noon' });
  await (await deploy(first)).change('dish', 'Update', { id, time: 8 });
  expect(await newest.dish('duration time steps { ... on DishStepsProse { text } }')).toEqual({
    duration: 8,
    time: 'Noon',
    steps: [{ text: 'Boil' }],
  });
  expect(await fieldIndexes(url)).toEqual(indexes);

  // The target has been opened with another config, and the restore has none at hand.
  const [path, copy] = [join(temporaryFolder(), 'backup'), await newDatabase()];
  await backUp({ url, secret: TEST_SECRET }, path);
  await open(copy, dishes({ duration: field.text() }));
  await restore({ url: copy, secret: TEST_SECRET }, path);
  await open(copy, {});
  const { registry } = await open(copy, third);
  expect(registry.fields.get('Dish')).toMatchObject({ duration: { storedAs: 'time' }, time: { storedAs: 'time_2' } });
  expect(await fieldIndexes(copy)).toEqual(indexes);
});

it('drops no value that a config does not declare', async () => {
  const { deploy } = await newSite();
  const [name, note] = [field.text(), field.text()];
  const full = await deploy({
    fields: { Post: { note, name } },
    ...dishes({
      name,
      note,
      seo: field.group({ name, note }),
      parts: field.list(field.group({ name, note })),
      body: field.blocks({ prose: field.group({ name, note }), quote: field.group({ name }) }),
    }),
  });
  const part = (letter: string) => ({ name: letter, note: `Of ${letter}` });
  const body = [{ prose: part('p') }, { quote: { name: 'q' } }, { prose: part('r') }];
  const id = await full.publish('dish', {
    slug: 'soup',
    ...part('n'),
    seo: part('s'),
    parts: [...'abc'].map(part),
    body,
  });
  const postId = await full.publish('post', { title: 'Post', slug: 'post', markdown: 'Text', custom: part('t') });

  const slim = await deploy({
    fields: { Post: { name } },
    ...dishes({
      name,
      seo: field.group({ name }),
      parts: field.list(field.group({ name })),
      body: field.blocks({ prose: field.group({ name }) }),
    }),
  });
  expect(await slim.dish('body { __typename }')).toEqual({ body: Array(2).fill({ __typename: 'DishBodyProse' }) });
  await slim.change('post', 'Update', { id: postId, custom: { name: 'T' } });
  await slim.change('dish', 'Update', {
    id,
    name: 'N',
    seo: { name: 'S' },
    parts: [{ name: 'c' }, { name: 'B' }, { name: 'a' }, { name: 'new' }],
    body: [{ prose: { name: 'P' } }, { prose: { name: 'r' } }],
  });
  const blocks = 'body { ... on DishBodyProse { name note } ... on DishBodyQuote { name } }';
  expect(await full.dish(`name note seo { name note } parts { name note } ${blocks}`)).toEqual({
    name: 'N',
    note: 'Of n',
    seo: { name: 'S', note: 'Of s' },
    parts: [part('c'), { name: 'B', note: 'Of b' }, part('a'), { name: 'new', note: null }],
    body: [{ name: 'P', note: 'Of p' }, { name: 'q' }, part('r')],
  });
  expect((await full.read('post(slug: "post") { custom { name note } }')).post.custom).toEqual({
    name: 'T',
    note: 'Of t',
  });

  // One item is inserted while another is edited.
  await slim.change('dish', 'Update', { id, parts: [{ name: 'a' }, { name: 'B' }], body: [] });
  await slim.change('dish', 'Update', { id, parts: [{ name: 'first' }, { name: 'a' }, { name: 'b' }] });
  expect(await full.dish(`parts { name note } ${blocks}`)).toEqual({
    parts: [{ name: 'first', note: null }, part('a'), part('b')],
    body: [{ name: 'q' }],
  });
  await slim.change('dish', 'Update', { id, body: null });
  expect(await full.dish(blocks)).toEqual({ body: [{ name: 'q' }] });
});

it('refuses what stored rows do not fit, with all problems, and changes nothing', async () => {
  const { deploy, url } = await newSite();
  const fields = {
    serves: field.int(),
    code: field.text(),
    note: field.text(),
    level: field.enum(['EASY', 'HARD']),
    side: field.reference('Dish'),
    labels: field.list(field.text()),
    parts: field.list(field.group({ name: field.text(), unit: field.enum(['G', 'ML']), grams: field.int() })),
    testedAt: field.dateTime(),
    unused: field.list(field.text()),
  };
  const site = await deploy(dishes({ ...fields, gone: field.text() }));
  const plain = await site.publish('dish', { code: 'A', serves: 2 });
  const parts = [{ name: 'Salt', unit: 'G', grams: 1 }, { unit: 'ML' }];
  const rich = await site.publish('dish', {
    ...{ code: 'A', note: 'Long', level: 'HARD', sideId: plain, labels: ['x', 'y'], gone: 'Text', parts },
    testedAt: '2020-01-01T00:00:00Z',
  });
  const post = await site.publish('post', { title: 'Post', markdown: 'Text' });
  await open(url, dishes(fields));
  const before = [await rowsOfTables(url), await fieldIndexes(url)];

  const changed = {
    serves: field.text({ sort: true }),
    code: field.text({ unique: true }),
    note: field.text({ required: true }),
    level: field.enum(['EASY']),
    side: field.reference('Post'),
    labels: field.list(field.text(), { required: true }),
    parts: field.list(
      field.group({ name: field.text({ required: true }), unit: field.enum(['G']), grams: field.url() }),
    ),
    gone: field.boolean(),
    testedAt: field.list(field.dateTime()),
  };
  const problems = await refusalOf(
    open(url, {
      fields: { Post: { fee: field.int({ required: true }) } },
      types: [contentType('Dish', { singleton: true, fields: changed })],
    }),
  );
  expect(problems.map((line) => line.replace(/\. .*/, ''))).toEqual([
    `Dish.serves is now text, but is stored as int in 1 row (${plain})`,
    `Dish.side is now reference to Post, but is stored as reference to Dish in 1 row (${rich})`,
    `Dish.parts.grams is now url, but is stored as int in 1 row (${rich})`,
    `Dish.gone is now boolean, but is stored as text in 1 row (${rich})`,
    `Dish.testedAt is now list of dateTime, but is stored as dateTime in 1 row (${rich})`,
    `Post.fee is required, but is missing in 1 row (${post})`,
    `Dish is a singleton, but 2 rows (${plain}, ${rich}) share a publication`,
    `Dish.note is required, but is missing in 1 row (${plain})`,
    `Dish.level allows only EASY, but has another value in 1 row (${rich})`,
    `Dish.labels is required, but is missing in 1 row (${plain})`,
    `Dish.parts.name is required, but is missing in 1 row (${rich})`,
    `Dish.parts.unit allows only G, but has another value in 1 row (${rich})`,
    `Dish.code is unique, but values are repeated in 2 rows (${plain}, ${rich})`,
  ]);
  expect(await refusalOf(open(url, dishes({ code: field.text({ renamedFrom: 'note' }) })))).toEqual([
    expect.stringContaining('Dish.code is renamed from note, but has values of its own in 2 rows'),
  ]);
  expect([await rowsOfTables(url), await fieldIndexes(url)]).toEqual(before);

  const { logs } = await open(
    url,
    dishes({
      ...fields,
      serves: field.float({ max: 1.5 }),
      note: field.text({ required: true, default: 'No', max: 3 }),
      labels: field.list(field.text(), { max: 1 }),
      testedAt: field.dateTime({ min: '2021-01-01T00:00:00Z' }),
      unused: field.int(),
      typo: field.int({ renamedFrom: 'nothing' }),
    }),
  );
  expect(logs.filter((line) => line.startsWith('Dish')).map((line) => line.replace(/\. .*/, ''))).toEqual([
    `Dish.serves is outside its bounds in 1 row (${plain})`,
    `Dish.note is outside its bounds in 1 row (${rich})`,
    `Dish.labels is outside its bounds in 1 row (${rich})`,
    `Dish.testedAt is outside its bounds in 1 row (${rich})`,
    'Dish.typo is renamed from nothing, which this database does not know',
  ]);
});

it('lets an older config start on newer rows, and undo nothing', async () => {
  const { deploy, url } = await newSite();
  const older = dishes({ code: field.text({ unique: true, required: true, sort: true }) });
  const old = await deploy(older);
  await old.publish('dish', { code: 'A' });
  const newer = await deploy(dishes({ code: field.text({ filter: true }) }));
  await newer.publish('dish', { code: 'A' });
  await newer.publish('dish');
  const indexes = await fieldIndexes(url);
  expect(indexes.map(({ isUnique }) => isUnique)).toEqual(Array(4).fill(false));
  const again = `mutation { dishCreate(input: { publicationId: "${old.publicationId}", code: "A" }) { dish { id } } }`;
  expect(codesOf(await old.owner.send(again))).toEqual(['CONFLICT']);

  const { logs } = await open(url, older);
  expect(logs.join('\n')).toMatch(/is required, but is missing in 1 row.*\n.*is unique, but values are repeated in 2/);
  expect(await fieldIndexes(url)).toEqual(indexes);

  // Now it is the config that started last.
  const { platform } = old.server;
  const locker = await connect(url);
  onTestFinished(() => locker.end());
  await locker.query('SELECT pg_advisory_lock(72707369)');
  expect(await statementsOf(old.server, () => prepareModel(platform))).toHaveLength(1);
});

it('builds indexes once among several starts, without blocking writes, and after an interrupted build', async () => {
  const { deploy, url } = await newSite();
  const plain = dishes({ code: field.text() });
  const site = await deploy(plain);
  const indexed = dishes({ code: field.text({ sort: true, unique: true }) });

  // An open write keeps the build waiting.
  const writer = await connect(url);
  onTestFinished(() => writer.end());
  await writer.query('BEGIN; LOCK entries IN ROW EXCLUSIVE MODE');
  const interrupted = open(url, indexed).catch((error) => error.message);
  await expect.poll(() => fieldIndexes(url), { timeout: 30_000 }).toMatchObject([{ isValid: false }]);
  await site.publish('dish', { code: 'A' });
  await open(url, plain);
  await queryOnce(
    url,
    "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'CREATE INDEX%'",
  );
  expect(await interrupted).toContain('Building the index for sorting by Dish.code failed');
  await writer.query('COMMIT');
  expect(await fieldIndexes(url)).toMatchObject([{ isValid: false }]);

  const starts = await Promise.all([1, 2, 3].map(() => open(url, indexed)));
  expect(starts.flatMap(({ logs }) => logs.filter((line) => line.startsWith('Building')))).toHaveLength(3);
  expect((await fieldIndexes(url)).map(({ isValid }) => isValid)).toEqual([true, true, true]);
});

it('makes a singleton of a type whose one entry has translations', async () => {
  const { deploy } = await newSite();
  const fields = { name: field.text() };
  const site = await deploy(dishes(fields));
  const translationOfId = await site.publish('dish', { name: 'Soup' });
  await site.publish('dish', { name: 'Suppe', language: 'de', translationOfId });
  const single = await deploy({ types: [contentType('Dish', { singleton: true, fields })] });
  expect(await single.read('dish(languages: ["de"]) { name }')).toEqual({ dish: { name: 'Suppe' } });
});
