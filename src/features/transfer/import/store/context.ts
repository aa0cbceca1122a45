import type { Change } from '../../../../core/write.js';
import type { Registry } from '../../../../platform/platform.js';
import type { Reader } from '../../../../platform/postgres/database.js';
import type { Loss } from '../../../content/html/losses.js';
import type { Faults } from '../import-error.js';
import type { Notice, Origin } from '../records.js';
import type { ImportReport, Progress } from '../report.js';

/** What every step of one import works with. */
export interface StoreContext {
  /** The import's transaction. */
  change: Change;
  db: Reader;
  publicationId: string;
  now: Date;
  /** The source is Catchword's own export, which is stored as it stands. Known once its first line has been read. */
  restore: boolean;
  /** The source wins over whatever was edited or deleted here. */
  overwrite: boolean;
  /** What is here stays as it is, whatever `restore` and `overwrite` say. */
  onlyMissing: boolean;
  /** `--type` was given, so a reference that finds nothing is a fault. */
  isStrict: boolean;
  /** Set while the entries of one type are stored, in the place of posts. */
  entryType?: string | undefined;
  registry: Registry;
  /** Those that only the database can show. They end the import once all are known. */
  faults: Faults;
  report: ImportReport;
  notify(notice: Notice): void;
  onProgress(progress: Progress): void;
}

/** Reports what rendering leaves out. An export has been rendered before, and is spared the search. */
export function lossReporter(context: StoreContext, origin: Origin): ((loss: Loss) => void) | undefined {
  return context.restore ? undefined : (loss) => context.notify({ type: 'warning', origin, ...loss });
}

/**
 * A batch ends at whichever comes first. It is small because Prisma keeps the values of its last hundred statements
 * for its crash reports.
 */
export const BATCH_POSTS = 500;
export const BATCH_CHARACTERS = 200_000;
