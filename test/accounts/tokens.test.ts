import { createPublicKey, generateKeyPairSync, randomUUID } from 'node:crypto';
import { createRemoteJWKSet, decodeJwt, decodeProtectedHeader, jwtVerify, SignJWT } from 'jose';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { systemContext } from '../../src/core/context.js';
import { purgeExpiredTokens } from '../../src/features/identity/accounts/purge.js';
import { currentSigningKey, rotateSigningKey } from '../../src/features/identity/tokens/signing-keys.js';
import { notifications } from '../../src/platform/postgres/notifications.js';
import { hearAll } from '../support/announcements.js';
import { bearer, type SeededUser, seedMember, seedUser } from '../support/auth.js';
import { queryOnce } from '../support/database.js';
import { seedPublication } from '../support/seed.js';
import { codesOf, startServer, useServer } from '../support/server.js';
import { statementsOf } from '../support/statements.js';
import { expectRefused, mutate, PASSWORD, refresh, signIn, statusOf, useClock, VIEWER } from './support.js';

const clock = useClock();
const server = useServer({ CATCHWORD_INVALID_CREDENTIALS_PER_MINUTE: '1000' }, { clock });
const jwksUrl = () => new URL('/.well-known/jwks.json', server.origin);
const publishedKeys = async () => ((await (await fetch(jwksUrl())).json()) as any).keys;
let user: SeededUser;

beforeAll(async () => {
  user = await seedUser(server, { password: PASSWORD });
});

describe('an access token', () => {
  it('verifies against the published keys, lasts 15 minutes, and holds only ids', async () => {
    const options = { issuer: 'catchword', audience: 'catchword', algorithms: ['ES256'] };
    const { payload, protectedHeader } = await jwtVerify(user.token, createRemoteJWKSet(jwksUrl()), options);
    const any = expect.any(String);
    expect(protectedHeader).toEqual({ alg: 'ES256', typ: 'at+jwt', kid: any });
    expect(payload).toEqual({
      iss: 'catchword',
      aud: 'catchword',
      sub: user.globalId,
      sid: user.credentialId,
      iat: expect.any(Number),
      exp: payload.iat! + 900,
      jti: any,
    });
    const { kid } = protectedHeader;
    expect(await publishedKeys()).toEqual([{ kty: 'EC', crv: 'P-256', x: any, y: any, kid, alg: 'ES256', use: 'sig' }]);
  });

  it('is taken with Bearer in any case, and an empty header is no credential', async () => {
    const viewerBy = async (Authorization: string) => (await server.with({ Authorization }).data(VIEWER)).viewer;
    expect(await viewerBy(`bEARER  ${user.token}`)).toEqual({ id: user.globalId });
    expect(await viewerBy('')).toBeNull();
  });

  it('expires although it is cached', async () => {
    const session = await user.session();
    expect(await statusOf(session)).toBe(200);
    clock.advance({ minutes: 15 });
    expectRefused(await session.send(VIEWER), 'TOKEN_EXPIRED');
  });

  it('outlives a rotation of the signing key, which is dropped once its tokens have expired', async () => {
    const before = await user.session();
    const { kid } = await rotateSigningKey(systemContext(server.platform));
    const after = await user.session();
    expect(decodeProtectedHeader(after.token).kid).toBe(kid);
    expect([await statusOf(before), await statusOf(after)]).toEqual([200, 200]);
    expect(await publishedKeys()).toHaveLength(2);
    expect(await server.prisma.signingKey.count({ where: { sealedPrivateKey: { not: null } } })).toBe(1);

    clock.advance({ minutes: 17 });
    expect(await publishedKeys()).toMatchObject([{ kid }]);
    await purgeExpiredTokens.run(server.platform, undefined, new AbortController().signal);
    expect(await server.prisma.signingKey.findMany()).toMatchObject([{ id: kid }]);
    expect((await refresh(server, before.refreshToken)).codes).toEqual([]);
    user = { ...user, ...after };
  });
});

