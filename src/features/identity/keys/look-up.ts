import type { Actor } from '../../../core/actor.js';
import { CredentialError } from '../../../core/credential-error.js';
import type { Scope } from '../../../core/permissions.js';
import { digestOf } from '../../../core/secret-token.js';
import type { Platform } from '../../../platform/platform.js';
import { type Sql, sql } from '../../../platform/postgres/sql.js';
import { actorOf, USER_ROLES, type UserRoles } from '../accounts/actor.js';

export const KEY_PREFIX = 'cwk_';

/** What each request with a key is compared with. */
interface KeyChecks {
  allowedAddresses: string[];
  certificateFingerprint: string | null;
  publicKey: string | null;
  seenNetworks: string[];
}

interface KeyRow extends UserRoles, KeyChecks {
  id: string;
  scopes: Scope[];
  publicationId: string | null;
  rateLimit: number | null;
  expiresAt: Date | null;
}

export interface KnownKey extends KeyChecks {
  id: string;
  /** The key's owner as they stand now, narrowed by the key. */
  actor: Actor;
}

export function lookUpKey(platform: Platform, secret: string): Promise<KnownKey> {
  return findKey(platform, sql`key.hash = ${digestOf(secret)}`);
}

export function lookUpKeyById(platform: Platform, id: string): Promise<KnownKey> {
  return findKey(platform, sql`key.id = ${id}::uuid`);
}

async function findKey(platform: Platform, condition: Sql): Promise<KnownKey> {
  const [row] = await platform.db.query<KeyRow>(sql`
    SELECT ${USER_ROLES}, key.id, key.scopes, key.publication_id AS "publicationId", key.rate_limit AS "rateLimit",
      coalesce(key.allowed_addresses, '{}') AS "allowedAddresses", key.expires_at AS "expiresAt",
      key.certificate_fingerprint AS "certificateFingerprint", key.public_key AS "publicKey",
      key.seen_networks AS "seenNetworks"
    FROM api_keys key JOIN users account ON account.id = key.user_id WHERE ${condition}`);
  if (!row) throw new CredentialError('invalid', 'The API key is not valid. It may have been revoked.');
  const { id, scopes, publicationId, rateLimit, expiresAt } = row;
  const { allowedAddresses, certificateFingerprint, publicKey, seenNetworks } = row;
  const owner = actorOf(platform, row, { kind: 'key', id, expiresAt, rateLimit: rateLimit ?? undefined });
  const actor = { ...owner, scopes: new Set(scopes), publicationId };
  return { id, actor, allowedAddresses, certificateFingerprint, publicKey, seenNetworks };
}
