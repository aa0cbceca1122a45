import { ACCESS_CHANGED } from '../../../core/actor.js';
import { CONTENT_CHANGED } from '../../../core/events.js';
import type { RequestContext } from '../../../graphql/context.js';
import type { Platform } from '../../../platform/platform.js';
import { notifications } from '../../../platform/postgres/notifications.js';
import { defineService } from '../../../platform/services.js';
import { callerOf } from '../../limits/caller.js';
import { rateLimited } from '../../limits/refusals.js';
import { deliverySettings } from '../settings.js';

const RETRY_AFTER_MS = 5000;

/** One open subscription, which sleeps until something may have changed for it. */
export class Watch {
  /** Whether the feed may hold events that have not been read. */
  isBehind = true;
  isClosed = false;
  private isWoken = false;
  private endSleep: (() => void) | undefined;

  readonly wake = (): void => {
    this.isWoken = true;
    this.endSleep?.();
  };

  /** Returns at once if there was a call to `wake` since the last sleep. */
  async sleep(longestMs: number): Promise<void> {
    if (!this.isWoken) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.endSleep = resolve;
        timer = setTimeout(resolve, longestMs);
      });
      clearTimeout(timer);
    }
    this.isWoken = false;
  }
}

/** This instance's subscriptions. Announcements only wake them: the events themselves always come from the log. */
class Watches {
  private readonly byPublication = new Map<string, Set<Watch>>();
  private readonly byCaller = new Map<string, Set<Watch>>();
  private readonly readsInFlight = new Map<string, Map<string, Promise<unknown>>>();
  private draining: AbortSignal | undefined;

  constructor(private readonly platform: Platform) {
    notifications(platform).subscribe(CONTENT_CHANGED, {
      onMessage: (publicationId) => this.changed(publicationId),
      onGap: () => this.allChanged(),
    });
    notifications(platform).subscribe(ACCESS_CHANGED, {
      onMessage: (userId) => {
        for (const watch of this.byCaller.get(`user:${userId}`) ?? []) watch.wake();
      },
      onGap: () => {},
    });
  }

  /** The watch lasts as long as the response, however that ends. */
  open(context: RequestContext, publicationId: string): Watch {
    const caller = callerOf(context);
    const limit = deliverySettings.of(this.platform.config).subscriptionsPerCaller;
    if ((this.byCaller.get(caller)?.size ?? 0) >= limit) {
      throw rateLimited(`The caller has ${limit} subscriptions open, which is the limit.`, RETRY_AFTER_MS);
    }
    if (!this.draining) context.draining.addEventListener('abort', () => this.allChanged());
    this.draining = context.draining;

    const watch = new Watch();
    const removals = [add(this.byCaller, caller, watch), add(this.byPublication, publicationId, watch)];
    const close = (): void => {
      for (const remove of removals) remove();
      watch.isClosed = true;
      watch.wake();
    };
    if (context.res.destroyed || context.res.writableEnded) close();
    else context.res.once('close', close);
    return watch;
  }

  /** Lets subscribers who ask the same thing share one read, unless the feed has changed since it began. */
  share<Result>(publicationId: string, question: string, read: () => Promise<Result>): Promise<Result> {
    const reads = this.readsInFlight.get(publicationId) ?? new Map<string, Promise<unknown>>();
    this.readsInFlight.set(publicationId, reads);
    const reading =
      (reads.get(question) as Promise<Result> | undefined) ??
      read().finally(() => {
        reads.delete(question);
        if (reads.size === 0) this.readsInFlight.delete(publicationId);
      });
    reads.set(question, reading);
    return reading;
  }

  private changed(publicationId: string): void {
    this.readsInFlight.delete(publicationId);
    for (const watch of this.byPublication.get(publicationId) ?? []) {
      watch.isBehind = true;
      watch.wake();
    }
  }

  private allChanged(): void {
    for (const publicationId of this.byPublication.keys()) this.changed(publicationId);
  }
}

function add(index: Map<string, Set<Watch>>, key: string, watch: Watch): () => void {
  const members = index.get(key) ?? new Set();
  index.set(key, members.add(watch));
  return () => {
    if (members.delete(watch) && members.size === 0) index.delete(key);
  };
}

export const watches = defineService((platform) => new Watches(platform));
