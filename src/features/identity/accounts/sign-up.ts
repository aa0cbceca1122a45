import { z } from 'zod';
import type { Context } from '../../../core/context.js';
import { CatchwordError } from '../../../core/errors.js';
import { emailAddress, parseInput } from '../../../core/validation.js';
import { accountSettings } from '../settings.js';
import { userName } from './create.js';
import { requestMailToken } from './mail-tokens.js';
import { hashPassword, newPassword } from './passwords.js';

const rules = z.strictObject({ email: emailAddress, password: newPassword, name: userName.nullish() });

export function refuseIfClosed({ platform }: Context): void {
  if (accountSettings.of(platform.config).signUp === 'open') return;
  throw new CatchwordError('FORBIDDEN', 'Sign-up is closed on this server. Ask an owner for an invitation.');
}

/**
 * No account exists until the address is verified. One that did would let a stranger reserve the address, and learn by
 * signing in whether it had been free.
 */
export async function signUp(context: Context, input: unknown): Promise<void> {
  refuseIfClosed(context);
  const { password, ...account } = parseInput(rules, input);
  await requestMailToken(context, { purpose: 'VERIFY_EMAIL', ...account, passwordHash: await hashPassword(password) });
}
