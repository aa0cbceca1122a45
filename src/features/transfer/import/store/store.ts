import { systemContext } from '../../../../core/context.js';
import { recordEvent } from '../../../../core/events.js';
import { type Change, write } from '../../../../core/write.js';
import type { Platform } from '../../../../platform/platform.js';
import { indexPublication } from '../../../content/search/job.js';
import { Faults, ImportError } from '../import-error.js';
import { type Move, Relinker } from '../media/relink.js';
import type { ImportRecord } from '../records.js';
import { addNotice, changedAnything, emptyReport, emptyTally, type ImportReport, type Progress } from '../report.js';
import { claimPublication } from './claim-publication.js';
import type { StoreContext } from './context.js';
import { describePublication, type PublicationVersion } from './describe-publication.js';
import { reportStillPublished } from './hidden-twins.js';
import { linkTranslations } from './link-translations.js';
import { Places } from './places/places.js';
import { offer, plan, type SourceOptions, translatablesOf } from './plan.js';
import { restoringAssets } from './restore-assets.js';
import { restorePending, stagingPending } from './restore-pending.js';
import { stage } from './stage.js';
import { watchForCopies } from './trashed.js';
import { ImportedValues } from './values.js';
import { writePosts } from './write-posts.js';

/** Prisma insists on a timeout, and this is the longest that a timer takes. */
const NO_TIMEOUT_MS = 2 ** 31 - 1;
/** An import does not lock out the API, so an editor can take a slug that the import had found free. */
const EDITED_MEANWHILE = 'The publication was edited during the import, which changed nothing. Run it again.';
const ANALYZE_FROM_POSTS = 1000;

export interface StoreOptions extends SourceOptions {
  publicationSlug: string;
  /** Makes everything as the source has it, whatever was edited or deleted here. */
  overwrite?: boolean | undefined;
  onlyMissing?: boolean | undefined;
  move: Move;
  isStrict: boolean;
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
      overwrite: Boolean(options.overwrite || options.onlyMissing),
      onlyMissing: options.onlyMissing ?? false,
      isStrict: options.isStrict,
      registry: platform.registry,
      faults: new Faults(),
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
  const tallies = [report.posts, report.pages, ...Object.values(report.entries)];
  if (tallies.reduce((sum, { created, updated }) => sum + created + updated, 0) >= ANALYZE_FROM_POSTS) {
    await platform.db.pool.query(
      'ANALYZE posts, entries, content_references, post_tags, post_authors, post_counts, comments, tags, authors, redirects, import_baselines',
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
  const relinker = options.format === 'catchword' ? undefined : new Relinker(context, options.move);
  const staged = await stage(stagingPending(context, relinker?.relink(records, origin) ?? records), origin, context);
  const { tags, authors } = staged;
  if (staged.posts.length + staged.entries.size === 0 && !staged.site.title && context.report.skipped.length === 0) {
    throw new ImportError(origin, 'There is nothing to import.');
  }
  const reportCopies = context.restore || context.overwrite ? await watchForCopies(context, origin) : undefined;
  // Every id is settled before anything is written, so that a reference may point anywhere in the source.
  const posts = await plan(context, staged, staged.posts, options);
  const plans = [posts];
  for (const [entryType, entries] of staged.entries) {
    context.report.entries[entryType] = emptyTally();
    plans.push(await plan({ ...context, entryType }, staged, entries, options));
  }
  const values = new ImportedValues(context);
  // An export's pending changes may hold references too.
  if (staged.hasReferences || context.restore) {
    for (const labels of [tags, authors]) labels.offerTo(values);
    for (const one of plans) offer(one, values, options.format);
  }

  const places = await Places.decide(context, staged, plans, origin);
  const { source, sources } = posts;
  await tags.save(source, origin, values);
  await authors.save(source, origin, values);
  for (const one of plans) {
    await writePosts({ ...one.context, tags, authors, values }, one.matches);
    reportStillPublished(context, one.departed, origin);
  }
  await places.apply();
  await relinker?.broken.checkLinks();
  const isAlone = sources.every((other) => other === source);
  const version = await describePublication(
    context,
    staged.site,
    { key: source, origin, isAlone, isNew: !sources.includes(source) },
    values,
  );
  for (const one of plans) await linkTranslations(one.context, translatablesOf(one), origin);
  if (context.restore) {
    await linkTranslations(
      context,
      { table: 'tags', stated: tags.translations, tallyOf: () => context.report.tags },
      origin,
    );
  }
  await reportCopies?.();
  await values.unique.settle();
  context.faults.throwIfAny();
  if (context.restore) await restorePending(context, plans, values.targets);
  return version;
}
