import { readFileSync } from 'node:fs';
import { Secret, TOTP, URI } from 'otpauth';
import { afterAll, describe, expect, it } from 'vitest';
import { registryOf } from '../../src/app/project.js';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { stepOf } from '../../src/features/identity/second-factor/totp.js';
import { buildSchema } from '../../src/server/request-handler.js';
import { expectRefused, mutate, PASSWORD, refresh, statusOf, VIEWER } from '../accounts/support.js';
import { seedSite, subscribe, typesOf } from '../events/support.js';
import { BEHIND_PROXY, inParallel, newAddress, serverForTest, stoppedClock, tally } from '../limits/support.js';
import { bearer, seedMember, seedUser } from '../support/auth.js';
import { runCli } from '../support/cli.js';
import { startMailbox } from '../support/mail.js';
import { addSecondFactor } from '../support/second-factor.js';
import { seedPublication } from '../support/seed.js';
import { type Client, codesOf, issuePathsOf, TEST_SECRET, useServer } from '../support/server.js';
import { statementsOf } from '../support/statements.js';

const clock = stoppedClock();
const mailbox = await startMailbox();
afterAll(() => mailbox.close());
const server = useServer({ ...BEHIND_PROXY, SMTP_URL: mailbox.url }, { clock });

const [OK, WRONG, NEEDED] = [[], ['BAD_USER_INPUT'], ['SECOND_FACTOR_REQUIRED']];

async function protectedUser() {
  const user = await seedUser(server, { password: PASSWORD });
  // Each from an address of its own, so that it is the account's limit that is put to the test.
  const signIn = (code?: string, client: Client = server.with(newAddress())) =>
    mutate(client, 'signIn', { email: user.email, password: PASSWORD, code }, 'accessToken');
  const tryCode = async (code?: string) => (await signIn(code)).codes;
  return { ...user, ...(await addSecondFactor(server, user)), signIn, tryCode };
}

describe('the test vectors of RFC 6238', () => {
  const seed = (length: number) => Secret.fromLatin1('1234567890'.repeat(7).slice(0, length));

  it.each([
    [59, '94287082', '46119246', '90693936'],
    [1111111109, '07081804', '68084774', '25091201'],
    [1111111111, '14050471', '67062674', '99943326'],
    [1234567890, '89005924', '91819424', '93441116'],
    [2000000000, '69279037', '90698825', '38618901'],
    [20000000000, '65353130', '77737706', '47863826'],
  ])('pass at %i', (time, sha1, sha256, sha512) => {
    const generate = (algorithm: string, length: number) =>
      TOTP.generate({ secret: seed(length), algorithm, digits: 8, timestamp: time * 1000 });
    expect([generate('SHA1', 20), generate('SHA256', 32), generate('SHA512', 64)]).toEqual([sha1, sha256, sha512]);
    // A code of six digits is the end of the one of eight.
    const steps = [0, 30, 60].map((delay) => stepOf(seed(20).base32, sha1.slice(2), new Date((time + delay) * 1000)));
    expect(steps).toEqual([Math.floor(time / 30), Math.floor(time / 30), null]);
  });
});

