import { type Context, systemContext } from '../../../core/context.js';
import { CONTENT_CHANGED } from '../../../core/events.js';
import { type Change, write } from '../../../core/write.js';
import { defineJob } from '../../../platform/jobs/job.js';
import type { Platform } from '../../../platform/platform.js';
import { FALSE, type Sql, sql } from '../../../platform/postgres/sql.js';
import { defineService } from '../../../platform/services.js';
import { indexBatch, lockIndex, TIMEOUT_MS } from './indexer.js';
import { searchablesOf } from './searchable.js';

/** A few seconds' work. */
const MAX_AWAITED_CHANGES = 10_000;

/** For after a bulk write: indexes what waits in a publication, unless it is so much that the job had better do it. */
export async function indexPublication(context: Context, publicationId: string): Promise<void> {
  const { db, log } = context.platform;
  const waiting = await db.prisma.searchQueueItem.count({ where: { publicationId } });
  if (waiting > MAX_AWAITED_CHANGES) {
    log.warn(`Search does not know of ${waiting} changes yet. A running server indexes them in the background.`);
  } else if (waiting > 0) {
    while (await indexBatch(context, publicationId));
    await mergePendingWords(context);
  }
}

/** GIN keeps new entries in an unsorted list, which makes a batch cheap, but which every search has to read. */
async function mergePendingWords({ platform }: Context): Promise<void> {
  await platform.db.prisma.$executeRaw`
    SELECT gin_clean_pending_list(oid) FROM pg_class
    WHERE oid = 'search_documents_words_idx'::regclass AND pg_has_role(relowner, 'USAGE')`;
}

/** The scopes whose language has changed, or that were indexed by other fields or by an earlier release. */
function outdatedScopes(platform: Platform): Sql {
  const searchables = [...searchablesOf(platform).values()];
  const [types, recipes] = [searchables.map(({ entity }) => entity.name), searchables.map(({ recipe }) => recipe)];
  return sql`SELECT scope.id, scope.publication_id, wanted.recipe FROM search_scopes scope
    JOIN unnest(${types}::text[], ${recipes}::text[]) wanted (type, recipe) USING (type)
    WHERE scope.recipe <> wanted.recipe`;
}

/** It waits for an empty queue. While instances with two configs take turns, the queue would else grow without end. */
function queueOutdatedScope(context: Context): Promise<boolean> {
  const requeue = async ({ db, announce }: Change): Promise<boolean> => {
    const [scope] = await db.query<{ id: number; publication_id: string; recipe: string }>(sql`
      ${outdatedScopes(context.platform)}
      AND NOT EXISTS (SELECT FROM search_queue WHERE publication_id = scope.publication_id) LIMIT 1`);
    if (!scope) return false;
    await lockIndex(db, scope.publication_id);
    await db.query(sql`SET LOCAL statement_timeout = 0`);
    await db.query(sql`
      WITH scope AS (
        UPDATE search_scopes SET recipe = ${scope.recipe} WHERE id = ${scope.id} AND recipe <> ${scope.recipe} RETURNING *
      )
      INSERT INTO search_queue (publication_id, id, type)
      SELECT publication_id, doc.id, type FROM scope JOIN search_documents doc USING (publication_id, type)
      WHERE doc.scope_id = scope.id`);
    announce(CONTENT_CHANGED, scope.publication_id);
    return true;
  };
  return write(context, requeue, { timeoutMs: TIMEOUT_MS });
}

const BEFORE_ALL = '00000000-0000-0000-0000-000000000000';

/** One batch for each publication that has a queue, so that a large one keeps no other waiting. */
async function indexRound(context: Context, signal: AbortSignal): Promise<boolean> {
  let goesOn = false;
  for (let after = BEFORE_ALL; !signal.aborted; ) {
    const next = await context.platform.db.prisma.searchQueueItem.findFirst({
      where: { publicationId: { gt: after } },
      orderBy: { publicationId: 'asc' },
      select: { publicationId: true },
    });
    if (!next) break;
    after = next.publicationId;
    if (await indexBatch(context, after)) goesOn = true;
  }
  return goesOn;
}

/** The job is due again on every tick of a long run. More runs would only take workers and connections to wait. */
const runs = defineService(() => ({ isRunning: false }));

export const updateSearchIndex = defineJob({
  name: 'search.index',
  dueWhen: (_now, platform) =>
    runs(platform).isRunning ? FALSE : sql`(EXISTS (SELECT FROM search_queue) OR EXISTS (${outdatedScopes(platform)}))`,
  async run(platform, _payload, signal): Promise<void> {
    const [context, state] = [systemContext(platform), runs(platform)];
    if (state.isRunning) return;
    state.isRunning = true;
    try {
      for (let goesOn = true; goesOn && !signal.aborted; ) {
        const hasQueued = await queueOutdatedScope(context);
        goesOn = (await indexRound(context, signal)) || hasQueued;
      }
      await mergePendingWords(context);
    } finally {
      state.isRunning = false;
    }
  },
});
