import { z } from 'zod';
import { recordAction } from '../../../core/actions.js';
import { ANONYMOUS } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import { CatchwordError } from '../../../core/errors.js';
import type { Parsed } from '../../../core/rules.js';
import { emailLookup } from '../../../core/validation.js';
import { sql } from '../../../platform/postgres/sql.js';
import { type CheckedPassword, givenPassword, lockIfPasswordUnchanged, verifyPassword } from '../accounts/passwords.js';
import { givenCode } from '../second-factor/codes.js';
import { type SignedIn, startSession } from './start.js';

export const signInRules = z.strictObject({ email: emailLookup, password: givenPassword, code: givenCode.nullish() });

const refusal = (): CatchwordError => new CatchwordError('UNAUTHENTICATED', 'The address or the password is wrong.');

/** An unknown address and a wrong password cost the same work and get the same answer. */
export async function signIn(
  context: Context,
  { email, password, code }: Parsed<typeof signInRules>,
  userAgent?: string,
): Promise<SignedIn> {
  const [user] = await context.platform.db.query<CheckedPassword>(
    sql`SELECT id, password_hash AS "passwordHash" FROM users WHERE email = ${email}`,
  );
  const isRight = await verifyPassword(user?.passwordHash, password);
  if (!user || !isRight) {
    // Not as the caller, whose own activity would then tell which addresses have no account.
    const reason = user ? 'Wrong password' : 'Unknown address';
    await recordAction({ ...context, actor: ANONYMOUS }, { action: 'session.refused', userId: user?.id, reason });
    throw refusal();
  }
  return startSession(context, user.id, {
    method: 'Password',
    userAgent,
    code,
    async before(change): Promise<void> {
      if (!(await lockIfPasswordUnchanged(change, user))) throw refusal();
    },
  });
}
