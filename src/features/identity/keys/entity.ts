import type { List } from '../../../core/paging/list.js';
import { allowedWhere } from '../../../core/policy.js';
import { defineEntity } from '../../../core/reading/entity.js';
import { PARENT_ID } from '../../../core/reading/relation.js';
import { raw, sql } from '../../../platform/postgres/sql.js';

export interface ApiKeyRow {
  id: string;
  publicationId: string | null;
  name: string;
  hint: string;
  scopes: string[];
  allowedAddresses: string[];
  rateLimit: number | null;
  certificateFingerprint: string | null;
  publicKey: string | null;
  createdAt: Date;
  expiresAt: Date | null;
  lastUsedAt: Date | null;
}

export const apiKeys = defineEntity<ApiKeyRow>({
  name: 'ApiKey',
  table: 'api_keys',
  alias: 'key',
  visibleTo: (actor) =>
    allowedWhere(actor, 'keys:read', { publicationId: raw('key.publication_id'), ownerId: raw('key.user_id') }),
  always: ['publicationId'],
  columns: {
    id: 'id',
    publicationId: 'publication_id',
    name: 'name',
    hint: 'hint',
    scopes: 'scopes',
    allowedAddresses: 'allowed_addresses',
    rateLimit: 'rate_limit',
    certificateFingerprint: 'certificate_fingerprint',
    publicKey: 'public_key',
    createdAt: 'created_at',
    expiresAt: 'expires_at',
    lastUsedAt: 'last_used_at',
  },
});

export const KEYS_OF_USER: List<ApiKeyRow> = {
  entity: apiKeys,
  where: sql`key.user_id = ${PARENT_ID}`,
  order: { name: 'CREATED_AT', key: raw('key.created_at'), keyType: 'timestamptz', descending: true },
};
