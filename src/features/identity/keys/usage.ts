import type { Platform } from '../../../platform/platform.js';
import { sql } from '../../../platform/postgres/sql.js';
import { defineService } from '../../../platform/services.js';
import { accountSettings } from '../settings.js';

/** Notes in memory when each key was used, and stores all the notes in one statement now and then. */
class KeyUsage {
  private unstored = new Map<string, Date>();
  private storing: Promise<void> = Promise.resolve();

  constructor(private readonly platform: Platform) {
    const timer = setInterval(
      () => this.storeInTurn(),
      accountSettings.of(platform.config).keyUsageSeconds * 1000,
    ).unref();
    platform.services.onClose(() => {
      clearInterval(timer);
      return this.storeInTurn();
    });
  }

  note(keyId: string, now: Date): void {
    this.unstored.set(keyId, now);
  }

  private storeInTurn(): Promise<void> {
    this.storing = this.storing.then(() => this.store());
    return this.storing;
  }

  private async store(): Promise<void> {
    const uses = this.unstored;
    if (uses.size === 0) return;
    this.unstored = new Map();
    try {
      // Locking in one order keeps two instances from a deadlock.
      await this.platform.db.query(sql`
        UPDATE api_keys SET last_used_at = greatest(last_used_at, used.at)
        FROM (
          SELECT id, at FROM unnest(${[...uses.keys()]}::uuid[], ${[...uses.values()]}::timestamptz[]) noted (id, at)
          JOIN api_keys USING (id) ORDER BY id FOR NO KEY UPDATE OF api_keys
        ) used WHERE api_keys.id = used.id`);
    } catch (error) {
      this.unstored = new Map([...uses, ...this.unstored]);
      this.platform.log.warn({ err: error }, 'Could not store when keys were last used');
    }
  }
}

export const keyUsage = defineService((platform) => new KeyUsage(platform));
