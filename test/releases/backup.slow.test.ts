import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, inject, it, onTestFinished } from 'vitest';
import { backUp } from '../../src/features/transfer/backup/back-up.js';
import { restore } from '../../src/features/transfer/backup/restore.js';
import { connect } from '../../src/platform/postgres/connect.js';
import { runCli, startCli } from '../support/cli.js';
import { createDatabase, queryOnce } from '../support/database.js';
import { seedPublication, unique } from '../support/seed.js';
import { clientOf, startServer, TEST_SECRET, useServer } from '../support/server.js';
import { fillDatabase } from './fill.js';
import { cliOn, expectToReadBack, remember } from './read-back.js';
import { expectNoEmptyTable, rowsOfTables, rulesOfTables } from './tables.js';

const folder = mkdtempSync(join(tmpdir(), 'catchword-backup-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));
const newPath = () => join(folder, unique('backup'));
const storeAt = (url: string) => ({ url, secret: TEST_SECRET });

async function newDatabase(options = '') {
  const database = await createDatabase(options);
  onTestFinished(database.drop);
  return database.url;
}

it('restores every row of every table, as a user who only owns the database', async () => {
  const { databaseUrl, secrets } = await fillDatabase();
  await expectNoEmptyTable(databaseUrl);
  const path = newPath();
  expect(await cliOn(databaseUrl, 'backup', '--out', path)).toMatchObject({ code: 0, stderr: '' });
  expect(statSync(path).mode & 0o077).toBe(0);

  const username = unique('owner');
  await queryOnce(inject('postgresUrl'), `CREATE USER "${username}" PASSWORD 'owner'`);
  const url = Object.assign(new URL(await newDatabase(`OWNER "${username}"`)), { username, password: 'owner' }).href;
  expect(await cliOn(url, 'restore', path)).toMatchObject({ code: 0, stderr: '' });
  expect(await rowsOfTables(url)).toEqual(await rowsOfTables(databaseUrl));
  expect(await rulesOfTables(url)).toEqual(await rulesOfTables(databaseUrl));
  expect((await backUp(storeAt(url), newPath())).rows).toBeGreaterThan(50);
  await expectToReadBack(url, await remember(databaseUrl, secrets));
}, 120_000);

it('moves the embedded database of a running server to another folder, given its secret', async () => {
  const [from, to, path] = [newPath(), newPath(), newPath()];
  const options = (dataDir: string) => ({ env: { CATCHWORD_DATA_DIR: dataDir, PORT: '0' } });
  async function whileServing(dataDir: string, args: string[], work = async () => {}) {
    const server = startCli(['serve', ...args], options(dataDir));
    try {
      const client = clientOf((await server.waitFor(/serving (\S+)\n/))[1]!);
      await work();
      return await client.data('{ publication(slug: "demo") { posts { edges { cursor node { id html } } } } }');
    } finally {
      await server.stop();
    }
  }

  const tooSoon = await runCli(['backup', '--out', path], options(from));
  expect(tooSoon).toMatchObject({ code: 1, stderr: expect.stringContaining('There is no database') });
  expect(existsSync(from)).toBe(false);
  const before = await whileServing(from, ['--demo'], async () => {
    expect((await runCli(['backup', '--out', path], options(from))).stdout).toContain(join(from, 'secret'));
  });
  const refused = await runCli(['restore', path], options(to));
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('another secret') });
  expect(existsSync(join(to, 'secret'))).toBe(false);
  copyFileSync(join(from, 'secret'), join(to, 'secret'));
  expect(await runCli(['restore', path], options(to))).toMatchObject({ code: 0 });
  expect(await whileServing(to, [])).toEqual(before);
}, 120_000);