describe('a bad credential', () => {
  const encode = (value: object) => Buffer.from(JSON.stringify(value)).toString('base64url');
  const parts = () => user.token.split('.') as [string, string, string];
  const otherKey = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey;

  /** The user's token, signed again with the server's own key unless another is given. */
  async function signed(claims: object = {}, header: object = {}, key?: any) {
    const { kid, privateKey } = await currentSigningKey(server.platform);
    return new SignJWT({ ...decodeJwt(user.token), ...claims })
      .setProtectedHeader({ alg: 'ES256', typ: 'at+jwt', kid, ...header })
      .sign(key ?? privateKey);
  }

  const publicPem = async () =>
    Buffer.from(
      createPublicKey((await currentSigningKey(server.platform)).privateKey).export({ type: 'spki', format: 'pem' }),
    );
  const unsigned = () => `${encode({ ...decodeProtectedHeader(user.token), alg: 'none' })}.${parts()[1]}.`;

  it('differs from a good one only in what each case changes', async () => {
    expect(await statusOf(server.with(bearer(await signed())))).toBe(200);
  });

  it.each<[string, () => string | Promise<string>]>([
    ['an altered payload', () => [parts()[0], encode({ ...decodeJwt(user.token), exp: 9e9 }), parts()[2]].join('.')],
    [
      'a signature altered in its spare bits',
      () => user.token.replace(/.$/, (c) => String.fromCharCode(c.charCodeAt(0) + 1)),
    ],
    ['a payload that is not JSON', () => [parts()[0], 'AAAA', parts()[2]].join('.')],
    ['no signature', unsigned],
    ['alg none and a real signature', () => unsigned() + parts()[2]],
    ['HS256 under the public key', async () => signed({}, { alg: 'HS256' }, await publicPem())],
    ['HS512, whose signature is as long as ours', async () => signed({}, { alg: 'HS512' }, await publicPem())],
    ['a signature by another key', () => signed({}, {}, otherKey)],
    [
      'a key of its own in the header',
      () => signed({}, { jwk: createPublicKey(otherKey).export({ format: 'jwk' }) }, otherKey),
    ],
    ['an expiry in the past and a forged signature', () => signed({ exp: 1 }, {}, otherKey)],
    ['a wrong audience', () => signed({ aud: 'another-api' })],
    ['a wrong issuer', () => signed({ iss: 'another-server' })],
    ['another type', () => signed({}, { typ: 'JWT' })],
    ['an unknown kid', () => signed({}, { kid: randomUUID() })],
    ['a kid that is no id', () => signed({}, { kid: "' OR 1=1 --" })],
    ['no kid', () => signed({}, { kid: undefined })],
    ['no expiry', () => signed({ exp: undefined })],
    ['an unknown session', () => signed({ sid: randomUUID() })],
    ['a refresh token in its place', () => user.refreshToken],
    ['an unknown key', () => `cwk_${'A'.repeat(43)}`],
    ['any other text', () => 'undefined'],
  ])('gets 401 for %s', async (_name, make) => {
    expectRefused(await server.send(VIEWER, {}, bearer(await make())));
  });

  it.each(['Bearer', 'Basic dTpw', 'Bearer a b', 'token'])('gets 401 for the header "%s"', async (Authorization) => {
    expectRefused(await server.send(VIEWER, {}, { Authorization }));
  });

  it.each(['Bearer null', 'bearer undefined', 'Bearer', 'null', 'Bearer None'])(
    'does not block signIn as "%s", which a signed-out client sends, but blocks all else',
    async (Authorization) => {
      expect((await signIn(server.with({ Authorization }), user.email)).codes).toEqual([]);
      expectRefused(await server.send(VIEWER, {}, { Authorization }));
    },
  );

  it('does not block signIn once its signing key is gone', async () => {
    const holder = server.with(bearer(await signed({}, { kid: randomUUID() })));
    expect((await signIn(holder, user.email)).codes).toEqual([]);
  });

  it('does not block signIn or tokenRefresh if it is only stale, but blocks all else', async () => {
    const expired = await user.expiredSession();
    expect((await signIn(expired, user.email)).codes).toEqual([]);
    expect((await signIn(await user.revokedSession(), user.email)).codes).toEqual([]);
    expect((await refresh(expired, expired.refreshToken)).codes).toEqual([]);
    expectRefused(await signIn(server.with(bearer('forged')), user.email));

    const ways = 'tokenRefresh(input: { refreshToken: "x" }) { accessToken }';
    for (const document of [
      VIEWER,
      '{ signIn: __typename }',
      `mutation { ${ways} signOut { success } }`,
      'mutation { signIn: signOut { success } }',
      `mutation { ${ways} ... { signOut { success } } }`,
    ]) {
      expectRefused(await expired.send(document), 'TOKEN_EXPIRED');
    }
    const byGet = await fetch(`${server.url}?query=${encodeURIComponent(VIEWER)}`, { headers: expired.headers });
    expect(byGet.status).toBe(401);
  });
});

