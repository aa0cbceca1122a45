import { z } from 'zod';
import { recordAction } from '../../../core/actions.js';
import type { Context } from '../../../core/context.js';
import type { Parsed } from '../../../core/rules.js';
import { emailAddress } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import { sendMail } from '../../../platform/mail/index.js';
import { checkCode, givenCode, spendCode } from '../second-factor/codes.js';
import { createAccount } from './create.js';
import { ADDRESS_CHANGED } from './mail-texts.js';
import { mailToken, requestMailToken, spendMailToken, unusableToken } from './mail-tokens.js';
import { confirmPassword } from './own-account.js';
import { type CheckedPassword, givenPassword, lockIfPasswordUnchanged } from './passwords.js';
import { refuseIfClosed } from './sign-up.js';

export const changeEmailRules = z.strictObject({
  email: emailAddress,
  password: givenPassword,
  code: givenCode.nullish(),
});

export async function requestEmailChange(
  context: Context,
  { email, password, code }: Parsed<typeof changeEmailRules>,
): Promise<void> {
  const { id, passwordHash } = await confirmPassword(context, password, 'password');
  const checked = await checkCode(context, id, code);
  await write(context, (change) => spendCode(change, checked));
  await requestMailToken(context, { purpose: 'VERIFY_EMAIL', email, userId: id, passwordHash });
}

export const verifyEmailRules = z.strictObject({ token: mailToken });

/** Completes what the token was mailed for: a sign-up, or a change of address. */
export async function verifyEmail(context: Context, { token }: Parsed<typeof verifyEmailRules>): Promise<void> {
  const verify = async (change: Change): Promise<void> => {
    const { email, userId, name, passwordHash } = await spendMailToken(change, 'VERIFY_EMAIL', token);
    if (userId) return moveAccount(change, { id: userId, passwordHash }, email);
    refuseIfClosed(context);
    await createAccount(change, { email, name, passwordHash });
  };
  await write(context, verify, { conflict: 'An account has this address already.' });
}

async function moveAccount(change: Change, account: CheckedPassword, email: string): Promise<void> {
  const { prisma, db, context } = change;
  const { id } = account;
  // A change of password takes back whatever was asked for with the old one.
  if (!(await lockIfPasswordUnchanged(change, account))) throw unusableToken();
  const before = await prisma.user.findUniqueOrThrow({ where: { id }, select: { email: true } });
  await prisma.user.updateMany({ where: { id }, data: { email } });
  await prisma.mailToken.deleteMany({ where: { userId: id } });
  await recordAction(change, { action: 'account.email_changed', userId: id });
  await sendMail(db, context.platform, { to: before.email, ...ADDRESS_CHANGED });
}
