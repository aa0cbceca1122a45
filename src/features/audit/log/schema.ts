import type { InputFieldMap } from '@pothos/core';
import { z } from 'zod';
import { encodeGlobalId } from '../../../core/global-id.js';
import { PARENT_ID } from '../../../core/reading/relation.js';
import { text } from '../../../core/validation.js';
import type { Builder } from '../../../graphql/builder.js';
import { connectionField, rootConnectionField } from '../../../graphql/connection.js';
import { nodeRef, nodeType, referenceField } from '../../../graphql/node.js';
import { and, sql } from '../../../platform/postgres/sql.js';
import { type EventRow, events } from '../../delivery/events/entity.js';
import { users } from '../../identity/accounts/entity.js';
import { asOwner } from '../../identity/accounts/schema.js';
import { asSubject, publications } from '../../publications/entity.js';
import { auditEntries, auditLog, IS_ORIGINAL } from './entity.js';

const IF_VISIBLE = 'Null if there is none, or if the caller may not see it.';

const LOG = {
  of: auditEntries,
  rules: z.object({ action: text(100).nullish() }),
};

function logArguments(builder: Builder): InputFieldMap {
  return builder.args((t) => ({ action: t.string({ description: 'Only entries with exactly this `action`.' }) }));
}

export function addAuditTypes(builder: Builder): void {
  nodeType(builder, auditEntries, {
    description: "Who did what, why and from where. Seeing it needs `audit:read`, or `account:read` for one's own.",
    fields: (t) => ({
      occurredAt: t.expose('occurredAt', { type: 'DateTime', description: 'When it happened.' }),
      action: t.exposeString('action', { description: 'What happened, such as `member.role_changed`.' }),
      reason: t.exposeString('reason', { nullable: true, description: 'Why, or what changed, as plain text.' }),
      subjectId: t.exposeID('subjectId', { nullable: true, description: 'The object concerned. It may be gone.' }),
      actor: referenceField(t, users, {
        description: `The account that acted. ${IF_VISIBLE}`,
        id: (entry) => entry.actorId,
      }),
      actorId: t.id({
        nullable: true,
        description: 'The id of `actor`, which outlasts the account. Null for anonymous callers, commands and jobs.',
        resolve: ({ actorId }) => actorId && encodeGlobalId(users.name, actorId),
      }),
      user: referenceField(t, users, {
        description: `The account concerned, such as the one whose role changed. ${IF_VISIBLE}`,
        id: (entry) => entry.userId,
      }),
      userId: t.id({
        nullable: true,
        description: 'The id of `user`, which outlasts the account.',
        resolve: ({ userId }) => userId && encodeGlobalId(users.name, userId),
      }),
      credential: t.exposeString('credential', {
        nullable: true,
        description: 'Which credential was used, as its kind, a colon and an identifier that is no secret.',
      }),
      address: t.exposeString('address', {
        nullable: true,
        description:
          "The caller's network address. Null for owners if the request may have been for another publication.",
      }),
      requestId: t.exposeString('requestId', { nullable: true, description: "The request's id in the server's log." }),
    }),
  });

  const access = { scope: 'audit:read', on: ({ publicationId }: EventRow) => ({ publicationId }) } as const;
  builder.objectFields(nodeRef(builder, events), (t) => ({
    actor: referenceField(t, users, {
      access,
      description: `The account that acted. ${IF_VISIBLE}`,
      id: ({ actorId }) => actorId,
    }),
    actorId: t.id({
      access,
      nullable: true,
      description: 'The id of `actor`, which outlasts the account.',
      resolve: ({ actorId }) => actorId && encodeGlobalId(users.name, actorId),
    }),
    credential: t.exposeString('credential', { access, nullable: true, description: 'As in an `AuditEntry`.' }),
  }));

  builder.objectField(nodeRef(builder, publications), 'auditLog', (t) =>
    connectionField(t, {
      ...LOG,
      description: 'What happened in it, and to the accounts of its members while they belonged to it. Newest first.',
      access: { scope: 'audit:read', on: asSubject },
      args: logArguments(builder),
      list: ({ action }) => auditLog(sql`entry.publication_id = ${PARENT_ID}`, action),
    }),
  );

  builder.objectField(nodeRef(builder, users), 'auditLog', (t) =>
    connectionField(t, {
      ...LOG,
      description: "The user's own sign-ins and actions, newest first.",
      access: { scope: 'account:read', on: asOwner },
      args: logArguments(builder),
      list: ({ action }) => auditLog(and(sql`entry.user_id = ${PARENT_ID}`, IS_ORIGINAL), action),
    }),
  );

  builder.queryField('auditLog', (t) =>
    rootConnectionField(t, {
      ...LOG,
      description: 'The audit log of the whole instance, newest first, as far as the credential has `audit:read`.',
      access: 'instance:admin',
      args: logArguments(builder),
      list: ({ action }) => auditLog(IS_ORIGINAL, action),
    }),
  );
}
