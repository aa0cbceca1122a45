import { existsSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runCli, startCli } from '../support/cli.js';
import { expectCatalogueToWork } from './catalogue.js';
import { expectGuideToWork } from './extending.js';
import { CHECKOUT, commitCheckout, install, PATH, post, run, useFolder } from './support.js';

const folder = useFolder();
const manifest = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'));
const TSC = join(CHECKOUT, 'node_modules/.bin/tsc');
const TITLES = 'query ($slug: String!) { publication(slug: $slug) { posts(first: 100) { nodes { title } } } }';

const EMBEDDING = `import { type App, createApp, createServer, loadConfig, type Server } from 'catchword';

const server: Server = await createServer(loadConfig({ PORT: '0', CATCHWORD_LOG_LEVEL: 'silent' }));
// @ts-expect-error It would compile if the types had decayed to any.
const wrong: number = server.url;
const users: number = await server.platform.db.prisma.user.count();
const { status } = await fetch(new URL('/health/ready', server.url));
await server.close();
const app: App = await createApp(loadConfig({ CATCHWORD_LOG_LEVEL: 'silent' }));
const { data } = await app.execute<{ __typename: string }>({ query: '{ __typename }' });
await app.close();
console.log(status, users, data?.__typename);
`;

function once<Result>(make: () => Promise<Result>): () => Promise<Result> {
  let made: Promise<Result> | undefined;
  return () => {
    made ??= make();
    return made;
  };
}

const packed = once(async () => {
  await run(CHECKOUT, 'npm', 'pack', '--pack-destination', folder);
  return join(folder, `catchword-${manifest.version}.tgz`);
});

/** One install serves all the tests of the tarball, since each takes half a minute. Its scripts have not run yet. */
const installed = once(async () => install(join(folder, 'tarball'), '--ignore-scripts', await packed()));

/** What a new user does first. `path` decides which Node runs it. */
async function expectToWork(project: string, path = PATH) {
  const data = mkdtempSync(join(project, 'data-'));
  const options = { command: ['npx', '--no', '--', 'catchword'], cwd: project };
  const env = {
    PATH: path,
    HOME: data,
    PORT: '0',
    CATCHWORD_DATA_DIR: data,
    npm_config_offline: 'true',
    npm_config_update_notifier: 'false',
  };
  const server = startCli(['serve', '--demo'], { ...options, env });
  try {
    const [, url] = await server.waitFor(/serving (\S+)\n/);
    const titles = async (slug: string) => (await post(url!, TITLES, { slug })).data.publication.posts.nodes;
    expect(await titles('demo')).toContainEqual({ title: 'Configuration' });

    writeFileSync(join(data, 'posts.csv'), 'title,content,date\nHello,World,2024-01-02\n');
    const imported = await runCli(['import', join(data, 'posts.csv'), '--publication', 'blog'], { ...options, env });
    expect(imported).toMatchObject({ code: 0 });
    expect(await titles('blog')).toEqual([{ title: 'Hello' }]);

    // The password's hash needs the one native module.
    const input = 'a long and unusual password';
    const created = await runCli(['user', 'create', '--email', 'a@example.com'], { ...options, env, input });
    expect(created).toMatchObject({ code: 0 });
  } finally {
    await server.stop();
  }
  expect(existsSync(join(data, 'postgres/postmaster.pid'))).toBe(false);
  const tools = ['prisma', 'typescript', 'tsx', 'vitest', 'vite'];
  expect(tools.filter((name) => existsSync(join(project, 'node_modules', name)))).toEqual([]);
}

it.concurrent('works when installed from a git URL', async () => {
  const repository = await commitCheckout(join(folder, 'catchword.git'));
  await expectToWork(await install(join(folder, 'git'), `git+file://${repository}`));
});

it.concurrent('works from the tarball with --ignore-scripts, and on Node 24 once the scripts have run', async () => {
  const [project, runtime] = await Promise.all([installed(), install(join(folder, 'runtime'), 'node@24')]);
  await expectToWork(project);

  await run(project, 'npm', 'rebuild');
  const path = `${join(runtime, 'node_modules/node/bin')}:${PATH}`;
  const env = { PATH: path, HOME: folder, npm_config_update_notifier: 'false' };
  expect((await runCli(['node --version'], { command: ['npx', '-c'], cwd: project, env })).stdout).toMatch(/^v24\./);
  await expectToWork(project, path);
});

it.concurrent('exports createServer and createApp with their types', async () => {
  const project = await installed();
  writeFileSync(join(project, 'embed.ts'), EMBEDDING);
  const flags = '--strict --module nodenext --target es2023 --types node --skipLibCheck false'.split(' ');
  const { stdout } = await runCli([...flags, 'embed.ts'], { script: TSC, cwd: project });
  // The types of Yoga's lru-cache 10 are older than TypeScript's iterators. Every other declaration must be sound.
  const errors = stdout.split('\n').filter((line) => /^\S/.test(line));
  expect(errors.filter((line) => !/^node_modules\/graphql-yoga\/node_modules\/lru-cache\//.test(line))).toEqual([]);
  expect(await runCli([], { script: 'embed.js', cwd: project })).toEqual({
    code: 0,
    stdout: '200 0 Query\n',
    stderr: '',
  });
});

it.concurrent('gets a feature and a plugin by following docs/guides/extending.md', async () => {
  await expectGuideToWork(await installed());
});

it.concurrent('runs examples/catalogue, with types from codegen, Relay and its declarations', async () => {
  await expectCatalogueToWork(join(folder, 'catalogue'), await packed());
});
