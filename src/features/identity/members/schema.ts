import { z } from 'zod';
import { byId } from '../../../core/reading/relation.js';
import { Role as RoleValue } from '../../../generated/prisma/enums.js';
import { describedEnum } from '../../../graphql/base-types.js';
import { builder } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import { connectionType } from '../../../graphql/connection-type.js';
import { loadOne, loadRequired } from '../../../graphql/loading.js';
import { nodeType, versionField } from '../../../graphql/node.js';
import { Author } from '../../content/authors/schema.js';
import { asSubject, publications } from '../../publications/entity.js';
import { Publication } from '../../publications/schema.js';
import { users } from '../accounts/entity.js';
import { User } from '../accounts/schema.js';
import { INVITATIONS_OF_PUBLICATION, invitations, memberList, members } from './entity.js';

export const Role = describedEnum('Role', 'What a member may do in a publication.', {
  OWNER: 'Everything, including members, settings, webhooks and the audit log.',
  EDITOR: 'All content and comments.',
  AUTHOR: 'Writes and publishes their own posts.',
  BILLING: 'Looks after payments, and reads as a `READER` does.',
  READER: 'Reads `MEMBERS` posts.',
});

export const Member = nodeType(members, {
  description: "A user's place in a publication. Seeing it needs `members:read`, which every member has for their own.",
  fields: (t) => ({
    role: t.expose('role', { type: Role, description: 'What the user may do there.' }),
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
    user: t.field({
      type: User,
      nullable: true,
      description: 'The account. Null if the caller may not see it.',
      resolve: (member, _args, context, info) => loadOne(context, info, byId(users), member.ownerId),
    }),
    publication: t.field({
      type: Publication,
      description: 'Where the role holds.',
      resolve: (member, _args, context, info) => loadRequired(context, info, byId(publications), member.publicationId),
    }),
  }),
});

export const Invitation = nodeType(invitations, {
  description: 'An offer of a role, sent by mail and not yet accepted. Seeing it needs `members:write`.',
  fields: (t) => ({
    role: t.expose('role', { type: Role, description: 'The role on offer.' }),
    createdAt: t.expose('createdAt', { type: 'DateTime', description: 'When it was sent.' }),
    expiresAt: t.expose('expiresAt', { type: 'DateTime', description: 'Until when it can be accepted.' }),
    email: t.exposeString('email', {
      nullable: true,
      access: { scope: 'emails:read', on: (invitation) => invitation },
      description: 'Where it was sent.',
    }),
    invitedBy: t.field({
      type: User,
      nullable: true,
      description: 'Who sent it. Null if the caller may not see that account.',
      resolve: (invitation, _args, context, info) => loadOne(context, info, byId(users), invitation.invitedById),
    }),
  }),
});

export const MemberConnection = connectionType(Member);
export const InvitationConnection = connectionType(Invitation);

builder.objectFields(Publication, (t) => ({
  members: connectionField(t, {
    type: MemberConnection,
    description: 'All its members, in the order that they joined.',
    access: { scope: 'members:read', on: asSubject },
    args: { role: t.arg({ type: Role, description: 'Only those with this role.' }) },
    rules: z.object({ role: z.enum(RoleValue).nullish() }),
    list: ({ role }) => memberList('publication_id', role),
  }),
  requiresSecondFactor: t.exposeBoolean('requiresSecondFactor', {
    nullable: true,
    access: { scope: 'members:read', on: asSubject },
    description: "Whether a member's role counts only while they have a second factor.",
  }),
  viewerNeedsSecondFactor: t.boolean({
    description: "Whether the caller's role here is withheld until they set up a second factor.",
    resolve: ({ id }, _args, { actor }) => !actor.isAdmin && (actor.withheldRoles?.has(id) ?? false),
  }),
  invitations: connectionField(t, {
    type: InvitationConnection,
    description: 'The invitations that nobody has accepted, oldest first.',
    access: { scope: 'members:write', on: asSubject },
    list: () => INVITATIONS_OF_PUBLICATION,
  }),
}));

builder.objectField(User, 'memberships', (t) =>
  connectionField(t, {
    type: MemberConnection,
    description: "The user's roles, in the order of joining: those that the caller may see by `members:read`.",
    list: () => memberList('user_id'),
  }),
);

builder.objectField(Author, 'user', (t) =>
  t.field({
    type: User,
    nullable: true,
    access: { scope: 'members:read', on: (author) => author.user },
    description: 'The account whose byline this is. Null if it has none, or if that user is no longer a member.',
    resolve: (author, _args, context, info) => loadOne(context, info, byId(users), author.user.ownerId),
  }),
);
