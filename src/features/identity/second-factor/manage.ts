import { Secret } from 'otpauth';
import { z } from 'zod';
import { recordAction } from '../../../core/actions.js';
import { ACCESS_CHANGED } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import { CatchwordError } from '../../../core/errors.js';
import { authorize } from '../../../core/policy.js';
import type { Parsed } from '../../../core/rules.js';
import { digestOf } from '../../../core/secret-token.js';
import type { Change } from '../../../core/write.js';
import { write } from '../../../core/write.js';
import { type Mail, sendMail } from '../../../platform/mail/index.js';
import { seal } from '../../../platform/sealing.js';
import { userIdOf } from '../accounts/administer.js';
import { SECOND_FACTOR_ADDED, SECOND_FACTOR_REMOVED } from '../accounts/mail-texts.js';
import { ownSession } from '../accounts/own-account.js';
import { endSessionsOf } from '../sessions/end.js';
import { checkCode, givenCode, lockAccount, SECRET_PURPOSE, spendCode, unusedStepOf, wrongCode } from './codes.js';
import { newTotpSecret, totpUri } from './totp.js';

export const codeRules = z.strictObject({ code: givenCode });

const noSecondFactor = (): CatchwordError => new CatchwordError('CONFLICT', 'This account has no second factor.');

/** Nothing changes for the account until a code shows that an app holds the secret. */
export async function setUpSecondFactor(context: Context): Promise<{ secret: string; uri: string }> {
  const { userId } = ownSession(context.actor);
  const secret = newTotpSecret();
  const sealedSecret = await seal(context.platform, SECRET_PURPOSE, secret);
  const conflict = 'This account has a second factor. Remove it first.';
  const store = async (change: Change): Promise<string> => {
    await lockAccount(change, userId);
    await change.prisma.secondFactor.deleteMany({ where: { userId, isConfirmed: false } });
    await change.prisma.secondFactor.createMany({ data: { userId, sealedSecret } });
    return emailOf(change, userId);
  };
  return { secret, uri: totpUri(secret, await write(context, store, { conflict })) };
}

/** Ends the account's other sign-ins, so that each one that remains has shown a code. */
export async function confirmSecondFactor(
  context: Context,
  { code }: Parsed<typeof codeRules>,
): Promise<{ recoveryCodes: string[] }> {
  const { userId, sessionId } = ownSession(context.actor);
  return write(context, async (change) => {
    await lockAccount(change, userId);
    const factor = await change.prisma.secondFactor.findUnique({ where: { userId, isConfirmed: false } });
    if (!factor) throw new CatchwordError('CONFLICT', 'No second factor waits to be confirmed. Use secondFactorSetUp.');
    const lastStep = await unusedStepOf(context.platform, factor, code);
    if (lastStep === null) throw wrongCode();
    await change.prisma.secondFactor.updateMany({ where: { userId }, data: { isConfirmed: true, lastStep } });
    await endSessionsOf(change, userId, sessionId);
    await recordAction(change, { action: 'second_factor.added' });
    await notifyUser(change, userId, SECOND_FACTOR_ADDED);
    return { recoveryCodes: await issueRecoveryCodes(change, userId) };
  });
}

export function replaceRecoveryCodes(
  context: Context,
  { code }: Parsed<typeof codeRules>,
): Promise<{ recoveryCodes: string[] }> {
  return withOwnCode(context, code, async (change, userId) => {
    await recordAction(change, { action: 'second_factor.recovery_codes_replaced' });
    return { recoveryCodes: await issueRecoveryCodes(change, userId) };
  });
}

export function removeOwnSecondFactor(context: Context, { code }: Parsed<typeof codeRules>): Promise<void> {
  return withOwnCode(context, code, (change, userId) => remove(change, userId, 'By its user'));
}

/** For somebody who has lost both the app and the recovery codes. A sign-in may be on the lost device. */
export async function removeSecondFactorOf(context: Context, email: string): Promise<void> {
  authorize(context.actor, 'instance:admin', {});
  const userId = await userIdOf(context, email);
  await write(context, async (change) => {
    await lockAccount(change, userId);
    await remove(change, userId, 'By the operator');
    await endSessionsOf(change, userId);
  });
}

async function withOwnCode<Result>(
  context: Context,
  code: string,
  work: (change: Change, userId: string) => Promise<Result>,
): Promise<Result> {
  const { userId } = ownSession(context.actor);
  const checked = await checkCode(context, userId, code);
  if (checked.step === undefined && !checked.recoveryHash) throw noSecondFactor();
  return write(context, async (change) => {
    await spendCode(change, checked);
    return work(change, userId);
  });
}

async function remove(change: Change, userId: string, reason: string): Promise<void> {
  const { count } = await change.prisma.secondFactor.deleteMany({ where: { userId, isConfirmed: true } });
  if (count === 0) throw noSecondFactor();
  await recordAction(change, { action: 'second_factor.removed', userId, reason });
  await notifyUser(change, userId, SECOND_FACTOR_REMOVED);
  change.announce(ACCESS_CHANGED, userId);
}

async function notifyUser(change: Change, userId: string, text: Omit<Mail, 'to'>): Promise<void> {
  await sendMail(change.db, change.context.platform, { to: await emailOf(change, userId), ...text });
}

async function emailOf({ prisma }: Change, id: string): Promise<string> {
  return (await prisma.user.findUniqueOrThrow({ where: { id }, select: { email: true } })).email;
}

export const RECOVERY_CODE_COUNT = 10;
/** 120 bits cannot be guessed, from a stolen hash either. */
const BYTES = 15;

/** Replaces all of an account's recovery codes, and returns the new ones in groups that are easy to copy. */
export async function issueRecoveryCodes({ prisma }: Change, userId: string): Promise<string[]> {
  const codes = Array.from({ length: RECOVERY_CODE_COUNT }, () => new Secret({ size: BYTES }).base32.toLowerCase());
  await prisma.recoveryCode.deleteMany({ where: { userId } });
  await prisma.recoveryCode.createMany({ data: codes.map((code) => ({ userId, hash: digestOf(code) })) });
  return codes.map((code) => code.replace(/.{4}(?!$)/g, '$&-'));
}
