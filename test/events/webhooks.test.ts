import { setTimeout as sleep } from 'node:timers/promises';
import { Webhook } from 'standardwebhooks';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { systemContext } from '../../src/core/context.js';
import { write } from '../../src/core/write.js';
import { purgeAttempts } from '../../src/features/delivery/webhooks/retention.js';
import { seedMember } from '../support/auth.js';
import { queryOnce } from '../support/database.js';
import { startMailbox } from '../support/mail.js';
import { codesOf, issuePathsOf, startServer, useServer } from '../support/server.js';
import { daysAgo, type Received, seedSite, startReceiver, subscribe } from './support.js';

const mailbox = await startMailbox();
afterAll(() => mailbox.close());
const server = useServer({
  SMTP_URL: mailbox.url,
  CATCHWORD_MAIL_FROM: 'catchword@example.com',
  CATCHWORD_WEBHOOK_ALLOW_HOSTS: '127.0.0.1',
  CATCHWORD_WEBHOOK_RETRY_SECONDS: '0,0',
});

const CREATE = 'mutation ($input: WebhookCreateInput!) { webhookCreate(input: $input) { secret } }';
const system = () => systemContext(server.platform);
const verify = (secret: string, { body, headers }: Received) => new Webhook(secret).verify(body, headers);
const idsOf = (calls: Received[]) => calls.map(({ headers }) => headers['webhook-id']);

async function setUp(answer?: Parameters<typeof startReceiver>[0], input?: object) {
  const [site, receiver] = await Promise.all([seedSite(server), startReceiver(answer)]);
  const hook = await site.webhook(receiver.url, input);
  const act = (name: string, more = {}, fields = 'webhook { id }') =>
    site.mutate(name, { id: hook.id, ...more }, fields);
  const attempts = async () => (await hook.read()).attempts.nodes;
  return { site, receiver, hook, act, attempts };
}

