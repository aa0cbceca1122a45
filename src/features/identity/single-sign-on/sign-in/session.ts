import { CatchwordError } from '../../../../core/errors.js';
import type { Parsed } from '../../../../core/rules.js';
import type { Builder } from '../../../../graphql/builder.js';
import type { RequestContext } from '../../../../graphql/context.js';
import { mutation } from '../../../../graphql/mutation.js';
import { sql } from '../../../../platform/postgres/sql.js';
import { lockAccount } from '../../second-factor/codes.js';
import { codeRules } from '../../second-factor/manage.js';
import { deliverTokens, tokenFields } from '../../sessions/payload.js';
import { type SignedIn, startSession } from '../../sessions/start.js';
import { addLink } from '../links.js';
import { type AccountMatch, BY_ADDRESS } from './account.js';
import type { ProviderIdentity } from './code-flow.js';
import { sealedCookie } from './cookies.js';

/** Somebody whom the provider has vouched for. */
export type VerifiedIdentity = Omit<ProviderIdentity, 'profile' | 'aliases'> & AccountMatch;

export const awaitingCode = sealedCookie<VerifiedIdentity>('awaiting_code');

const nothingWaits = (): CatchwordError =>
  new CatchwordError('UNAUTHENTICATED', 'No sign-in waits for a code in this browser. Start again at /auth/sign-in.');

export function startProviderSession(
  context: RequestContext,
  vouched: VerifiedIdentity,
  code?: string,
): Promise<SignedIn> {
  const { issuer, subject, userId, isLinked, provedAt } = vouched;
  return startSession(context, userId, {
    method: 'Identity provider',
    userAgent: context.req.headers['user-agent'],
    code,
    provedAt: provedAt === undefined ? undefined : new Date(provedAt),
    async before(change): Promise<void> {
      if (!isLinked && (await lockAccount(change, userId)))
        await addLink(change, { userId, issuer, subject }, BY_ADDRESS);
      const links = await change.db.query(sql`
        SELECT 1 FROM identities WHERE issuer = ${issuer} AND subject = ${subject} AND user_id = ${userId}::uuid FOR SHARE`);
      if (links.length === 0) throw nothingWaits();
    },
  });
}

async function completeProviderSignIn(context: RequestContext, { code }: Parsed<typeof codeRules>): Promise<SignedIn> {
  const vouched = await awaitingCode.read(context);
  if (!vouched) throw nothingWaits();
  const signedIn = await startProviderSession(context, vouched, code);
  awaitingCode.clear(context);
  return signedIn;
}

export function addProviderSignIn(builder: Builder): void {
  mutation(builder, 'providerSignIn', {
    description:
      'Completes a sign-in at `/auth/sign-in` that came back with `SECOND_FACTOR_REQUIRED`. Send it with cookies, within 10 minutes. The tokens are put in cookies.',
    access: 'public',
    ignoresStaleCredential: true,
    input: (t) => ({
      code: t.string({ required: true, description: 'From the authenticator app, or a recovery code.' }),
    }),
    rules: codeRules,
    run: async (context, input) => deliverTokens(context, await completeProviderSignIn(context, input), true),
    payload: tokenFields,
  });
}
