import { describe, expect, it } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { purgeExpiredTokens } from '../../src/features/identity/accounts/purge.js';
import { bearer, seedUser } from '../support/auth.js';
import { type Answer, useServer } from '../support/server.js';
import {
  expectRefused,
  mutate,
  PASSWORD,
  refresh,
  signIn,
  statusOf,
  useClock,
  VIEWER,
  visiblePartOf,
} from './support.js';

const clock = useClock();
const server = useServer({}, { clock });
const auditOf = (userId: string) =>
  server.prisma.auditEntry.findMany({ where: { userId, reason: { not: 'Test' } }, orderBy: { id: 'asc' } });

describe('signIn', () => {
  it('takes the address in any case and the password in any composition, and is audited', async () => {
    const user = await seedUser(server, { password: 'caf\u00e9 au lait' });
    const input = { email: ` ${user.email.toUpperCase()}`, password: 'cafe\u0301 au lait' };
    const { payload } = await mutate(server, 'signIn', input, 'accessToken refreshToken user { email }');
    expect(payload.user).toEqual({ email: user.email });
    expect(await server.with(bearer(payload.accessToken)).data(VIEWER)).toEqual({ viewer: { id: user.globalId } });
    expect(await auditOf(user.id)).toMatchObject([
      { action: 'session.started', actorId: user.id, address: '127.0.0.1' },
    ]);

    const stored = JSON.stringify([await server.prisma.refreshToken.findMany(), server.logs]);
    for (const secret of [payload.refreshToken, payload.accessToken, 'au lait']) expect(stored).not.toContain(secret);
    expect((await server.prisma.user.findUnique({ where: { id: user.id } }))?.passwordHash).toMatch(/^\$argon2id\$/);
  });

  it('answers a wrong password, an account without one and an unknown address alike', async () => {
    const [user, prober] = [await seedUser(server, { password: PASSWORD }), await seedUser(server)];
    const wrong = visiblePartOf(await signIn(prober, user.email, 'not the password'));
    expect(wrong).toMatchObject({ data: { signIn: null }, errors: [{ code: 'UNAUTHENTICATED' }] });
    expect(visiblePartOf(await signIn(prober, 'unknown@example.com'))).toEqual(wrong);
    expect(visiblePartOf(await signIn(prober, (await seedUser(server)).email, ''))).toEqual(wrong);
    expect(await auditOf(user.id)).toMatchObject([{ action: 'session.refused', actorId: null }]);
    expect(await auditOf(prober.id)).toEqual([]);
  });
});

describe('tokenRefresh', () => {
  it('keeps tabs that refresh together signed in, on one line of tokens', async () => {
    const user = await seedUser(server);
    const tabs = await Promise.all([1, 2, 3].map(() => refresh(server, user.refreshToken)));
    for (const { payload } of tabs) expect(await statusOf(server.with(bearer(payload.accessToken)))).toBe(200);
    const next = new Set(tabs.map(({ payload }) => payload.refreshToken));
    expect(next.size).toBe(1);
    expect(next).not.toContain(user.refreshToken);

    const newest = (await refresh(server, tabs[0]!.payload.refreshToken)).payload.refreshToken;
    expect((await refresh(server, user.refreshToken)).payload.refreshToken).toBe(newest);
    clock.advance({ minutes: 15 });
    expect((await refresh(server, newest)).codes).toEqual([]);
  });

  it('revokes the family, and no other, when a token is reused after the grace period', async () => {
    const user = await seedUser(server);
    const elsewhere = await user.session();
    const { payload } = await refresh(server, user.refreshToken);
    const current = server.with(bearer(payload.accessToken));
    expect(await statusOf(current)).toBe(200);

    clock.advance({ seconds: 10 });
    expect((await refresh(server, user.refreshToken)).codes).toEqual(['UNAUTHENTICATED']);
    expectRefused(await current.send(VIEWER));
    expect((await refresh(server, payload.refreshToken)).codes).toEqual(['UNAUTHENTICATED']);
    expect(await statusOf(elsewhere)).toBe(200);
    expect(await auditOf(user.id)).toMatchObject([
      { action: 'session.revoked', reason: 'A refresh token was reused' },
      { action: 'security.refresh_token_reused' },
    ]);
  });

  it('extends a sign-in, which ends and is purged after 30 days without one', async () => {
    const user = await seedUser(server);
    const idle = await user.session();
    clock.advance({ days: 29 });
    const { payload } = await refresh(server, user.refreshToken);
    clock.advance({ days: 2 });
    expect((await refresh(server, idle.refreshToken)).codes).toEqual(['UNAUTHENTICATED']);
    await purgeExpiredTokens.run(server.platform, undefined, new AbortController().signal);
    expect(await server.prisma.session.findMany({ where: { userId: user.id } })).toMatchObject([
      { id: user.credentialId },
    ]);
    expect((await refresh(server, payload.refreshToken)).codes).toEqual([]);
  });
});

