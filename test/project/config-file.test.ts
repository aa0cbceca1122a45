import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildSchema } from 'graphql';
import { expect, it, onTestFinished } from 'vitest';
import { registryOf } from '../../src/app/project.js';
import { createProgram } from '../../src/commands/program.js';
import * as catchword from '../../src/index.js';
import { temporaryFolder } from '../platform/support.js';
import { runCli, startCli } from '../support/cli.js';
import { createDatabase } from '../support/database.js';
import { clientOf, codesOf, startServer, TEST_SECRET } from '../support/server.js';

const { Command, defineSettings, z } = catchword;

function folderWith(files: Record<string, string>): string {
  const folder = temporaryFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

const FEATURE = `import { CatchwordError, Command, defineFeature } from 'catchword';
import { GraphQLScalarType } from 'graphql';
export const feature = defineFeature({
  name: 'hello',
  schema({ builder }) {
    const type = builder.addScalarType('Word', new GraphQLScalarType({ name: 'Word' }));
    const resolve = () => { throw new CatchwordError('CONFLICT', 'Not now.'); };
    builder.queryField('hello', (t) => t.field({ type, nullable: true, access: 'public', resolve }));
  },
  commands: [() => new Command('hello').action(() => console.log('Hello'))],
});`;
const configFor = (path: string) => `import { defineProject } from 'catchword';
import { feature } from '${path}';
export default defineProject({ features: [feature] });`;

it('prints the schema of a TypeScript project as Windows saves it, and leaves nothing behind', async () => {
  const cwd = folderWith({
    'catchword.config.ts': `\ufeff${configFor('./hello.js')}\nenum Unused { A }`.replaceAll('\n', '\r\n'),
    'hello.ts': FEATURE,
  });
  const { stdout, ...rest } = await runCli(['schema'], { cwd, env: { DATABASE_URL: 'not a URL' } });
  expect(rest).toEqual({ code: 0, stderr: '' });
  expect(buildSchema(stdout).getQueryType()!.getFields()).toHaveProperty('hello');
  expect(readdirSync(cwd).sort()).toEqual(['catchword.config.ts', 'hello.ts']);
});

it('gives JavaScript modules the running copy, although another is installed beside them', async () => {
  const database = await createDatabase();
  onTestFinished(database.drop);
  const other = (name: string) => ({
    [`site/node_modules/${name}/package.json`]: '{ "type": "module", "exports": "./index.js" }',
    [`site/node_modules/${name}/index.js`]: `export const defineProject = () => ({}), defineFeature = Object;
      export class Command {}; export class CatchwordError {}; export class GraphQLScalarType {}`,
  });
  const cwd = folderWith({
    '.env': 'CATCHWORD_CONFIG=site/cms.mjs',
    'site/cms.mjs': configFor('./hello.mjs'),
    'site/hello.mjs': FEATURE,
    ...other('catchword'),
    ...other('graphql'),
  });
  const env = { DATABASE_URL: database.url, CATCHWORD_SECRET: TEST_SECRET, PORT: '0' };
  const server = startCli(['serve'], { cwd, env });
  onTestFinished(async () => void (await server.stop()));
  const client = clientOf((await server.waitFor(/serving (\S+)\n/))[1]!);
  expect(codesOf(await client.send('{ hello }'))).toEqual(['CONFLICT']);
  expect(await runCli(['hello'], { cwd })).toEqual({ code: 0, stdout: 'Hello\n', stderr: '' });
});

it.each([
  ['ts', 'export default {\n  features: [,;\n', /Unexpected token.+config\.ts:2/],
  ['mjs', '\nthrow new Error("No licence key")', /No licence key \(.+config\.mjs:2\)/],
  ['ts', 'export const features = [];', /no default export/],
  ['js', 'import "./missing.js"; export default {}', /Cannot find module.+missing\.js/],
  ['ts', 'import { collection } from "catchword"; export default { types: [collection("A")] }', /named collection/],
  [
    'ts',
    'export default { features: [{ name: "a", schema: ({ builder }) => builder.queryField("open", (t) => t.int({})) }] }',
    /Query\.open declares no access rule/,
  ],
])('names the file and the cause, and opens no database, for .%s with %j', async (extension, text, cause) => {
  const name = `catchword.config.${extension}`;
  const cwd = folderWith({ [name]: text });
  const result = await runCli(['migrate'], { cwd });
  expect(result).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(cause) });
  expect(result.stderr).toContain(`${name}: `);
  expect(result.stderr).not.toMatch(/^\s+at |dist\/|node_modules/m);
  expect(readdirSync(cwd)).toEqual([name]);
});

