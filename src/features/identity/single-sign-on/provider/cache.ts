import type { Platform } from '../../../../platform/platform.js';
import { providerUnavailable } from './fetch.js';

export const FRESH_MS = 5 * 60_000;
/** The least time between two fetches, whether the first worked or not. */
const PAUSE_MS = 10_000;
/** For how long an old copy serves while the provider is away. */
const USABLE_MS = 3_600_000;

/**
 * Something that a provider publishes. jose's remote key set pauses only after a fetch that worked, so during an outage
 * each made-up token would cause a call.
 */
export class ProviderCache<Value> {
  private copy?: { value: Value; fetchedAt: number };
  private triedAt = Number.NEGATIVE_INFINITY;
  private fetching?: Promise<void>;

  constructor(
    private readonly platform: Platform,
    private readonly issuer: string,
    private readonly fetchValue: () => Promise<Value>,
  ) {}

  /** Fetches first if the copy is this old and the pause has passed. Throws `UNAVAILABLE` if no copy is usable. */
  async get(maxAgeMs = FRESH_MS): Promise<Value> {
    const now = this.platform.clock.now().getTime();
    if (!this.copy || now - this.copy.fetchedAt >= maxAgeMs) {
      if (now - this.triedAt >= PAUSE_MS) this.fetching = this.renew(now);
      await this.fetching;
    }
    if (this.copy && now - this.copy.fetchedAt < USABLE_MS) return this.copy.value;
    throw providerUnavailable();
  }

  private async renew(now: number): Promise<void> {
    this.triedAt = now;
    try {
      this.copy = { value: await this.fetchValue(), fetchedAt: now };
    } catch (error) {
      this.platform.log.warn({ err: error, issuer: this.issuer }, 'Could not read from an identity provider');
    }
  }
}
