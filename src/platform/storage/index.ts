import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { mkdir, readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Config } from '../config/index.js';
import { defineService } from '../services.js';
import { folderStorage } from './folder.js';
import { storageSettings } from './settings.js';
import { type Storage, StorageError } from './storage.js';

export { type ByteRange, type Storage, StorageError } from './storage.js';

/** It touches neither the disk nor the network until it is used. */
export async function openStorage(config: Config): Promise<Storage> {
  const { url, region, accessKeyId = '', secretAccessKey = '' } = storageSettings.of(config);
  if (!url) return folderStorage(join(config.dataDir, 'files'));
  const { S3Storage } = await import('./s3.js');
  return new S3Storage({ url, region, accessKeyId, secretAccessKey });
}

export const storageOf = defineService(({ config, services }) => {
  const opening = openStorage(config);
  services.onClose(async () => (await opening).close?.());
  return opening;
});

/** Gives the work a path that it may create, and removes the file however the work ends. */
export async function withScratchFile<Result>(
  { scratchFolder }: Storage,
  work: (path: string) => Promise<Result>,
): Promise<Result> {
  await mkdir(scratchFolder, { recursive: true, mode: 0o700 });
  const path = join(scratchFolder, randomUUID());
  try {
    return await work(path);
  } finally {
    await rm(path, { force: true });
  }
}

/** Lets a program that needs a path read a stored file. */
export async function withLocalFile<Result>(
  storage: Storage,
  key: string,
  work: (path: string) => Promise<Result>,
): Promise<Result> {
  if (storage.localPath) {
    if ((await storage.sizeOf(key)) === null) throw missingFile(storage, key);
    return work(storage.localPath(key));
  }
  return withScratchFile(storage, async (path) => {
    const bytes = await storage.read(key);
    if (!bytes) throw missingFile(storage, key);
    await pipeline(bytes, createWriteStream(path, { mode: 0o600 }));
    return work(path);
  });
}

export function missingFile({ location }: Storage, key: string): StorageError {
  return new StorageError(`The file ${key} is missing from ${location}.`);
}

/** Removes what killed processes left behind. */
export async function sweepScratchFolder({ scratchFolder }: Storage, olderThan: Date): Promise<void> {
  for (const name of await readdir(scratchFolder).catch(() => [])) {
    const path = join(scratchFolder, name);
    const changedAt = (await stat(path).catch(() => null))?.mtime;
    if (changedAt && changedAt < olderThan) await rm(path, { force: true });
  }
}
