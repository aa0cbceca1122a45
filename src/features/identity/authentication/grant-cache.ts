import { LRUCache } from 'lru-cache';
import { ACCESS_CHANGED } from '../../../core/actor.js';
import type { Platform } from '../../../platform/platform.js';
import { notifications } from '../../../platform/postgres/notifications.js';
import { defineService } from '../../../platform/services.js';
import type { Grant } from '../../../server/authenticator.js';

const MAX_GRANTS = 10_000;
/** Only a change without a `NOTIFY`, such as one made by hand in SQL, takes this long to apply. */
const MAX_AGE_MS = 15 * 60_000;

const userOf = ({ actor, issuerId }: Grant): string | null => issuerId ?? actor.userId;

/** The grants of the tokens seen lately, so that a known caller costs neither a query nor a signature check. */
class GrantCache {
  private readonly tokensByUser = new Map<string | null, Set<string>>();
  private readonly grants = new LRUCache<string, Grant>({
    max: MAX_GRANTS,
    ttl: MAX_AGE_MS,
    ttlResolution: 1000,
    dispose: (grant, token) => {
      const userId = userOf(grant);
      const tokens = this.tokensByUser.get(userId);
      if (tokens?.delete(token) && tokens.size === 0) this.tokensByUser.delete(userId);
    },
  });
  /** Rises with every invalidation. A load that saw it rise may have read what was then changed. */
  private generation = 0;

  constructor(private readonly platform: Platform) {
    notifications(platform).subscribe(ACCESS_CHANGED, {
      onMessage: (userId) => {
        this.generation++;
        for (const token of [...(this.tokensByUser.get(userId) ?? [])]) this.grants.delete(token);
      },
      onGap: () => {
        this.generation++;
        this.grants.clear();
      },
    });
  }

  get(token: string): Grant | undefined {
    return this.grants.get(token);
  }

  async fill(token: string, load: () => Promise<Grant>): Promise<Grant> {
    const { generation } = this;
    const grant = await load();
    if (generation === this.generation && notifications(this.platform).isLive) {
      this.grants.set(token, grant);
      const userId = userOf(grant);
      this.tokensByUser.set(userId, (this.tokensByUser.get(userId) ?? new Set<string>()).add(token));
    }
    return grant;
  }
}

export const grantCache = defineService((platform) => new GrantCache(platform));
