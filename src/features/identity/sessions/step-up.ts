import { z } from 'zod';
import { ACCESS_CHANGED } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import type { Parsed } from '../../../core/rules.js';
import { confirmPassword, ownSession, wrongPassword } from '../accounts/own-account.js';
import { givenPassword, lockIfPasswordUnchanged } from '../accounts/passwords.js';
import { givenCode } from '../second-factor/codes.js';
import { type SignedIn, startSession } from './start.js';

export const stepUpRules = z.strictObject({ password: givenPassword, code: givenCode.nullish() });

/** Replaces the sign-in instead of marking it as recent, or a stolen copy of its tokens would step up too. */
export async function stepUp(
  context: Context,
  { password, code }: Parsed<typeof stepUpRules>,
  userAgent?: string,
): Promise<SignedIn> {
  const { userId, sessionId } = ownSession(context.actor);
  const user = await confirmPassword(context, password, 'password');
  return startSession(context, userId, {
    method: 'Step-up',
    userAgent,
    code,
    async before(change): Promise<void> {
      if (!(await lockIfPasswordUnchanged(change, user))) throw wrongPassword('password');
      await change.prisma.session.deleteMany({ where: { id: sessionId } });
      change.announce(ACCESS_CHANGED, userId);
    },
  });
}
