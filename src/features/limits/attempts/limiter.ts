import { createHmac, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { useRateLimiter } from '@envelop/rate-limiter';
import type { RequestContext } from '../../../graphql/context.js';
import { resolveNumber } from '../../../platform/config/setting.js';
import type { Platform } from '../../../platform/platform.js';
import { defineService } from '../../../platform/services.js';
import type { Plugin } from '../../../server/phases.js';
import { callerOf } from '../caller.js';
import { rateLimited } from '../refusals.js';
import { limitStore } from '../stores/index.js';
import { type Attempt, SETTLE_MS } from '../stores/store.js';
import { AttemptStore, type PendingAttempt } from './attempt-store.js';
import type { Input, RateLimit } from './rules.js';

const POLL_MS = 50;

type RateLimiterPlugin = ReturnType<typeof useRateLimiter>;

/** A request's context, with the `rateLimiterFn` that the plugin gives to resolvers. */
export type LimitedContext = RequestContext &
  Parameters<NonNullable<RateLimiterPlugin['onContextBuilding']>>[0]['context'];

const attemptStore = defineService((platform) => new AttemptStore(limitStore(platform)));

/** The library is pinned, because we rely on `rateLimiterFn` reading its store once, under the name that it is given. */
export function useLimiter(platform: Platform): Plugin {
  const { onContextBuilding } = useRateLimiter({
    store: attemptStore(platform),
    identifyFn: (context) => callerOf(context as RequestContext),
  }) as Plugin;
  // Its other hook, `onExecute`, copies every document, counts fields that never run, allows one limit a field, and
  // refuses a whole operation for one alias too many.
  return { onContextBuilding };
}

/** Counts an attempt before it runs, or throws `RATE_LIMITED`. The caller settles it once the outcome is known. */
export async function reserveAttempt(context: LimitedContext, rule: RateLimit, input: Input): Promise<Attempt> {
  const attempt = await attemptOf(context, rule, input);
  const { id, max } = attempt;
  const message = `Too many ${rule.what}: the limit is ${max} in ${rule.minutes} min.`;
  const limit = { max, window: `${rule.minutes}m`, message };
  const store = attemptStore(context.platform);
  const pending: PendingAttempt = { attempt };
  store.pending.set(id, pending);
  try {
    for (let waited = 0; ; waited += POLL_MS) {
      const refusal = await context.rateLimiterFn(id, { args: input, context }, limit);
      const { count = max, unsettled = 0, freeInMs = 0 } = pending.earlier ?? {};
      // An attempt may leave the window between the store's look and the limiter's. Ours is then not recorded yet.
      if (!refusal && count < max) return attempt;
      // Attempts that are still running may succeed and stop counting, so they are no reason to refuse yet.
      if ((refusal && unsettled === 0) || waited >= SETTLE_MS) throw rateLimited(message, freeInMs);
      await sleep(POLL_MS);
    }
  } finally {
    store.pending.delete(id);
  }
}

async function attemptOf(context: RequestContext, rule: RateLimit, input: Input): Promise<Attempt> {
  const { secret, config } = context.platform;
  const identity = await rule.identify(context, input);
  // Of one size whatever the caller sent, and no email address is kept.
  const digest = createHmac('sha256', secret).update(`${rule.what}\n${identity}`).digest('base64url');
  const max = resolveNumber(rule.max, config);
  return { key: `attempts:${digest}`, id: randomUUID(), max, windowMs: rule.minutes * 60_000 };
}
