import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { systemContext } from '../../src/core/context.js';
import { decodeGlobalId } from '../../src/core/global-id.js';
import { gatherReports } from '../../src/features/billing/reports/queue.js';
import { createUser } from '../../src/features/identity/accounts/administer.js';
import { linkUser } from '../../src/features/identity/single-sign-on/links.js';
import { importPath } from '../../src/features/transfer/import/import-path.js';
import type { Project } from '../../src/index.js';
import { settled } from '../billing/support.js';
import { startReceiver } from '../events/support.js';
import { bearer } from '../support/auth.js';
import { createDatabase, queryOnce } from '../support/database.js';
import { kitchen, seedKitchen } from '../support/kitchen.js';
import { startMailbox } from '../support/mail.js';
import { SCOPES } from '../support/permissions.js';
import { addSecondFactor } from '../support/second-factor.js';
import { type Client, startServer, type TestServer } from '../support/server.js';
import { type BilledServer, RETURN_ORIGIN, startStandIn } from '../support/stripe/index.js';
import { dataDirOf, mutate, type Secrets } from './read-back.js';

const PASSWORD = 'lantern orbit meadow 1897';
const ARCHIVE = 'title,content,date,tags,author\nFrom the archive,An imported post.,2019-03-04,History,The desk\n';
/** What a text format is most likely to spoil. */
const AWKWARD_BODY = 'Café, 紙 and 📜\u2028on one line.\n\n```\n\\.\n\ta tab, \\N and C:\\new\n```';

/**
 * A database that has been in use, with rows in every table, and what its users hold. The rows are written through
 * the API wherever that can be done at once. No server is left running on it.
 */
export async function fillDatabase(): Promise<{ databaseUrl: string; secrets: Secrets }> {
  const [database, stripe, mailbox] = await Promise.all([createDatabase(), startStandIn(), startMailbox()]);
  onTestFinished(async () => {
    stripe.close();
    await Promise.all([mailbox.close(), database.drop()]);
  });
  const env = {
    ...stripe.env,
    DATABASE_URL: database.url,
    CATCHWORD_DATA_DIR: dataDirOf(database.url),
    SMTP_URL: mailbox.url,
    CATCHWORD_WEBHOOK_ALLOW_HOSTS: '127.0.0.1',
    CATCHWORD_WEBHOOK_RETRY_SECONDS: '3600',
    CATCHWORD_BILLING_REPORT_SECONDS: '1800',
  };
  async function withServer<Result>(
    work: (server: BilledServer) => Promise<Result>,
    project?: Project,
  ): Promise<Result> {
    const server = { ...(await startServer(env, { project })), stripe };
    return work(server).finally(server.close);
  }

  const { secrets, buyerKey } = await withServer(async (server) => {
    const email = 'owner@example.com';
    await createUser(systemContext(server.platform), { email, name: 'The owner', password: PASSWORD, isAdmin: true });
    const first = await mutate(server, 'signIn', { email, password: PASSWORD }, 'refreshToken');
    const { accessToken, refreshToken } = await mutate(server, 'tokenRefresh', first, 'accessToken refreshToken');
    const owner = server.with(bearer(accessToken));
    const key = await mutate(owner, 'apiKeyCreate', { name: 'Everything', scopes: SCOPES, expiresAt: null }, 'secret');
    await mutate(server, 'passwordResetRequest', { email }, 'success');
    await mailbox.take(email);

    const site = { slug: 'gazette', title: 'The Gazette', language: 'en', navigation: [{ label: 'Home', url: '/' }] };
    const publicationId = (await mutate(owner, 'publicationCreate', site, 'publication { id }')).publication.id;
    for (const role of ['EDITOR', 'READER']) {
      const invitee = `${role.toLowerCase()}@example.com`;
      await mutate(owner, 'invitationCreate', { publicationId, email: invitee, role }, 'invitation { id }');
    }
    const invited = { token: (await mailbox.take('reader@example.com')).token, password: PASSWORD, name: 'A reader' };
    const reader = server.with(bearer((await mutate(server, 'invitationSignUp', invited, 'accessToken')).accessToken));

    const webhook = await addWebhooks(owner, publicationId);
    await addContent(server, owner, reader, publicationId);
    const upload = { method: 'POST', headers: bearer(accessToken), body: '<svg viewBox="0 0 8 8"/>' };
    const logo: any = await (await fetch(`${server.origin}/assets?publication=gazette&name=logo.svg`, upload)).json();
    const pictured = { publicationId, title: 'Our mark', markdown: `![](${logo.url})`, coverImageId: logo.id };
    await mutate(owner, 'postCreate', pictured, 'post { id }');
    await expect.poll(() => server.prisma.webhookAttempt.count({ where: { succeeded: false } })).toBe(2);
    await addSecondFactor(server, reader);
    await mailbox.take('reader@example.com');
    await linkUser(systemContext(server.platform), { email, issuer: 'https://id.example.com', subject: 'the-owner' });
    return {
      buyerKey: await sellAccess(server, owner, reader, publicationId),
      secrets: { email, password: PASSWORD, refreshToken, key: key.secret, publicationId, webhook },
    };
  });

  await withServer(async (server) => {
    const { publish } = await seedKitchen(server);
    await publish('recipe', {
      title: 'Soup',
      method: AWKWARD_BODY,
      cookId: await publish('cook', { name: 'The cook' }),
    });
  }, kitchen);

  // A server saves its counts of calls when it stops. The first of these is gathered into a report; the second waits.
  for (let visit = 0; visit < 2; visit++) {
    await withServer(async (server) => {
      await gatherReports(server.platform);
      await server.with(bearer(buyerKey)).data('{ publication(slug: "gazette") { posts { nodes { html } } } }');
    });
  }
  await withServer(async (server) => addWhatTakesTime(server, decodeGlobalId(secrets.publicationId)!.id));
  // With no worker left, this stays in the search queue.
  await queryOnce(database.url, 'UPDATE posts SET title = title WHERE import_key IS NOT NULL');
  return { databaseUrl: database.url, secrets };
}

