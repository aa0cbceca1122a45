import { systemContext } from '../../../../core/context.js';
import { recordEvent } from '../../../../core/events.js';
import { type Change, write } from '../../../../core/write.js';
import type { Platform } from '../../../../platform/platform.js';
import { indexPublication } from '../../../content/search/job.js';
import { ImportError } from '../import-error.js';
import type { ImportRecord } from '../records.js';
import { addNotice, changedAnything, emptyReport, type ImportReport, type Progress } from '../report.js';
import { assignSlugs } from './assign-slugs.js';
import { claimPublication } from './claim-publication.js';
import type { StoreContext } from './context.js';
import { describePublication, type PublicationVersion } from './describe-publication.js';
import { findDeparted, markHiddenTwins, reportStillPublished } from './hidden-twins.js';
import { digest } from './keys.js';
import { bySource, type Existing, earlierSource, loadExisting, matchPosts } from './match.js';
import { restoringAssets } from './restore-assets.js';
import { type Staged, stage, unstage } from './stage.js';
import { writePosts } from './write-posts.js';

/** Prisma insists on a timeout, and this is the longest that a timer takes. */
const NO_TIMEOUT_MS = 2 ** 31 - 1;
/** An import does not lock out the API, so an editor can take a slug that the import had found free. */
const EDITED_MEANWHILE = 'The publication was edited during the import, which changed nothing. Run it again.';
const ANALYZE_FROM_POSTS = 1000;

export interface StoreOptions {
  publicationSlug: string;
  path: string;
  format: string;
  /** Where the source lies, which identifies it unless it gives a site address. */
  location: string;
  /** A name for the source, which overrides both. */
  source?: string | undefined;
  /** Makes everything as the source has it, whatever was edited or deleted here. */
  overwrite?: boolean | undefined;
  dryRun: boolean;
  onProgress(progress: Progress): void;
}

class DryRunFinished extends Error {}

/** Stores everything or nothing. A dry run does all the same work, and rolls it back. */
export async function storeRecords(
  platform: Platform,
  records: AsyncIterable<ImportRecord>,
  options: StoreOptions,
): Promise<ImportReport> {
  const report = emptyReport(options.format, options.publicationSlug, options.dryRun);

  async function transact(change: Change): Promise<string> {
    const context: StoreContext = {
      change,
      db: change.db,
      publicationId: await claimPublication(change.db, report, options.onProgress),
      now: platform.clock.now(),
      restore: false,
      overwrite: options.overwrite ?? false,
      report,
      notify: (notice) => addNotice(report, notice),
      onProgress: options.onProgress,
    };
    const subject = await storeContent(context, restoringAssets(change, context, records), options);
    if (options.dryRun) throw new DryRunFinished();
    // The import is complete and its report final: whatever must commit with it belongs here.
    if (changedAnything(report)) {
      await recordEvent(change, { type: 'import.completed', publicationId: subject.id, subject, audience: 'public' });
    }
    return subject.id;
  }

  let publicationId: string;
  try {
    publicationId = await write(systemContext(platform), transact, {
      timeoutMs: NO_TIMEOUT_MS,
      conflict: EDITED_MEANWHILE,
    });
  } catch (error) {
    if (error instanceof DryRunFinished) return report;
    throw error;
  }
  const { posts, pages } = report;
  if (posts.created + posts.updated + pages.created + pages.updated >= ANALYZE_FROM_POSTS) {
    await platform.db.pool.query(
      'ANALYZE posts, post_tags, post_authors, post_counts, comments, tags, authors, import_baselines',
    );
  }
  // The import has succeeded whatever happens here.
  await indexPublication(systemContext(platform), publicationId).catch((error: unknown) =>
    platform.log.warn({ err: error }, 'Indexing for search was interrupted. A running server will finish it.'),
  );
  return report;
}

async function storeContent(
  context: StoreContext,
  records: AsyncIterable<ImportRecord>,
  options: StoreOptions,
): Promise<PublicationVersion> {
  const origin = { file: options.path };
  const staged = await stage(records, origin, context);
  const { tags, authors } = staged;
  if (staged.posts.length === 0 && !staged.site.title && context.report.skipped.length === 0) {
    throw new ImportError(origin, 'There is nothing to import.');
  }
  const existing = await loadExisting(context);
  const source = context.restore ? '' : identifySource(staged, existing, options);
  const { matches, repeats } = matchPosts(staged.posts, existing, source);
  for (const repeat of repeats) {
    for (const post of await unstage(context, [repeat])) {
      context.notify({
        type: 'skipped',
        origin: post.origin,
        reason: 'Repeats an earlier post exactly',
        detail: post.slug,
      });
    }
  }
  const isForced = context.restore || context.overwrite;
  assignSlugs(matches, existing.values(), isForced);
  const departed = context.restore ? [] : findDeparted(matches, existing.values(), source);
  if (!isForced) await markHiddenTwins(context, matches, departed);
  await tags.save(source, origin);
  await authors.save(source, origin);
  await writePosts({ ...context, tags, authors }, matches);
  reportStillPublished(context, departed, origin);
  const sources = [...bySource(existing).keys()];
  const isAlone = sources.every((other) => other === source);
  return describePublication(context, staged.site, { key: source, origin, isAlone, isNew: !sources.includes(source) });
}

/** Gives the prefix of this source's keys. */
function identifySource({ site, posts }: Staged, existing: Map<string, Existing>, options: StoreOptions): string {
  if (options.source !== undefined) return `${digest(['name', options.source], 10)}:`;
  const address = site.url?.replace(/^https?:\/\/(www\.)?|\/$/gi, '').toLowerCase();
  const source = `${digest([options.format, address || options.location], 10)}:`;
  if (bySource(existing).has(source)) return source;
  // Another address says more than another path does, so it takes more to overrule it.
  return earlierSource(posts, existing, { strict: Boolean(address) }) ?? source;
}
