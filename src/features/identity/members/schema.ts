import { z } from 'zod';
import { Role as RoleValue } from '../../../generated/prisma/enums.js';
import type { Builder } from '../../../graphql/builder.js';
import { connectionField, rootConnectionField } from '../../../graphql/connection.js';
import { defineEnum } from '../../../graphql/define-type.js';
import { nodeRef, nodeType, referenceField, versionField, viewerCanField } from '../../../graphql/node.js';
import { asSubject, publications } from '../../publications/entity.js';
import { users } from '../accounts/entity.js';
import { INVITATIONS_OF_PUBLICATION, invitations, memberList, members, publicationsOf } from './entity.js';

export const Role = defineEnum('Role', 'What a member may do in a publication.', {
  OWNER: 'Everything, including members, settings, webhooks and the audit log.',
  EDITOR: 'All content and comments.',
  AUTHOR: 'Writes and publishes their own posts.',
  BILLING: 'Looks after payments, and reads as a `READER` does.',
  READER: 'Reads `MEMBERS` posts.',
});

export function addMemberTypes(builder: Builder): void {
  nodeType(builder, members, {
    description:
      "A user's place in a publication. Seeing it needs `members:read`, which every member has for their own.",
    fields: (t) => ({
      role: t.expose('role', { type: Role(builder), description: 'What the user may do there.' }),
      createdAt: t.expose('createdAt', { type: 'DateTime', description: 'When the user joined.' }),
      version: versionField(t),
      email: t.exposeString('email', {
        nullable: true,
        access: { scope: 'emails:read', on: (member) => member },
        description: "The user's address, for themselves and the owners.",
      }),
      hasSecondFactor: t.exposeBoolean('hasSecondFactor', {
        nullable: true,
        access: { scope: 'members:write', on: (member) => member },
        description: 'Whether the user has set up a second factor.',
      }),
      user: referenceField(t, users, {
        description: 'The account. Null if the caller may not see it.',
        id: (member) => member.ownerId,
      }),
      publication: referenceField(t, publications, {
        description: 'Where the role holds.',
        isRequired: true,
        id: (member) => member.publicationId,
      }),
    }),
  });

  nodeType(builder, invitations, {
    description: 'An offer of a role, sent by mail and not yet accepted. Seeing it needs `members:write`.',
    fields: (t) => ({
      role: t.expose('role', { type: Role(builder), description: 'The role on offer.' }),
      createdAt: t.expose('createdAt', { type: 'DateTime', description: 'When it was sent.' }),
      expiresAt: t.expose('expiresAt', { type: 'DateTime', description: 'Until when it can be accepted.' }),
      email: t.exposeString('email', {
        nullable: true,
        access: { scope: 'emails:read', on: (invitation) => invitation },
        description: 'Where it was sent.',
      }),
      invitedBy: referenceField(t, users, {
        description: 'Who sent it. Null if the caller may not see that account.',
        id: (invitation) => invitation.invitedById,
      }),
    }),
  });

  builder.objectFields(nodeRef(builder, publications), (t) => ({
    members: connectionField(t, {
      of: members,
      description: 'All its members, in the order that they joined.',
      access: { scope: 'members:read', on: asSubject },
      args: { role: t.arg({ type: Role(builder), description: 'Only those with this role.' }) },
      rules: z.object({ role: z.enum(RoleValue).nullish() }),
      list: ({ role }) => memberList('publication_id', role),
    }),
    requiresSecondFactor: t.exposeBoolean('requiresSecondFactor', {
      nullable: true,
      access: { scope: 'members:read', on: asSubject },
      description: "Whether a member's role counts only while they have a second factor.",
    }),
    viewerCanManageMembers: viewerCanField(t, 'members:write', asSubject),
    viewerNeedsSecondFactor: t.boolean({
      description: "Whether the caller's role here is withheld until they set up a second factor.",
      resolve: ({ id }, _args, { actor }) => !actor.isAdmin && (actor.withheldRoles?.has(id) ?? false),
    }),
    invitations: connectionField(t, {
      of: invitations,
      description: 'The invitations that nobody has accepted, oldest first.',
      access: { scope: 'members:write', on: asSubject },
      list: () => INVITATIONS_OF_PUBLICATION,
    }),
  }));

  builder.queryField('publications', (t) =>
    rootConnectionField(t, {
      of: publications,
      description:
        "The caller's publications, by slug: those where they have a role, or all for an instance admin. A key or an app lists only those where one of its scopes counts. Empty for an anonymous caller.",
      access: 'public',
      list: (_args, actor) => publicationsOf(actor),
    }),
  );

  builder.objectField(nodeRef(builder, users), 'memberships', (t) =>
    connectionField(t, {
      of: members,
      description: "The user's roles, in the order of joining: those that the caller may see by `members:read`.",
      list: () => memberList('user_id'),
    }),
  );
}