/** One endpoint that fails and so has retries waiting, and one that is paused and so has deliveries held. */
async function addWebhooks(owner: Client, publicationId: string): Promise<Secrets['webhook']> {
  const { url } = await startReceiver((response) => response.writeHead(503).end('Back soon'));
  const add = (input: object) =>
    mutate(owner, 'webhookCreate', { publicationId, url, ...input }, 'webhook { id } secret');
  const failing = await add({ description: 'Rebuilds the site', eventTypes: ['POST_PUBLISHED'] });
  await mutate(owner, 'webhookPause', (await add({})).webhook, 'webhook { id }');
  return { id: failing.webhook.id, secret: failing.secret };
}

async function addContent(server: TestServer, owner: Client, reader: Client, publicationId: string) {
  const { tag } = await mutate(owner, 'tagCreate', { publicationId, name: 'Printing' }, 'tag { id }');
  const { author } = await mutate(owner, 'authorCreate', { publicationId, name: 'The editor' }, 'author { id }');
  async function draft(title: string, fields: object = {}) {
    const input = { publicationId, title, markdown: AWKWARD_BODY, tagIds: [tag.id], authorIds: [author.id], ...fields };
    return (await mutate(owner, 'postCreate', input, 'post { id }')).post;
  }
  const change = (name: string, input: object) => mutate(owner, name, input, 'post { id }');

  const post = await draft('Setting type', { slug: 'old-address' });
  await change('postPublish', post);
  await change('postUpdate', { ...post, slug: 'setting-type' });
  await change('postPin', post);
  await mutate(owner, 'menuCreate', { publicationId, name: 'Main', items: [{ targetId: post.id }] }, 'menu { id }');
  await change('postPublish', await draft('For members', { visibility: 'MEMBERS' }));
  await change('postPublish', { ...(await draft('Next month')), at: new Date(Date.now() + 30 * 86_400_000) });
  await draft('About', { kind: 'PAGE' });
  await change('postDraftSave', { ...post, title: 'Setting type by hand', tagIds: [] });
  await mutate(owner, 'postDelete', await draft('Withdrawn'), 'deletedId');
  const { comment } = await mutate(owner, 'commentCreate', { postId: post.id, text: 'Questions?' }, 'comment { id }');
  await mutate(reader, 'commentCreate', { postId: post.id, parentId: comment.id, text: 'Which ink?' }, 'status');

  const folder = mkdtempSync(join(tmpdir(), 'catchword-archive-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'archive.csv'), ARCHIVE);
  await importPath(server.platform, {
    path: join(folder, 'archive.csv'),
    publicationSlug: 'gazette',
    source: 'archive',
  });
  const retried = `mutation { tagCreate(input: { publicationId: "${publicationId}", name: "Paper" }) { tag { id } } }`;
  expect((await owner.send(retried, {}, { 'Idempotency-Key': 'a-first-attempt' })).errors).toBeUndefined();
}

async function sellAccess(server: BilledServer, owner: Client, buyer: Client, publicationId: string): Promise<string> {
  const { stripe } = server;
  const terms = { publicationId, name: 'Basic', stripePriceId: stripe.addPrice(), rateLimit: 100_000 };
  const { plan } = await mutate(owner, 'planCreate', terms, 'plan { id }');
  const { url } = await mutate(buyer, 'checkoutCreate', { planId: plan.id, successUrl: RETURN_ORIGIN }, 'url');
  const { session } = stripe.completeCheckout(url);
  await stripe.deliver(server, stripe.event('checkout.session.completed', session));
  await settled(server, session.customer as string);
  return (await mutate(buyer, 'apiKeyCreate', { name: 'Feed', scopes: ['posts:read'], publicationId }, 'secret'))
    .secret;
}

/** What a month's retention, some traffic and a killed worker leave behind. */
async function addWhatTakesTime({ prisma }: TestServer, publicationId: string) {
  const oldest = await prisma.event.findFirstOrThrow({ where: { publicationId }, orderBy: { position: 'asc' } });
  await prisma.event.delete({ where: { id: oldest.id } });
  await prisma.eventHorizon.create({ data: { publicationId, position: oldest.position! } });
  // The list of sign-ins goes by the database's clock, which a test cannot stop.
  await prisma.session.updateMany({ data: { expiresAt: new Date('2200-01-01') } });
  await prisma.signatureNonce.create({ data: { id: 'a-spent-nonce', signedAt: new Date() } });
  await prisma.revokedToken.create({ data: { id: randomUUID(), expiresAt: new Date('2200-01-01') } });
  await prisma.refusalCount.create({ data: { id: '192.0.2.1', count: 20, since: new Date() } });
  await prisma.anomalyBurst.create({
    data: { id: 'security.refusal_burst 192.0.2.1', sightings: 1, seenAt: new Date() },
  });
  await prisma.jobRunner.create({ data: { id: 'pool-of-a-killed-worker', seenAt: new Date(Date.now() + 60_000) } });
}
