import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readOrCreateSecret } from '../../src/platform/data-folder.js';
import { connect } from '../../src/platform/postgres/connect.js';
import { pathsIn } from '../../src/platform/postgres/embedded/paths.js';
import { findPostmaster } from '../../src/platform/postgres/embedded/postmaster.js';
import { type CliOptions, runCli, startCli } from '../support/cli.js';
import { queryOnce } from '../support/database.js';
import { childrenOf, isRunning, postgresIn, temporaryFolder } from './support.js';

const on = (dataDir: string): CliOptions => ({ env: { CATCHWORD_DATA_DIR: dataDir, PORT: '0' } });
/** What a command may say that starts beside others in a new folder. */
const ONLY_NOTICES = expect.stringMatching(/^(?:(?:Creating a new database|Waiting for the migration lock).*\n)*$/);
const pidFile = (dataDir: string) => join(dataDir, 'postgres/postmaster.pid');

function start(args: string[], options: CliOptions) {
  const command = startCli(args, options);
  onTestFinished(async () => void (await command.stop()));
  return command;
}

async function serve(dataDir: string) {
  const server = start(['serve'], on(dataDir));
  const [origin] = await server.waitFor(/http:\/\/127\.0\.0\.1:\d+(?=\/graphql)/);
  const publication = async () => {
    const response = await fetch(`${origin}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ query: `{ publication(slug: "p${Date.now()}") { slug } }` }),
    });
    const { data, errors } = (await response.json()) as { data?: unknown; errors?: unknown };
    return { data, errors };
  };
  return {
    ...server,
    origin,
    publication,
    expectAnswers: () => expect.poll(publication).toEqual({ data: { publication: null } }),
  };
}

async function work(dataDir: string) {
  const command = start([], { ...on(dataDir), script: resolve('test/platform/endless-command.mjs') });
  await command.waitFor(/working/);
  return command;
}

test('two data folders run at once, each private, and Ctrl-C leaves no process behind', async () => {
  const folders = [join(temporaryFolder(), 'new/data'), temporaryFolder()];
  const servers = await Promise.all(folders.map(serve));
  const [first, second] = folders.map(postgresIn);
  expect(first).toMatchObject({ listenAddress: '127.0.0.1', socketFolder: '' });
  const borrowed = Object.assign(new URL(first!.url), { password: new URL(second!.url).password });
  await expect(queryOnce(borrowed.href, 'SELECT 1')).rejects.toThrow('password authentication failed');
  const modes = ['', 'secret', 'postgres-password'].map((name) => statSync(join(folders[0]!, name)).mode & 0o777);
  expect(modes).toEqual([0o700, 0o600, 0o600]);

  const words = "SELECT tsvector_to_array(to_tsvector('simple', '“ПРИВЕТ”—ÉCOLE ΑΘΗΝΑ')) AS words";
  expect(await queryOnce(first!.url, words)).toEqual([{ words: ['école', 'αθηνα', 'привет'] }]);

  const processes = [first!, second!, ...servers].flatMap(({ pid }) => [pid, ...childrenOf(pid)]);
  for (const server of servers) {
    await server.expectAnswers();
    expect((await server.stop('SIGINT')).code).toBe(0);
  }
  expect(processes.filter(isRunning)).toEqual([]);
});

test('commands that start together share one server, and the last one out stops it', async () => {
  const dataDir = temporaryFolder();
  const [command, server, migration] = await Promise.all([
    work(dataDir),
    serve(dataDir),
    runCli(['migrate'], on(dataDir)),
  ]);
  const { pid, url } = postgresIn(dataDir);
  expect(migration).toMatchObject({ code: 0, stderr: ONLY_NOTICES });

  expect(await command.stop('SIGINT')).toMatchObject({ code: 130, stderr: ONLY_NOTICES });
  expect(await queryOnce(url, "SELECT to_regclass('half_done') AS name")).toEqual([{ name: null }]);
  await server.expectAnswers();
  expect(isRunning(pid)).toBe(true);

  await server.stop('SIGTERM');
  expect(isRunning(pid)).toBe(false);
});

test('a server keeps the database when the command that started it ends', async () => {
  const dataDir = temporaryFolder();
  const command = await work(dataDir);
  const { pid, url } = postgresIn(dataDir);
  const server = await serve(dataDir);
  expect((await command.stop('SIGTERM')).code).toBe(143);
  expect(isRunning(pid)).toBe(true);

  // A request that is still waiting for the database when Ctrl-C comes gets its answer.
  const holder = await connect(url);
  await holder.query('BEGIN; LOCK publications');
  const answer = server.publication();
  await expect
    .poll(() => queryOnce(url, "SELECT FROM pg_locks WHERE relation = 'publications'::regclass AND NOT granted"))
    .not.toEqual([]);
  const stopped = server.stop('SIGINT');
  await expect
    .poll(() =>
      fetch(`${server.origin}/health/ready`).then(
        ({ ok }) => ok,
        () => false,
      ),
    )
    .toBe(false);
  await holder.end();
  expect(await answer).toEqual({ data: { publication: null } });
  expect((await stopped).code).toBe(0);
  expect(isRunning(pid)).toBe(false);
});

test('data survives kill -9 of PostgreSQL, of Node and of both', async () => {
  const dataDir = temporaryFolder();
  const first = await serve(dataDir);
  const { url } = postgresIn(dataDir);
  await queryOnce(url, 'CREATE TABLE kept AS SELECT 1 AS one');

  const killed = postgresIn(dataDir).pid;
  process.kill(killed, 'SIGKILL');
  await expect.poll(() => postgresIn(dataDir).pid).not.toBe(killed);
  await first.expectAnswers();

  const restarted = postgresIn(dataDir).pid;
  await first.stop('SIGKILL');
  await expect.poll(() => isRunning(restarted)).toBe(false);

  // As in a power cut, nothing is left to clean up, and afterwards another process has the server's id.
  const second = await serve(dataDir);
  for (const pid of [...childrenOf(second.pid), second.pid, postgresIn(dataDir).pid]) process.kill(pid, 'SIGKILL');
  writeFileSync(pidFile(dataDir), readFileSync(pidFile(dataDir), 'utf8').replace(/^\d+/, String(process.pid)));

  const address = join(dataDir, 'postgres-address.json');
  const own = readFileSync(address);
  writeFileSync(address, JSON.stringify({ machine: 'another-container' }));
  expect(await runCli(['migrate'], on(dataDir))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('in use on another-container'),
  });
  writeFileSync(address, own);

  await serve(dataDir);
  expect(await queryOnce(postgresIn(dataDir).url, 'TABLE kept')).toEqual([{ one: 1 }]);
});

test('Ctrl-C during the first start leaves no server, even after an earlier start was cut short', async () => {
  const dataDir = temporaryFolder();
  mkdirSync(join(dataDir, 'postgres.new/base'), { recursive: true });
  const command = start(['migrate'], on(dataDir));
  await expect.poll(() => existsSync(join(dataDir, 'postgres.new/PG_VERSION')), { interval: 10 }).toBe(true);
  expect(await command.stop('SIGINT')).toEqual({ code: 130, stdout: '', stderr: ONLY_NOTICES });
  expect(existsSync(pidFile(dataDir))).toBe(false);
  expect((await runCli(['migrate'], on(dataDir))).code).toBe(0);
});

test('a data folder that cannot be made is named with its remedy', async () => {
  const file = join(temporaryFolder(), 'file');
  writeFileSync(file, '');
  const { code, stderr } = await runCli(['migrate'], on(file));
  expect(code).toBe(1);
  expect(stderr).toMatch(/^.*Cannot use the data folder .+ Set CATCHWORD_DATA_DIR.*\n$/);
});

test('callers that race for a new secret all get the same one', async () => {
  const path = join(temporaryFolder(), 'data/secret');
  const secrets = await Promise.all(Array.from({ length: 20 }, () => readOrCreateSecret(path)));
  expect([...new Set(secrets)]).toEqual([expect.stringMatching(/^[0-9a-f]{64}$/)]);
});

test.each(['darwin', 'win32'])(
  'on %s, a process with the old id is no server unless it has the port too',
  async (value) => {
    const platform = Object.getOwnPropertyDescriptor(process, 'platform')!;
    onTestFinished(() => void Object.defineProperty(process, 'platform', platform));
    Object.defineProperty(process, 'platform', { value });
    const dataDir = temporaryFolder();
    const listener = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
    await once(listener, 'listening');
    const { port } = listener.address() as AddressInfo;
    mkdirSync(join(dataDir, 'postgres'));
    writeFileSync(pidFile(dataDir), [process.pid, '', '', port, '', '', '', 'ready'].join('\n'));
    expect(await findPostmaster(pathsIn(dataDir))).toEqual({ pid: process.pid, port, ready: true });
    await once(listener.close(), 'close');
    expect(await findPostmaster(pathsIn(dataDir))).toBeUndefined();
  },
);

test('a system with musl is told what to use instead', async () => {
  const dataDir = temporaryFolder();
  // No such system is at hand, so Node reports no glibc, as it does there.
  const NODE_OPTIONS = '--import=data:text/javascript,process.report.getReport=()=>({header:{}})';
  const { code, stderr } = await runCli(['migrate'], { env: { CATCHWORD_DATA_DIR: dataDir, NODE_OPTIONS } });
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/^The embedded PostgreSQL needs glibc.+Set DATABASE_URL.+\n$/),
  ]);
});
