import { defineJob, enqueue } from '../jobs/job.js';
import type { Platform } from '../platform.js';
import type { Reader } from '../postgres/database.js';
import { seal, unseal } from '../sealing.js';
import { refusalOf } from './refusal.js';
import { type Mail, mailTransport } from './transport.js';

export { canSendMail, type Mail } from './transport.js';

const PURPOSE = 'mail';

export const deliverMail = defineJob<{ sealed: string }>({
  name: 'mail.deliver',
  async run(platform, { sealed }): Promise<void> {
    try {
      await mailTransport(platform)(JSON.parse(await unseal(platform, PURPOSE, sealed)));
    } catch (error) {
      const refusal = refusalOf(error);
      if (!refusal) throw error;
      const { command, responseCode, reply, isUnknownRecipient } = refusal;
      // The queue logs this as an error and tries again. The original would put the address into the log.
      if (!isUnknownRecipient) throw new Error(`The mail server refused ${command}: ${reply}`);
      platform.log.warn({ responseCode, reply }, 'The mail server refused a recipient for good');
    }
  },
});

/** Queues a mail. Given a change's `db`, it is sent only if that change commits. It waits encrypted. */
export async function sendMail(db: Reader, platform: Platform, mail: Mail): Promise<void> {
  await enqueue(db, deliverMail, { sealed: await seal(platform, PURPOSE, JSON.stringify(mail)) }, { group: PURPOSE });
}
