import type { FieldMap } from '@pothos/core';
import type { Builder, Fields } from '../../../graphql/builder.js';
import { changedField, createdEdgeField, deletedIdField, mutation } from '../../../graphql/mutation.js';
import { KEY_KINDS, MAX_PEM_LENGTH } from './bindings.js';
import { apiKeys, KEYS_OF_USER } from './entity.js';
import { createKey, createKeyRules, DEFAULT_DAYS, type IssuedKey, MAX_NETWORKS } from './issue.js';
import {
  DEFAULT_OVERLAP_MINUTES,
  MAX_OVERLAP_MINUTES,
  revokeKey,
  revokeKeyRules,
  rotateKey,
  rotateKeyRules,
} from './replace.js';

const KEY_ID = { required: true, description: 'The `ApiKey`.' } as const;

function issuedKeyFields(t: Fields<IssuedKey>): FieldMap {
  return {
    secret: t.exposeString('secret', { description: 'The key itself. It is shown this once: only its hash is kept.' }),
    apiKey: changedField(t, apiKeys),
    edge: createdEdgeField(t, apiKeys, ({ userId }) => ({ list: KEYS_OF_USER, parentId: userId })),
  };
}

export function addKeyMutations(builder: Builder): void {
  mutation(builder, 'apiKeyCreate', {
    description:
      'Creates a key for the caller. If the caller is a key, what is left out follows that key, and anything stronger is `FORBIDDEN`.',
    access: 'keys:write',
    isSensitive: true,
    input: (t) => ({
      name: t.string({ required: true, description: 'One line of at most 100 characters.' }),
      scopes: t.stringList({ required: true, description: 'At least one permission, such as `posts:write`.' }),
      publicationId: t.id({ description: 'Confines it to this publication.' }),
      expiresAt: t.field({ type: 'DateTime', description: `By default in ${DEFAULT_DAYS} days. Null is never.` }),
      allowedAddresses: t.stringList({ description: `Up to ${MAX_NETWORKS} IP addresses or CIDR ranges to allow.` }),
      rateLimit: t.int({
        description: "Cost points a minute, from 100. More than the server's default for keys needs `instance:admin`.",
      }),
      certificate: t.string({
        description: `Binds it to a client certificate: its SHA-256 fingerprint in hex, or up to ${MAX_PEM_LENGTH} characters of PEM.`,
      }),
      publicKey: t.string({
        description: `Makes it need requests that are signed (RFC 9421) with the private half of this key. In PEM: ${KEY_KINDS}.`,
      }),
    }),
    rules: createKeyRules,
    run: createKey,
    payload: issuedKeyFields,
  });

  mutation(builder, 'apiKeyRotate', {
    description:
      'Creates a key on the same terms as an old one, which goes on working for a while. A key is rotated once.',
    access: 'keys:write',
    isSensitive: true,
    input: (t) => ({
      id: t.id(KEY_ID),
      overlapMinutes: t.int({
        description: `How long the old key still works: 0 to ${MAX_OVERLAP_MINUTES}, by default ${DEFAULT_OVERLAP_MINUTES}, and never past its own expiry.`,
      }),
      expiresAt: t.field({
        type: 'DateTime',
        description: 'By default the new key lasts as long as the old one was meant to. Null is never.',
      }),
    }),
    rules: rotateKeyRules,
    run: rotateKey,
    payload: issuedKeyFields,
  });

  mutation(builder, 'apiKeyRevoke', {
    description: 'Deletes a key, which stops working at once.',
    access: 'keys:write',
    isSensitive: true,
    input: (t) => ({ id: t.id(KEY_ID) }),
    rules: revokeKeyRules,
    run: revokeKey,
    payload: (t) => ({ deletedId: deletedIdField(t, apiKeys) }),
  });
}
