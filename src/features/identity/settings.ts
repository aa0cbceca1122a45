import { z } from 'zod';
import { generalSettings } from '../../platform/config/general.js';
import { defineSettings, integer, oneOf, type Problem, type Source } from '../../platform/config/setting.js';
import { mailSettings } from '../../platform/mail/settings.js';

const signUp = {
  variable: 'CATCHWORD_SIGN_UP',
  description: 'Whether anyone may create an account: `open` or `closed`. Invitations work either way.',
  default: 'closed',
  rule: oneOf(['closed', 'open']),
};

function checkSignUp(source: Source): Problem[] {
  const canVerify = !source.value(generalSettings.settings.production) || source.isSet(mailSettings.settings.smtpUrl);
  const message = 'can be open in production only with SMTP_URL, which verifies addresses';
  return source.value(signUp) === 'open' && !canVerify ? [{ variable: signUp.variable, message }] : [];
}

export const accountSettings = defineSettings({
  name: 'accounts',
  title: 'Accounts',
  settings: {
    signUp,

    appUrl: {
      variable: 'CATCHWORD_APP_URL',
      description: 'The frontend that links in mail lead to. When unset, a mail holds its token alone.',
      rule: z
        .url({ protocol: /^https?$/, error: 'must be an http or https URL' })
        .refine((url) => !/[?#]/.test(url), 'must have no query or fragment')
        .transform((url) => url.replace(/\/$/, ''))
        .optional(),
    },
    accessTokenSeconds: {
      variable: 'CATCHWORD_ACCESS_TOKEN_SECONDS',
      description: 'How long an access token lasts.',
      default: '900',
      rule: integer(1, 3600),
    },
    sessionDays: {
      variable: 'CATCHWORD_SESSION_DAYS',
      description: 'After how many days without a refresh a sign-in ends.',
      default: '30',
      rule: integer(1, 400),
    },
    refreshGraceSeconds: {
      variable: 'CATCHWORD_REFRESH_GRACE_SECONDS',
      description: 'For how long a used refresh token still works, so that two tabs can refresh together.',
      default: '10',
      rule: integer(0, 300),
    },

    cookieSameSite: {
      variable: 'CATCHWORD_COOKIE_SAME_SITE',
      description: 'The `SameSite` of the token cookies: `strict`, `lax`, or `none` for a frontend on another site.',
      default: 'lax',
      rule: oneOf(['strict', 'lax', 'none']),
    },
    keyUsageSeconds: {
      variable: 'CATCHWORD_KEY_USAGE_SECONDS',
      description:
        'How often the last uses of API keys are stored, and refusals and new networks checked for anomalies.',
      default: '30',
      rule: integer(1, 3600),
    },
  },
  check: checkSignUp,
});
