import { Webhook } from 'standardwebhooks';
import { expect, it, onTestFinished, vi } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { newNetworks } from '../../src/features/audit/anomalies/networks.js';
import { refusals } from '../../src/features/audit/anomalies/refusals.js';
import { checkVolumes } from '../../src/features/audit/anomalies/volume.js';
import { meter } from '../../src/features/billing/usage/meter.js';
import { DAY_MS, dayOf } from '../../src/platform/time.js';
import { mutate, refresh, useClock, VIEWER } from '../accounts/support.js';
import { type Site, seedSite, startReceiver } from '../events/support.js';
import { hearAll } from '../support/announcements.js';
import { bearer, type Caller, seedMember, seedUser } from '../support/auth.js';
import { startServer, type TestServer, useServer } from '../support/server.js';
import { statementsOf } from '../support/statements.js';

const ENV = {
  CATCHWORD_TRUSTED_PROXIES: '127.0.0.1',
  CATCHWORD_WEBHOOK_ALLOW_HOSTS: '127.0.0.1',
  CATCHWORD_KEY_USAGE_SECONDS: '3600',
  CATCHWORD_ANOMALY_REFUSALS: '6',
};
const clock = useClock();
const server = useServer(ENV, { clock });

const from = (address: string) => ({ 'X-Forwarded-For': address });
const examine = ({ platform } = server) => Promise.all([refusals(platform).flush(), newNetworks(platform).flush()]);

async function call(times: number, headers: Record<string, string>, instance: TestServer = server) {
  for (let count = 0; count < times; count++) await instance.send(VIEWER, {}, headers);
  await examine(instance);
}

/** The security events on a publication's feed, each with its audit entry. */
async function alertsOf(site: Site, reader?: Caller) {
  const entry = '... on AuditEntry { action reason address userId subjectId }';
  const query = `{ publication(slug: "${site.slug}") { events { nodes { type subject { ${entry} } } } } }`;
  const { nodes } = (await (reader ?? (await site.owner.session())).data(query)).publication.events;
  return nodes.filter(({ type }: any) => type.startsWith('SECURITY_')).map(({ subject }: any) => subject);
}

it("tells owners alone of a reused refresh token, on the feed and by a signed webhook, and no other publication's", async () => {
  const [site, elsewhere, receiver] = [await seedSite(server), await seedSite(server), await startReceiver()];
  const { secret } = await site.webhook(receiver.url);
  const editor = await seedMember(server, site, 'EDITOR');
  const stolen = [await editor.session(), await editor.session()];
  for (const { refreshToken } of stolen) await refresh(server, refreshToken);
  clock.advance({ seconds: 11 });
  for (const { refreshToken } of stolen) await refresh(server.with(from('192.0.2.9')), refreshToken);

  const action = 'security.refresh_token_reused';
  expect(await alertsOf(site)).toMatchObject([{ action, address: '192.0.2.9', userId: editor.globalId }]);
  expect(await alertsOf(site, editor)).toEqual([]);
  expect((await site.feed({}, server)).types).toEqual([]);
  expect(await alertsOf(elsewhere)).toEqual([]);
  expect(
    (await editor.data(`{ viewer { auditLog(action: "${action}") { totalCount } } }`)).viewer.auditLog.totalCount,
  ).toBe(1);

  await vi.waitFor(() => expect(receiver.calls).toHaveLength(1), 5000);
  const [{ body, headers }] = receiver.calls as [(typeof receiver.calls)[0]];
  expect(new Webhook(secret).verify(body, headers)).toMatchObject({ type: action });
  expect(body).toContain((await site.feed()).nodes[0].subjectId);
});

it('raises one event for a burst of refusals that is spread over instances, and another after a pause', async () => {
  const second = await startServer({ ...ENV, DATABASE_URL: server.databaseUrl, CATCHWORD_WORKER: 'off' }, { clock });
  onTestFinished(second.close);
  const site = await seedSite(server);
  const { headers } = await site.owner.key({ allowedAddresses: ['203.0.113.1'] });
  await call(3, headers);
  await call(2, headers, second);
  expect(await alertsOf(site)).toEqual([]);
  await call(1, headers, second);
  const first = { action: 'security.refusal_burst', userId: site.owner.globalId, reason: expect.stringMatching(/^6 /) };
  expect(await alertsOf(site)).toMatchObject([first]);

  for (let round = 0; round < 3; round++) {
    clock.advance({ minutes: 10 });
    await Promise.all([call(6, headers), call(6, headers, second)]);
  }
  expect(await alertsOf(site)).toHaveLength(1);
  clock.advance({ minutes: 16 });
  await Promise.all([call(6, headers), call(6, headers, second)]);
  expect(await alertsOf(site)).toHaveLength(2);
});