describe('a second factor', () => {
  it('counts once a code confirms it, ends the other sign-ins, and is stored encrypted', async () => {
    const user = await seedUser(server);
    const { uri, secret } = (await mutate(user, 'secondFactorSetUp', undefined, 'uri secret')).payload;
    const other = await user.session();
    const app = URI.parse(uri) as TOTP;
    expect([app.label, app.secret.base32]).toEqual([user.email, secret]);
    const state = async () => (await user.data('{ viewer { hasSecondFactor recoveryCodesLeft } }')).viewer;
    const confirm = (code: string) => mutate(user, 'secondFactorConfirm', { code }, 'recoveryCodes');
    expect(issuePathsOf(await confirm('ééé'))).toEqual(['input.code']);
    expect(await state()).toEqual({ hasSecondFactor: false, recoveryCodesLeft: 0 });

    const { recoveryCodes } = (await confirm(app.generate({ timestamp: clock.now().getTime() }))).payload;
    expect(await state()).toEqual({ hasSecondFactor: true, recoveryCodesLeft: 10 });
    expect(await statusOf(other)).toBe(401);
    expect((await mutate(user, 'secondFactorSetUp', undefined, 'secret')).codes).toEqual(['CONFLICT']);
    expect((await mailbox.take(user.email)).subject).toBe('Your account has a second factor');
    const stored = JSON.stringify([
      await server.prisma.secondFactor.findMany({ include: { recoveryCodes: true } }),
      server.logs,
    ]);
    for (const text of [secret, recoveryCodes[0].replaceAll('-', '')]) expect(stored).not.toContain(text);
  });

  it('is asked for after the right password only, and being asked is no failed try', async () => {
    const [user, client] = [await protectedUser(), server.with(newAddress())];
    const input = { email: user.email, password: 'wrong', code: user.code(1) };
    expect((await mutate(client, 'signIn', input, 'accessToken')).codes).toEqual(['UNAUTHENTICATED']);
    expect(tally(await inParallel(6, () => user.signIn(undefined, client)))).toEqual({ SECOND_FACTOR_REQUIRED: 6 });
    const { payload } = await user.signIn(` ${user.code(1).replace(/^.../, '$& ')}\n`, client);
    expect(await statusOf(server.with(bearer(payload.accessToken)))).toBe(200);
  });

  it('takes each code once, even at the same moment, and none from before it or too far off', async () => {
    const user = await protectedUser();
    expect(await user.tryCode(user.code())).toEqual(WRONG);
    clock.advance(300);
    expect([await user.tryCode(user.code(-2)), await user.tryCode(user.code(2))]).toEqual([WRONG, WRONG]);
    expect(await user.tryCode(user.code(-1))).toEqual(OK);
    for (const code of [user.code(1), user.recoveryCodes[0]!.toUpperCase()]) {
      expect(tally(await inParallel(3, () => user.signIn(code)))).toEqual({ OK: 1, BAD_USER_INPUT: 2 });
    }
    expect(await user.tryCode(user.code())).toEqual(WRONG);
    expect((await user.data('{ viewer { recoveryCodesLeft } }')).viewer).toEqual({ recoveryCodesLeft: 9 });
  });

  it('checks 5 of 12 parallel guesses, then doubles the wait, which a recovery code ends', async () => {
    const user = await protectedUser();
    expect(tally(await inParallel(12, () => user.signIn(user.wrongCode())))).toEqual({
      BAD_USER_INPUT: 5,
      RATE_LIMITED: 7,
    });
    for (const wait of [60, 120, 240]) {
      const refusal = await user.signIn(user.code(1));
      expect([refusal.status, refusal.headers.get('retry-after')]).toEqual([429, String(wait)]);
      clock.advance(wait);
      expect(await user.tryCode(user.wrongCode())).toEqual(WRONG);
    }
    expect(await server.prisma.auditEntry.count({ where: { action: 'second_factor.refused', userId: user.id } })).toBe(
      8,
    );
    expect([await user.tryCode(user.recoveryCodes[0]), await user.tryCode(user.code())]).toEqual([OK, OK]);
  });

  it('does not count wrong codes as wrong passwords, so a recovery code works from the same address', async () => {
    const [user, client] = [await protectedUser(), server.with(newAddress())];
    expect(tally(await inParallel(5, () => user.signIn(user.wrongCode(), client)))).toEqual({ BAD_USER_INPUT: 5 });
    expect((await user.signIn(user.code(1), client)).headers.get('retry-after')).toBe('60');
    expect((await user.signIn(user.recoveryCodes[0], client)).codes).toEqual([]);
  });

  it('counts wrong recovery codes as wrong passwords', async () => {
    const [user, client] = [await protectedUser(), server.with(newAddress())];
    const answers = await inParallel(7, () => user.signIn('not-a-recovery-code', client));
    expect(tally(answers)).toEqual({ BAD_USER_INPUT: 5, RATE_LIMITED: 2 });
  });

  it('cannot be got around by whatever else takes the password, or by a reset', async () => {
    const user = await protectedUser();
    const key = await user.key();
    const codesFor = async (client: Client, name: string, input: object) =>
      (await mutate(client, name, input, '__typename')).codes;
    const passwords = { currentPassword: PASSWORD, newPassword: PASSWORD };
    expect([
      await codesFor(key, 'passwordChange', passwords),
      await codesFor(key, 'emailChange', { email: 'new@example.com', password: PASSWORD }),
      await codesFor(key, 'accountDelete', { password: PASSWORD }),
      await codesFor(user, 'stepUp', { password: PASSWORD }),
    ]).toEqual([NEEDED, NEEDED, NEEDED, NEEDED]);

    await mailbox.take(user.email);
    await mutate(server, 'passwordResetRequest', { email: user.email });
    const { token } = await mailbox.take(user.email);
    expect(await codesFor(server, 'passwordReset', { token, newPassword: PASSWORD })).toEqual(OK);
    expect(await user.tryCode()).toEqual(NEEDED);
    expect(await codesFor(key, 'passwordChange', { ...passwords, code: user.code(1) })).toEqual(OK);
    expect(await codesFor(key, 'accountDelete', { password: PASSWORD, code: user.recoveryCodes[0] })).toEqual(OK);
  });

  it('gets new recovery codes, and is removed, with a code', async () => {
    const user = await protectedUser();
    const { recoveryCodes } = (await mutate(user, 'recoveryCodesReplace', { code: user.code(1) }, 'recoveryCodes'))
      .payload;
    const remove = async (code?: string) => (await mutate(user, 'secondFactorRemove', { code })).codes;
    expect([await remove(''), await remove(user.recoveryCodes[0])]).toEqual([NEEDED, WRONG]);
    expect([await remove(recoveryCodes[0]), await remove(recoveryCodes[1])]).toEqual([OK, ['CONFLICT']]);
    expect(await user.tryCode()).toEqual(OK);
  });

  it('leaves the recovery codes working under a new server secret, and can be removed by the operator', async () => {
    const user = await protectedUser();
    const other = await serverForTest(
      { DATABASE_URL: server.databaseUrl, CATCHWORD_SECRET: 'x'.repeat(32), CATCHWORD_WORKER: 'off' },
      { clock },
    );
    expect((await user.signIn(user.code(1), other)).errors![0].message).toContain('Use a recovery code');
    expect((await user.signIn(user.recoveryCodes[0], other)).codes).toEqual(OK);

    const env = { DATABASE_URL: server.databaseUrl, CATCHWORD_SECRET: TEST_SECRET };
    expect(await runCli(['user', 'remove-second-factor', '--email', user.email], { env })).toMatchObject({ code: 0 });
    await expect.poll(() => statusOf(user)).toBe(401);
    expect(await user.tryCode()).toEqual(OK);
  });
});

