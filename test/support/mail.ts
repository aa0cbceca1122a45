import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';
import { vi } from 'vitest';

export interface ReceivedMail {
  to: string[];
  headers: string;
  subject: string;
  text: string;
  /** The first secret in the text, if there is one. */
  token: string;
}

/** A real SMTP server on loopback. Give its `url` to a server as SMTP_URL. It refuses addresses that start with `nobody`. */
export async function startMailbox() {
  const mails: ReceivedMail[] = [];
  const refusals = new Map<string, string>();
  function refusalFor(address: string) {
    const reply = refusals.get(address) ?? (address.startsWith('nobody') && '550 No such user');
    return reply ? Object.assign(new Error(reply.slice(4)), { responseCode: Number(reply.slice(0, 3)) }) : undefined;
  }
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 100,
    onRcptTo: ({ address }, _session, done) => done(refusalFor(address)),
    onData: (stream, { envelope }, done) =>
      void text(stream).then((message) => {
        mails.push({ to: envelope.rcptTo.map(({ address }) => address), ...parse(message) });
        done();
      }),
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    url: `smtp://127.0.0.1:${(server.server.address() as AddressInfo).port}`,
    /** The mails that nobody has taken yet. */
    mails,
    /** Replies to `RCPT TO` by address, such as `554 5.7.1 Relay access denied`. */
    refusals,
    /** Waits for the next mail to an address, and takes it out of the box. */
    take: (address: string): Promise<ReceivedMail> =>
      vi.waitFor(
        () => {
          const index = mails.findIndex(({ to }) => to.includes(address));
          if (index === -1) throw new Error(`No mail to ${address}`);
          return mails.splice(index, 1)[0]!;
        },
        { timeout: 20_000, interval: 20 },
      ),
    close: () => new Promise<void>((resolve) => server.close(resolve)),
  };
}

function parse(message: string): Omit<ReceivedMail, 'to'> {
  const split = message.indexOf('\r\n\r\n');
  const headers = message.slice(0, split).replace(/\r\n[ \t]+/g, ' ');
  let body = message.slice(split + 4);
  if (/^Content-Transfer-Encoding: base64/im.test(headers)) body = Buffer.from(body, 'base64').toString();
  if (/^Content-Transfer-Encoding: quoted-printable/im.test(headers)) {
    body = decodeURIComponent(body.replaceAll('=\r\n', '').replaceAll('%', '%25').replaceAll('=', '%'));
  }
  const subject = /^Subject: (.*)$/m.exec(headers)?.[1] ?? '';
  return { headers, subject, text: body, token: /cw[a-z]_[\w-]{43}/.exec(body)?.[0] ?? '' };
}
