import { defineSettings, integer } from '../platform/config/setting.js';
import type { Context } from './context.js';
import { CatchwordError } from './errors.js';

export const stepUpSettings = defineSettings({
  name: 'accounts',
  title: 'Accounts',
  settings: {
    stepUpMinutes: {
      variable: 'CATCHWORD_STEP_UP_MINUTES',
      description:
        'For how long after a sign-in a person may change keys, roles and webhooks, or delete a publication.',
      default: '15',
      rule: integer(1, 1440),
    },
  },
});

declare module './context.js' {
  interface Context {
    /** Whether anything that this context did called for a recent sign-in. */
    neededRecentSignIn?: boolean;
  }
}

/** Keeps a forgotten tab or a stolen token from doing lasting harm. A key has no sign-in: its scopes decide. */
export function requireRecentSignIn(context: Context): void {
  const { credential } = context.actor;
  const { platform } = context;
  context.neededRecentSignIn = true;
  if (credential?.kind === 'key') return;
  if (credential?.skipsSecondFactor) {
    const message = "This account has a second factor, which an app's token has not shown. Sign in, or use an API key.";
    throw new CatchwordError('FORBIDDEN', message);
  }
  const maxAge = stepUpSettings.of(platform.config).stepUpMinutes * 60;
  const { signedInAt } = credential ?? {};
  if (signedInAt && platform.clock.now().getTime() - signedInAt.getTime() <= maxAge * 1000) return;
  const remedy =
    credential?.kind === 'app' ? 'Get a token whose auth_time is that recent.' : 'Use stepUp, or sign in again.';
  throw new CatchwordError('STEP_UP_REQUIRED', `This needs a sign-in from the last ${maxAge / 60} min. ${remedy}`, {
    extensions: { maxAge },
  });
}
