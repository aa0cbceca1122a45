import { recordAction } from '../../../core/actions.js';
import { ANONYMOUS } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import { badInput, CatchwordError } from '../../../core/errors.js';
import { digestOf, newSecret } from '../../../core/secret-token.js';
import { text } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import type { MailToken } from '../../../generated/prisma/client.js';
import type { MailTokenPurpose } from '../../../generated/prisma/enums.js';
import { defineJob, enqueue } from '../../../platform/jobs/job.js';
import { canSendMail, sendMail } from '../../../platform/mail/index.js';
import { seal, unseal } from '../../../platform/sealing.js';
import { ADDRESS_TAKEN, instructionFor, resetPassword, verifyAddress } from './mail-texts.js';

export const VERIFY_HOURS = 24;
export const RESET_MINUTES = 60;
const SEALING_PURPOSE = 'mail token request';

export const mailToken = text(200).trim();

type MailTokenRequest = Pick<MailToken, 'purpose' | 'email'> &
  Partial<Pick<MailToken, 'userId' | 'name' | 'passwordHash'>>;
type Origin = Pick<Context, 'address' | 'requestId'>;

/** Only queues the request. A job looks the address up, so neither the answer nor its time can depend on what it finds. */
export async function requestMailToken(context: Context, request: MailTokenRequest): Promise<void> {
  const { platform, address, requestId } = context;
  if (!canSendMail(platform)) {
    throw new CatchwordError('FORBIDDEN', 'This server is not set up to send mail. Ask whoever runs it.');
  }
  const sealed = await seal(platform, SEALING_PURPOSE, JSON.stringify(request));
  await write(context, ({ db }) => enqueue(db, mailRequestedToken, { sealed, address, requestId }));
}

export const mailRequestedToken = defineJob<{ sealed: string } & Origin>({
  name: 'accounts.mail_token',
  async run(platform, { sealed, ...origin }): Promise<void> {
    const request: MailTokenRequest = JSON.parse(await unseal(platform, SEALING_PURPOSE, sealed));
    await write({ platform, actor: ANONYMOUS, ...origin }, (change) => answer(change, request));
  },
});

async function answer(change: Change, request: MailTokenRequest): Promise<void> {
  const { prisma, db, context } = change;
  const { platform } = context;
  const { purpose, email: to, userId } = request;
  const holder = await prisma.user.findUnique({ where: { email: to }, select: { id: true } });
  if (purpose === 'RESET_PASSWORD') {
    if (!holder) return;
    const token = await issue(change, { ...request, userId: holder.id }, RESET_MINUTES);
    await recordAction(change, { action: 'password.reset_requested', userId: holder.id });
    const instruction = instructionFor(platform, 'reset-password', token);
    return sendMail(db, platform, { to, ...resetPassword(instruction, RESET_MINUTES) });
  }
  if (holder) return sendMail(db, platform, { to, ...ADDRESS_TAKEN });
  // An account that asked for a new address may have been deleted since.
  if (userId && (await prisma.user.count({ where: { id: userId } })) === 0) return;
  const instruction = instructionFor(platform, 'verify-email', await issue(change, request, VERIFY_HOURS * 60));
  return sendMail(db, platform, { to, ...verifyAddress(instruction, VERIFY_HOURS) });
}

async function issue({ prisma, context }: Change, request: MailTokenRequest, minutes: number): Promise<string> {
  const token = newSecret('cwm_');
  const expiresAt = new Date(context.platform.clock.now().getTime() + minutes * 60_000);
  await prisma.mailToken.createMany({ data: { ...request, hash: digestOf(token), expiresAt } });
  return token;
}

export function unusableToken(): CatchwordError {
  return badInput([{ path: ['token'], message: 'No such token: it may be used, replaced or expired' }]);
}

export async function spendMailToken(change: Change, purpose: MailTokenPurpose, token: string): Promise<MailToken> {
  const { prisma, context } = change;
  const where = { hash: digestOf(token), purpose, expiresAt: { gt: context.platform.clock.now() } };
  const stored = await prisma.mailToken.findUnique({ where });
  // Only the deletion settles a race with another use.
  if (!stored || (await prisma.mailToken.deleteMany({ where })).count === 0) throw unusableToken();
  return stored;
}
