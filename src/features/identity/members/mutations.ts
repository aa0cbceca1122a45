import { z } from 'zod';
import type { Builder } from '../../../graphql/builder.js';
import { changedField, createdEdgeField, deletedIdField, mutation, targetFields } from '../../../graphql/mutation.js';
import { publications } from '../../publications/entity.js';
import { PASSWORD_RULE } from '../accounts/passwords.js';
import { MAIL_LIMIT } from '../rate-limits.js';
import { deliverTokens, tokenFields, useCookiesField } from '../sessions/payload.js';
import { acceptInvitation, acceptInvitationRules, invitedSignUpRules, signUpByInvitation } from './accept.js';
import {
  leavePublication,
  leaveRules,
  removeMember,
  removeMemberRules,
  updateMember,
  updateMemberRules,
} from './edit.js';
import { INVITATIONS_OF_PUBLICATION, invitations, memberList, members } from './entity.js';
import {
  createInvitation,
  createInvitationRules,
  INVITATION_DAYS,
  revokeInvitation,
  revokeInvitationRules,
} from './invite.js';
import { Role } from './schema.js';
import { requireSecondFactor, requireSecondFactorRules } from './second-factor.js';

const KEEPS_AN_OWNER = 'For the last owner this is a `CONFLICT`.';

export function addMemberMutations(builder: Builder): void {
  mutation(builder, 'invitationCreate', {
    description: `Mails an invitation that lasts ${INVITATION_DAYS} days, in place of any earlier one to that address. A member's address is a \`CONFLICT\`.`,
    access: 'members:write',
    rateLimits: [MAIL_LIMIT],
    isSensitive: true,
    input: (t) => ({
      publicationId: t.id({ required: true, description: 'The publication to join.' }),
      email: t.string({
        required: true,
        description: 'Where to send it. Only an account with this address can accept.',
      }),
      role: t.field({ type: Role(builder), required: true, description: 'The role on offer.' }),
    }),
    rules: createInvitationRules,
    run: createInvitation,
    payload: (t) => ({
      invitation: changedField(t, invitations),
      edge: createdEdgeField(t, invitations, ({ publicationId }) => ({
        list: INVITATIONS_OF_PUBLICATION,
        parentId: publicationId,
      })),
    }),
  });

  mutation(builder, 'invitationRevoke', {
    description: 'Withdraws an invitation.',
    access: 'members:write',
    input: (t) => ({ id: t.id({ required: true, description: 'The `Invitation`.' }) }),
    rules: revokeInvitationRules,
    run: revokeInvitation,
    payload: (t) => ({ deletedId: deletedIdField(t, invitations) }),
  });

  mutation(builder, 'invitationAccept', {
    description: 'Makes the caller a member. Someone without an account uses `invitationSignUp`.',
    access: 'account:write',
    input: (t) => ({ token: t.string({ required: true, description: "From the mail to the caller's own address." }) }),
    rules: acceptInvitationRules,
    run: acceptInvitation,
    payload: (t) => ({
      member: changedField(t, members),
      edge: createdEdgeField(t, members, ({ userId }) => ({ list: memberList('user_id'), parentId: userId })),
    }),
  });

  mutation(builder, 'invitationSignUp', {
    description:
      'Makes an account for an invited address, makes it a member and signs it in, even if sign-up is closed.',
    access: 'public',
    ignoresStaleCredential: true,
    input: (t) => ({
      token: t.string({ required: true, description: 'From the mail.' }),
      password: t.string({ required: true, description: PASSWORD_RULE }),
      name: t.string({ description: 'One line of at most 100 characters.' }),
      useCookies: useCookiesField(t),
    }),
    rules: invitedSignUpRules.extend({ useCookies: z.boolean().nullish() }),
    run: async (context, { useCookies, ...input }) =>
      deliverTokens(context, await signUpByInvitation(context, input, context.req.headers['user-agent']), useCookies),
    payload: tokenFields,
  });

  mutation(builder, 'memberUpdate', {
    description: `Changes a member's role. ${KEEPS_AN_OWNER}`,
    access: 'members:write',
    isSensitive: true,
    input: (t) => ({
      ...targetFields(t, members),
      role: t.field({ type: Role(builder), required: true, description: 'The new role.' }),
    }),
    rules: updateMemberRules,
    run: updateMember,
    payload: (t) => ({ member: changedField(t, members) }),
  });

  mutation(builder, 'memberRemove', {
    description: `Ends a membership. What the user wrote stays. ${KEEPS_AN_OWNER}`,
    access: 'members:write',
    isSensitive: true,
    input: (t) => targetFields(t, members),
    rules: removeMemberRules,
    run: removeMember,
    payload: (t) => ({ deletedId: deletedIdField(t, members) }),
  });

  mutation(builder, 'publicationLeave', {
    description: `Ends the caller's own membership. ${KEEPS_AN_OWNER}`,
    access: 'account:write',
    input: (t) => ({ publicationId: t.id({ required: true, description: 'The publication to leave.' }) }),
    rules: leaveRules,
    run: leavePublication,
    payload: (t) => ({ deletedId: deletedIdField(t, members) }),
  });

  mutation(builder, 'publicationRequireSecondFactor', {
    description:
      "Sets whether a member's role counts only while they have a second factor. An owner must have one to require it.",
    access: 'members:write',
    isSensitive: true,
    input: (t) => ({
      ...targetFields(t, publications),
      isRequired: t.boolean({ required: true, description: 'It holds at once, for sign-ins, keys and apps alike.' }),
    }),
    rules: requireSecondFactorRules,
    run: requireSecondFactor,
    payload: (t) => ({ publication: changedField(t, publications) }),
  });
}