describe('a publication that requires one', () => {
  const SET_UP = ['SECOND_FACTOR_SETUP_REQUIRED'];
  const CREATE = 'postCreate(input: { publicationId: $id, title: "T", markdown: "M" }) { __typename }';
  const idOf = (site: { id: string }) => encodeGlobalId('Publication', site.id);
  const write = async (client: Client, site: { id: string }) =>
    codesOf(await client.send(`mutation ($id: ID!) { ${CREATE} }`, { id: idOf(site) }));
  const setRequired = async (client: Client, site: { id: string }, isRequired = true) =>
    (await mutate(client, 'publicationRequireSecondFactor', { id: idOf(site), isRequired }, '__typename')).codes;

  it("withholds a member's role there, by every credential and at once, until they have one", async () => {
    const [site, elsewhere] = [await seedPublication(server), await seedPublication(server)];
    const owner = await seedMember(server, site, 'OWNER');
    const editor = await seedMember(server, site, 'EDITOR', { roles: { [elsewhere.id]: 'EDITOR' } });
    const [key, post] = [await editor.key(), await site.post({ visibility: 'MEMBERS' })];
    const fields = `viewerNeedsSecondFactor post(slug: "${post.slug}") { html }`;
    const view = async () => (await editor.data(`{ publication(slug: "${site.slug}") { ${fields} } }`)).publication;
    expect([await write(editor, site), await write(key, site)]).toEqual([OK, OK]);

    expect(await setRequired(owner, site)).toEqual(SET_UP);
    await addSecondFactor(server, owner);
    expect(await setRequired(owner, site)).toEqual(OK);
    expect([await write(editor, site), await write(key, site), await write(editor, elsewhere)]).toEqual([
      SET_UP,
      SET_UP,
      OK,
    ]);
    expect(await view()).toEqual({ viewerNeedsSecondFactor: true, post: { html: null } });
    expect(await setRequired(editor, site, false)).toEqual(['FORBIDDEN']);
    const roster = `{ publication(slug: "${site.slug}") { requiresSecondFactor members { nodes { hasSecondFactor } } } }`;
    expect((await owner.data(roster)).publication).toEqual({
      requiresSecondFactor: true,
      members: { nodes: [{ hasSecondFactor: true }, { hasSecondFactor: false }] },
    });

    const { code } = await addSecondFactor(server, editor);
    expect([await write(key, site), await view()]).toEqual([
      OK,
      { viewerNeedsSecondFactor: false, post: { html: post.html } },
    ]);
    await mutate(editor, 'secondFactorRemove', { code: code(1) });
    expect(await write(key, site)).toEqual(SET_UP);
    expect([await setRequired(owner, site, false), await write(key, site)]).toEqual([OK, OK]);
  });

  it('withholds it from one who removes theirs just as the rule is made', async () => {
    const site = await seedPublication(server);
    const [admin, editor] = [await seedUser(server, { isAdmin: true }), await seedMember(server, site, 'EDITOR')];
    const { code } = await addSecondFactor(server, editor);
    const { pool } = server.platform.db;
    const holder = await pool.connect();
    await holder.query('BEGIN; LOCK events IN SHARE MODE');
    const requiring = setRequired(admin, site);
    try {
      const waiting = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
      await expect.poll(async () => (await pool.query(waiting)).rowCount).toBe(1);
      expect((await mutate(editor, 'secondFactorRemove', { code: code(1) })).codes).toEqual(OK);
      // Until the grant is cached, which an announcement on its way would undo.
      await expect.poll(async () => (await statementsOf(server, () => editor.send('{ __typename }'))).length).toBe(0);
    } finally {
      await holder.query('ROLLBACK');
      holder.release();
    }
    expect([await requiring, await write(editor, site)]).toEqual([OK, SET_UP]);
  });

  it('withholds what a running subscription is told', async () => {
    const site = await seedSite(server);
    const editor = await seedMember(server, site, 'EDITOR');
    const stream = await subscribe(server.url, { publicationId: site.publicationId }, (await editor.key()).headers);
    await site.draft();
    await expect.poll(() => typesOf(stream)).toEqual(['POST_CREATED']);
    await addSecondFactor(server, site.owner);
    await setRequired(site.owner, site);
    await site.publish();
    await expect.poll(() => typesOf(stream)).toEqual(['POST_CREATED', 'PUBLICATION_UPDATED', 'POST_PUBLISHED']);
  });

  it('withholds it in the very request that accepts an invitation', async () => {
    const [site, admin, user] = [
      await seedPublication(server),
      await seedUser(server, { isAdmin: true }),
      await seedUser(server),
    ];
    await setRequired(admin, site);
    await mutate(
      admin,
      'invitationCreate',
      { publicationId: idOf(site), email: user.email, role: 'EDITOR' },
      '__typename',
    );
    const { token } = await mailbox.take(user.email);
    const both = `mutation ($id: ID!, $token: String!) { invitationAccept(input: { token: $token }) { __typename } ${CREATE} }`;
    const { data } = await user.send(both, { id: idOf(site), token });
    expect(data).toEqual({ invitationAccept: { __typename: 'InvitationAcceptPayload' }, postCreate: null });
    expect(await write(user, site)).toEqual(SET_UP);
  });
});