describe('a small database', () => {
  const server = useServer({ CATCHWORD_WORKER: 'off' });
  const path = newPath();
  const titlesIn = (url: string) => queryOnce(url, 'SELECT title FROM posts');
  const text = () => gunzipSync(readFileSync(path)).toString();
  function saved(content: string | Buffer, file = newPath()) {
    writeFileSync(file, content);
    return file;
  }
  beforeAll(async () => {
    await (await seedPublication(server)).post({ title: 'Kept', html: '紙'.repeat(100_000) });
    await backUp(storeAt(server.databaseUrl), path);
  });

  it('refuses a bad file, loads none of it, and then takes a good one, even unpacked', async () => {
    const url = await newDatabase();
    const whole = readFileSync(path);
    const files: [string, string][] = [
      [newPath(), 'no such file'],
      [folder, 'cannot be read'],
      [saved(''), 'not a file that'],
      [saved(gzipSync('title,content\n')), 'not a file that'],
      [saved(whole.subarray(0, whole.length / 2)), 'damaged or cut short'],
      [saved(Buffer.concat([whole.subarray(0, -8), Buffer.alloc(8)])), 'damaged or cut short'],
      [saved(text().replace('{"end":true}\n', '')), 'damaged or cut short'],
      [saved(text().slice(0, text().indexOf('紙') + 9)), 'damaged or cut short'],
      [saved(text().replace('"version":1', '"version":2')), 'newer release'],
      [saved(text().replace('"name":"0001', '"name":"9001')), 'newer release'],
      [saved(text().replace('"checksum":"', '"checksum":"0')), 'has changed'],
      [saved(text().replace(/(\{"table":"publications".*\n).*\n/, '$1')), 'violates foreign key'],
      [saved(text().replace('\tPUBLISHED\t', '\tPRINTED\t')), 'PostgreSQL refused'],
    ];
    for (const [file, cause] of files) await expect(restore(storeAt(url), file)).rejects.toThrow(cause);
    expect(await titlesIn(url)).toEqual([]);
    await restore(storeAt(url), saved(text()));
    expect(await rowsOfTables(url)).toEqual(await rowsOfTables(server.databaseUrl));
  });

  it('is not served or backed up after a restore was killed, until one finishes', async () => {
    const url = await newDatabase('TEMPLATE migrated');
    expect((await cliOn(url, 'migrate')).code).toBe(0);
    const blocker = await connect(url);
    await blocker.query('BEGIN; LOCK posts IN SHARE MODE');
    const restoring = startCli(['restore', path], { env: { DATABASE_URL: url, CATCHWORD_SECRET: TEST_SECRET } });
    await expect
      .poll(() => queryOnce(url, "SELECT FROM pg_locks WHERE NOT granted AND relation = 'posts'::regclass"))
      .toHaveLength(1);
    await restoring.stop('SIGKILL');
    await blocker.end();

    await expect(startServer({ DATABASE_URL: url })).rejects.toThrow('A restore into this database did not finish');
    await expect(backUp(storeAt(url), newPath())).rejects.toThrow('did not finish');
    await restore(storeAt(url), path);
    expect(await cliOn(url, 'migrate')).toMatchObject({ code: 0, stderr: '' });
    expect(await titlesIn(url)).toEqual([{ title: 'Kept' }]);
  });

  it("records the database's secret in a backup, and never invents one", async () => {
    const [dataDir, file] = [newPath(), newPath()];
    const backUpWithout = (url: string) =>
      runCli(['backup', '--out', file], { env: { DATABASE_URL: url, CATCHWORD_DATA_DIR: dataDir } });
    expect(await backUpWithout(server.databaseUrl)).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('does not hold it'),
    });
    const url = await newDatabase();
    await restore(storeAt(url), file);

    await queryOnce(url, 'DROP TABLE installation');
    expect(await backUpWithout(url)).toMatchObject({ code: 1, stderr: expect.stringContaining('CATCHWORD_SECRET') });
    expect(existsSync(dataDir)).toBe(false);
  });

  it('never overwrites data', async () => {
    await expect(restore(storeAt(server.databaseUrl), path)).rejects.toThrow('The database is not empty');
    expect(await titlesIn(server.databaseUrl)).toEqual([{ title: 'Kept' }]);
  });

  it('restores under a new secret when told to', async () => {
    const url = await newDatabase();
    const env = { DATABASE_URL: url, CATCHWORD_SECRET: 'x'.repeat(32) };
    expect(await runCli(['restore', path, '--new-secret'], { env })).toMatchObject({ code: 0 });
    expect(await runCli(['migrate'], { env })).toMatchObject({ code: 0, stderr: '' });
    expect(await titlesIn(url)).toEqual([{ title: 'Kept' }]);
  });

  it("runs a later release's migrations over the restored rows", async () => {
    const migrationsFolder = newPath();
    cpSync(new URL('../../prisma/migrations', import.meta.url), migrationsFolder, { recursive: true });
    mkdirSync(join(migrationsFolder, '9999_later'));
    saved(
      'UPDATE posts SET title = upper(title); ALTER TABLE posts RENAME html TO body',
      join(migrationsFolder, '9999_later/migration.sql'),
    );
    const url = await newDatabase();
    await restore(storeAt(url), path, { migrationsFolder });
    expect(await titlesIn(url)).toEqual([{ title: 'KEPT' }]);
  });

  it('names a table that no migration creates', async () => {
    const file = saved(text().replace('{"end"', '{"table":"notes","columns":["note"]}\nMine\n\\.\n{"end"'));
    expect((await restore(storeAt(await newDatabase()), file)).skipped).toEqual(['notes']);
  });

  it('backs up one moment, without what is committed while it runs', async () => {
    const [writer, file] = [await connect(server.databaseUrl), newPath()];
    onTestFinished(() => writer.end());
    await writer.query("BEGIN; LOCK posts; UPDATE posts SET title = 'Later'");
    const backingUp = backUp(storeAt(server.databaseUrl), file);
    const waiting = "SELECT FROM pg_locks WHERE NOT granted AND relation = 'posts'::regclass";
    await expect.poll(() => queryOnce(server.databaseUrl, waiting)).toHaveLength(1);
    await writer.query('COMMIT');
    await backingUp;
    await writer.query("UPDATE posts SET title = 'Kept'");
    const url = await newDatabase();
    await restore(storeAt(url), file);
    expect(await titlesIn(url)).toEqual([{ title: 'Kept' }]);
  });

  it('writes no file for a database that is not its own', async () => {
    const before = readdirSync(folder);
    await expect(backUp(storeAt(await newDatabase()), newPath())).rejects.toThrow('nothing of Catchword');
    expect(readdirSync(folder)).toEqual(before);
  });
});
