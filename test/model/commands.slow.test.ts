import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import type { Project } from '../../src/app/project.js';
import { createProgram } from '../../src/commands/program.js';
import { valuesPurged } from '../../src/core/custom/hidden-values.js';
import { contentType, field } from '../../src/index.js';
import { applyPending, readMigrations } from '../../src/platform/postgres/migrate.js';
import { withMigrationLock } from '../../src/platform/postgres/migration-lock.js';
import { emptyDatabase, objectsIn, temporaryFolder } from '../platform/support.js';
import { rowsOfTables } from '../releases/tables.js';
import { runCli } from '../support/cli.js';
import { queryOnce } from '../support/database.js';
import { TEST_SECRET } from '../support/server.js';
import { dishes, fieldIndexes, newSite, open, refusalOf } from './support.js';

vi.setConfig({ testTimeout: 90_000 });

/** Runs a command in this process, and returns the lines that it prints. */
async function run(url: string, project: Project, command: string, env: Record<string, string> = {}) {
  onTestFinished(() => void vi.unstubAllEnvs());
  const settings = { DATABASE_URL: url, CATCHWORD_SECRET: TEST_SECRET, CATCHWORD_LOG_LEVEL: 'error', ...env };
  for (const [name, value] of Object.entries(settings)) vi.stubEnv(name, value);
  const print = vi.spyOn(console, 'log').mockImplementation(() => {});
  try {
    await createProgram(project).parseAsync(command.split(' '), { from: 'user' });
    const lines = print.mock.calls.flatMap(([text]) => text.split('\n'));
    return process.exitCode ? [...lines, `exit ${process.exitCode}`] : lines;
  } finally {
    process.exitCode = undefined;
    print.mockRestore();
  }
}

it('plans the first start of a database, and leaves it empty', async () => {
  const url = await emptyDatabase();
  const [before, cwd] = [await objectsIn(url), temporaryFolder()];
  writeFileSync(
    join(cwd, 'catchword.config.mjs'),
    `export default { features: [{
       name: 'notes', migrations: [{ name: 'first', sql: 'CREATE TABLE notes ()' }], plan: () => ({ problems: ['No notes'] }),
     }] };`,
  );
  const env = { DATABASE_URL: url, CATCHWORD_SECRET: TEST_SECRET };
  const { code, stdout } = await runCli(['migrate', '--plan'], { cwd, env });
  expect(stdout).toMatch(/^A start would:\n {2}Apply the migration 0001_content\n/);
  expect(stdout).toMatch(/Apply the migration first of the feature notes\nProblems:\n {2}No notes\n$/);
  expect(code).toBe(1);
  const project = dishes({ name: field.text({ required: true, unique: true }) });
  expect((await run(url, project, 'migrate --plan')).slice(-2)).toEqual([
    '  Add Dish',
    '  Build the index for unique values of Dish.name',
  ]);
  expect(await objectsIn(url)).toEqual(before);
});

it('checks the rows of a database that has no columns for own fields yet', async () => {
  const url = await emptyDatabase();
  const released = (await readMigrations()).slice(0, 8);
  await withMigrationLock(url, {}, (session) => applyPending(session, released));
  await queryOnce(url, "INSERT INTO publications (id, slug, title) VALUES (gen_random_uuid(), 'a', 'A')");
  const plan = await run(url, { fields: { Publication: { motto: field.text({ required: true }) } } }, 'migrate --plan');
  expect(plan[1]).toBe('  Apply the migration 0009_installation');
  expect(plan.at(-2)).toContain('Publication.motto is required, but is missing in 1 row');
});

