import { type Identity, Store } from '@envelop/rate-limiter';
import type { Attempt, Earlier, LimitStore } from '../stores/store.js';

/** An attempt that is before the limiter, and the earlier ones that it was shown. */
export interface PendingAttempt {
  readonly attempt: Attempt;
  earlier?: Earlier;
}

/**
 * The limiter reads its store, decides, and then writes, so its own stores let parallel calls all through. This one
 * records the attempt in the same atomic step as the read.
 */
export class AttemptStore extends Store {
  /** By id, because the limiter hands its store nothing but strings. */
  readonly pending = new Map<string, PendingAttempt>();

  constructor(private readonly store: LimitStore) {
    super();
  }

  async getForIdentity({ fieldIdentity }: Identity): Promise<number[]> {
    const pending = this.pending.get(fieldIdentity);
    if (!pending) throw new Error(`"${fieldIdentity}" is no pending attempt. Declare a limit in \`rateLimits\`.`);
    pending.earlier = await this.store.reserve(pending.attempt);
    // The limiter compares them with this process's clock, which need not agree with Redis's.
    const now = Date.now();
    return pending.earlier.agesMs.map((age) => now - age);
  }

  /** The read has recorded the attempt already. */
  setForIdentity(): void {}
}
