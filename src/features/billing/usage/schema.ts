import { z } from 'zod';
import { encodeGlobalId } from '../../../core/global-id.js';
import { dateTime, idOf } from '../../../core/validation.js';
import type { Builder } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import { nodeRef, nodeType, referenceField } from '../../../graphql/node.js';
import { users } from '../../identity/accounts/entity.js';
import { apiKeys } from '../../identity/keys/entity.js';
import { usageDays, usageOfUser } from './entity.js';

export function addUsageTypes(builder: Builder): void {
  nodeType(builder, usageDays, {
    description: "The successful calls of one API key on one day. Only the key's owner sees it, by `usage:read`.",
    fields: (t) => ({
      day: t.expose('day', { type: 'DateTime', description: 'The start of the day, in UTC.' }),
      calls: t.exposeFloat('calls', { description: 'A whole number, which may be too large for an `Int`.' }),
      billedCalls: t.exposeFloat('billedCalls', { description: 'How many of the calls were made under a plan.' }),
      points: t.exposeFloat('points', { description: 'The whole cost points that the calls were charged.' }),
      apiKeyId: t.id({
        description: "The key's id, also once it is revoked.",
        resolve: ({ keyId }) => encodeGlobalId(apiKeys.name, keyId),
      }),
      apiKey: referenceField(t, apiKeys, {
        description: 'The key. Null once it is revoked, or without `keys:read`.',
        id: ({ keyId }) => keyId,
      }),
    }),
  });

  builder.objectField(nodeRef(builder, users), 'usage', (t) =>
    connectionField(t, {
      of: usageDays,
      description:
        "What the user's keys did, by day and key, newest first. A call takes up to 5 seconds to show by default. Empty for anyone but that user.",
      access: 'usage:read',
      args: {
        apiKeyId: t.arg.id({ description: 'Only that of this `ApiKey`.' }),
        from: t.arg({ type: 'DateTime', description: 'Only days that start at or after this time.' }),
        until: t.arg({ type: 'DateTime', description: 'Only days that start before this time.' }),
      },
      rules: z.object({ apiKeyId: idOf(apiKeys.name).nullish(), from: dateTime.nullish(), until: dateTime.nullish() }),
      list: usageOfUser,
    }),
  );
}
