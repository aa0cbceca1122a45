import { rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { Webhook } from 'standardwebhooks';
import { expect, onTestFinished } from 'vitest';
import { startReceiver } from '../events/support.js';
import { bearer } from '../support/auth.js';
import { runCli } from '../support/cli.js';
import { createDatabase } from '../support/database.js';
import { type Client, startServer, TEST_SECRET, type TestServer } from '../support/server.js';
import { findQuestions, type Question } from './questions.js';

/** What users hold outside the database. */
export interface Secrets {
  email: string;
  password: string;
  refreshToken: string;
  key: string;
  publicationId: string;
  webhook: { id: string; secret: string };
}

/** What a database answered at the time of its backup. Releases keep theirs, so this may only gain optional fields. */
export interface Memory {
  now: string;
  secrets: Secrets;
  eventCursor: string;
  exchanges: (Question & { data: unknown })[];
}

const FEED = `query ($after: String, $last: Int) {
  publication(slug: "gazette") { events(after: $after, last: $last) { nodes { type } pageInfo { endCursor } } }
}`;

export async function mutate(client: Client, name: string, input: object, fields: string) {
  const type = `${name.charAt(0).toUpperCase()}${name.slice(1)}Input`;
  return (await client.data(`mutation ($input: ${type}!) { ${name}(input: $input) { ${fields} } }`, { input }))[name];
}

/** The data folder that goes with a database, until the test ends. */
export function dataDirOf(databaseUrl: string) {
  const folder = join(tmpdir(), `catchword-data-${basename(new URL(databaseUrl).pathname)}`);
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export const cliOn = (databaseUrl: string, ...args: string[]) =>
  runCli(args, {
    env: { DATABASE_URL: databaseUrl, CATCHWORD_SECRET: TEST_SECRET, CATCHWORD_DATA_DIR: dataDirOf(databaseUrl) },
  });

/** Time stands still and no job runs, so the same data gives the same answers in any year. */
async function atTime<Result>(databaseUrl: string, now: string, work: (server: TestServer) => Promise<Result>) {
  const env = {
    DATABASE_URL: databaseUrl,
    CATCHWORD_WORKER: 'off',
    CATCHWORD_KEY_USAGE_SECONDS: '3600',
    // An asset's address would otherwise hold the port.
    CATCHWORD_PUBLIC_URL: 'http://api.example.com',
    CATCHWORD_WEBHOOK_ALLOW_HOSTS: '127.0.0.1',
  };
  const server = await startServer(env, { clock: { now: () => new Date(now) } });
  return work(server).finally(server.close);
}

export async function remember(databaseUrl: string, secrets: Secrets): Promise<Memory> {
  const now = new Date().toISOString();
  // Looking around leaves traces, such as denials in the audit log, so it is done on a copy.
  const copy = await createDatabase(`TEMPLATE ${new URL(databaseUrl).pathname.slice(1)}`);
  const questions = await atTime(copy.url, now, (server) => findQuestions(server.with(bearer(secrets.key))));
  await copy.drop();
  return atTime(databaseUrl, now, async (server) => {
    const client = server.with(bearer(secrets.key));
    const exchanges = [];
    for (const { query, variables } of questions) {
      const data = await client.data(query, variables);
      if (data.node !== null) exchanges.push({ query, variables, data });
    }
    const eventCursor = (await client.data(FEED, { last: 0 })).publication.events.pageInfo.endCursor;
    return { now, secrets, eventCursor, exchanges };
  });
}

/** The database gives the remembered answers, honours every credential and cursor, and takes new writes. */
export function expectToReadBack(databaseUrl: string, { now, secrets, eventCursor, exchanges }: Memory) {
  return atTime(databaseUrl, now, async (server) => {
    const { email, password, refreshToken, publicationId, webhook } = secrets;
    const client = server.with(bearer(secrets.key));
    for (const { query, variables, data } of exchanges) {
      expect(await client.data(query, variables)).toEqual(data);
    }

    const user = { user: { email } };
    expect(await mutate(server, 'signIn', { email, password }, 'user { email }')).toEqual(user);
    expect(await mutate(server, 'tokenRefresh', { refreshToken }, 'user { email }')).toEqual(user);

    const receiver = await startReceiver();
    await mutate(client, 'webhookUpdate', { id: webhook.id, url: receiver.url }, 'webhook { id }');
    await mutate(client, 'webhookTest', { id: webhook.id }, 'attempt { id }');
    const { body, headers } = receiver.calls[0]!;
    const sentAt = new Date(Number(headers['webhook-timestamp']) * 1000);
    expect(headers['webhook-signature']).toBe(new Webhook(webhook.secret).sign(headers['webhook-id']!, sentAt, body));

    const count = async () =>
      (await client.data('{ publication(slug: "gazette") { posts { totalCount } } }')).publication.posts.totalCount;
    const before = await count();
    const { post } = await mutate(
      client,
      'postCreate',
      { publicationId, title: 'New', markdown: 'Text' },
      'post { id }',
    );
    await mutate(client, 'postPublish', post, 'post { id }');
    expect(await count()).toBe(before + 1);
    const { nodes } = (await client.data(FEED, { after: eventCursor })).publication.events;
    expect(nodes).toEqual([{ type: 'POST_CREATED' }, { type: 'POST_PUBLISHED' }]);
  });
}