it('plans a change of the config, with what would break', async () => {
  const { deploy, url } = await newSite();
  const first = dishes({ time: field.int(), source: field.url(), name: field.text({ unique: true }) });
  const id = await (await deploy(first)).publish('dish', { time: 5 });
  const before = [await rowsOfTables(url), await fieldIndexes(url)];
  const manifest = join(temporaryFolder(), 'manifest.json');
  const read = (name: string) => `query Menu { publication(slug: "a") { dish(slug: "b") { ${name} } } }`;
  writeFileSync(manifest, JSON.stringify({ a: read('name'), b: read('time'), c: read('source'), d: '{' }));
  const next = dishes({
    minutes: field.int({ renamedFrom: 'time', filter: true, max: 4 }),
    name: field.text({ required: true }),
    price: field.float(),
  });

  expect(await run(url, first, 'migrate --plan')).toEqual(['A start would change nothing.']);
  expect(await run(url, next, 'migrate --plan', { CATCHWORD_TRUSTED_DOCUMENTS: manifest })).toEqual([
    'A start would:',
    '  Rename Dish.time to minutes, with its values',
    '  Change Dish.minutes: other bounds',
    '  Change Dish.name: now required',
    '  Change Dish.name: no longer unique',
    '  Add Dish.price',
    '  Hide Dish.source, and keep its values',
    '  Build the index for filtering by Dish.minutes',
    '  Build the index for looking up Dish.name',
    '  Drop the index for unique values of Dish.name',
    'Warnings:',
    expect.stringContaining('document b (Menu) uses a former name: The field Dish.time is deprecated'),
    expect.stringContaining(`Dish.minutes is outside its bounds in 1 row (${id})`),
    'Problems:',
    expect.stringContaining('document c (Menu) would fail: Cannot query field "source" on type "Dish"'),
    expect.stringContaining('document d would fail: Syntax Error'),
    expect.stringContaining(`Dish.name is required, but is missing in 1 row (${id})`),
    'exit 1',
  ]);
  expect([await rowsOfTables(url), await fieldIndexes(url)]).toEqual(before);
});

it('purges only what is hidden and confirmed, with its references and indexes', async () => {
  const { deploy, url } = await newSite();
  const name = field.text();
  const full = {
    fields: { Post: { note: field.text({ filter: true }) } },
    types: [
      contentType('Cook', { plural: 'cooks', fields: { name: field.text({ unique: true }) } }),
      contentType('Dish', {
        plural: 'dishes',
        fields: {
          name: field.text({ filter: true }),
          side: field.reference('Dish', { filter: true }),
          sides: field.reference('Dish', { many: true }),
          body: field.blocks({
            prose: field.group({ name, cook: field.reference('Cook') }),
            quote: field.group({ name }),
          }),
        },
      }),
    ],
  };
  const old = await deploy(full);
  const cookId = await old.publish('cook', { name: 'Forgotten' });
  const sideId = await old.publish('dish');
  const body = [{ quote: { name: 'Forgotten' } }, { prose: { name: 'Stir', cookId } }];
  const id = await old.publish('dish', { slug: 'soup', name: 'Soup', sideId, sidesIds: [sideId], body });
  await old.change('dish', 'Update', { id, name: 'Stew' });
  await old.publish('post', { title: 'Post', markdown: 'Text', custom: { note: 'Forgotten' } });
  await queryOnce(
    url,
    `INSERT INTO entries (id, publication_id, type, slug, custom)
     SELECT gen_random_uuid(), id, 'Cook', 'c' || n, jsonb_build_object('name', 'c' || n) FROM publications, generate_series(1, 1100) n`,
  );

  const told: string[] = [];
  const slim = {
    ...dishes({
      name,
      sides: field.reference('Dish', { many: true }),
      body: field.blocks({ prose: field.group({ name }) }),
    }),
    features: [
      { name: 'copies', hooks: [valuesPurged.on((_, { type, keys }) => void told.push([type, ...keys].join('.')))] },
    ],
  };
  const hidden = ['Cook', 'Dish.body.prose.cook', 'Dish.body.quote', 'Dish.side', 'Post.note'];
  expect(await run(url, slim, 'purge')).toEqual([
    'Cook is hidden, and stored in 1,101 rows.',
    ...hidden.slice(1).map((label) => `${label} is hidden, and stored in 1 row.`),
    'This config does not use 4 indexes, which --indexes drops.',
  ]);
  const before = await rowsOfTables(url);
  expect((await run(url, slim, 'purge Cook')).at(-1)).toContain('Nothing was deleted');
  for (const declared of ['Dish.name', 'Post', 'Cok']) {
    await expect(run(url, slim, `purge ${declared} --yes`)).rejects.toThrow('is no hidden field or type');
  }
  expect(await rowsOfTables(url)).toEqual(before);

  for (const label of hidden) await run(url, slim, `purge ${label} --yes`);
  expect(told).toEqual(hidden);
  expect(await fieldIndexes(url)).toHaveLength(1);
  expect(await run(url, {}, 'purge --indexes')).toEqual([
    expect.stringContaining('No types or fields are declared here'),
    'This config does not use 1 index.',
    expect.stringContaining('Nothing was deleted'),
  ]);
  expect(await run(url, slim, 'purge --indexes --yes')).toEqual(['Dropped 1 index.']);
  expect(await run(url, slim, 'purge')).toEqual(['No field or type is hidden.']);
  expect(await queryOnce(url, 'SELECT field FROM content_references')).toEqual([{ field: 'Dish.sides' }]);
  const { entries, posts, revisions } = await rowsOfTables(url);
  expect(JSON.stringify([entries, posts, revisions])).not.toContain('Forgotten');

  const again = await deploy(full);
  expect(await again.read('cooks { totalCount }')).toEqual({ cooks: { totalCount: 0 } });
  expect(
    await again.dish('name side { id } sides { totalCount } body { ... on DishBodyProse { name cook { id } } }'),
  ).toEqual({
    name: 'Stew',
    side: null,
    sides: { totalCount: 1 },
    body: [{ name: 'Stir', cook: null }],
  });
  expect(await fieldIndexes(url)).toHaveLength(4);
});

