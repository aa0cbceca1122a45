import { z } from 'zod';
import { generalSettings } from '../config/general.js';
import { defineSettings } from '../config/setting.js';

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

export const mailSettings = defineSettings({
  name: 'accounts',
  title: 'Mail',
  settings: { smtpUrl, mailFrom },
  check: (source) =>
    source.value(generalSettings.settings.production) && source.isSet(smtpUrl) && !source.isSet(mailFrom)
      ? [{ variable: mailFrom.variable, message: 'must be set with SMTP_URL' }]
      : [],
});