it('guesses no config file, and still gives help', async () => {
  const cwd = folderWith({ 'catchword.config.ts': '', 'catchword.config.js': '' });
  expect(await runCli(['--help'], { cwd })).toEqual({
    code: 0,
    stdout: expect.stringContaining('Usage'),
    stderr: expect.stringContaining('Keep one'),
  });
  expect(await runCli(['schema'], { cwd, env: { CATCHWORD_CONFIG: 'gone.ts' } })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/CATCHWORD_CONFIG names .+gone\.ts/),
  });
});

const withFeature = (parts: object) => ({ features: [{ name: 'mine', ...parts }] });
const route = (path: string) => ({ method: 'GET', path, handle: () => new Response() });
const setting = (key: string, variable: string, name?: string) => ({
  settings: [
    defineSettings({ name, title: 'Mine', settings: { [key]: { variable, description: '', rule: z.any() } } }),
  ],
});
const migration = { name: 'a', sql: '' };

it.each<[unknown, string]>([
  [() => ({}), 'expected object, received function'],
  [{ feature: [] }, 'Unrecognized key: "feature"'],
  [{ types: {} }, 'types: Invalid input: expected array'],
  [{ fields: { Comment: {} } }, 'fields.Comment: Expected one of Post, Tag, Author, Publication'],
  [{ plugins: [() => ({})] }, 'plugins[0]: Expected a plugin'],
  [{ features: [undefined] }, 'features[0]: Invalid input'],
  [{ features: [{}] }, 'features[0].name'],
  [withFeature({ migration: [] }), 'features[0]: Unrecognized key: "migration"'],
  [withFeature({ permissions: { ideas: { level: 'account', description: '' } } }), 'such as ideas:write'],
  [withFeature({ permissions: { 'a:b': catchword.inPublication({ BOSS: 'all' } as any, '') } }), 'BOSS'],
  [withFeature({ hooks: [() => {}] }), "hooks[0]: Expected what a hook's `on` returns"],
  [withFeature({ routes: [route('feed')] }), 'routes[0].path: Expected a path'],
  [withFeature({ commands: [() => 'hello'] }), 'to return a `Command`'],
  [withFeature({ events: { 'idea.created': 'Idea' } }), 'Idea, which no `nodeType` defines'],
  [withFeature({ name: 'content' }), 'feature content is declared twice'],
  [withFeature({ migrations: [migration, migration] }), 'migration mine/a is declared twice'],
  [withFeature({ events: { 'post.created': 'Post' } }), 'by both content and mine'],
  [withFeature({ routes: [route('/health/ready')] }), 'route GET /health/ready is declared by both server and mine'],
  [withFeature({ routes: [route('/graphql')] }), 'route GET /graphql'],
  [withFeature({ commands: [() => new Command('x').alias('serve')] }), 'command serve is declared by both'],
  [withFeature(setting('mine', 'PORT')), 'variable PORT'],
  [withFeature(setting('secret', 'MY_SECRET')), 'setting secret'],
  [withFeature(setting('key', 'MY_KEY', 'secret')), 'setting secret'],
  [withFeature(setting('database', 'MY_DATABASE')), 'setting database'],
  [withFeature({ schema: ({ builder }: any) => builder.objectType('Post', { access: 'inherited' }) }), 'Post'],
])('refuses a project, and says $1', (project, cause) => {
  expect(() => createProgram(project as any)).toThrow(cause);
});

it('refuses a clash of routes that depend on the settings', async () => {
  const project: any = withFeature({ routes: [() => [route('/health/live')]] });
  expect(() => registryOf(project)).not.toThrow();
  const database = await createDatabase();
  onTestFinished(database.drop);
  await expect(startServer({ DATABASE_URL: database.url }, { project })).rejects.toThrow('route GET /health/live');
});

it('writes a project around the files that exist', async () => {
  const mine = { 'package.json': '{}', 'catchword.config.mjs': 'broken(' };
  const cwd = folderWith(mine);
  const { code, stdout } = await runCli(['init'], { cwd });
  expect(code).toBe(0);
  expect(stdout).toMatch(/Kept package\.json[\s\S]+Wrote codegen\.ts[\s\S]+"catchword": "file:/);
  for (const [name, text] of Object.entries(mine)) expect(readFileSync(join(cwd, name), 'utf8')).toBe(text);
  expect(existsSync(join(cwd, 'catchword.config.ts'))).toBe(false);
  expect(await runCli(['init', 'package.json'], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^Cannot write a project in .+\n$/),
  });
});

it('lists every export in the guide', () => {
  const guide = readFileSync(new URL('../../docs/guides/extending.md', import.meta.url), 'utf8');
  expect(Object.keys(catchword).filter((name) => !guide.includes(`\`${name}\``))).toEqual([]);
});
