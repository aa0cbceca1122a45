import type { FieldMap } from '@pothos/core';
import type { Builder, Fields } from '../../../graphql/builder.js';
import { mutation, successField } from '../../../graphql/mutation.js';
import { ownSession } from '../accounts/own-account.js';
import {
  codeRules,
  confirmSecondFactor,
  RECOVERY_CODE_COUNT,
  removeOwnSecondFactor,
  replaceRecoveryCodes,
  setUpSecondFactor,
} from './manage.js';

const CODE = { required: true, description: 'From the authenticator app, or a recovery code.' } as const;
const NO_KEYS = 'Only a sign-in may, not a key.';

function recoveryCodeFields(t: Fields<{ recoveryCodes: string[] }>): FieldMap {
  return {
    recoveryCodes: t.exposeStringList('recoveryCodes', {
      description: `${RECOVERY_CODE_COUNT} codes that each stand in for the app once. They are shown only this once.`,
    }),
  };
}

export function addSecondFactorMutations(builder: Builder): void {
  mutation(builder, 'secondFactorSetUp', {
    description: `Makes a secret for an authenticator app, which counts from \`secondFactorConfirm\` on. A \`CONFLICT\` if the account has one. ${NO_KEYS}`,
    access: 'account:write',
    isSensitive: true,
    run: setUpSecondFactor,
    payload: (t) => ({
      uri: t.exposeString('uri', { description: 'An `otpauth:` URI, to show as a QR code.' }),
      secret: t.exposeString('secret', { description: 'The secret in base32, for typing in.' }),
    }),
  });

  mutation(builder, 'secondFactorConfirm', {
    description: `Turns the second factor on, and ends the account's other sign-ins. ${NO_KEYS}`,
    access: 'account:write',
    precondition: ({ actor }) => ownSession(actor),
    input: (t) => ({ code: t.string({ required: true, description: 'The six digits that the app shows.' }) }),
    rules: codeRules,
    run: confirmSecondFactor,
    payload: recoveryCodeFields,
  });

  mutation(builder, 'secondFactorRemove', {
    description: `Turns the second factor off. Roles that require one are withheld until there is another. ${NO_KEYS}`,
    access: 'account:write',
    isSensitive: true,
    precondition: ({ actor }) => ownSession(actor),
    input: (t) => ({ code: t.string(CODE) }),
    rules: codeRules,
    run: (context, input) => removeOwnSecondFactor(context, input).then(() => ({})),
    payload: (t) => ({ success: successField(t) }),
  });

  mutation(builder, 'recoveryCodesReplace', {
    description: `Makes new recovery codes, in place of all earlier ones. ${NO_KEYS}`,
    access: 'account:write',
    isSensitive: true,
    precondition: ({ actor }) => ownSession(actor),
    input: (t) => ({ code: t.string(CODE) }),
    rules: codeRules,
    run: replaceRecoveryCodes,
    payload: recoveryCodeFields,
  });
}
