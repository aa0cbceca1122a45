import { v7 as uuidV7 } from 'uuid';
import type { Action } from '../../../core/actions.js';
import { credentialLabel } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import type { NewEvent } from '../../../core/events.js';
import { encodeGlobalId } from '../../../core/global-id.js';
import { contextOf } from '../../../core/hooks.js';
import type { Change } from '../../../core/write.js';
import { definePurge } from '../../../platform/jobs/purge.js';
import type { Platform } from '../../../platform/platform.js';
import { or, type Sql, sql } from '../../../platform/postgres/sql.js';
import { DAY_MS } from '../../../platform/time.js';
import { requireRoom } from '../../limits/caps.js';
import { AUDITED_ACTIONS_CAP } from '../caps.js';
import { auditSettings } from '../settings.js';

/** No cap may stand in the way of these. Each undoes something that a cap has counted. */
const TAKES_ACCESS_AWAY = /(?:revoked|ended|removed|deleted|left)$/;

/** Signing in and looking after one's account is traffic to no publication. */
const ABOUT_THE_ACCOUNT = /^(?:session|password|second_factor|account|identity)\.|^security\.refresh_token_reused$/;

export interface StoredEntry {
  id: string;
  publicationId: string | null;
}

/** A fact about an account alone is also copied to each publication that the account belongs to at that moment. */
export async function auditAction(within: Change | Context, fact: Action): Promise<void> {
  const { actor, platform } = contextOf(within);
  if ('context' in within && fact.isEditorial) return within.defer(insertion(within.context, fact));
  if ('context' in within && actor.userId && !TAKES_ACCESS_AWAY.test(fact.action)) {
    await requireRoom(within, AUDITED_ACTIONS_CAP, actor.userId, recentActions(platform, actor.userId, fact.action));
  }
  await storeAudit(within, fact);
}

/** The events about content that is in no collection. New comments are left out, since anyone may be able to add them. */
const ALSO_EDITORIAL = /^(?:asset\.|comment\.(?!created$)|import\.)/;

/** Each event about content is an entry too. */
export function auditEvent(change: Change, { type, publicationId, subject }: NewEvent): void {
  const { events, collections } = change.context.platform.registry;
  const typename = events.get(type) as string;
  // A publication records its own changes, with more detail.
  if (!ALSO_EDITORIAL.test(type) && (!collections.has(typename) || typename === 'Publication')) return;
  change.defer(insertion(change.context, { action: type, publicationId, subject: { typename, id: subject.id } }));
}

/** The entries that count against an account's cap. Those before a password reset may be an intruder's, and do not. */
export function recentActions({ clock }: Platform, userId: string, action: string): Sql {
  return sql`action = ${action} AND occurred_at > greatest(
    ${clock.now().toISOString()}::timestamptz - interval '24 hours',
    (SELECT password_reset_at FROM users WHERE id = ${userId}::uuid))`;
}

/** The same, with the copies in the given publications if there is a list. Gives the entries in their order. */
export function storeAudit(within: Change | Context, fact: Action, copyTo?: string[]): Promise<StoredEntry[]> {
  const db = 'context' in within ? within.db : within.platform.db;
  return db.query(sql`${insertion(contextOf(within), fact, copyTo)} RETURNING id, publication_id AS "publicationId"`);
}

function insertion({ actor, address, requestId, platform }: Context, fact: Action, copyTo?: string[]): Sql {
  const { action, publicationId = null, subject, reason = null, requestedIn = actor.publicationId } = fact;
  const userId = fact.userId ?? actor.userId;
  const credential = credentialLabel(actor);
  const subjectId = subject ? encodeGlobalId(subject.typename, subject.id) : null;
  const copies = copyTo
    ? sql`unnest(${copyTo}::uuid[]) publication_id`
    : sql`members WHERE user_id = ${publicationId ? null : userId}::uuid`;
  // Owners get the address of a request to their publication, and of their members' sign-ins. No other is theirs.
  const showsAddress = or(
    requestedIn && sql`place.publication_id = ${requestedIn}::uuid`,
    ABOUT_THE_ACCOUNT.test(action) &&
      sql`place.publication_id IN (SELECT publication_id FROM members WHERE user_id = ${userId}::uuid)`,
  );
  return sql`
    INSERT INTO audit_entries
      (id, publication_id, is_copy, hides_address,
        user_id, actor_id, credential, action, subject_id, reason, address, request_id, occurred_at)
    SELECT place.*, place.is_copy AND NOT (${showsAddress}),
      ${userId}::uuid, ${actor.userId}::uuid, ${credential}::text, ${action}::text, ${subjectId}::text,
      ${reason}::text, ${address}::text, ${requestId}::text, ${platform.clock.now().toISOString()}::timestamptz
    FROM (
      SELECT ${uuidV7()}::uuid, ${publicationId}::uuid, FALSE
      UNION ALL
      SELECT gen_random_uuid(), publication_id, TRUE FROM ${copies}
    ) place (id, publication_id, is_copy)`;
}

export const purgeEntries = definePurge({
  name: 'audit.purge',
  cron: '17 * * * *',
  table: 'audit_entries',
  column: 'occurred_at',
  keepMs: ({ config }) => auditSettings.of(config).retentionDays * DAY_MS,
});