it('takes neither expired tokens nor a slow trickle for a burst', async () => {
  const site = await seedSite(server);
  await site.webhook((await startReceiver()).url);
  await call(10, { ...(await site.owner.expiredSession()).headers, ...from('192.0.2.20') });
  for (let round = 0; round < 3; round++) {
    await call(4, { ...bearer('cwk_wrong'), ...from('192.0.2.20') });
    clock.advance({ minutes: 6 });
  }
  expect(await server.prisma.auditEntry.count({ where: { address: '192.0.2.20' } })).toBe(0);
});

it('counts at /oauth/token as at /graphql: a key from a wrong address, and no expired one', async () => {
  const site = await seedSite(server);
  async function trade({ token, credentialId }: Caller, address: string) {
    const client = { client_id: encodeGlobalId('ApiKey', credentialId), client_secret: token };
    const body = new URLSearchParams({ grant_type: 'client_credentials', ...client });
    for (let count = 0; count < 6; count++) {
      await (await fetch(`${server.origin}/oauth/token`, { method: 'POST', headers: from(address), body })).text();
    }
    await examine();
    return server.prisma.auditEntry.count({ where: { action: 'security.refusal_burst', address, isCopy: false } });
  }
  expect(await trade(await site.owner.expiredKey(), '192.0.2.21')).toBe(0);
  expect(await trade(await site.owner.key({ allowedAddresses: ['203.0.113.1'] }), '192.0.2.22')).toBe(1);
  expect(await alertsOf(site)).toMatchObject([{ address: '192.0.2.22', userId: site.owner.globalId }]);
});

it('tells the publication that an outsider keeps being denied in', async () => {
  const [site, elsewhere] = [await seedSite(server), await seedSite(server)];
  for (let count = 0; count < 6; count++) {
    await mutate(elsewhere.owner, 'publicationUpdate', { id: site.publicationId, title: 'Mine' }, '__typename');
  }
  await examine();
  expect(await alertsOf(site)).toMatchObject([{ userId: elsewhere.owner.globalId }]);
});

it("logs each stranger's burst for the admins, and calls the webhooks once for them all", async () => {
  const [site, receiver] = [await seedSite(server), await startReceiver()];
  await site.webhook(receiver.url, { eventTypes: ['SECURITY_REFUSAL_BURST'] });
  const addresses = ['192.0.2.31', '192.0.2.32'];
  for (const address of addresses) await call(6, { ...bearer('cwk_wrong'), ...from(address) });
  expect(await server.prisma.auditEntry.count({ where: { address: { in: addresses }, isCopy: false } })).toBe(2);
  expect(await alertsOf(site)).toMatchObject([{ address: null, userId: null }]);
  await vi.waitFor(() => expect(receiver.calls).toHaveLength(1), 5000);
});

it("reports a key's new network once, without a statement in the request, and remembers it through rotation", async () => {
  const [site, elsewhere] = [await seedSite(server), await seedSite(server)];
  await site.owner.setRole(elsewhere.id, 'EDITOR');
  const key = await site.owner.key({ publicationId: site.id });
  const id = encodeGlobalId('ApiKey', key.credentialId);
  await hearAll(server);
  for (const address of ['203.0.113.1', '203.0.113.200']) await call(1, { ...key.headers, ...from(address) });
  expect(await alertsOf(site)).toEqual([]);

  const visit = () => server.send('{ __typename }', {}, { ...key.headers, ...from('2001:db8:1:2::3') });
  expect((await statementsOf(server, visit)).filter(({ text }) => /api_keys|anomaly|audit/.test(text))).toEqual([]);
  await examine();
  await call(1, { ...key.headers, ...from('198.51.100.1') });
  const reason = 'First used from 2001:db8:1::/48';
  expect(await alertsOf(site)).toMatchObject([{ reason, subjectId: id, address: '2001:db8:1:2::3' }]);
  expect(await alertsOf(elsewhere)).toEqual([]);

  clock.advance({ minutes: 20 });
  const { secret } = (await mutate(await site.owner.session(), 'apiKeyRotate', { id }, 'secret')).payload;
  await call(1, { ...bearer(secret), ...from('2001:db8:1:ffff::1') });
  expect(await alertsOf(site)).toHaveLength(1);
  await call(1, { ...bearer(secret), ...from('192.0.2.1') });
  expect(await alertsOf(site)).toHaveLength(2);
});

