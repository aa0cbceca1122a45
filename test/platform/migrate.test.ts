import { mkdirSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { migrate } from '../../src/platform/postgres/migrate.js';
import { withMigrationLock } from '../../src/platform/postgres/migration-lock.js';
import { runCli, startCli } from '../support/cli.js';
import { queryOnce } from '../support/database.js';
import { commandOn, emptyDatabase, objectsIn, temporaryFolder } from './support.js';

function migrations(scripts: Record<string, string>) {
  const folder = temporaryFolder();
  for (const [name, script] of Object.entries(scripts)) {
    mkdirSync(join(folder, name));
    writeFileSync(join(folder, name, 'migration.sql'), script);
  }
  return { folder };
}

const FIRST = { '1_a': 'CREATE TABLE a ();\n' };

test('instances that start together apply each migration once', async () => {
  const url = await emptyDatabase();
  const { folder } = migrations({ ...FIRST, '2_b': 'CREATE TABLE b () INHERITS (a);' });
  const applied = await Promise.all([1, 2, 3, 4].map(() => migrate(url, { folder })));
  expect(applied.flat()).toEqual(['1_a', '2_b']);
});

test('a failed migration changes nothing, and runs once it is mended', async () => {
  const url = await emptyDatabase();
  await migrate(url, migrations(FIRST));
  await expect(migrate(url, migrations({ ...FIRST, '2_b': 'CREATE TABLE b (); SELECT 1 / 0;' }))).rejects.toThrow(
    'The migration 2_b failed and changed nothing: division by zero',
  );
  expect(await migrate(url, migrations({ ...FIRST, '2_b': 'CREATE TABLE b ();' }))).toEqual(['2_b']);
});

test('a history that does not match the files is refused, but other line endings are not', async () => {
  const url = await emptyDatabase();
  await migrate(url, migrations(FIRST));
  expect(await migrate(url, migrations({ '1_a': 'CREATE TABLE a ();\r\n' }))).toEqual([]);
  await expect(migrate(url, migrations({ '1_a': 'SELECT 1;' }))).rejects.toThrow('1_a has changed');
  await expect(migrate(url, migrations({}))).rejects.toThrow('1_a, from a newer release');
  await queryOnce(url, 'UPDATE _prisma_migrations SET finished_at = NULL');
  await expect(migrate(url, migrations(FIRST))).rejects.toThrow('1_a was left unfinished');
});

test('a database in another encoding is refused', async () => {
  const url = await emptyDatabase("ENCODING 'LATIN1' LOCALE_PROVIDER libc LOCALE 'C'");
  expect(await commandOn(url, 'migrate')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('encoded in LATIN1'),
  });
});

test('an old PostgreSQL is refused', async () => {
  const url = await emptyDatabase();
  // No old server is at hand, so a function that shadows the built-in one reports the version.
  await queryOnce(url, "CREATE FUNCTION current_setting(text) RETURNS text RETURN '140012'");
  await queryOnce(url, `ALTER DATABASE ${new URL(url).pathname.slice(1)} SET search_path = public, pg_catalog`);
  expect((await commandOn(url, 'migrate')).stderr).toContain('PostgreSQL 14, and Catchword needs 15 or later');
});

test('catchword migrate uses the DATABASE_URL in .env', async () => {
  const url = await emptyDatabase();
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, '.env'), `DATABASE_URL=${url}`);
  expect(await runCli(['migrate'], { cwd })).toEqual({ code: 0, stdout: 'The database is up to date.\n', stderr: '' });
  expect(await migrate(url)).toEqual([]);
});

test('an unreachable database gets one plain line, without the password', async () => {
  const server = createServer((socket) => socket.destroy());
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  const DATABASE_URL = `postgresql://u:hunter2@127.0.0.1:${(server.address() as AddressInfo).port}/x`;
  const { code, stderr } = await runCli(['migrate'], { env: { DATABASE_URL } });
  expect(code).toBe(1);
  expect(stderr).toMatch(/^.*Cannot connect to PostgreSQL: .+ Check DATABASE_URL.*\n$/);
  expect(stderr).not.toContain('hunter2');
});

test('a first migration that fails leaves nothing behind, and names the remedy', async () => {
  const url = await emptyDatabase();
  await queryOnce(url, 'CREATE TABLE users (name text)');
  const before = await objectsIn(url);
  await expect(migrate(url)).rejects.toThrow(/0002_accounts failed .+"users" already exists.+\?schema=NAME/);
  const broken = migrations({ ...FIRST, '2_b': 'SELECT 1 / 0' });
  await expect(migrate(url, { ...broken, schema: 'blog' })).rejects.toThrow('division by zero');
  expect(await objectsIn(url)).toEqual(before);
});

test('a database with the C locale opens, with a warning that has the remedy', async () => {
  const url = await emptyDatabase("LOCALE_PROVIDER libc LOCALE 'C'");
  expect(await commandOn(url, 'migrate')).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^The database's locale.+LOCALE 'C.UTF-8'.+\n$/),
  });
});

test('a wait for the migration lock names its holder, and ends at SIGTERM', async () => {
  const url = await emptyDatabase();
  await withMigrationLock(url, {}, async ({ client }) => {
    const [{ pid }] = (await client.query('SELECT pg_backend_pid() AS pid')).rows;
    const stopped = ['migrate', 'serve', 'worker'].map(async (name) => {
      const command = startCli([name], { env: { DATABASE_URL: url, PORT: '0' } });
      onTestFinished(async () => void (await command.stop('SIGKILL')));
      await command.waitFor(new RegExp(`Waiting for the migration lock.+pg_terminate_backend\\(${pid}\\)`));
      return (await command.stop('SIGTERM')).code;
    });
    expect(await Promise.all(stopped)).toEqual([143, 0, 0]);
    // Another schema has another lock.
    expect(await migrate(url, { ...migrations(FIRST), schema: 'blog' })).toEqual(['1_a']);
  });
});
