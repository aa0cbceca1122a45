import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import type { ServerOptions } from '../../src/index.js';
import { connect } from '../../src/platform/postgres/connect.js';
import { queryOnce } from '../support/database.js';
import { type Answer, codesOf, startServer, type TestServer } from '../support/server.js';

export const times = (count: number, item: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => item(index)).join(' ');

/** A clock that moves only when told to, so that no budget refills in the middle of a test. */
export function stoppedClock() {
  let time = Date.now();
  return {
    now: () => new Date(time),
    advance(seconds: number) {
      time += seconds * 1000;
    },
  };
}

export async function serverForTest(env: Record<string, string> = {}, options?: ServerOptions): Promise<TestServer> {
  const server = await startServer(env, options);
  onTestFinished(() => server.close());
  return server;
}

interface Sending {
  headers?: Record<string, string>;
  path?: string;
  isStreamed?: boolean;
}

/** Posts a body as it stands. */
export async function post(server: TestServer, body: string | object, sending: Sending = {}): Promise<Answer> {
  const { headers, path = '/graphql', isStreamed } = sending;
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  const outgoing = request(server.origin + path, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', Accept: 'application/graphql-response+json', ...headers },
  });
  if (isStreamed) outgoing.write(text);
  outgoing.end(isStreamed ? undefined : text);
  const [response] = (await once(outgoing, 'response')) as [IncomingMessage];
  const answer = (await json(response)) as object;
  return {
    ...answer,
    status: response.statusCode ?? 0,
    headers: new Headers(response.headers as Record<string, string>),
  };
}

/** The name of the limit that refused a request, if any did. */
export const limitOf = ({ errors }: Answer) => errors?.[0].extensions.limit;

/** Lets a test name each caller's address in a header. Every connection still goes to loopback. */
export const BEHIND_PROXY = { CATCHWORD_TRUSTED_PROXIES: '127.0.0.1' };
export const from = (address: string) => ({ 'X-Forwarded-For': address });

let addresses = 0;
/** The headers of a caller whom no server of this file has seen. */
export const newAddress = () => from(`2001:db8:${(++addresses).toString(16)}::1`);

export const PASSWORD = 'the right password, long enough';
const SIGN_IN = 'mutation ($input: SignInInput!) { signIn(input: $input) { accessToken } }';

export const signIn = (server: TestServer, email: string, password: string, headers: Record<string, string>) =>
  server.send(SIGN_IN, { input: { email, password } }, headers);

/** How many answers there are of each outcome. */
export function tally(answers: Answer[]): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const outcome of answers.flatMap((answer) => (answer.errors ? codesOf(answer) : ['OK']))) {
    counts[outcome] = (counts[outcome] ?? 0) + 1;
  }
  return counts;
}

export const inParallel = (count: number, send: (index: number) => Promise<Answer>) =>
  Promise.all(Array.from({ length: count }, (_, index) => send(index)));

/** Sign-in writes one audit entry for each password that it has checked and found wrong. */
export const passwordsChecked = ({ prisma }: TestServer, user: { id: string }) =>
  prisma.auditEntry.count({ where: { action: 'session.refused', userId: user.id } });

/** Makes every use of a table wait. */
export async function lockTable({ databaseUrl }: TestServer, table: string) {
  const client = await connect(databaseUrl);
  onTestFinished(() => client.end());
  await client.query(`BEGIN; LOCK ${table}`);
  const waiting = `SELECT 1 FROM pg_locks WHERE NOT granted AND relation = '${table}'::regclass
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`;
  return {
    release: () => client.query('ROLLBACK'),
    untilWaiting: (count: number) => expect.poll(() => queryOnce(databaseUrl, waiting)).toHaveLength(count),
  };
}
