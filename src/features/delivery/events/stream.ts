import { isDeepStrictEqual } from 'node:util';
import { inTurn } from '../../../core/context.js';
import { CatchwordError } from '../../../core/errors.js';
import type { EventType } from '../../../core/events.js';
import { MAX_PAGE_SIZE } from '../../../core/paging/arguments.js';
import type { Position } from '../../../core/paging/cursor.js';
import { FEED_NEEDS, type FeedPage, type Keyed, type Page, readPages } from '../../../core/paging/read-pages.js';
import type { RequestContext } from '../../../graphql/context.js';
import { notifications } from '../../../platform/postgres/notifications.js';
import { chargeEvent } from '../../limits/budgets/charge.js';
import { deliverySettings } from '../settings.js';
import { type EventRow, eventsOfPublication } from './entity.js';
import { readBounds, readFeed } from './feed.js';
import { type Watch, watches } from './watch.js';

/** How often a quiet stream asks whether its credential holds, in case nothing announces that it does not. */
const RECHECK_MS = 5000;
/** How often the feed is read while announcements cannot be heard. */
const FALLBACK_POLL_MS = 1000;

export interface Following {
  publicationId: string;
  after: Position;
  types?: EventType[] | null;
}

/** An event, or why the stream ends. If the stream threw instead, the client would see only a broken connection. */
export type Step = { event: Keyed<EventRow> } | { error: unknown };

/** Follows a feed as a poller would. It reads a page only when the last is sent, so it never holds more than one. */
export async function* streamEvents(context: RequestContext, watch: Watch, start: Following): AsyncGenerator<Step> {
  const { platform } = context;
  let { after } = start;
  let unsent: Keyed<EventRow>[] = [];
  let resume = after;
  try {
    while (!watch.isClosed) {
      if (context.draining.aborted) {
        throw new CatchwordError('UNAVAILABLE', 'The server is stopping. Subscribe again with the last cursor.');
      }
      if ((await refreshActor(context)) && unsent.length > 0) {
        // What was read for the actor as it was must be read again.
        [unsent, resume, watch.isBehind] = [[], after, true];
      }
      // Each event runs the whole selection again, so one request could otherwise replay the log for one price.
      const waitMs = unsent.length > 0 ? await chargeEvent(context) : 0;
      if (waitMs > 0) {
        await watch.sleep(Math.min(waitMs, longestSleep(context)));
        continue;
      }
      const event = unsent.shift();
      if (event) {
        after = { key: event.sortKey, id: event.id };
        // The generator is resumed only when the socket has room.
        const stall = setTimeout(
          () => dropReader(context),
          deliverySettings.of(platform.config).subscriptionStallMs,
        ).unref();
        try {
          yield { event };
        } finally {
          clearTimeout(stall);
        }
      } else if (watch.isBehind) {
        watch.isBehind = false;
        after = resume;
        const page = await inTurn(context, 'connection', () => readNext(context, { ...start, after }));
        [unsent, resume] = [[...page.rows], page.resume];
        watch.isBehind ||= page.hasNextPage;
      } else {
        await watch.sleep(longestSleep(context));
        watch.isBehind ||= !notifications(platform).isLive;
      }
    }
  } catch (error) {
    yield { error };
  }
}

function dropReader({ platform, requestId, res }: RequestContext): void {
  if (res.destroyed) return;
  platform.log.info({ requestId }, 'Dropped a subscriber that had stopped reading');
  res.destroy();
}

/** Throws if the credential has expired or is revoked. Otherwise tells whether what it allows has changed. */
async function refreshActor(context: RequestContext): Promise<boolean> {
  const actor = (await context.reauthenticate?.()) ?? context.actor;
  if (isDeepStrictEqual(actor, context.actor)) return false;
  context.actor = actor;
  context.fieldState.clear();
  return true;
}

function longestSleep({ actor: { credential }, platform }: RequestContext): number {
  const untilExpiry = (credential?.expiresAt?.getTime() ?? Infinity) - platform.clock.now().getTime();
  return Math.max(1, Math.min(untilExpiry, notifications(platform).isLive ? RECHECK_MS : FALLBACK_POLL_MS));
}

/** Not through the request's own reader, whose limits would then hold for all who share the read. */
function readNext(context: RequestContext, { publicationId, after, types }: Following): Promise<FeedPage<EventRow>> {
  const { platform, actor } = context;
  const range = { size: MAX_PAGE_SIZE, fromEnd: false, offset: 0, after, before: null };
  const loadPage = async (): Promise<Page<EventRow>> => {
    const [page] = await readPages(
      { db: platform.db, actor },
      eventsOfPublication(platform.registry, types),
      [publicationId],
      range,
      FEED_NEEDS,
    );
    return page as Page<EventRow>;
  };
  const read = (): Promise<FeedPage<EventRow>> =>
    readFeed(range, async () => (await readBounds(platform.db, [publicationId]))[0], loadPage);
  // A public site's visitors all ask the same thing at the same moment.
  return actor.credential ? read() : watches(platform).share(publicationId, `${after.key} ${types}`, read);
}
