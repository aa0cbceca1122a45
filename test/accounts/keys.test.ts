import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { network, within } from '../../src/features/identity/keys/networks.js';
import { purgeExpiredKeys } from '../../src/features/identity/keys/purge.js';
import { bearer, type Caller, seedMember, seedUser } from '../support/auth.js';
import { seedPublication, unique } from '../support/seed.js';
import { type Client, codesOf, issuePathsOf, useServer } from '../support/server.js';
import { statementsOf } from '../support/statements.js';
import { expectRefused, mutate, statusOf, useClock, VIEWER } from './support.js';

const clock = useClock();
const server = useServer({ CATCHWORD_KEY_USAGE_SECONDS: '1', CATCHWORD_BUDGET_KEY: '500000' }, { clock });

const DAY_MS = 86_400_000;
const ISSUED = 'secret apiKey { id hint scopes expiresAt allowedAddresses rateLimit publication { slug } }';
const inDays = (days: number) => new Date(Date.now() + days * DAY_MS);
const daysUntil = (time: string) => Math.round((Date.parse(time) - clock.now().getTime()) / DAY_MS);
const idOf = (key: Caller) => encodeGlobalId('ApiKey', key.credentialId);
const siteId = ({ id }: { id: string }) => encodeGlobalId('Publication', id);
const create = (client: Client, input: object = {}) =>
  mutate(client, 'apiKeyCreate', { name: 'Build', scopes: ['posts:read'], ...input }, ISSUED);
const rotate = (client: Client, input: object) => mutate(client, 'apiKeyRotate', input, ISSUED);
const actionsOf = async (userId: string) =>
  (
    await server.prisma.auditEntry.findMany({
      where: { userId, action: { startsWith: 'key.' } },
      orderBy: { id: 'asc' },
    })
  ).map(({ action }) => action);

