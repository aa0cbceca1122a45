import fc from 'fast-check';
import { afterAll, expect, it } from 'vitest';
import { refusalOf } from '../../src/platform/mail/refusal.js';
import { seedUser } from '../support/auth.js';
import { startMailbox } from '../support/mail.js';
import { useServer } from '../support/server.js';

const mailbox = await startMailbox();
afterAll(() => mailbox.close());
const server = useServer({ SMTP_URL: mailbox.url });

/** Asks for a mail that meets this reply, and gives the line that is logged of it. */
async function refusedWith(reply: string) {
  const { email } = await seedUser(server);
  mailbox.refusals.set(email, reply.replace('ADDRESS', email));
  server.logs.length = 0;
  await server.data(`mutation { passwordResetRequest(input: { email: "${email}" }) { __typename } }`);
  const line = () => server.logs.find(({ level }) => level >= 40);
  await expect.poll(line).toBeDefined();
  expect(JSON.stringify(server.logs)).not.toContain(email);
  return { email, line: line() };
}

it('logs a refusal by policy as an error, and delivers the mail once the server takes it', async () => {
  const { email, line } = await refusedWith('554 5.7.1 <ADDRESS>: Relay access denied');
  const message = 'The mail server refused RCPT TO: 554 5.7.1 … Relay access denied';
  expect(line).toMatchObject({ level: 50, err: { message } });
  mailbox.refusals.clear();
  expect((await mailbox.take(email)).token).toMatch(/^cwm_/);
});

it('gives up on a mailbox that does not exist, with a warning', async () => {
  const { line } = await refusedWith('550 5.1.1 <ADDRESS>: Recipient address rejected: User unknown');
  expect(line).toMatchObject({ level: 40, reply: '550 5.1.1 … Recipient address rejected: User unknown' });
});

const givesUp = (response: string, command = 'RCPT TO') =>
  refusalOf({ command, response, responseCode: Number(response.slice(0, 3)) })?.isUnknownRecipient;

it.each([
  ['550-5.1.1 The account does not exist.\n550 5.1.1 Check the address.', true],
  ['556 5.1.10 Domain does not accept mail', true],
  ['550 Unrouteable address', true],
  ['550 <sender@example.com> unknown', true],
  ['550 5.7.1 <unknown@example.com>: Client host rejected', false],
  ['553 5.7.1 Sender address rejected: not owned by user', false],
  ['550 5.7.25 Client host rejected: hostname not found', false],
  ['550 5.1.8 Sender address rejected: Domain not found', false],
  ['550 5.1.0 Sender address rejected: User unknown', false],
  ['552 5.2.2 Mailbox full', false],
  ['530 Authentication required', false],
  ['550 relay not permitted', false],
  ['550 Sender verify failed: unknown user', false],
  ['450 4.1.1 User unknown', false],
  ['450 Mailbox unavailable', false],
])('on %j, gives up: %s', (reply, expected) => {
  expect([givesUp(reply), givesUp(reply, 'MAIL FROM')]).toEqual([expected, false]);
});

it('never gives up on 5.7.x, whatever the words', () => {
  const words = fc.oneof(fc.string(), fc.constantFrom('No such user', '5.1.1'));
  const property = fc.property(fc.integer({ min: 500, max: 559 }), fc.nat(999), words, (code, detail, text) => {
    expect(givesUp(`${code} 5.7.${detail} ${text}`)).toBe(false);
  });
  fc.assert(property, { seed: 5 });
});
