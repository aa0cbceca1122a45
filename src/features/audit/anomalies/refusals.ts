import { systemContext } from '../../../core/context.js';
import type { ErrorKind } from '../../../core/errors.js';
import { write } from '../../../core/write.js';
import type { RequestContext } from '../../../graphql/context.js';
import type { Platform } from '../../../platform/platform.js';
import { sql } from '../../../platform/postgres/sql.js';
import { defineService } from '../../../platform/services.js';
import type { Plugin } from '../../../server/phases.js';
import { networkOf } from '../../limits/caller.js';
import { auditSettings } from '../settings.js';
import { SourceBuffer } from './buffer.js';
import { reportAnomaly } from './report.js';

declare module '../../../graphql/context.js' {
  interface RequestContext {
    /** The publication in which the policy denied something. */
    deniedIn?: string | null;
  }
}

const WINDOW_MINUTES = 5;
const MAX_AIMED_AT = 10;

interface RefusalCount {
  count: number;
  userId: string | null;
  /** Of the first request, as a way into the log. */
  request: { address: string; requestId: string };
  /** The publication that that request was for, if it is known. */
  requestedIn: string | null;
  aimedAt: Set<string>;
}

/** Counts each request that ends with a 401 or a 403 among its errors. */
export function useRefusalCount({ registry }: Platform): Plugin {
  return {
    onRequest({ serverContext: context }) {
      context.res.on('close', () => {
        if (context.errorCodes.some((code) => isRefusal(registry.errors.get(code)))) noteRefusal(context);
      });
    },
  };
}

function noteRefusal(context: RequestContext): void {
  const { platform, actor, address, requestId, deniedIn } = context;
  const userId = actor.userId ?? context.refusedUserId ?? null;
  const tally = refusals(platform).on(userId ?? networkOf(address), () => ({
    count: 0,
    userId,
    request: { address, requestId },
    requestedIn: deniedIn ?? actor.publicationId,
    aimedAt: new Set(),
  }));
  tally.count++;
  if (deniedIn && tally.aimedAt.size < MAX_AIMED_AT) tally.aimedAt.add(deniedIn);
}

export const refusals = defineService(
  (platform) => new SourceBuffer<RefusalCount>(platform, (notes) => examine(platform, notes)),
);

async function examine(platform: Platform, tallies: Map<string, RefusalCount>): Promise<void> {
  const totals = await addToTotals(platform, tallies);
  for (const [source, { userId, request, requestedIn, aimedAt }] of tallies) {
    const total = totals.get(source) ?? 0;
    if (total >= auditSettings.of(platform.config).refusalBurst) {
      const whose = userId ? 'of this account' : 'from this network';
      const reason = `${total} requests ${whose} were refused with 401 or 403 within ${WINDOW_MINUTES} minutes`;
      await write({ ...systemContext(platform), ...request }, (change) =>
        reportAnomaly(change, {
          type: 'security.refusal_burst',
          source,
          userId,
          requestedIn,
          aimedAt: [...aimedAt],
          reason,
        }),
      );
    }
    tallies.delete(source);
  }
}

/** Gives each source's refusals on all instances. Its window opens with its first refusal. */
async function addToTotals({ db, clock }: Platform, tallies: Map<string, RefusalCount>): Promise<Map<string, number>> {
  const counts = [...tallies.values()].map(({ count }) => count);
  const isOpen = sql`kept.since > excluded.since - make_interval(mins => ${WINDOW_MINUTES})`;
  // Locking in one order keeps two instances from a deadlock.
  const rows = await db.query<{ id: string; count: number }>(sql`
    INSERT INTO refusal_counts AS kept (id, count, since)
    SELECT *, ${clock.now()}::timestamptz FROM unnest(${[...tallies.keys()]}::text[], ${counts}::int[]) ORDER BY 1
    ON CONFLICT (id) DO UPDATE SET count = excluded.count + CASE WHEN ${isOpen} THEN kept.count ELSE 0 END,
      since = CASE WHEN ${isOpen} THEN kept.since ELSE excluded.since END
    RETURNING id, count`);
  for (const tally of tallies.values()) tally.count = 0;
  return new Map(rows.map(({ id, count }) => [id, count]));
}

function isRefusal(kind: ErrorKind | undefined): boolean {
  return kind !== undefined && [401, 403].includes(kind.status) && !kind.isRoutine;
}
