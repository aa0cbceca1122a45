import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { backUp } from '../../src/features/transfer/backup/back-up.js';
import { restore } from '../../src/features/transfer/backup/restore.js';
import { emptyDatabase, temporaryFolder, withParameters } from '../platform/support.js';
import { rowsOfTables, rulesOfTables } from '../releases/tables.js';
import { runCli } from '../support/cli.js';
import { queryOnce } from '../support/database.js';
import { startServer, TEST_SECRET } from '../support/server.js';

const projectOf = (...scripts: string[]) => ({
  features: [{ name: 'notes', migrations: scripts.map((sql, index) => ({ name: `step${index + 1}`, sql })) }],
});

async function start(url: string, project = {}) {
  await (await startServer({ DATABASE_URL: url, CATCHWORD_WORKER: 'off' }, { project })).close();
}

const NOTES = `CREATE TABLE notes (text text, publication_id uuid REFERENCES publications);
  INSERT INTO notes VALUES ('It''s $$ \\'); -- A last comment`;

it('applies each once, in its schema, and keeps the data of a feature that is gone', async () => {
  const url = withParameters(await emptyDatabase(), { schema: 'blog' });
  await Promise.all([1, 2, 3].map(() => start(url, projectOf(NOTES))));
  await start(url);
  await start(
    url,
    projectOf(NOTES.replaceAll('\n', '\r\n'), "UPDATE notes SET text = text || '!'; SET search_path = ''"),
  );
  expect(await queryOnce(url, 'SELECT text FROM blog.notes')).toEqual([{ text: "It's $$ \\!" }]);
  expect(await queryOnce(url, "SELECT FROM blog._prisma_migrations WHERE migration_name LIKE '%step%'")).toEqual([]);

  await expect(start(url, projectOf('SELECT 1'))).rejects.toThrow('step1 of the feature notes has changed');
  await expect(start(url, projectOf(NOTES))).rejects.toThrow('step2 of the feature notes, which that feature does not');
});

it('leaves nothing of a migration that fails, even if it commits', async () => {
  const url = await emptyDatabase();
  for (const rest of ['SELECT 1 / 0', 'COMMIT; SELECT 1 / 0']) {
    const failing = start(url, projectOf(NOTES, `DROP TABLE notes; ${rest}`));
    await expect(failing).rejects.toThrow('step2 of the feature notes failed and changed nothing');
  }
  await start(url, projectOf(NOTES, 'DELETE FROM notes'));
});

const TABLES = `CREATE TYPE mood AS ENUM ('GOOD');
  CREATE TABLE "Note kinds" (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, name text UNIQUE, mood mood,
    loud text GENERATED ALWAYS AS (upper(name)) STORED);
  INSERT INTO "Note kinds" (name) VALUES ('kept'), ('deleted');
  CREATE TABLE notes (kind int REFERENCES "Note kinds", year int, data bytea) PARTITION BY LIST (year);
  CREATE TABLE other_notes PARTITION OF notes DEFAULT;
  CREATE TABLE base (text text);
  CREATE TABLE derived () INHERITS (base);
  CREATE MATERIALIZED VIEW note_count AS SELECT count(*)::int FROM notes`;

it("carries a feature's tables through a backup, and drops them only when told to", async () => {
  const [from, to, without] = [await emptyDatabase(), await emptyDatabase(), await emptyDatabase()];
  const cwd = temporaryFolder();
  const path = join(cwd, 'backup.gz');
  await start(from, projectOf(TABLES));
  await queryOnce(
    from,
    `DELETE FROM "Note kinds" WHERE name = 'deleted'; INSERT INTO notes VALUES (1, 2026, '\\x00ff');
     INSERT INTO derived VALUES ('once')`,
  );
  await backUp({ url: from, secret: TEST_SECRET }, path);
  const cli = (url: string, ...flags: string[]) =>
    runCli(['restore', path, ...flags], { cwd, env: { DATABASE_URL: url, CATCHWORD_SECRET: TEST_SECRET } });

  const store = { url: without, secret: TEST_SECRET };
  await expect(restore(store, path)).rejects.toThrow('feature notes, which this project lacks');
  await expect(restore(store, path, { withoutFeature: ['ntoes'] })).rejects.toThrow('ntoes is none');
  await expect(restore(store, path, { features: new Map([['notes', []]]) })).rejects.toThrow('does not list');
  expect(await cli(without, '--without-feature', 'notes')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('Left out the table other_notes'),
  });

  const later = projectOf(TABLES, 'INSERT INTO "Note kinds" (name) SELECT count(*) FROM notes');
  writeFileSync(join(cwd, 'catchword.config.mjs'), `export default ${JSON.stringify(later)}`);
  expect(await cli(to)).toMatchObject({ code: 0, stderr: '' });
  await start(from, later);
  const { _feature_migrations, jobs, ...rows } = await rowsOfTables(from);
  expect(rows['Note kinds']).toEqual(['(1,kept,,KEPT)', '(3,1,,1)']);
  expect(await rowsOfTables(to)).toMatchObject(rows);
  expect(await rulesOfTables(to)).toEqual(await rulesOfTables(from));
  expect(await queryOnce(to, 'TABLE note_count')).toEqual([{ count: 1 }]);
});
