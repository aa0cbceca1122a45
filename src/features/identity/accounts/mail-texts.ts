import type { Mail } from '../../../platform/mail/index.js';
import type { Platform } from '../../../platform/platform.js';
import { accountSettings } from '../settings.js';

// No mail holds anything that a caller wrote, or sign-up would be a way to send strangers text of one's choosing.

type Text = Omit<Mail, 'to'>;

const IGNORE = 'If you did not ask for this, ignore this mail, and nothing will happen.';

export const verifyAddress = (instruction: string, hours: number): Text => ({
  subject: 'Confirm your address',
  text: `Confirm that this address is yours, within ${hours} hours. ${instruction}\n\n${IGNORE}`,
});

export const resetPassword = (instruction: string, minutes: number): Text => ({
  subject: 'Reset your password',
  text: `Choose a new password within ${minutes} minutes. ${instruction}\n\n${IGNORE}`,
});

export const ADDRESS_TAKEN: Text = {
  subject: 'You have an account already',
  text: `Somebody asked to use this address for an account, but it has one. Sign in, or reset your password.\n\n${IGNORE}`,
};

export const PASSWORD_CHANGED: Text = {
  subject: 'Your password was changed',
  text: 'Your password was changed, and your earlier sign-ins have ended. Your API keys still work.\n\nIf this was not you, reset your password now, then revoke every key that you do not know.',
};

export const ADDRESS_CHANGED: Text = {
  subject: 'Your address was changed',
  text: 'Your account now has another e-mail address.\n\nIf this was not you, tell whoever runs this server.',
};

export const SECOND_FACTOR_ADDED: Text = {
  subject: 'Your account has a second factor',
  text: 'Signing in now needs a code from your authenticator app, and your other sign-ins have ended. Your API keys still work.\n\nIf this was not you, tell whoever runs this server.',
};

export const SECOND_FACTOR_REMOVED: Text = {
  subject: 'Your second factor was removed',
  text: 'Signing in no longer needs a code.\n\nIf you did not ask for this, reset your password now, and tell whoever runs this server.',
};

/** The lines of a mail that hand over a token: a link to a page of the frontend, if there is one. */
export function instructionFor({ config }: Platform, page: string, token: string): string {
  const { appUrl } = accountSettings.of(config);
  // Browsers keep a fragment out of requests, and so out of logs and Referer headers.
  return appUrl ? `Open this link:\n\n${appUrl}/${page}#token=${token}` : `Use this token:\n\n${token}`;
}