describe('a key', () => {
  it('is shown once, stored hashed, expires by default, and works in either header until it is revoked', async () => {
    const user = await seedUser(server);
    const { secret, apiKey } = (await create(user)).payload;
    expect(secret).toMatch(/^cwk_[\w-]{43}$/);
    expect([apiKey.hint, daysUntil(apiKey.expiresAt)]).toEqual([secret.slice(0, 8), 90]);
    for (const headers of [bearer(secret), { 'X-API-Key': secret }]) {
      expect(await server.with(headers).data(VIEWER)).toEqual({ viewer: { id: user.globalId } });
    }
    expectRefused(await user.send(VIEWER, {}, { 'X-API-Key': secret }));
    const kept = [await server.prisma.apiKey.findMany(), await server.prisma.auditEntry.findMany(), server.logs];
    expect(JSON.stringify(kept)).not.toContain(secret.slice(8));

    await mutate(user, 'apiKeyRevoke', { id: apiKey.id }, 'deletedId');
    expectRefused(await server.send(VIEWER, {}, bearer(secret)));
    expect(await actionsOf(user.id)).toEqual(['key.created', 'key.revoked']);
    expect((await create(user, { expiresAt: null })).payload.apiKey.expiresAt).toBeNull();
  });

  it('is refused in a URL, and kept out of the log', async () => {
    const { token, headers } = await (await seedUser(server)).key();
    for (const parameter of [`key=${token}`, 'api_key=x', 'access_token=x']) {
      expect((await fetch(`${server.url}?query=%7B__typename%7D&${parameter}`, { headers })).status).toBe(401);
    }
    expect(JSON.stringify(server.logs)).not.toContain(token);
  });

  it('names every problem of its input', async () => {
    const input = { name: '', scopes: ['posts:fly'], allowedAddresses: ['10.1'], rateLimit: 1, expiresAt: inDays(-1) };
    const paths = ['name', 'scopes.0', 'allowedAddresses.0', 'rateLimit', 'expiresAt'];
    expect(issuePathsOf(await create(await seedUser(server), input))).toEqual(paths.map((path) => `input.${path}`));
  });

  it("is its owner's alone to see, rotate and revoke", async () => {
    const [user, other] = [await seedUser(server), await seedUser(server, { isAdmin: true })];
    const id = idOf(await user.key());
    const query = `{ key: node(id: "${id}") { id } node(id: "${user.globalId}") { ... on User { apiKeys { nodes { id } } } } }`;
    expect(await user.data(query)).toEqual({ key: { id }, node: { apiKeys: { nodes: [{ id }] } } });
    expect(await other.data(query)).toEqual({ key: null, node: { apiKeys: { nodes: [] } } });
    expect((await rotate(other, { id })).codes).toEqual(['NOT_FOUND']);
    expect((await mutate(other, 'apiKeyRevoke', { id }, 'deletedId')).codes).toEqual(['NOT_FOUND']);
  });

  it('does only what its scopes, its publication and its owner allow now', async () => {
    const [site, other] = [await seedPublication(server), await seedPublication(server)];
    const user = await seedUser(server, { roles: { [site.id]: 'EDITOR', [other.id]: 'EDITOR' } });
    const tag = async (client: Client, place: { id: string }) =>
      (await mutate(client, 'tagCreate', { publicationId: siteId(place), name: unique('tag') }, 'tag { id }')).codes;
    const key = server.with(
      bearer((await create(user, { scopes: ['tags:write'], publicationId: siteId(site) })).payload.secret),
    );
    expect(await tag(key, site)).toEqual([]);
    expect(await tag(key, other)).toEqual(['FORBIDDEN']);
    expect(await tag(await user.key({ scopes: ['posts:write'] }), site)).toEqual(['FORBIDDEN']);
    await user.setRole(site.id, 'READER');
    expect(await tag(key, site)).toEqual(['FORBIDDEN']);
  });

  it('ends with its publication, also if its owner is no member', async () => {
    const site = await seedPublication(server);
    const key = await (await seedUser(server)).key({ publicationId: site.id });
    const owner = await seedMember(server, site, 'OWNER');
    expect(await statusOf(key)).toBe(200);
    await mutate(owner, 'publicationDelete', { id: siteId(site), confirmSlug: site.slug }, 'deletedId');
    expect(await statusOf(key)).toBe(401);
  });

  it('works only from its addresses, whatever a header claims', async () => {
    const user = await seedUser(server);
    expect(await statusOf(await user.key({ allowedAddresses: ['2001:db8::/32', '127.0.0.0/8'] }))).toBe(200);
    const key = await user.key({ allowedAddresses: ['203.0.113.0/24'] });
    const answer = await key.send(VIEWER, {}, { 'X-Forwarded-For': '203.0.113.7' });
    expect([answer.status, codesOf(answer)]).toEqual([403, ['FORBIDDEN']]);
    await expect.poll(() => actionsOf(user.id)).toEqual(['key.refused']);
  });

  it('is rotated once, so that no new key inherits the short life of the overlap', async () => {
    const user = await seedUser(server);
    const { id } = (await create(user)).payload.apiKey;
    const answers = await Promise.all([rotate(user, { id }), rotate(user, { id })]);
    expect(answers.flatMap(({ codes }) => codes)).toEqual(['CONFLICT']);
    const replacement = answers.find(({ payload }) => payload)!.payload.apiKey;
    expect(daysUntil((await rotate(user, { id: replacement.id })).payload.apiKey.expiresAt)).toBe(90);
  });

  it('is refused when its header is empty, as with a variable that was never set', async () => {
    expectRefused(await server.send(VIEWER, {}, { 'X-API-Key': '' }));
  });

  it('shows when it was last used, with no write for each request', async () => {
    const user = await seedUser(server);
    const key = await user.key();
    const lastUsedAt = async () =>
      (await user.data('{ viewer { apiKeys { nodes { lastUsedAt } } } }')).viewer.apiKeys.nodes[0].lastUsedAt;
    expect(await lastUsedAt()).toBeNull();
    const start = Date.now();
    const statements = await statementsOf(server, async () => {
      await Promise.all(Array.from({ length: 20 }, () => key.data('{ __typename }')));
      await expect.poll(async () => Date.parse(await lastUsedAt())).toBeGreaterThanOrEqual(start);
    });
    const writes = statements.filter(({ text }) => text.includes('UPDATE api_keys'));
    expect(writes.length).toBeLessThanOrEqual(1 + Math.ceil((Date.now() - start) / 1000));
  });
});