describe('a webhook', () => {
  it('is sent the chosen events, signed, with the ids that the API gives', async () => {
    const { site, receiver, hook, act, attempts } = await setUp(undefined, { eventTypes: ['POST_PUBLISHED'] });
    await (await seedSite(server)).publish();
    const id = await site.publish();
    await expect.poll(attempts).toMatchObject([{ succeeded: true, status: 200, event: { type: 'POST_PUBLISHED' } }]);
    const [, event] = (await site.feed()).nodes;
    expect(idsOf(receiver.calls)).toEqual([event.id]);
    expect(verify(hook.secret, receiver.calls[0]!)).toEqual({
      id: event.id,
      type: 'post.published',
      timestamp: event.occurredAt,
      data: { id, type: 'Post', version: 2, publicationId: site.publicationId },
    });

    expect(
      (await act('webhookUpdate', { description: 'Builds' }, 'webhook { eventTypes }')).webhook.eventTypes,
    ).toEqual(['POST_PUBLISHED']);
    await act('webhookUpdate', { eventTypes: null });
    await site.draft();
    await expect.poll(() => receiver.calls.map(({ event }) => event.type)).toEqual(['post.published', 'post.created']);
  });

  it('is retried under one id, as late as Retry-After asks, and can be sent an event again', async () => {
    const { site, receiver, act, attempts } = await setUp((response) =>
      receiver.calls.length === 1 ? response.writeHead(429, { 'Retry-After': '1' }).end('Busy\0') : response.end('OK'),
    );
    await site.draft();
    await expect.poll(attempts).toMatchObject([
      { number: 2, succeeded: true, response: 'OK', retryAt: null },
      { number: 1, succeeded: false, status: 429, response: 'Busy\uFFFD', retryAt: expect.any(String) },
    ]);
    expect(receiver.calls[1]!.at - receiver.calls[0]!.at).toBeGreaterThanOrEqual(1000);
    const [{ eventId }] = await attempts();
    await act('webhookResend', { eventId });
    await expect.poll(() => idsOf(receiver.calls)).toEqual([eventId, eventId, eventId]);
  });

  it.each([
    [500, 'FAILING', 3],
    [410, 'GONE', 1],
  ])('is paused after status %i, its owners are told, and nothing is lost', async (status, pauseReason, calls) => {
    const { site, receiver, hook, act } = await setUp((response) => response.writeHead(status).end());
    await seedMember(server, site, 'EDITOR');
    await site.draft();
    const mail = await mailbox.take(site.owner.email);
    expect(mail.text).toContain(hook.id);
    expect(mail.text).not.toContain('hush');
    await site.draft();
    await expect.poll(hook.read).toMatchObject({ isPaused: true, pauseReason, heldCount: 2 });
    expect([receiver.calls.splice(0).length, mailbox.mails]).toEqual([calls, []]);

    receiver.answer = (response) => response.end();
    await act('webhookResume');
    const ids = (await site.feed()).nodes.map((node) => node.id);
    await expect.poll(() => idsOf(receiver.calls).sort()).toEqual(ids.sort());
  });

  it('is not paused for one event while it takes others', async () => {
    const { site, hook, attempts } = await setUp((response, { event }) =>
      response.writeHead(event.type === 'post.created' ? 500 : 200, { 'Retry-After': '1' }).end(),
    );
    const id = await site.draft();
    await expect.poll(attempts).not.toEqual([]);
    await site.mutate('postPublish', { id }, 'post { id }');
    await expect.poll(attempts).toHaveLength(4);
    expect(await hook.read()).toMatchObject({ isPaused: false, heldCount: 0 });
  });

  it('can be paused, tested, resumed without its held events, and deleted', async () => {
    const { site, receiver, hook, act } = await setUp();
    await act('webhookPause');
    await site.draft();
    await expect.poll(hook.read).toMatchObject({ pauseReason: 'MANUAL', heldCount: 1 });
    expect(await hook.test()).toMatchObject({ succeeded: true, eventId: null });
    await act('webhookResume', { discardHeld: true });
    expect(await hook.read()).toMatchObject({ isPaused: false, heldCount: 0 });
    expect(await act('webhookDelete', {}, 'deletedId')).toEqual({ deletedId: hook.id });
    expect(await hook.read()).toBeNull();
    expect(receiver.calls.map((call) => verify(hook.secret, call))).toMatchObject([{ type: 'webhook.test' }]);
    const entries = await server.prisma.auditEntry.findMany({ where: { subjectId: hook.id }, orderBy: { id: 'asc' } });
    expect(entries.map(({ action }) => action.slice(8))).toEqual(['created', 'paused', 'tested', 'resumed', 'deleted']);
  });

  it('signs with both secrets during an overlap, and stores neither in the clear', async () => {
    const { site, receiver, hook, act } = await setUp();
    const { secret } = await act('webhookSecretRotate', {}, 'secret');
    const verifies = async (...secrets: string[]) => {
      await hook.test();
      const call = receiver.calls.at(-1)!;
      const checks = await Promise.allSettled(secrets.map(async (secret) => verify(secret, call)));
      return checks.map(({ status }) => status === 'fulfilled');
    };
    expect(await verifies(hook.secret, secret)).toEqual([true, true]);
    const stored = JSON.stringify([await queryOnce(server.databaseUrl, 'TABLE webhooks'), server.logs]);
    for (const known of [hook.secret, secret]) expect(stored).not.toContain(known.slice(6));

    await server.prisma.webhook.updateMany({
      where: { publicationId: site.id },
      data: { oldSecretExpiresAt: new Date(0) },
    });
    expect(await verifies(hook.secret, secret)).toEqual([false, true]);
    const third = (await act('webhookSecretRotate', { overlapSeconds: 0 }, 'secret')).secret;
    expect(await verifies(secret, third)).toEqual([false, true]);
  });

  it('is not held up by an endpoint that hangs', async () => {
    const { site, receiver: hanging, act } = await setUp(() => {});
    await write(system(), async (change) => {
      for (let version = 0; version < 50; version++) await site.record(change, version);
    });
    await expect.poll(() => hanging.calls).toHaveLength(4);
    const quick = await setUp();
    await quick.site.draft();
    await expect.poll(() => quick.receiver.calls).toHaveLength(1);
    expect(hanging.calls).toHaveLength(4);
    await act('webhookDelete', {}, 'deletedId');
  });

  it("is closed to editors, to other publications' owners and to their events", async () => {
    const { site, hook } = await setUp();
    const ids = [hook.id, (await hook.test()).id];
    const foreign = await seedSite(server);
    await foreign.publish();
    const eventId = (await foreign.feed()).nodes[1].id;
    const resend =
      'mutation ($id: ID!, $eventId: ID!) { webhookResend(input: {id: $id, eventId: $eventId}) { __typename } }';
    for (const [caller, code] of [
      [await seedMember(server, site, 'EDITOR'), 'FORBIDDEN'],
      [foreign.owner, 'NOT_FOUND'],
    ] as const) {
      expect(await caller.data('query ($ids: [ID!]!) { nodes(ids: $ids) { id } }', { ids })).toEqual({
        nodes: [null, null],
      });
      expect(codesOf(await caller.send(resend, { id: hook.id, eventId }))).toEqual([code]);
    }
    expect(codesOf(await site.owner.send(resend, { id: hook.id, eventId }))).toEqual(['NOT_FOUND']);
  });

  it('names every problem with its input, and is limited to 20 even in a race', async () => {
    const { site, receiver } = await setUp();
    const create = (input: object) =>
      site.owner.send(CREATE, { input: { publicationId: site.publicationId, ...input } });
    for (const url of ['nonsense', 'ftp://127.0.0.1/', receiver.url.replace('127.0.0.1', 'localhost')]) {
      const answer = await create({ url, eventTypes: [] });
      expect([codesOf(answer), issuePathsOf(answer)]).toEqual([['BAD_USER_INPUT'], ['input.url', 'input.eventTypes']]);
    }
    const answers = await Promise.all(Array.from({ length: 22 }, () => create({ url: receiver.url })));
    expect(answers.flatMap(codesOf)).toEqual(['CONFLICT', 'CONFLICT', 'CONFLICT']);
  });

  it('loses its attempts after the retention', async () => {
    const { hook, attempts } = await setUp();
    await hook.test();
    const purgeIn = (days: number) =>
      purgeAttempts.run(daysAgo(system(), -days).platform, undefined, new AbortController().signal);
    await purgeIn(29);
    expect(await attempts()).toHaveLength(1);
    await purgeIn(31);
    expect(await attempts()).toEqual([]);
  });
});

