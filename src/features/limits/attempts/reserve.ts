import { createHmac, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Identity, Store, useRateLimiter } from '@envelop/rate-limiter';
import type { RequestContext } from '../../../graphql/context.js';
import { resolveNumber } from '../../../platform/config/setting.js';
import type { Platform } from '../../../platform/platform.js';
import { rateLimited } from '../refusals.js';
import { limitStore } from '../stores/index.js';
import { type Attempt, type LimitStore, SETTLE_MS } from '../stores/store.js';
import type { Input, RateLimit } from './rules.js';

const POLL_MS = 50;

/**
 * The limiter reads its store, decides, and then writes, which lets parallel calls all through. This store serves one
 * call, and has already taken its place in the same atomic step as the read.
 */
class ReservingStore extends Store {
  attempt?: Attempt;
  freeInMs = 0;

  constructor(
    private readonly platform: Platform,
    private readonly rule: RateLimit,
  ) {
    super();
  }

  async getForIdentity({ contextIdentity }: Identity): Promise<number[]> {
    const { what, minutes } = this.rule;
    const max = resolveNumber(this.rule.max, this.platform.config);
    // Of one size whatever the caller sent, and no email address is kept.
    const digest = createHmac('sha256', this.platform.secret).update(`${what}\n${contextIdentity}`).digest('base64url');
    const attempt = { key: `attempts:${digest}`, id: randomUUID(), max, windowMs: minutes * 60_000 };
    const store = limitStore(this.platform);
    let earlier = await store.reserve(attempt);
    // Attempts that are still running may succeed and give their places back, so they are no reason to refuse yet.
    for (let waited = 0; earlier.count >= max && earlier.unsettled > 0 && waited < SETTLE_MS; waited += POLL_MS) {
      await sleep(POLL_MS);
      earlier = await store.reserve(attempt);
    }
    this.attempt = attempt;
    this.freeInMs = earlier.freeInMs;
    // Our store has applied the window by its own clock. Fresh times keep the limiter from applying it again.
    return new Array(earlier.count).fill(Date.now());
  }

  setForIdentity(): void {}
}

type LimiterFunction = Parameters<
  NonNullable<ReturnType<typeof useRateLimiter>['onContextBuilding']>
>[0]['context']['rateLimiterFn'];

/** The function that the plugin puts in the context. Its other hook would walk every document, and is left out. */
function limiterFunction(options: Parameters<typeof useRateLimiter>[0]): LimiterFunction {
  const context = {} as { rateLimiterFn: LimiterFunction };
  const extendContext = (extension: object): void => void Object.assign(context, extension);
  useRateLimiter(options).onContextBuilding?.({ context, extendContext, breakContextBuilding() {} });
  return context.rateLimiterFn;
}

/** Takes a place under a rule, and returns the way to keep it or give it back. Throws `RATE_LIMITED` if none is free. */
export async function reserveAttempt(
  context: RequestContext,
  field: string,
  rule: RateLimit,
  input: Input,
): Promise<(counts: boolean) => ReturnType<LimitStore['settle']>> {
  const { what, minutes } = rule;
  const max = resolveNumber(rule.max, context.platform.config);
  const store = new ReservingStore(context.platform, rule);
  const identity = await rule.identify(context, input);
  const limit = limiterFunction({ store, identifyFn: () => identity });
  const message = `Too many ${what}: the limit is ${max} in ${minutes} min.`;
  const refusal = await limit(field, { args: input, context }, { max, window: `${minutes}m`, message });
  const { attempt, freeInMs } = store;
  if (refusal || !attempt) throw rateLimited(message, freeInMs);
  return (counts) => limitStore(context.platform).settle(attempt, counts);
}