describe('a sensitive action', () => {
  const createKey = (client: Client) => mutate(client, 'apiKeyCreate', { name: 'K', scopes: ['posts:read'] }, 'secret');

  it('needs a sign-in from the last 15 minutes, which a refresh is not and stepUp is', async () => {
    const user = await protectedUser();
    clock.advance(900);
    const stale = server.with(bearer((await refresh(server, user.refreshToken)).payload.accessToken));
    expect((await createKey(stale)).codes).toEqual(OK);
    clock.advance(1);
    expect((await createKey(stale)).errors![0].extensions).toMatchObject({ code: 'STEP_UP_REQUIRED', maxAge: 900 });
    expect((await createKey(await user.key())).codes).toEqual(OK);

    const stepUp = (password: string) => mutate(stale, 'stepUp', { password, code: user.code() }, 'accessToken');
    expect(issuePathsOf(await stepUp('wrong'))).toEqual(['input.password']);
    const fresh = server.with(bearer((await stepUp(PASSWORD)).payload.accessToken));
    expect((await createKey(fresh)).codes).toEqual(OK);
    expectRefused(await stale.send(VIEWER));
  });

  it('is each of those that the manual lists', () => {
    const sensitive = Object.values(buildSchema(registryOf()).getMutationType()!.getFields())
      .filter(({ description }) => description!.includes('Without a recent sign-in'))
      .map(({ name }) => name);
    const page = readFileSync('docs/guides/second-factor.md', 'utf8');
    const listed = /## Step-up.*?\| --- \|\n(.*?)\n\n/s.exec(page)![1]!.match(/(?<=`)\w+(?=`)/g)!;
    expect(sensitive.sort()).toEqual(listed.sort());
  });
});