describe('a call', () => {
  it('follows no redirect, and reads only the start of an endless reply', async () => {
    const target = await startReceiver();
    const { receiver, hook } = await setUp((response) => response.writeHead(307, { Location: target.url }).end());
    expect(await hook.test()).toMatchObject({ succeeded: false, status: 307 });
    expect(target.calls).toEqual([]);
    receiver.answer = (response) => response.write('x'.repeat(100_000));
    expect(await hook.test()).toMatchObject({ succeeded: true, response: 'x'.repeat(1024) });
  });

  it('checks the address at each connection, and ends on time', async () => {
    const { site, receiver, hook } = await setUp();
    const env = { DATABASE_URL: server.databaseUrl, CATCHWORD_WORKER: 'off' };
    const strict = await startServer(env);
    const hasty = await startServer({
      ...env,
      CATCHWORD_WEBHOOK_ALLOW_HOSTS: 'localhost',
      CATCHWORD_WEBHOOK_TIMEOUT_MS: '300',
    });
    onTestFinished(async () => void (await Promise.all([strict.close(), hasty.close()])));
    const testOn = async (instance: typeof server) =>
      (await site.mutate('webhookTest', { id: hook.id }, 'attempt { status error }', instance.with(site.owner.headers)))
        .attempt;
    const refused = { status: null, error: expect.stringContaining('is not public') };

    expect(await testOn(strict)).toEqual(refused);
    // A name that has come to resolve to loopback since the endpoint was created.
    const url = receiver.url.replace('127.0.0.1', 'localhost');
    await server.prisma.webhook.updateMany({ where: { publicationId: site.id }, data: { url } });
    expect(await testOn(strict)).toEqual(refused);
    expect(receiver.calls).toEqual([]);
    expect(await testOn(server)).toEqual({ status: 200, error: null });
    receiver.answer = () => {};
    expect(await testOn(hasty)).toEqual({ status: null, error: 'No reply within 300 ms.' });
  });
});

it('gives a poller, a subscriber and a receiver exactly the committed events of 8 parallel writers', async () => {
  const { site, receiver, hook } = await setUp();
  const subscriber = await subscribe(server.url, { publicationId: site.publicationId }, site.owner.headers);
  // Stalls some transactions inside COMMIT, after their events have been given positions.
  await queryOnce(
    server.databaseUrl,
    `CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(0.04); RETURN NULL; END';
     CREATE CONSTRAINT TRIGGER stall AFTER INSERT ON events INITIALLY DEFERRED
       FOR EACH ROW WHEN (NEW.publication_id = '${site.id}' AND NEW.subject_version % 7 = 0) EXECUTE FUNCTION stall()`,
  );
  const committed: number[] = [];
  let next = 1;
  const writer = async () => {
    for (let version = next++; version <= 160; version = next++) {
      const rollback = new Error('Rolled back');
      await write(system(), async (change) => {
        await site.record(change, version);
        if (version % 3 === 0) await sleep(version % 60);
        if (version % 5 === 0) throw rollback;
      }).then(
        () => committed.push(version),
        (error) => expect(error).toBe(rollback),
      );
    }
  };
  const polled: any[] = [];
  let after: string | undefined;
  let isWriting = true;
  const writing = Promise.all(Array.from({ length: 8 }, writer)).finally(() => {
    isWriting = false;
  });
  for (let goesOn = true; goesOn; ) {
    goesOn = isWriting;
    const page = await site.feed({ after, first: 10 });
    polled.push(...page.nodes);
    after = page.endCursor;
    goesOn ||= page.hasNextPage;
  }
  await writing;

  const versions = polled.map((event) => event.subjectVersion);
  const sorted = (numbers: number[]) => numbers.toSorted((a, b) => a - b);
  expect(committed).toHaveLength(128);
  expect(sorted(versions)).toEqual(sorted(committed));
  expect(versions, 'commits came out of order').not.toEqual(sorted(versions));
  const ids = polled.map((event) => event.id);
  await expect.poll(() => subscriber.edges.map((edge) => edge.node.id)).toEqual(ids);
  await expect.poll(() => idsOf(receiver.calls).sort()).toEqual(ids.toSorted());
  for (const call of receiver.calls) verify(hook.secret, call);
});
