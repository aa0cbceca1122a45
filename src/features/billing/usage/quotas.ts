import type { ErrorKind } from '../../../core/errors.js';
import { CatchwordError } from '../../../core/errors.js';
import type { MaybePromise } from '../../../platform/maybe-promise.js';
import type { Platform } from '../../../platform/platform.js';
import { defineService } from '../../../platform/services.js';
import { monthOf } from '../../../platform/time.js';
import { rateLimited } from '../../limits/refusals.js';
import { billingSettings } from '../settings.js';
import { meter } from './meter.js';

export const QUOTA_EXCEEDED: ErrorKind = {
  code: 'QUOTA_EXCEEDED',
  status: 429,
  description: "The plan's calls for the month are spent, until `resetsAt`.",
};

/** A subscriber who is quiet for this long is forgotten, and their next call waits for one read. */
const IDLE_MS = 300_000;

interface QuotaUsage {
  /** The end of the month that `used` is of. 0 until it has been read. */
  resetsAt: number;
  used: number;
  /** Calls that were let in and are not answered yet. */
  running: number;
  askedAt: number;
  reading?: Promise<void>;
}

/** Gives a call's place back, and spends it if the call was counted. Only its first use has an effect. */
export type Settle = (isCounted: boolean) => void;

/** Keeps monthly quotas: exactly within one process, and among several to within what they have not heard of yet. */
class Quotas {
  private readonly usages = new Map<string, QuotaUsage>();
  private isRefreshing = false;

  constructor(private readonly platform: Platform) {
    const timer = setInterval(() => this.refresh(), billingSettings.of(platform.config).saveSeconds * 1000).unref();
    platform.services.onClose(() => clearInterval(timer));
  }

  /** Holds a place for one call, or throws if none is left. */
  reserve(subscriberId: string, quota: number): MaybePromise<Settle> {
    const now = this.platform.clock.now().getTime();
    const spending = this.usages.get(subscriberId) ?? { resetsAt: 0, used: 0, running: 0, askedAt: now };
    spending.askedAt = now;
    if (now >= spending.resetsAt) {
      this.usages.set(subscriberId, spending);
      spending.reading ??= this.read([subscriberId]).finally(() => {
        spending.reading = undefined;
      });
      return spending.reading.then(() => this.reserve(subscriberId, quota));
    }
    if (spending.used >= quota) throw quotaExceeded(quota, spending.resetsAt, now);
    // Those calls may yet turn out free, so the caller must not be told to wait for next month.
    if (spending.used + spending.running >= quota)
      throw rateLimited('Calls under way hold the rest of the quota.', 1000);
    spending.running++;
    let isSettled = false;
    return (isCounted) => {
      if (isSettled) return;
      isSettled = true;
      spending.running--;
      if (isCounted) spending.used++;
    };
  }

  /** Learns of the calls that other processes have answered. */
  private async refresh(): Promise<void> {
    const idleSince = this.platform.clock.now().getTime() - IDLE_MS;
    for (const [id, { askedAt, running }] of this.usages) {
      if (askedAt < idleSince && running === 0) this.usages.delete(id);
    }
    if (this.usages.size === 0 || this.isRefreshing) return;
    this.isRefreshing = true;
    await this.read([...this.usages.keys()]).catch((error) =>
      this.platform.log.warn({ err: error }, 'Could not read how much of their quotas subscribers have used'),
    );
    this.isRefreshing = false;
  }

  private read(subscriberIds: string[]): Promise<void> {
    const month = monthOf(this.platform.clock.now());
    return meter(this.platform).readTotals(subscriberIds, month, (totals) => {
      for (const id of subscriberIds) {
        const spending = this.usages.get(id);
        if (spending) Object.assign(spending, { resetsAt: month.end, used: totals.get(id) ?? 0 });
      }
    });
  }
}

function quotaExceeded(quota: number, resetTime: number, now: number): CatchwordError {
  const resetsAt = new Date(resetTime).toISOString();
  const retryAfter = Math.ceil((resetTime - now) / 1000);
  const message = `The plan's quota of ${quota} calls a month is spent. It resets at ${resetsAt}.`;
  return new CatchwordError(QUOTA_EXCEEDED, message, {
    extensions: { quota, resetsAt, retryAfter },
    headers: { 'Retry-After': String(retryAfter) },
  });
}

export const quotas = defineService((platform) => new Quotas(platform));
