import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import sharp from 'sharp';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { bytesOf, filesOf, newLibrary, picture, useFolder } from '../assets/support.js';
import { serverForTest } from '../limits/support.js';
import { runCli } from '../support/cli.js';
import { createDatabase } from '../support/database.js';
import { TEST_SECRET } from '../support/server.js';
import { startSeaweedfs } from './seaweedfs.js';

const folder = useFolder();
let s3: Awaited<ReturnType<typeof startSeaweedfs>>;
beforeAll(async () => {
  s3 = await startSeaweedfs(folder);
});
afterAll(() => s3?.stop());

it('keeps originals and variants in the bucket, and removes them from it', async () => {
  const server = await serverForTest({ ...s3.envFor('kept'), CATCHWORD_DATA_DIR: join(folder, 'unused') });
  const { upload, mutate } = await newLibrary(server);
  const body = randomBytes(12_000_000);
  const [file, copy] = [await upload(body), await upload(body, { name: 'copy' })];
  expect((await bytesOf(await fetch(file.url))).equals(body)).toBe(true);
  const part = await fetch(copy.url, { headers: { Range: 'bytes=9000000-9000009' } });
  expect(await bytesOf(part)).toEqual(body.subarray(9_000_000, 9_000_010));
  await (await fetch(file.url)).body!.cancel();

  const image = await upload(await picture().jpeg().toBuffer());
  for (let visit = 0; visit < 2; visit++) {
    const variant = await bytesOf(await fetch(`${image.url}?w=400&format=webp`));
    expect(await sharp(variant).metadata()).toMatchObject({ format: 'webp', width: 400 });
  }
  expect(await s3.keysUnder('kept')).toHaveLength(3);
  expect(filesOf(server)).toEqual([]);

  for (const { id } of [file, copy, image]) await mutate('assetDelete', { id });
  await expect.poll(() => s3.keysUnder('kept')).toEqual([]);
  expect(server.logs.filter(({ level }) => level >= 40)).toEqual([]);
});

it('moves files from the data folder into a bucket, and out again, by backup and restore', async () => {
  let env: Record<string, string> = { CATCHWORD_DATA_DIR: join(folder, 'first') };
  let server = await serverForTest(env);
  const body = randomBytes(300_000);
  const { pathname } = new URL((await (await newLibrary(server)).upload(body)).url);
  const cli = async (DATABASE_URL: string, ...args: string[]) =>
    expect(await runCli(args, { env: { ...env, DATABASE_URL, CATCHWORD_SECRET: TEST_SECRET } })).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('and 1 file'),
    });

  for (const next of [s3.envFor('moved'), { CATCHWORD_DATA_DIR: join(folder, 'last') }]) {
    await cli(server.databaseUrl, 'backup', '--out', join(folder, 'backup.gz'));
    env = next;
    const { url, drop } = await createDatabase('');
    onTestFinished(drop);
    await cli(url, 'restore', join(folder, 'backup.gz'));
    server = await serverForTest({ ...env, DATABASE_URL: url });
    expect((await bytesOf(await fetch(server.origin + pathname))).equals(body)).toBe(true);
  }
});

it('answers 503 and logs the cause when the key is wrong, or the service is gone', async () => {
  const wrong = await serverForTest({ ...s3.envFor('refused'), CATCHWORD_S3_SECRET_ACCESS_KEY: 'not-the-secret' });
  expect(await (await newLibrary(wrong)).upload('text')).toMatchObject({ status: 503, code: 'UNAVAILABLE' });
  expect(wrong.logs.find(({ level }) => level === 50).msg).toContain('403. Check the CATCHWORD_S3_ settings');
  expect(JSON.stringify(wrong.logs)).not.toContain('not-the-secret');

  const server = await serverForTest(s3.envFor('gone'));
  const { upload, site } = await newLibrary(server);
  const { url } = await upload('before');
  await s3.stop();
  expect([(await fetch(url)).status, (await upload('after')).status]).toEqual([503, 503]);
  expect(server.logs.find(({ level }) => level === 50).msg).toContain('did not answer');
  expect(await server.prisma.asset.count({ where: { publicationId: site.id } })).toBe(1);
});
