import { mutation } from '../../../graphql/mutation.js';
import { deliver, tokenFields } from '../sessions/payload.js';
import { completeProviderSignIn } from './sign-in/session.js';

mutation('providerSignIn', {
  description:
    'Completes a sign-in at `/auth/sign-in` that came back with `SECOND_FACTOR_REQUIRED`. Send it with cookies, within 10 minutes. The tokens are put in cookies.',
  access: 'public',
  input: (t) => ({
    code: t.string({ required: true, description: 'From the authenticator app, or a recovery code.' }),
  }),
  run: async (context, input) => deliver(context, await completeProviderSignIn(context, input), true),
  payload: tokenFields,
});
