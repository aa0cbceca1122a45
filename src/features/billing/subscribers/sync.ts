import type { Subscriber } from '../../../generated/prisma/client.js';
import type { Platform } from '../../../platform/platform.js';
import { type Sql, sql } from '../../../platform/postgres/sql.js';
import { fromNow } from '../../../platform/time.js';
import { isStripeOutage } from '../stripe.js';
import { defineStripeJob, leaseMs, retryMs } from '../stripe-job.js';
import { closeSubscriber } from './close.js';
import { IS_ORPHAN } from './entity.js';
import { refreshSubscriber } from './refresh.js';

/** Has the job read a customer's state by this time, and sets aside a reading that is under way. */
export async function requestSync({ db, clock }: Platform, customer: string, by = clock.now()): Promise<void> {
  await db.query(sql`
    UPDATE subscribers SET sync_at = least(sync_at, ${by}::timestamptz), sync_ticket = sync_ticket + 1
    WHERE stripe_customer_id = ${customer}`);
}

// Deleting a user or a publication leaves an orphan in the same transaction, so no way of deleting can forget one.
const isDue = (now: Date): Sql => sql`(subscriber.sync_at <= ${now} OR (${IS_ORPHAN} AND NOT subscriber.is_closing))`;

async function claim(platform: Platform): Promise<Subscriber | null> {
  const { db, clock } = platform;
  const [claimed] = await db.query<{ id: string; syncTicket: number }>(sql`
    UPDATE subscribers subscriber
    SET sync_at = ${fromNow(platform, leaseMs(platform))}, sync_ticket = sync_ticket + 1, is_closing = ${IS_ORPHAN}
    WHERE id = (
      SELECT id FROM subscribers subscriber WHERE ${isDue(clock.now())}
      ORDER BY sync_at NULLS FIRST LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED
    ) RETURNING id, sync_ticket AS "syncTicket"`);
  return claimed ? db.prisma.subscriber.findFirst({ where: claimed }) : null;
}

export const syncSubscribers = defineStripeJob({
  name: 'subscribers.sync',
  dueWhen: (now) => sql`EXISTS (SELECT FROM subscribers subscriber WHERE ${isDue(now)})`,
  async step(platform, stripe): Promise<boolean> {
    const subscriber = await claim(platform);
    if (!subscriber) return false;
    const { id, userId, publicationId, syncTicket, stripeCustomerId: customer } = subscriber;
    try {
      if (userId && publicationId) await refreshSubscriber(platform, stripe, subscriber, publicationId);
      else await closeSubscriber(platform, stripe, subscriber);
      return true;
    } catch (error) {
      platform.log[isStripeOutage(error) ? 'warn' : 'error']({ err: error, customer }, 'Could not sync a subscriber');
      const data = { syncAt: fromNow(platform, retryMs(platform)) };
      await platform.db.prisma.subscriber.updateMany({ where: { id, syncTicket }, data });
      return false;
    }
  },
});
