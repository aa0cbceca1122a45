import type { Platform } from '../platform.js';
import { defineService } from '../services.js';
import { mailSettings } from './settings.js';

/** Plain text only, so that nothing a user wrote can become markup. */
export interface Mail {
  to: string;
  subject: string;
  text: string;
}

type Transport = (mail: Mail) => Promise<void>;

const DEVELOPMENT_SENDER = 'Catchword <catchword@localhost>';
const TIMEOUTS = { connectionTimeout: 10_000, greetingTimeout: 10_000, socketTimeout: 30_000 };

export function canSendMail({ config }: Platform): boolean {
  return mailSettings.of(config).smtpUrl !== undefined || !config.production;
}

export const mailTransport = defineService((platform): Transport => {
  const { smtpUrl, mailFrom = DEVELOPMENT_SENDER } = mailSettings.of(platform.config);
  if (!canSendMail(platform)) return async () => platform.log.warn('A mail was not sent, because SMTP_URL is unset');
  // Not through the log, which must never hold the token that a mail carries.
  if (!smtpUrl) return async ({ to, subject, text }) => console.error(`\nTo: ${to}\nSubject: ${subject}\n\n${text}\n`);

  const smtp = import('nodemailer').then(({ createTransport }) => createTransport({ url: smtpUrl, ...TIMEOUTS }));
  platform.services.onClose(async () => (await smtp).close());
  return async ({ to, subject, text }) => {
    // As an object the address is one recipient, whatever it holds.
    const recipient = { name: '', address: to };
    await (await smtp).sendMail({
      from: mailFrom,
      to: recipient,
      subject,
      text,
      headers: { 'Auto-Submitted': 'auto-generated' },
    });
  };
});
