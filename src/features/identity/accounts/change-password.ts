import { z } from 'zod';
import { recordAction } from '../../../core/actions.js';
import type { Context } from '../../../core/context.js';
import type { Parsed } from '../../../core/rules.js';
import { emailAddress } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import { sendMail } from '../../../platform/mail/index.js';
import { givenCode } from '../second-factor/codes.js';
import { endSessionsOf } from '../sessions/end.js';
import { type SignedIn, startSession } from '../sessions/start.js';
import { PASSWORD_CHANGED } from './mail-texts.js';
import { mailToken, requestMailToken, spendMailToken, unusableToken } from './mail-tokens.js';
import { confirmPassword, wrongPassword } from './own-account.js';
import { givenPassword, hashPassword, lockIfPasswordUnchanged, newPassword } from './passwords.js';

/** Ends all that the old password gave access to, but for API keys, which other systems depend on. */
async function replacePassword(
  change: Change,
  userId: string,
  data: { passwordHash: string; passwordResetAt?: Date },
  reason: string,
): Promise<{ email: string }> {
  const { prisma, db, context } = change;
  const { email } = await prisma.user.update({
    where: { id: userId },
    data,
    select: { email: true },
  });
  await prisma.mailToken.deleteMany({ where: { userId } });
  await endSessionsOf(change, userId);
  await recordAction(change, { action: 'password.changed', userId, reason });
  await sendMail(db, context.platform, { to: email, ...PASSWORD_CHANGED });
  return { email };
}

/** For whoever has proved their right to the account without its password. */
export function overridePassword(
  change: Change,
  userId: string,
  passwordHash: string,
  reason: string,
): Promise<{ email: string }> {
  return replacePassword(
    change,
    userId,
    { passwordHash, passwordResetAt: change.context.platform.clock.now() },
    reason,
  );
}

export const changePasswordRules = z.strictObject({
  currentPassword: givenPassword,
  newPassword,
  code: givenCode.nullish(),
});

/** The caller's own sign-in is replaced too, since a copy of its tokens may be what was stolen. */
export async function changePassword(
  context: Context,
  { code, ...passwords }: Parsed<typeof changePasswordRules>,
  userAgent?: string,
): Promise<SignedIn> {
  const user = await confirmPassword(context, passwords.currentPassword, 'currentPassword');
  const passwordHash = await hashPassword(passwords.newPassword);
  return startSession(context, user.id, {
    method: 'Password change',
    userAgent,
    code,
    async before(change): Promise<void> {
      if (!(await lockIfPasswordUnchanged(change, user))) throw wrongPassword('currentPassword');
      await replacePassword(change, user.id, { passwordHash }, 'With the old password');
    },
  });
}

export const requestResetRules = z.strictObject({ email: emailAddress });

export async function requestPasswordReset(context: Context, input: Parsed<typeof requestResetRules>): Promise<void> {
  await requestMailToken(context, { purpose: 'RESET_PASSWORD', ...input });
}

export const resetPasswordRules = z.strictObject({ token: mailToken, newPassword });

export async function resetPassword(
  context: Context,
  { token, newPassword: password }: Parsed<typeof resetPasswordRules>,
): Promise<void> {
  const passwordHash = await hashPassword(password);
  await write(context, async (change) => {
    const { userId, email } = await spendMailToken(change, 'RESET_PASSWORD', token);
    const account = userId && (await overridePassword(change, userId, passwordHash, 'With a mailed token'));
    // A token proves an address, which the account may have left as the token was being made.
    if (!account || account.email !== email) throw unusableToken();
  });
}