it('shows an owner the address of traffic to their publication, and of none to another', async () => {
  const [site, elsewhere] = [await seedSite(server), await seedSite(server)];
  await site.webhook((await startReceiver()).url);
  const [editor, admin] = [await seedMember(server, site, 'EDITOR'), await seedUser(server, { isAdmin: true })];
  const deny = async ({ headers }: Caller, { publicationId: id }: Site, address: string) => {
    const client = server.with({ ...headers, ...from(address) });
    for (let count = 0; count < 6; count++) await mutate(client, 'publicationUpdate', { id, title: 'A' }, '__typename');
  };
  await deny(editor, elsewhere, '198.18.1.1');
  await deny(await seedMember(server, elsewhere, 'OWNER'), site, '203.0.113.7');
  for (const { headers } of [await editor.key(), await admin.key()]) {
    for (const address of ['198.18.2.1', '198.18.3.1']) await call(1, { ...headers, ...from(address) });
  }
  const fenced = await editor.key({ publicationId: elsewhere.id, allowedAddresses: ['192.0.2.1'] });
  await call(1, { ...fenced.headers, ...from('198.18.4.1') });

  const log = `{ publication(slug: "${site.slug}") { auditLog(first: 100) { nodes { action address reason } } } }`;
  const seenBy = async (reader: Caller) => JSON.stringify(await reader.data(log));
  await expect.poll(() => seenBy(site.owner)).toContain('key.refused');
  expect(await alertsOf(site)).toHaveLength(4);
  expect(await seenBy(site.owner)).not.toContain('198.18.');
  expect(await alertsOf(site)).toContainEqual(expect.objectContaining({ address: '203.0.113.7' }));
  for (const network of ['198.18.1.', '198.18.3.', '198.18.4.']) expect(await seenBy(admin)).toContain(network);
});

it('keeps what it has noted while the database fails', async () => {
  const site = await seedSite(server);
  const { headers } = await site.owner.key({ allowedAddresses: ['203.0.113.1'] });
  await server.platform.db.pool.query('ALTER TABLE anomaly_bursts RENAME TO away');
  await call(6, headers).finally(() => server.platform.db.pool.query('ALTER TABLE away RENAME TO anomaly_bursts'));
  expect(await alertsOf(site)).toEqual([]);
  await examine();
  expect(await alertsOf(site)).toMatchObject([{ reason: expect.stringMatching(/^6 /) }]);
});

it('reports a key far above its usual volume once for days in a row, and no new or small one', async () => {
  const site = await seedSite(server);
  const today = dayOf(clock.now());
  const record = (key: Caller, days: number, calls: number) => {
    const counts = { calls, points: 0, billedCalls: 0, day: new Date(today + days * DAY_MS) };
    return server.prisma.usageDay.create({
      data: { id: crypto.randomUUID(), userId: site.owner.id, keyId: key.credentialId, ...counts },
    });
  };
  async function keyWith(...callsUntilToday: number[]) {
    const key = await site.owner.key();
    for (const [index, calls] of callsUntilToday.toReversed().entries()) await record(key, -index, calls);
    return key;
  }
  async function check() {
    await checkVolumes.run(server.platform, undefined as never, new AbortController().signal);
    return alertsOf(site);
  }
  const key = await keyWith(100, 90_000, 110, 120, 120, 1199);
  await keyWith(1, 1, 1, 999);
  await keyWith(10, 10, 50_000);
  expect(await check()).toEqual([]);

  await call(1, key.headers);
  await meter(server.platform).save();
  const reason = expect.stringMatching(/^1200 calls on .*usual 120 a day$/);
  expect(await check()).toMatchObject([{ action: 'security.key_volume_surge', reason }]);
  await record(key, 1, 5000);
  clock.advance({ days: 1 });
  expect(await check()).toHaveLength(1);
  await record(key, 3, 5000);
  clock.advance({ days: 2 });
  expect(await check()).toHaveLength(2);
});