describe('sign-ins', () => {
  it('are listed for their user, and revoked one by one or all at once', async () => {
    const [user, admin] = [await seedUser(server), await seedUser(server, { isAdmin: true })];
    const [second, third] = [await user.session(), await user.session()];
    const id = encodeGlobalId('Session', second.credentialId);
    const { viewer } = await user.data('{ viewer { sessions { nodes { isCurrent } } } }');
    expect(viewer.sessions.nodes).toEqual([{ isCurrent: false }, { isCurrent: false }, { isCurrent: true }]);
    expect(await admin.data(`{ node(id: "${id}") { id } }`)).toEqual({ node: null });
    expect((await mutate(admin, 'sessionRevoke', { id }, 'deletedId')).codes).toEqual(['NOT_FOUND']);

    expect([await statusOf(second), await statusOf(third)]).toEqual([200, 200]);
    expect((await mutate(user, 'sessionRevoke', { id }, 'deletedId')).payload).toEqual({ deletedId: id });
    expect([await statusOf(second), await statusOf(third)]).toEqual([401, 200]);
    expect((await mutate(user, 'sessionRevokeOthers', undefined, 'count')).payload).toEqual({ count: 1 });
    expect([await statusOf(third), await statusOf(user)]).toEqual([401, 200]);
  });

  it('end with signOut, also for the rest of its document', async () => {
    const user = await seedUser(server);
    expect((await mutate(await user.key(), 'signOut')).codes).toEqual(['FORBIDDEN']);
    const { data } = await user.send(
      'mutation { signOut { success } accountUpdate(input: { name: "X" }) { user { id } } }',
    );
    expect(data).toEqual({ signOut: { success: true }, accountUpdate: null });
    expectRefused(await user.send(VIEWER));
    expect((await refresh(server, user.refreshToken)).codes).toEqual(['UNAUTHENTICATED']);
  });
});

describe('cookies', () => {
  const NO_TOKENS = { accessToken: null, refreshToken: null };
  const pairsOf = ({ headers }: Answer) => headers.getSetCookie().map((cookie) => cookie.split(';')[0]);
  const browserAfter = (answer: Answer) => server.with({ Cookie: ['theme=dark', ...pairsOf(answer)].join('; ') });
  const CLEARED = ['__Host-catchword_access=', '__Host-catchword_refresh='];
  const signInByCookie = (client: typeof server | ReturnType<typeof browserAfter>, email: string) =>
    mutate(client, 'signIn', { email, password: PASSWORD, useCookies: true }, 'accessToken refreshToken');

  it('carry a sign-in from start to end, and no script sees a token', async () => {
    const user = await seedUser(server, { password: PASSWORD });
    const signedIn = await signInByCookie(server, user.email);
    expect(signedIn.payload).toEqual(NO_TOKENS);
    const attributes = expect.stringMatching(/; Max-Age=2592000; Path=\/; HttpOnly; Secure; SameSite=Lax$/);
    expect(signedIn.headers.getSetCookie()).toEqual([attributes, attributes]);
    expect(await browserAfter(signedIn).data(VIEWER)).toEqual({ viewer: { id: user.globalId } });

    clock.advance({ minutes: 15 });
    const expired = await browserAfter(signedIn).send(VIEWER);
    expectRefused(expired, 'TOKEN_EXPIRED');
    expect(pairsOf(expired)).toEqual([]);
    const refreshed = await refresh(browserAfter(signedIn));
    expect(refreshed.payload).toEqual(NO_TOKENS);

    const passwords = { currentPassword: PASSWORD, newPassword: 'another password' };
    const changed = await mutate(browserAfter(refreshed), 'passwordChange', passwords, 'accessToken refreshToken');
    expect(changed.payload).toEqual(NO_TOKENS);
    expect(pairsOf(await mutate(browserAfter(changed), 'signOut'))).toEqual(CLEARED);
    expectRefused(await browserAfter(changed).send(VIEWER));
  });

  it('are cleared when they no longer work, and never keep a browser from signing in', async () => {
    const user = await seedUser(server, { password: PASSWORD });
    const browser = server.with({ Cookie: '__Host-catchword_access=%ff; __Host-catchword_refresh=old' });
    const refused = await browser.send(VIEWER);
    expectRefused(refused);
    expect(pairsOf(refused)).toEqual(CLEARED);
    expect(pairsOf(await refresh(browser))).toEqual(CLEARED);
    expect(await statusOf(browserAfter(await signInByCookie(browser, user.email)))).toBe(200);
    expect((await browser.send(VIEWER, {}, user.headers)).data).toEqual({ viewer: { id: user.globalId } });
  });
});
