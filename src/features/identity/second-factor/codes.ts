import { recordAction } from '../../../core/actions.js';
import { ANONYMOUS } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import type { ErrorKind } from '../../../core/errors.js';
import { badInput, CatchwordError } from '../../../core/errors.js';
import { digestOf } from '../../../core/secret-token.js';
import { text } from '../../../core/validation.js';
import type { Change } from '../../../core/write.js';
import type { SecondFactor } from '../../../generated/prisma/client.js';
import type { Platform } from '../../../platform/platform.js';
import { sql } from '../../../platform/postgres/sql.js';
import { unseal } from '../../../platform/sealing.js';
import { rateLimited } from '../../limits/refusals.js';
import { stepOf } from './totp.js';

export const SECOND_FACTOR_REQUIRED: ErrorKind = {
  code: 'SECOND_FACTOR_REQUIRED',
  status: 401,
  description: 'The account has a second factor. Try again with its `code`.',
  isRoutine: true,
};

export const SECRET_PURPOSE = 'second factor';
/** After this many wrong codes in a row comes a wait, which doubles with each further one. */
const FREE_TRIES = 5;
const FIRST_WAIT_SECONDS = 60;
const LONGEST_WAIT_SECONDS = 86_400;
const FROM_AN_APP = /^\d{6}$/;

/** A code as people type or paste it: in groups, in either case, in full-width digits. */
export const givenCode = text(100).transform((code) => code.normalize('NFKC').replace(/[\s-]/g, '').toLowerCase());

/** Only such a code has its wrong tries counted here. */
export function isAppCode(given: unknown): boolean {
  return FROM_AN_APP.test(givenCode.safeParse(given).data ?? '');
}

/** A code that was found right, and is still to be spent. With neither proof, the account had no second factor. */
export interface CheckedCode {
  userId: string;
  step?: number;
  recoveryHash?: string;
}

const codeNeeded = (): CatchwordError =>
  new CatchwordError(SECOND_FACTOR_REQUIRED, 'This account has a second factor. Send its code, or a recovery code.');

export const wrongCode = (): CatchwordError =>
  badInput([{ path: ['code'], message: 'Must be a current code that has not been used' }]);

/** Asks for a code if the account has a second factor. It runs before the transaction, so that a wrong try stays counted. */
export async function checkCode(context: Context, userId: string, code?: string | null): Promise<CheckedCode> {
  const { platform } = context;
  const factor = await platform.db.prisma.secondFactor.findUnique({ where: { userId, isConfirmed: true } });
  if (!factor) return { userId };
  if (!code) throw codeNeeded();
  if (FROM_AN_APP.test(code)) {
    await countTry(platform, userId);
    const step = await unusedStepOf(platform, factor, code);
    if (step !== null) return { userId, step };
  } else {
    // These work during a wait, so that whoever has the password cannot lock its owner out.
    const hash = digestOf(code);
    if (await platform.db.prisma.recoveryCode.count({ where: { userId, hash } })) return { userId, recoveryHash: hash };
  }
  await recordAction({ ...context, actor: ANONYMOUS }, { action: 'second_factor.refused', userId });
  throw wrongCode();
}

/** Uses a code up with the change that it allows. Of two that race with one code, the second is refused here. */
export async function spendCode(change: Change, { userId, step, recoveryHash }: CheckedCode): Promise<void> {
  const { prisma } = change;
  await lockAccount(change, userId);
  const where = { userId, isConfirmed: true };
  if (step === undefined && recoveryHash === undefined) {
    if (await prisma.secondFactor.count({ where })) throw codeNeeded();
    return;
  }
  const { count } = recoveryHash
    ? await prisma.recoveryCode.deleteMany({ where: { userId, hash: recoveryHash } })
    : await prisma.secondFactor.updateMany({ where: { ...where, lastStep: { lt: step } }, data: { lastStep: step } });
  if (count === 0) throw wrongCode();
  await prisma.secondFactor.updateMany({ where, data: { tries: 0, lockedUntil: null } });
  if (recoveryHash) await recordAction(change, { action: 'second_factor.recovery_code_used', userId });
}

/**
 * Makes sign-ins and changes to the second factor take turns, so that none starts without one as it is turned on.
 * False if the account is gone.
 */
export async function lockAccount({ db }: Change, userId: string): Promise<boolean> {
  return (await db.query(sql`SELECT 1 FROM users WHERE id = ${userId}::uuid FOR NO KEY UPDATE`)).length > 0;
}

export async function unusedStepOf(platform: Platform, factor: SecondFactor, code: string): Promise<number | null> {
  if (!FROM_AN_APP.test(code)) return null;
  const secret = await unseal(platform, SECRET_PURPOSE, factor.sealedSecret).catch(() => {
    const message = "The server's secret has changed, so it cannot check this app's codes. Use a recovery code.";
    throw badInput([{ path: ['code'], message }]);
  });
  const step = stepOf(secret, code, platform.clock.now());
  return step !== null && step > factor.lastStep ? step : null;
}

/** Counted in the database and before the check, so that neither parallel calls, other instances nor a restart add tries. */
async function countTry({ db, clock }: Platform, userId: string): Promise<void> {
  const now = clock.now();
  const counted = await db.query(sql`
    UPDATE second_factors SET tries = tries + 1, locked_until = CASE WHEN tries + 1 >= ${FREE_TRIES}::int THEN
      ${now}::timestamptz + make_interval(secs => least(
        ${FIRST_WAIT_SECONDS}::int * 2 ^ least(tries + 1 - ${FREE_TRIES}::int, 30), ${LONGEST_WAIT_SECONDS}::int))
    END
    WHERE user_id = ${userId}::uuid AND coalesce(locked_until <= ${now}::timestamptz, TRUE) RETURNING 1`);
  if (counted.length > 0) return;
  const factor = await db.prisma.secondFactor.findUnique({ where: { userId }, select: { lockedUntil: true } });
  const waitMs = Number(factor?.lockedUntil ?? now) - now.getTime();
  throw rateLimited('Too many wrong codes for this account. A recovery code still works.', waitMs);
}
