import { type Actor, ANONYMOUS } from '../../../core/actor.js';
import { CredentialError } from '../../../core/credential-error.js';
import { can, type Subject } from '../../../core/policy.js';
import type { Platform } from '../../../platform/platform.js';
import { sql } from '../../../platform/postgres/sql.js';
import type { Authenticator, Grant } from '../../../server/authenticator.js';
import { actorOf, USER_ROLES, type UserRoles } from '../../identity/accounts/actor.js';
import { earliest } from '../../identity/keys/terms.js';
import type { Preview } from './tokens.js';
import { PREVIEW_PREFIX, verifyPreview } from './tokens.js';

/** An anonymous caller who is let into one post, for as long as whoever handed out the preview may read it. */
export async function loadPreviewActor(platform: Platform, preview: Preview): Promise<Actor> {
  const { id, postId, issuerId, keyId, isEntitled } = preview;
  const [row] = await platform.db.query<UserRoles & Subject & { isPublic: boolean; keyExpiresAt: Date | null }>(sql`
    SELECT ${USER_ROLES}, post.publication_id AS "publicationId", post.owner_id AS "ownerId",
      post.visibility = 'PUBLIC' AS "isPublic", key.expires_at AS "keyExpiresAt"
    FROM users account CROSS JOIN posts post LEFT JOIN api_keys key ON key.id = ${keyId ?? null}::uuid
    WHERE account.id = ${issuerId}::uuid AND post.id = ${postId}::uuid AND (${keyId === undefined} OR key.id IS NOT NULL)`);
  if (!row || !can(actorOf(platform, row, null), 'drafts:read', row) || !(row.isPublic || isEntitled)) {
    throw new CredentialError('ended', 'This preview has ended.');
  }
  const expiresAt = earliest(preview.expiresAt, row.keyExpiresAt);
  return { ...ANONYMOUS, admittedIds: [postId], credential: { kind: 'preview', id, expiresAt } };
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
