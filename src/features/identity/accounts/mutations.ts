import type { Builder } from '../../../graphql/builder.js';
import { changedField, deletedIdField, mutation, successField } from '../../../graphql/mutation.js';
import { MAIL_LIMIT, OWN_PASSWORD_LIMIT, PASSWORD_RESET_LIMIT, SIGN_UP_LIMITS } from '../rate-limits.js';
import { codeField, deliverTokens, forgetCaller, tokenFields } from '../sessions/payload.js';
import {
  changePassword,
  changePasswordRules,
  requestPasswordReset,
  requestResetRules,
  resetPassword,
  resetPasswordRules,
} from './change-password.js';
import {
  deleteAccountRules,
  deleteOwnAccount,
  deleteUser,
  deleteUserRules,
  updateAccount,
  updateAccountRules,
} from './edit.js';
import { changeEmailRules, requestEmailChange, verifyEmail, verifyEmailRules } from './email.js';
import { users } from './entity.js';
import { RESET_MINUTES, VERIFY_HOURS } from './mail-tokens.js';
import { ownAccountId } from './own-account.js';
import { PASSWORD_RULE } from './passwords.js';
import { refuseIfClosed, signUp, signUpRules } from './sign-up.js';

const NAME = { description: 'One line of at most 100 characters.' };
const CURRENT_PASSWORD = { required: true, description: "The account's password." } as const;
const NEW_PASSWORD = { required: true, description: PASSWORD_RULE } as const;
const ADDRESS = { required: true, description: 'At most 254 characters, in any letter case.' } as const;
const SAME_ANSWER = 'The answer is the same whether or not the address has an account.';

const done = (): object => ({});

const DELETION =
  "with its sign-ins, keys and memberships. Its posts and comments stay. For a publication's last owner or the last instance admin this is a `CONFLICT`.";

export function addAccountMutations(builder: Builder): void {
  mutation(builder, 'signUp', {
    description: `Mails a token with which \`emailVerify\` creates an account. \`FORBIDDEN\` unless sign-up is open. ${SAME_ANSWER}`,
    access: 'public',
    ignoresStaleCredential: true,
    rateLimits: SIGN_UP_LIMITS,
    precondition: refuseIfClosed,
    input: (t) => ({ email: t.string(ADDRESS), password: t.string(NEW_PASSWORD), name: t.string(NAME) }),
    rules: signUpRules,
    run: (context, input) => signUp(context, input).then(done),
    payload: (t) => ({ success: successField(t) }),
  });

  mutation(builder, 'emailVerify', {
    description: 'Proves an address, and so completes a `signUp` or an `emailChange`.',
    access: 'public',
    ignoresStaleCredential: true,
    input: (t) => ({
      token: t.string({ required: true, description: `From the mail. It works once, within ${VERIFY_HOURS} hours.` }),
    }),
    rules: verifyEmailRules,
    run: (context, input) => verifyEmail(context, input).then(done),
    payload: (t) => ({ success: successField(t) }),
  });

  mutation(builder, 'emailChange', {
    description: `Mails a token to a new address, which becomes the account's on \`emailVerify\`. ${SAME_ANSWER}`,
    access: 'account:write',
    rateLimits: [OWN_PASSWORD_LIMIT, MAIL_LIMIT],
    input: (t) => ({ email: t.string(ADDRESS), password: t.string(CURRENT_PASSWORD), code: codeField(t) }),
    rules: changeEmailRules,
    run: (context, input) => requestEmailChange(context, input).then(done),
    payload: (t) => ({ success: successField(t) }),
  });

  mutation(builder, 'passwordChange', {
    description:
      "Sets a new password, ends all the account's sign-ins, and starts one for the caller. Keys keep working.",
    access: 'account:write',
    rateLimits: [OWN_PASSWORD_LIMIT],
    input: (t) => ({
      currentPassword: t.string(CURRENT_PASSWORD),
      newPassword: t.string(NEW_PASSWORD),
      code: codeField(t),
    }),
    rules: changePasswordRules,
    run: async (context, input) =>
      deliverTokens(
        context,
        await changePassword(context, input, context.req.headers['user-agent']),
        context.isByCookie,
      ),
    payload: tokenFields,
  });

  mutation(builder, 'passwordResetRequest', {
    description: `Mails a token for \`passwordReset\`. ${SAME_ANSWER}`,
    access: 'public',
    ignoresStaleCredential: true,
    rateLimits: [PASSWORD_RESET_LIMIT, MAIL_LIMIT],
    input: (t) => ({ email: t.string(ADDRESS) }),
    rules: requestResetRules,
    run: (context, input) => requestPasswordReset(context, input).then(done),
    payload: (t) => ({ success: successField(t) }),
  });

  mutation(builder, 'passwordReset', {
    description: "Sets a new password and ends all the account's sign-ins. Keys keep working.",
    access: 'public',
    ignoresStaleCredential: true,
    input: (t) => ({
      token: t.string({
        required: true,
        description: `From the mail. It works once, within ${RESET_MINUTES} minutes.`,
      }),
      newPassword: t.string(NEW_PASSWORD),
    }),
    rules: resetPasswordRules,
    run: (context, input) => resetPassword(context, input).then(done),
    payload: (t) => ({ success: successField(t) }),
  });

  mutation(builder, 'accountUpdate', {
    description: "Changes the caller's account. A field left out keeps its value, and null clears it.",
    access: 'account:write',
    precondition: ({ actor }) => ownAccountId(actor),
    input: (t) => ({ name: t.string(NAME) }),
    rules: updateAccountRules,
    run: updateAccount,
    payload: (t) => ({ user: changedField(t, users) }),
  });

  mutation(builder, 'accountDelete', {
    description: `Deletes the caller's account, ${DELETION}`,
    access: 'account:write',
    rateLimits: [OWN_PASSWORD_LIMIT],
    input: (t) => ({ password: t.string(CURRENT_PASSWORD), code: codeField(t) }),
    rules: deleteAccountRules,
    async run(context, input) {
      const deleted = await deleteOwnAccount(context, input);
      forgetCaller(context);
      return deleted;
    },
    payload: (t) => ({ deletedId: deletedIdField(t, users) }),
  });

  mutation(builder, 'userDelete', {
    description: `Deletes another user's account, ${DELETION}`,
    access: 'instance:admin',
    isSensitive: true,
    input: (t) => ({ id: t.id({ required: true, description: 'The `User`.' }) }),
    rules: deleteUserRules,
    run: deleteUser,
    payload: (t) => ({ deletedId: deletedIdField(t, users) }),
  });
}
