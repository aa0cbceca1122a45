import type pg from 'pg';
import { hasTable } from '../../../platform/postgres/history.js';
import { type Storage, withScratchFile } from '../../../platform/storage/index.js';
import { writeMeasured } from '../../assets/files/keep-file.js';
import { keyOf } from '../../assets/files/keys.js';
import type { BackupFile } from './backup-file.js';
import { END_OF_ROWS, type Table } from './format.js';

// Each asset's file is a section of its own, with a piece of the file in each row. Variants are made again on demand.

export const STORED_FILE: Table = { table: 'stored file', columns: ['base64'] };

export interface FileCounts {
  copied: number;
  /** The keys of files that an asset has and the storage lacks. */
  missing: string[];
}

export function rowsAndFiles(rows: number, files: number): string {
  return files === 0 ? `${rows} rows` : `${rows} rows and ${files} file${files === 1 ? '' : 's'}`;
}

export async function* fileSections(
  client: pg.Client,
  schema: string,
  storage: Storage,
): AsyncGenerator<string, FileCounts> {
  const counts: FileCounts = { copied: 0, missing: [] };
  if (!(await hasTable(client, schema, 'assets'))) return counts;
  const { rows } = await client.query<{ digest: string }>('SELECT DISTINCT digest FROM assets ORDER BY digest');
  for (const { digest } of rows) {
    const bytes = await storage.read(keyOf(digest));
    if (!bytes) {
      counts.missing.push(keyOf(digest));
      continue;
    }
    yield `${JSON.stringify({ ...STORED_FILE, digest })}\n`;
    for await (const chunk of bytes) yield `${chunk.toString('base64')}\n`;
    yield `${END_OF_ROWS}\n`;
    counts.copied++;
  }
  return counts;
}

/** Puts a backup's files in the storage, and can take back those that were not there before. */
export class RestoredFiles {
  count = 0;
  private readonly added: string[] = [];

  constructor(
    private readonly backup: BackupFile,
    private readonly storage: Storage | undefined,
  ) {}

  async load({ digest }: Table): Promise<void> {
    const { backup, storage } = this;
    if (!storage) throw new Error('Expected a storage for the files in this backup');
    await withScratchFile(storage, async (path) => {
      const found = await writeMeasured(path, decoded(backup.rows()));
      if (found.digest !== digest) throw backup.damaged('a file does not match its checksum');
      const key = keyOf(found.digest);
      const size = await storage.sizeOf(key);
      if (size === null) this.added.push(key);
      if (size !== found.size) await storage.put(key, path);
    });
    this.count++;
  }

  /** As far as it can: the caller is about to report the cause, which may be the storage itself. */
  async undo(): Promise<void> {
    try {
      for (const key of this.added) await this.storage?.remove(key);
    } catch {}
  }
}

async function* decoded(batches: AsyncIterable<string>): AsyncGenerator<Buffer> {
  for await (const batch of batches) for (const row of batch.split('\n')) yield Buffer.from(row, 'base64');
}
