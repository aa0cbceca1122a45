import { LRUCache } from 'lru-cache';
import { CONTENT_CHANGED } from '../../../core/events.js';
import type { RequestContext } from '../../../graphql/context.js';
import type { Platform } from '../../../platform/platform.js';
import { notifications } from '../../../platform/postgres/notifications.js';
import type { SerializedData } from '../../../server/answers/serialized-data.js';
import { cacheSettings } from '../settings.js';

/** Only a change that nobody announces, such as SQL typed by hand, is hidden for this long. */
const MAX_AGE_MS = 60_000;
const ENTRY_OVERHEAD_BYTES = 600;
/** One answer may take this share of the cache, so that it cannot push out all the others. */
const MAX_ENTRY_SHARE = 1 / 16;

export interface CachedAnswer {
  data: SerializedData;
  /** Without the charge for its size. */
  price: number;
  operation: RequestContext['operation'];
  deprecations: RequestContext['deprecations'];
  /** The publications that it was read from. Null if a change to any could alter it. */
  publicationIds: string[] | null;
  /** `AnswerCache.now` from before its first read, so that a change during the read spoils it too. */
  readAt: number;
}

/** Anonymous answers. A change notes only when it came; the answers from before it are dropped as they are met. */
export class AnswerCache {
  private readonly answers: LRUCache<string, CachedAnswer>;
  private readonly changedAt = new Map<string, number>();
  private readonly changes: { readonly isLive: boolean };
  private gapAt = 0;
  /** Counts changes. */
  now = 0;

  constructor(platform: Platform) {
    const maxSize = cacheSettings.of(platform.config).megabytes * 1024 * 1024;
    this.answers = new LRUCache({
      maxSize,
      maxEntrySize: maxSize * MAX_ENTRY_SHARE,
      sizeCalculation: ({ data }, key) => data.length + 2 * key.length + ENTRY_OVERHEAD_BYTES,
      ttl: MAX_AGE_MS,
      ttlResolution: 1000,
    });
    const changes = notifications(platform);
    changes.subscribe(CONTENT_CHANGED, {
      onMessage: (publicationId) => void this.changedAt.set(publicationId, ++this.now),
      onGap: () => {
        this.gapAt = ++this.now;
      },
    });
    this.changes = changes;
  }

  get(key: string): CachedAnswer | undefined {
    const answer = this.answers.get(key);
    if (!answer || this.isCurrent(answer)) return answer;
    this.answers.delete(key);
    return undefined;
  }

  set(key: string, answer: CachedAnswer): void {
    if (this.isCurrent(answer)) this.answers.set(key, answer);
  }

  private isCurrent({ publicationIds, readAt }: CachedAnswer): boolean {
    if (!this.changes.isLive || this.gapAt > readAt) return false;
    return publicationIds ? publicationIds.every((id) => (this.changedAt.get(id) ?? 0) <= readAt) : this.now === readAt;
  }
}
