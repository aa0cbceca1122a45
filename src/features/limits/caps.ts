import type { Context } from '../../core/context.js';
import { CatchwordError, type ErrorCode } from '../../core/errors.js';
import type { Change } from '../../core/write.js';
import type { Config } from '../../platform/config/index.js';
import type { Reader } from '../../platform/postgres/database.js';
import { takeLock } from '../../platform/postgres/locks.js';
import { raw, type Sql, sql, TRUE } from '../../platform/postgres/sql.js';

export interface Cap {
  /** A number, or the setting that gives it. */
  max: number | keyof Config['caps'];
  holder: string;
  /** Completes "An account may have at most 100 …". */
  counted: string;
  remedy: string;
  /** By default `CONFLICT`. */
  code?: ErrorCode;
  /** The table and the condition that find one holder's rows. An index must answer it. */
  rows(holderId: string): Sql;
}

const rowsBy =
  (table: string, column: string, condition = 'TRUE'): Cap['rows'] =>
  (id) =>
    sql`${raw(table)} WHERE ${raw(column)} = ${id}::uuid AND ${raw(condition)}`;

const ACCOUNT = 'An account';
const PUBLICATION = 'A publication';
const DELETE_ONE = 'Delete one first.';

/** The most that anyone can store of each kind. */
export const CAPS = {
  keys: {
    max: 'keys',
    holder: ACCOUNT,
    counted: 'API keys',
    remedy: 'Revoke one first.',
    rows: rowsBy('api_keys', 'user_id', 'NOT is_replaced'),
  },
  // Apart from the others, so that an account with all its keys can still replace one that has leaked.
  rotatedKeys: {
    max: 5000,
    holder: ACCOUNT,
    counted: 'keys that rotation has replaced',
    remedy: 'Revoke one first.',
    rows: rowsBy('api_keys', 'user_id', 'is_replaced'),
  },
  // Dropping the oldest instead would let a thief push out the token whose reuse gives the theft away.
  refreshTokens: {
    max: 10_000,
    holder: 'A sign-in',
    counted: 'refresh tokens, used ones included',
    remedy: 'Sign in again.',
    code: 'UNAUTHENTICATED',
    rows: rowsBy('refresh_tokens', 'session_id'),
  },
  posts: {
    max: 'posts',
    holder: ACCOUNT,
    counted: 'posts that were not imported',
    remedy: DELETE_ONE,
    rows: rowsBy('posts', 'owner_id', 'import_key IS NULL'),
  },
  formerSlugs: {
    max: 1000,
    holder: 'A post',
    counted: 'former slugs',
    remedy: 'Keep its slug, or make a new post.',
    rows: rowsBy('former_slugs', 'post_id'),
  },
  comments: {
    max: 'comments',
    holder: ACCOUNT,
    counted: 'comments',
    remedy: DELETE_ONE,
    rows: rowsBy('comments', 'owner_id'),
  },
  guestComments: {
    max: 'comments',
    holder: PUBLICATION,
    counted: 'comments from guests that wait for moderation',
    remedy: 'Sign in, or try again later.',
    rows: rowsBy('comments', 'publication_id', "owner_id IS NULL AND import_key IS NULL AND status = 'PENDING'"),
  },
  tags: {
    max: 'tags',
    holder: PUBLICATION,
    counted: 'tags',
    remedy: DELETE_ONE,
    rows: rowsBy('tags', 'publication_id'),
  },
  authors: {
    max: 'authors',
    holder: PUBLICATION,
    counted: 'bylines',
    remedy: DELETE_ONE,
    rows: rowsBy('authors', 'publication_id'),
  },
  members: {
    max: 'members',
    holder: PUBLICATION,
    counted: 'members',
    remedy: 'An owner must remove one first.',
    rows: rowsBy('members', 'publication_id'),
  },
  invitations: {
    max: 'invitations',
    holder: PUBLICATION,
    counted: 'invitations',
    remedy: 'Revoke one first.',
    rows: rowsBy('invitations', 'publication_id'),
  },
  webhooks: {
    max: 20,
    holder: PUBLICATION,
    counted: 'webhooks',
    remedy: DELETE_ONE,
    rows: rowsBy('webhooks', 'publication_id'),
  },
  plans: {
    max: 1000,
    holder: PUBLICATION,
    counted: 'plans, archived ones included',
    remedy: 'Change one instead.',
    rows: rowsBy('plans', 'publication_id'),
  },
  publications: {
    max: 'publications',
    holder: 'The server',
    counted: 'publications',
    remedy: DELETE_ONE,
    rows: () => raw('publications WHERE TRUE'),
  },
  idempotencyKeys: {
    max: 'idempotencyKeys',
    holder: ACCOUNT,
    counted: 'idempotency keys in 24 hours',
    remedy: 'Try again later, or without the header.',
    rows: rowsBy('idempotent_requests', 'user_id', 'is_committed'),
  },
  auditedActions: {
    max: 'auditedActions',
    holder: ACCOUNT,
    counted: 'audited actions of one kind in 24 hours',
    remedy: 'Try again later.',
    rows: rowsBy('audit_entries', 'actor_id', 'NOT is_copy'),
  },
} as const satisfies Record<string, Cap>;

export type CapName = keyof typeof CAPS;

export function maximumOf({ max }: Cap, { caps }: Config): number {
  return typeof max === 'number' ? max : caps[max];
}

/**
 * Call it before the insert. It refuses if the holder has no room for one more row, of those that `among` leaves. The
 * holder's other writers of this kind wait for the commit, so that two cannot both take the last place.
 */
export async function requireRoom(change: Change, name: CapName, holderId = '', among?: Sql): Promise<void> {
  const { db, context } = change;
  // A statement of its own, since the count must see what was committed during the wait.
  await takeLock(db, `cap ${name} ${holderId}`);
  if (!(await isFull({ db, context }, name, holderId, among))) return;
  const cap: Cap = CAPS[name];
  const maximum = maximumOf(cap, context.platform.config);
  const message = `${cap.holder} may have at most ${maximum.toLocaleString('en-US')} ${cap.counted}. ${cap.remedy}`;
  throw new CatchwordError(cap.code ?? 'CONFLICT', message, { extensions: { limit: name, maximum } });
}

/** Reads no more rows than the cap allows, however many there are. */
export async function isFull(
  { db, context }: { db: Reader; context: Context },
  name: CapName,
  holderId: string,
  among: Sql = TRUE,
): Promise<boolean> {
  const cap: Cap = CAPS[name];
  const offset = maximumOf(cap, context.platform.config) - 1;
  const last = await db.query(sql`SELECT 1 FROM ${cap.rows(holderId)} AND ${among} OFFSET ${offset}::int LIMIT 1`);
  return last.length > 0;
}
