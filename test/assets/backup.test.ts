import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import { backUp } from '../../src/features/transfer/backup/back-up.js';
import { restore } from '../../src/features/transfer/backup/restore.js';
import { folderStorage } from '../../src/platform/storage/folder.js';
import { storageOf } from '../../src/platform/storage/index.js';
import { cliOn } from '../releases/read-back.js';
import { createDatabase } from '../support/database.js';
import { startServer, TEST_SECRET, useServer } from '../support/server.js';
import { bytesOf, newLibrary, picture, useFolder } from './support.js';

const folder = useFolder();
const server = useServer({ CATCHWORD_DATA_DIR: join(folder, 'original'), CATCHWORD_WORKER: 'off' });

it('restores every file, or none if one is damaged', async () => {
  const { upload } = await newLibrary(server);
  const bodies = [randomBytes(700_001), await picture().jpeg().toBuffer()];
  const urls = await Promise.all(bodies.map(async (body) => (await upload(body)).url));
  await fetch(`${urls[1]}?w=64`);
  const path = join(folder, 'backup.gz');
  const { files } = await backUp(
    { url: server.databaseUrl, secret: TEST_SECRET },
    path,
    await storageOf(server.platform),
  );
  expect(files).toEqual({ copied: 2, missing: [] });

  const { url, drop } = await createDatabase('');
  onTestFinished(drop);
  const dataDir = join(folder, 'restored');
  const restoreFrom = (file: string) =>
    restore({ url, secret: TEST_SECRET }, file, { storage: folderStorage(join(dataDir, 'files')) });
  const text = gunzipSync(readFileSync(path)).toString();
  writeFileSync(`${path}.damaged`, text.replace(/\n\\\.\n\{"end"/, '\nAAAA$&'));
  await expect(restoreFrom(`${path}.damaged`)).rejects.toThrow('a file does not match its checksum');
  expect(readdirSync(dataDir, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile())).toEqual([]);

  expect(await restoreFrom(path)).toMatchObject({ files: 2, skipped: [] });
  const restored = await startServer({ DATABASE_URL: url, CATCHWORD_DATA_DIR: dataDir });
  try {
    const moved = urls.map((address) => address.replace(server.origin, restored.origin));
    for (const [index, body] of bodies.entries())
      expect((await bytesOf(await fetch(moved[index]))).equals(body)).toBe(true);
    expect((await fetch(`${moved[1]}?w=64`)).status).toBe(200);
  } finally {
    await restored.close();
  }
});

it('fails a backup that finds no files where it looks, unless it is told to leave them out', async () => {
  await (await newLibrary(server)).upload('Somewhere else');
  const run = (...flags: string[]) => cliOn(server.databaseUrl, 'backup', '--out', join(folder, 'rows.gz'), ...flags);
  const [whole, rowsOnly] = await Promise.all([run(), run('--without-files')]);
  expect(whole).toMatchObject({ code: 1, stderr: expect.stringContaining('The backup lacks the files') });
  expect(rowsOnly).toMatchObject({ code: 0, stderr: '' });
});
