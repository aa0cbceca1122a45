import type { Builder } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import { nodeRef, nodeType, referenceField } from '../../../graphql/node.js';
import { publications } from '../../publications/entity.js';
import { users } from '../accounts/entity.js';
import { apiKeys, KEYS_OF_USER } from './entity.js';

export function addKeyTypes(builder: Builder): void {
  nodeType(builder, apiKeys, {
    description: 'A credential for a program. It acts as its owner, narrowed by its terms. Only its owner sees it.',
    fields: (t) => ({
      name: t.exposeString('name', { description: 'What it is for, as plain text.' }),
      hint: t.exposeString('hint', { description: "The secret's first characters, to tell it by." }),
      scopes: t.exposeStringList('scopes', { description: 'The permissions of its owner that it may use.' }),
      publication: referenceField(t, publications, {
        description: 'The one publication that it is confined to, if any.',
        id: (key) => key.publicationId,
      }),
      allowedAddresses: t.exposeStringList('allowedAddresses', {
        description: 'The addresses and CIDR ranges that it works from. Empty allows all.',
      }),
      rateLimit: t.exposeInt('rateLimit', {
        nullable: true,
        description: "Its cost points a minute. Null is the server's default for keys.",
      }),
      certificateFingerprint: t.exposeString('certificateFingerprint', {
        nullable: true,
        description: 'The SHA-256 fingerprint, in hex, of the client certificate that must come with it, if one must.',
      }),
      publicKey: t.exposeString('publicKey', {
        nullable: true,
        description: 'The public key, in PEM, that verifies its requests, if they must be signed.',
      }),
      createdAt: t.expose('createdAt', { type: 'DateTime', description: 'When it was made.' }),
      expiresAt: t.expose('expiresAt', {
        type: 'DateTime',
        nullable: true,
        description: 'When it stops. Null is never.',
      }),
      lastUsedAt: t.expose('lastUsedAt', {
        type: 'DateTime',
        nullable: true,
        description: 'When it was last accepted, which takes up to 30 seconds to show by default. Null if never.',
      }),
    }),
  });

  builder.objectField(nodeRef(builder, users), 'apiKeys', (t) =>
    connectionField(t, {
      of: apiKeys,
      description: "The user's keys, newest first. Empty for anyone but that user.",
      access: 'keys:read',
      list: () => KEYS_OF_USER,
    }),
  );
}