describe('a known caller', () => {
  const isLookUp = ({ text }: { text: string }) => text.includes('AS roles');
  const lookUpsOf = async (work: () => Promise<unknown>) => (await statementsOf(server, work)).filter(isLookUp);

  it('costs no look-up', async () => {
    for (const caller of [await user.session(), await user.key()]) {
      await hearAll(server);
      expect(await lookUpsOf(() => caller.data('{ __typename }'))).toHaveLength(1);
      expect(await lookUpsOf(() => caller.data('{ __typename }'))).toEqual([]);
    }
  });

  it('loses a role or a sign-in on the next request here, and by announcement on another instance', async () => {
    const other = await startServer({ DATABASE_URL: server.databaseUrl });
    try {
      const site = await seedPublication(server);
      const draft = await site.post({ status: 'DRAFT', publishedAt: null });
      const editor = await seedMember(server, site, 'EDITOR');
      const key = await editor.key();
      const query = `{ publication(slug: "${site.slug}") { post(slug: "${draft.slug}") { slug } } }`;
      const [here, there] = [server, other].map((instance) =>
        [editor, key].map(({ headers }) => instance.with(headers)),
      );
      const seeDraft = (clients = here!) =>
        Promise.all(clients.map(async (client) => (await client.data(query)).publication.post !== null));
      expect([await seeDraft(here), await seeDraft(there)].flat()).toEqual([true, true, true, true]);

      await editor.setRole(site.id, 'READER');
      expect(await seeDraft(here)).toEqual([false, false]);
      await expect.poll(() => seeDraft(there)).toEqual([false, false]);

      await mutate(editor, 'signOut');
      expectRefused(await editor.send(VIEWER));
      await expect.poll(() => statusOf(there![0]!)).toBe(401);
    } finally {
      await other.close();
    }
  });

  it('is not cached from a look-up that a revocation overtook', async () => {
    const key = await user.key();
    const { db } = server.platform;
    const query = db.query.bind(db);
    const spy = vi.spyOn(db, 'query').mockImplementation(async (statement) => {
      const rows: any[] = await query(statement);
      if (rows[0]?.id !== key.credentialId) return rows;
      // Waits for the echo too, which would otherwise clear a wrongly filled cache.
      const onMessage = vi.fn();
      const stop = notifications(server.platform).subscribe('access', { onMessage, onGap() {} });
      await key.revoke();
      await expect.poll(() => onMessage.mock.calls.length).toBeGreaterThanOrEqual(2);
      stop();
      return rows;
    });
    expect(await statusOf(key).finally(() => spy.mockRestore())).toBe(200);
    expectRefused(await key.send(VIEWER));
  });

  it('is looked up again after a gap in the announcements', async () => {
    const key = await user.key();
    await key.data(VIEWER);
    await server.prisma.apiKey.delete({ where: { id: key.credentialId } });
    expect(await statusOf(key)).toBe(200);
    await queryOnce(
      server.databaseUrl,
      "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND (query = 'SELECT' OR query = 'LISTEN catchword')",
    );
    await expect.poll(() => statusOf(key)).toBe(401);
  });

  it('is told 503, and not to sign in again, when the database is away', async () => {
    const session = await user.session();
    const outage = Object.assign(new Error('connect ECONNREFUSED'), { code: 'ECONNREFUSED' });
    const spy = vi.spyOn(server.platform.db, 'query').mockRejectedValue(outage);
    const answer = await session.send(VIEWER).finally(() => spy.mockRestore());
    expect([answer.status, codesOf(answer)]).toEqual([503, ['UNAVAILABLE']]);
  });
});

it('replaces a signing key that a new CATCHWORD_SECRET cannot open, and signs nobody out', async () => {
  const session = await user.session();
  const other = await startServer({ DATABASE_URL: server.databaseUrl, CATCHWORD_SECRET: 'another secret '.repeat(3) });
  try {
    const { payload } = await refresh(other, session.refreshToken);
    expect(decodeProtectedHeader(payload.accessToken).kid).not.toBe(decodeProtectedHeader(session.token).kid);
    for (const token of [session.token, payload.accessToken])
      expect(await statusOf(other.with(bearer(token)))).toBe(200);
  } finally {
    await other.close();
  }
});