describe('rotation', () => {
  it('overlaps the old key and the new, on the same terms, and the old is purged later', async () => {
    const user = await seedUser(server);
    const terms = { scopes: ['posts:read', 'drafts:read'], allowedAddresses: ['127.0.0.1'], rateLimit: 9000 };
    const old = (await create(user, { ...terms, expiresAt: inDays(40) })).payload;
    const works = (...keys: { secret: string }[]) =>
      Promise.all(keys.map(({ secret }) => statusOf(server.with(bearer(secret)))));
    expect(await works(old)).toEqual([200]);

    clock.advance({ days: 5 });
    const next = (await rotate(await user.session(), { id: old.apiKey.id, overlapMinutes: 10 })).payload;
    expect(next.apiKey).toMatchObject(terms);
    expect(daysUntil(next.apiKey.expiresAt)).toBe(40);
    expect(await works(old, next)).toEqual([200, 200]);
    clock.advance({ minutes: 10 });
    expectRefused(await server.send(VIEWER, {}, bearer(old.secret)), 'TOKEN_EXPIRED');

    clock.advance({ days: 30 });
    await purgeExpiredKeys.run(server.platform, undefined, new AbortController().signal);
    expect(await server.prisma.apiKey.count({ where: { userId: user.id } })).toBe(1);
    expect(await works(next)).toEqual([200]);
  });
});

describe('a key that makes keys', () => {
  it('passes its terms on, and never exceeds one', async () => {
    const [site, other] = [await seedPublication(server), await seedPublication(server)];
    const user = await seedUser(server, { isAdmin: true });
    const inherited = { allowedAddresses: ['127.0.0.0/8'], rateLimit: 50_000 };
    const [scopes, expiresAt] = [['keys:read', 'keys:write', 'posts:read'] as const, inDays(3)];
    const parent = await user.key({ ...inherited, scopes: [...scopes], expiresAt, publicationId: site.id });
    const same = { ...inherited, expiresAt: expiresAt.toISOString(), publication: { slug: site.slug } };
    expect((await create(parent)).payload.apiKey).toMatchObject(same);
    expect(
      (await create(parent, { allowedAddresses: ['127.0.1.0/24'], expiresAt: inDays(1), rateLimit: 100 })).codes,
    ).toEqual([]);

    for (const stronger of [
      { scopes: ['posts:write'] },
      { publicationId: siteId(other) },
      { expiresAt: inDays(4) },
      { expiresAt: null },
      { allowedAddresses: [] },
      { allowedAddresses: ['127.0.0.0/7'] },
      { rateLimit: 50_001 },
    ]) {
      expect((await create(parent, stronger)).codes, JSON.stringify(stronger)).toEqual(['FORBIDDEN']);
    }
    const strong = await user.key({ publicationId: site.id });
    expect((await rotate(parent, { id: idOf(strong) })).codes).toEqual(['FORBIDDEN']);
    expect((await rotate(parent, { id: idOf(await user.key()) })).codes).toEqual(['NOT_FOUND']);
    expect((await rotate(parent, { id: idOf(parent) })).payload.apiKey).toMatchObject(same);
  });

  it('or a user needs to be an admin to raise the rate limit', async () => {
    const input = { rateLimit: 500_001 };
    expect((await create(await seedUser(server), input)).codes).toEqual(['FORBIDDEN']);
    expect((await create(await seedUser(server, { isAdmin: true }), input)).payload.apiKey).toMatchObject(input);
  });
});

describe('networks', () => {
  const dotted = (value: number) => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255).join('.');

  it('hold an IPv4 address, in either form, exactly when the leading bits agree', () => {
    const property = fc.property(fc.nat(2 ** 32 - 1), fc.nat(32), fc.nat(31), (base, length, flipped) => {
      const address = dotted(base ^ (1 << (31 - flipped)));
      const holds = within([`${dotted(base)}/${length}`]);
      expect([holds(address), holds(`::ffff:${address}`)]).toEqual([flipped >= length, flipped >= length]);
    });
    fc.assert(property, { seed: 1 });
  });

  it('hold themselves if they are valid, and nothing if they are not', () => {
    const suffix = fc.constantFrom('', '/0', '/32', '/64', '/129', '/', '/-1', '/8/8', '%eth0');
    const notation = fc.tuple(fc.oneof(fc.ipV4Extended(), fc.ipV6(), fc.stringMatching(/^\S*$/)), suffix);
    const property = fc.property(notation, (parts) => {
      const text = parts.join('');
      expect(within([text])(text)).toBe(network.safeParse(text).success);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});
