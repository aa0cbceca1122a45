import { type Actor, ANONYMOUS } from '../../../core/actor.js';
import { CredentialError } from '../../../core/credential-error.js';
import { can, type Subject } from '../../../core/policy.js';
import type { Platform } from '../../../platform/platform.js';
import { FALSE, raw, type Sql, sql } from '../../../platform/postgres/sql.js';
import type { Authenticator, Grant } from '../../../server/authenticator.js';
import { actorOf, USER_ROLES, type UserRoles } from '../../identity/accounts/actor.js';
import { earliest } from '../../identity/keys/terms.js';
import { type Publishable, publishablesOf } from '../publishing/publishable.js';
import type { Preview } from './tokens.js';
import { PREVIEW_PREFIX, verifyPreview } from './tokens.js';

/** Whether a preview of the row shows nothing that takes the collection's permission to read. */
export function isOpenPreview(collection: Publishable): Sql {
  const { entity } = collection;
  if (collection.audienceOf({ status: 'PUBLISHED', visibility: 'PUBLIC', ownerId: null }) !== 'public') return FALSE;
  return sql`(${raw(entity.alias)}.visibility = 'PUBLIC'
    AND NOT EXISTS (SELECT FROM pending_changes WHERE id = ${entity.id} AND changes ->> '@visibility' = 'MEMBERS'))`;
}

/** An anonymous caller who is let into one post or entry, for as long as whoever handed out the preview may read it. */
export async function loadPreviewActor(platform: Platform, preview: Preview): Promise<Actor> {
  const { id, subject, issuerId, keyId, isEntitled } = preview;
  const ended = new CredentialError('ended', 'This preview has ended.');
  const collection = publishablesOf(platform.registry).find(({ entity }) => entity.name === subject.typename);
  if (!collection) throw ended;
  const { entity, subject: columns } = collection;
  const [row] = await platform.db.query<UserRoles & Subject & { isOpen: boolean; keyExpiresAt: Date | null }>(sql`
    SELECT ${USER_ROLES}, ${columns.publicationId} AS "publicationId", ${columns.ownerId} AS "ownerId",
      ${isOpenPreview(collection)} AS "isOpen", key.expires_at AS "keyExpiresAt"
    FROM users account CROSS JOIN ${entity.table} LEFT JOIN api_keys key ON key.id = ${keyId ?? null}::uuid
    WHERE account.id = ${issuerId}::uuid AND ${entity.id} = ${subject.id}::uuid AND (${keyId === undefined} OR key.id IS NOT NULL)`);
  if (!row || !can(actorOf(platform, row, null), 'drafts:read', row) || !(row.isOpen || isEntitled)) throw ended;
  const expiresAt = earliest(preview.expiresAt, row.keyExpiresAt);
  return { ...ANONYMOUS, admittedIds: [subject.id], credential: { kind: 'preview', id, expiresAt } };
}

export const previewAuthenticator: Authenticator = {
  recognizes: (token) => token.startsWith(PREVIEW_PREFIX),
  async load(token, { platform }): Promise<Grant> {
    const preview = await verifyPreview(platform, token);
    // Nothing tells the cache when a post becomes one for members, which ends such a preview.
    const staleAt = preview.isEntitled ? undefined : new Date(0);
    return { actor: await loadPreviewActor(platform, preview), issuerId: preview.issuerId, staleAt };
  },
};
