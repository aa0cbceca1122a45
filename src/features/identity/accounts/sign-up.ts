import { z } from 'zod';
import type { Context } from '../../../core/context.js';
import { CatchwordError } from '../../../core/errors.js';
import type { Parsed } from '../../../core/rules.js';
import { emailAddress } from '../../../core/validation.js';
import { accountSettings } from '../settings.js';
import { userName } from './create.js';
import { requestMailToken } from './mail-tokens.js';
import { hashPassword, newPassword } from './passwords.js';

export const signUpRules = z.strictObject({ email: emailAddress, password: newPassword, name: userName.nullish() });

export function refuseIfClosed({ platform }: Context): void {
  if (accountSettings.of(platform.config).signUp === 'open') return;
  throw new CatchwordError('FORBIDDEN', 'Sign-up is closed on this server. Ask an owner for an invitation.');
}

/**
 * No account exists until the address is verified. One that did would let a stranger reserve the address, and learn by
 * signing in whether it had been free.
 */
export async function signUp(context: Context, { password, ...account }: Parsed<typeof signUpRules>): Promise<void> {
  refuseIfClosed(context);
  await requestMailToken(context, { purpose: 'VERIFY_EMAIL', ...account, passwordHash: await hashPassword(password) });
}
