import { defineJob, enqueue, type Job } from '../../../platform/jobs/job.js';
import type { Platform } from '../../../platform/platform.js';
import { readerIn } from '../../../platform/postgres/database.js';
import { lockKey, takeLock } from '../../../platform/postgres/locks.js';
import { and, raw, sql } from '../../../platform/postgres/sql.js';
import { storageOf, sweepScratchFolder } from '../../../platform/storage/index.js';
import { DAY_MS, fromNow } from '../../../platform/time.js';
import { keyOf } from './keys.js';

/** A backup or an export holds this advisory lock, shared, so that the files of its snapshot stay until it has them. */
export const FILES_LOCK = lockKey('stored files');

const BATCH_SIZE = 1000;
const RETRY_MS = 15_000;
const REMOVAL_TIMEOUT_MS = 300_000;
const IS_UNUSED = raw(`(held_until IS NULL OR held_until < now())
  AND NOT EXISTS (SELECT FROM assets WHERE assets.digest = stored_files.digest)`);

/** Removes the files that no asset has: the one that is named, or else all of them. */
export const collectFiles: Job<{ digest?: string } | undefined> = defineJob({
  name: 'assets.collect',
  cron: '41 * * * *',
  async run(platform, payload, signal): Promise<void> {
    const named = payload?.digest;
    if (!named) await sweepScratchFolder(await storageOf(platform), fromNow(platform, -DAY_MS));
    for (;;) {
      const unused = await platform.db.query<{ digest: string }>(sql`
        SELECT digest FROM stored_files WHERE ${and(IS_UNUSED, named && sql`digest = ${named}`)} LIMIT ${BATCH_SIZE}`);
      for (const { digest } of unused) {
        if (!signal.aborted && (await tryRemoving(platform, digest))) continue;
        return enqueue(platform.db, collectFiles, { digest: named }, { delayMs: RETRY_MS, group: collectFiles.name });
      }
      if (unused.length < BATCH_SIZE) return;
    }
  },
});

/** False if the files are being read. The row stays locked meanwhile, which holds back an upload of the same bytes. */
async function tryRemoving(platform: Platform, digest: string): Promise<boolean> {
  const storage = await storageOf(platform);
  return platform.db.prisma.$transaction(
    async (transaction) => {
      const db = readerIn(transaction);
      // Or two collectors would each take the other for a backup.
      await takeLock(db, 'collecting files');
      const [lock] = await db.query<{ isTaken: boolean }>(
        sql`SELECT pg_try_advisory_xact_lock(${FILES_LOCK}) AS "isTaken"`,
      );
      if (!lock?.isTaken) return false;
      const [file] = await db.query<{ variants: string[] }>(
        sql`DELETE FROM stored_files WHERE digest = ${digest} AND ${IS_UNUSED} RETURNING variants`,
      );
      for (const variant of file ? [...file.variants, undefined] : []) await storage.remove(keyOf(digest, variant));
      return true;
    },
    { timeout: REMOVAL_TIMEOUT_MS },
  );
}
