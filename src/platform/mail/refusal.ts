/** What nodemailer adds to an error that the mail server's reply caused. */
interface SmtpError {
  command?: string;
  response?: string;
  responseCode?: number;
}

export interface Refusal {
  command?: string;
  responseCode: number;
  /** The server's words, without addresses. */
  reply: string;
  /** Whether the recipient's mailbox does not exist, which neither waiting nor the operator can change. */
  isUnknownRecipient: boolean;
}

const MAX_REPLY_LENGTH = 500;
const ENHANCED_STATUS = /^\d{3}[ -]#?(\d\.\d{1,3}\.\d{1,3})\b/;
/** RFC 3463 and 7505: no such mailbox or domain, a malformed address, moved, a domain without mail, disabled. */
const BAD_RECIPIENT = ['5.1.1', '5.1.2', '5.1.3', '5.1.6', '5.1.10', '5.2.1'];
/** For servers that give no enhanced status, such as Exim. */
const NO_MAILBOX = /no such|unknown|not exist|not found|unroute?able|mailbox unavailable/i;
const OUR_FAULT = /sender|relay|auth|client|helo/i;

/** Null if the server gave no reply. Faults of the sender and of relaying also come at `RCPT TO`, also as 550. */
export function refusalOf(error: unknown): Refusal | null {
  const { command, response, responseCode } = error as SmtpError;
  if (!response || !responseCode) return null;
  const reply = response.replace(/\S+/g, (word) => (word.includes('@') ? '…' : word)).slice(0, MAX_REPLY_LENGTH);
  const status = ENHANCED_STATUS.exec(reply)?.[1];
  const blamesRecipient = status ? BAD_RECIPIENT.includes(status) : NO_MAILBOX.test(reply) && !OUR_FAULT.test(reply);
  const isUnknownRecipient = command === 'RCPT TO' && responseCode >= 500 && blamesRecipient;
  return { command, responseCode, reply, isUnknownRecipient };
}