it('checks and purges values that no config has declared', async () => {
  const { deploy, url } = await newSite();
  const name = field.text();
  const first = dishes({ seo: field.group({ name }) });
  const id = await (await deploy(first)).publish('dish');
  await queryOnce(
    url,
    `UPDATE entries SET custom = '{"a": 1.5, "b": "soon", "c": "x", "d": "HARD", "e": 3}', custom_nested = '{"seo": {"f": true}}';
     INSERT INTO entries (id, publication_id, type, slug) SELECT gen_random_uuid(), id, 'Cook', 'c' FROM publications`,
  );
  const next = dishes({
    a: field.int(),
    b: field.dateTime({ min: '2020-01-01T00:00:00Z' }),
    c: field.list(name),
    d: field.enum(['EASY']),
    e: field.int(),
    seo: field.group({ name, f: field.markdown() }),
  });
  const problems = await refusalOf(open(url, next));
  expect(problems[0]).toContain(`Dish.a is int, but is stored as something else in 1 row (${id})`);
  const misfits = ['Dish.a', 'Dish.b', 'Dish.c', 'Dish.d', 'Dish.seo.f'];
  expect(problems.map((line) => line.split(' ')[0])).toEqual(misfits);

  const listed = (await run(url, first, 'purge')).map((line) => line.split(' ')[0]);
  expect(listed).toEqual(['Cook', 'Dish.a', 'Dish.b', 'Dish.c', 'Dish.d', 'Dish.e']);
  for (const label of ['Cook', 'Dish.a', 'Dish.seo.f']) await run(url, first, `purge ${label} --yes`);
  expect(await queryOnce(url, 'SELECT custom, custom_nested FROM entries')).toEqual([
    { custom: { b: 'soon', c: 'x', d: 'HARD', e: 3 }, custom_nested: { seo: {} } },
  ]);
});
