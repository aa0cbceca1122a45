import type Stripe from 'stripe';
import { defineJob, type Job } from '../../platform/jobs/job.js';
import type { Platform } from '../../platform/platform.js';
import type { Sql } from '../../platform/postgres/sql.js';
import { defineService } from '../../platform/services.js';
import { billingSettings } from './settings.js';
import { isConfigured, stripeClient } from './stripe.js';

interface StripeJob {
  name: string;
  dueWhen(now: Date): Sql;
  /** Does one piece of the work that is due, and tells whether to look for another. */
  step(platform: Platform, stripe: Stripe): Promise<boolean>;
}

const running = defineService(() => new Set<string>());

/** A job that works off due rows. It takes one worker at most, so a slow Stripe holds up no mail or webhook. */
export function defineStripeJob({ name, dueWhen, step }: StripeJob): Job {
  return defineJob({
    name,
    dueWhen,
    async run(platform, _payload, signal): Promise<void> {
      if (!isConfigured(platform) || running(platform).has(name)) return;
      running(platform).add(name);
      try {
        const stripe = await stripeClient(platform);
        let hasMore = true;
        while (hasMore && !signal.aborted) hasMore = await step(platform, stripe);
      } finally {
        running(platform).delete(name);
      }
    },
  });
}

export function retryMs({ config }: Platform): number {
  return billingSettings.of(config).reportSeconds * 1000;
}

/** How long claimed work is left to its process, which may have been killed. Overlap wastes calls and does no harm. */
export function leaseMs({ config }: Platform): number {
  return billingSettings.of(config).timeoutMs * 3;
}
