import { z } from 'zod';
import { general } from '../../platform/config/general.js';
import { defineArea, integer, oneOf, type Problem, type Source } from '../../platform/config/setting.js';

const signUp = {
  variable: 'CATCHWORD_SIGN_UP',
  description: 'Whether anyone may create an account: `open` or `closed`. Invitations work either way.',
  default: 'closed',
  rule: oneOf(['closed', 'open']),
};

const smtpUrl = {
  variable: 'SMTP_URL',
  description:
    'The mail server, such as `smtps://user:password@mail.example.com`. When unset, mail is printed to the console, and in production none is sent.',
  rule: z.url({ protocol: /^smtps?$/, hostname: /./, error: 'must be an smtp:// or smtps:// URL' }).optional(),
};

const mailFrom = {
  variable: 'CATCHWORD_MAIL_FROM',
  description: 'The sender of mail, such as `Blog <blog@example.com>`. Required in production with `SMTP_URL`.',
  rule: z
    .string()
    .regex(/^(?:[^<>\p{Cc}]*<[^\s<>@]+@[^\s<>@]+>|[^\s<>@]+@[^\s<>@]+)$/u, 'must be an e-mail address')
    .optional(),
};

function checkMail(source: Source): Problem[] {
  if (!source.value(general.settings.production)) return [];
  if (source.isSet(smtpUrl)) {
    return source.isSet(mailFrom) ? [] : [{ variable: mailFrom.variable, message: 'must be set with SMTP_URL' }];
  }
  const message = 'can be open in production only with SMTP_URL, which verifies addresses';
  return source.value(signUp) === 'open' ? [{ variable: signUp.variable, message }] : [];
}

export const accounts = defineArea({
  title: 'Accounts',
  settings: {
    signUp,
    smtpUrl,
    mailFrom,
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
    stepUpMinutes: {
      variable: 'CATCHWORD_STEP_UP_MINUTES',
      description:
        'For how long after a sign-in a person may change keys, roles and webhooks, or delete a publication.',
      default: '15',
      rule: integer(1, 1440),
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
  check: checkMail,
});
