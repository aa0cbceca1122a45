import { mkdir, open, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { codeOf } from '../startup-error.js';
import type { Storage } from './storage.js';

export function folderStorage(root: string): Storage {
  const localPath = (key: string): string => join(root, key);
  return {
    location: root,
    // On the same file system, so that a rename is atomic.
    scratchFolder: join(root, 'incoming'),
    localPath,
    async put(key, path): Promise<void> {
      const target = localPath(key);
      await mkdir(dirname(target), { recursive: true, mode: 0o700 });
      await flush(path, 'r+');
      await rename(path, target);
      // The database is about to refer to the new name, so that must outlast a power cut too.
      if (process.platform !== 'win32') await flush(dirname(target), 'r');
    },
    sizeOf: (key) => stat(localPath(key)).then(({ size }) => size, nullIfMissing),
    read: (key, range) => open(localPath(key)).then((file) => file.createReadStream(range), nullIfMissing),
    remove: (key) => rm(localPath(key), { force: true }),
  };
}

async function flush(path: string, flags: string): Promise<void> {
  const file = await open(path, flags);
  await file.sync().finally(() => file.close());
}

function nullIfMissing(error: unknown): null {
  if (codeOf(error) === 'ENOENT') return null;
  throw error;
}
