import { type Actor, ANONYMOUS } from '../../../core/actor.js';
import { can, type Subject } from '../../../core/policy.js';
import type { Platform } from '../../../platform/platform.js';
import { sql } from '../../../platform/postgres/sql.js';
import { CredentialError } from '../../../server/credential-error.js';
import { actorOf, STANDING, type Standing } from '../../identity/accounts/actor.js';
import { earliest } from '../../identity/keys/terms.js';
import type { Preview } from './tokens.js';

/** An anonymous caller who is let into one post, for as long as whoever handed out the preview may read it. */
export async function loadPreviewActor({ db }: Platform, preview: Preview): Promise<Actor> {
  const { id, postId, issuerId, keyId, isEntitled } = preview;
  const [row] = await db.query<Standing & Subject & { isPublic: boolean; keyExpiresAt: Date | null }>(sql`
    SELECT ${STANDING}, post.publication_id AS "publicationId", post.owner_id AS "ownerId",
      post.visibility = 'PUBLIC' AS "isPublic", key.expires_at AS "keyExpiresAt"
    FROM users account CROSS JOIN posts post LEFT JOIN api_keys key ON key.id = ${keyId ?? null}::uuid
    WHERE account.id = ${issuerId}::uuid AND post.id = ${postId}::uuid AND (${keyId === undefined} OR key.id IS NOT NULL)`);
  if (!row || !can(actorOf(row, null), 'drafts:read', row) || !(row.isPublic || isEntitled)) {
    throw new CredentialError('ended', 'This preview has ended.');
  }
  const expiresAt = earliest(preview.expiresAt, row.keyExpiresAt);
  return { ...ANONYMOUS, admittedPostIds: [postId], credential: { kind: 'preview', id, expiresAt } };
}
