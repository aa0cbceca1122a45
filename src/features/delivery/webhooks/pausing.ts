import { recordAction } from '../../../core/actions.js';
import { encodeGlobalId } from '../../../core/global-id.js';
import { NEXT_VERSION } from '../../../core/lock.js';
import type { Change } from '../../../core/write.js';
import { sendMail } from '../../../platform/mail/index.js';
import type { Reader } from '../../../platform/postgres/database.js';
import { raw, sql } from '../../../platform/postgres/sql.js';
import { queueingDelivery } from '../events/store.js';
import { deliverySettings } from '../settings.js';
import type { Endpoint } from './attempt.js';

export interface Delivery {
  webhookId: string;
  eventId: string;
}

/** Keeps an event until its endpoint is resumed. The lock makes a resumption come wholly before or after this. */
export async function holdIfPaused(db: Reader, { webhookId, eventId }: Delivery): Promise<boolean> {
  const paused = await db.query(sql`
    WITH paused AS (
      SELECT id FROM webhooks WHERE id = ${webhookId}::uuid AND pause_reason IS NOT NULL FOR SHARE
    ), held AS (
      INSERT INTO held_deliveries (event_id, webhook_id)
      SELECT event.id, paused.id FROM paused, events event WHERE event.id = ${eventId}::uuid ON CONFLICT DO NOTHING
    )
    SELECT id FROM paused`);
  return paused.length > 0;
}

export async function releaseHeld(db: Reader, webhookId: string): Promise<void> {
  await db.query(sql`
    WITH released AS (DELETE FROM held_deliveries WHERE webhook_id = ${webhookId}::uuid RETURNING *)
    SELECT count(${queueingDelivery(raw('webhook_id'), raw('event_id'))})
    FROM (SELECT * FROM released ORDER BY event_id) oldest_first`);
}

const CAUSES = {
  GONE: 'it answered 410 Gone',
  FAILING: 'it took no event through all the retries of one',
};

/** Of many deliveries that fail at once, only the first pauses the endpoint and sends mail. */
export async function pauseAndTellOwners(
  change: Change,
  { id, url, publicationId }: Endpoint,
  pauseReason: keyof typeof CAUSES,
): Promise<void> {
  const { prisma, db, context } = change;
  const data = { pauseReason, version: NEXT_VERSION };
  const { count } = await prisma.webhook.updateMany({ where: { id, url, pauseReason: null }, data });
  if (count === 0) return;
  const cause = CAUSES[pauseReason];
  const subject = { typename: 'Webhook', id };
  await recordAction(change, { action: 'webhook.paused', publicationId, subject, reason: `Because ${cause}` });

  const owners = await prisma.member.findMany({
    where: { publicationId, role: 'OWNER' },
    select: { user: { select: { email: true } }, publication: { select: { slug: true } } },
  });
  for (const { user, publication } of owners) {
    await sendMail(db, context.platform, {
      to: user.email,
      subject: `A webhook of ${publication.slug} is paused`,
      text: [
        // The rest of a URL is often a secret.
        `The webhook endpoint at ${new URL(url).origin} is paused, because ${cause}.`,
        `Its events are held for ${deliverySettings.of(context.platform.config).retentionDays} days. Once it works, this sends them:`,
        `mutation { webhookResume(input: { id: "${encodeGlobalId('Webhook', id)}" }) { webhook { isPaused } } }`,
      ].join('\n\n'),
    });
  }
}
