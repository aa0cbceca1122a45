import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { CatchwordError } from '../../../core/errors.js';

/** Asks twice on a terminal, without echo. Otherwise takes the first line of standard input. */
export async function readPassword(): Promise<string> {
  const { stdin, stderr } = process;
  const output = new Writable({ write: (_chunk, _encoding, done) => done() });
  const reader = createInterface({ input: stdin, output, terminal: stdin.isTTY === true, historySize: 0 });
  // In raw mode Ctrl-C is only a key.
  reader.on('SIGINT', () => process.kill(process.pid, 'SIGINT'));
  const lines = reader[Symbol.asyncIterator]();

  async function ask(prompt: string): Promise<string> {
    if (stdin.isTTY) stderr.write(prompt);
    const { value, done } = await lines.next();
    if (stdin.isTTY) stderr.write('\n');
    if (done)
      throw new CatchwordError('BAD_USER_INPUT', 'No password was given. Type one, or pipe it to standard input.');
    return value;
  }

  try {
    const password = await ask('Password: ');
    if (stdin.isTTY && password !== (await ask('Again: '))) {
      throw new CatchwordError('BAD_USER_INPUT', 'The two passwords differ.');
    }
    return password;
  } finally {
    reader.close();
    // A pipe that its writer keeps open would keep this process alive.
    if (!stdin.isTTY) stdin.destroy();
  }
}
