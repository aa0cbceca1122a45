import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { seedSite, startReceiver } from '../events/support.js';
import { bearer, seedMember, seedUser } from '../support/auth.js';
import { runCli } from '../support/cli.js';
import { startMailbox } from '../support/mail.js';
import { describeWithRedis, startRedis } from '../support/redis.js';
import { seedPublication, unique } from '../support/seed.js';
import { codesOf, TEST_SECRET, useServer } from '../support/server.js';
import { statementsOf } from '../support/statements.js';
import { mutate } from '../writing/support.js';
import {
  BEHIND_PROXY,
  inParallel,
  newAddress,
  PASSWORD,
  passwordsChecked,
  serverForTest,
  signIn,
  stoppedClock,
  tally,
  times,
} from './support.js';

const clock = stoppedClock();
const mailbox = await startMailbox();
afterAll(() => mailbox.close());
const server = useServer(
  {
    ...BEHIND_PROXY,
    // Room for all 50 at once, so that it is the limiter that is put to the test and not the caller's queue.
    CATCHWORD_DATABASE_POOL_SIZE: '50',
    SMTP_URL: mailbox.url,
    CATCHWORD_WEBHOOK_ALLOW_HOSTS: '127.0.0.1',
    CATCHWORD_SIGN_UP: 'open',
    CATCHWORD_SIGN_UPS_PER_HOUR: '2',
    CATCHWORD_MAILS_PER_HOUR: '3',
    CATCHWORD_COMMENTS_PER_MINUTE: '3',
    CATCHWORD_INVALID_CREDENTIALS_PER_MINUTE: '3',
  },
  { clock },
);
const newUser = () => seedUser(server, { password: PASSWORD });
/** A failure like any other, but refused as too long before it costs a hash. */
const UNHASHED = 'x'.repeat(5000);

describe('sign-in', () => {
  it('evaluates exactly 5 of 50 parallel wrong passwords, and then not even the right one for 15 minutes', async () => {
    const [user, address] = [await newUser(), newAddress()];
    const answers = await inParallel(50, (index) => signIn(server, user.email, `wrong ${index}`, address));
    expect(tally(answers)).toEqual({ UNAUTHENTICATED: 5, RATE_LIMITED: 45 });
    expect(await passwordsChecked(server, user)).toBe(5);

    clock.advance(899);
    const refusal = await signIn(server, ` ${user.email.toUpperCase()}`, PASSWORD, address);
    expect([refusal.status, refusal.headers.get('Retry-After'), refusal.data]).toEqual([429, '1', undefined]);
    expect(codesOf(await signIn(server, user.email, PASSWORD, newAddress()))).toEqual([]);
    clock.advance(1);
    expect(codesOf(await signIn(server, user.email, PASSWORD, address))).toEqual([]);
  });

  const NEW_PASSWORD = 'a password that nobody has guessed at';
  it.each<[string, (email: string) => Promise<unknown>]>([
    [
      'a password reset',
      async (email) => {
        await mutate(server.with(newAddress()), 'passwordResetRequest', { email });
        await mutate(server, 'passwordReset', { token: (await mailbox.take(email)).token, newPassword: NEW_PASSWORD });
      },
    ],
    [
      'user set-password, which is another process',
      (email) =>
        runCli(['user', 'set-password', '--email', email], {
          env: { DATABASE_URL: server.databaseUrl, CATCHWORD_SECRET: TEST_SECRET },
          input: NEW_PASSWORD,
        }),
    ],
  ])('is open again after %s, and limited as before', async (_how, replacePassword) => {
    const [{ email }, address] = [await newUser(), newAddress()];
    await inParallel(50, (index) => signIn(server, email, UNHASHED, index < 5 ? address : newAddress()));
    expect(codesOf(await signIn(server, email, PASSWORD, newAddress()))).toEqual(['RATE_LIMITED']);
    await replacePassword(email);
    expect(codesOf(await signIn(server, email, NEW_PASSWORD, address))).toEqual([]);
    const answers = await inParallel(6, () => signIn(server, email, UNHASHED, address));
    expect(tally(answers)).toEqual({ BAD_USER_INPUT: 5, RATE_LIMITED: 1 });
  });

  it('counts no successes, even when they come at once with one place left', async () => {
    const [{ email }, address] = [await newUser(), newAddress()];
    await inParallel(4, () => signIn(server, email, UNHASHED, address));
    expect(tally(await inParallel(6, () => signIn(server, email, PASSWORD, address)))).toEqual({ OK: 6 });
    const answers = await inParallel(2, () => signIn(server, email, 'wrong', address));
    expect(tally(answers)).toEqual({ UNAUTHENTICATED: 1, RATE_LIMITED: 1 });
  });

  it('counts each alias, also through fragments, and for an account that does not exist', async () => {
    const field = (index: number) => `a${index}: signIn(input: { email: $email, password: "wrong" }) { accessToken }`;
    const query = `mutation ($email: String!) { ${times(3, field)} ...More ...More }
      fragment More on Mutation { ... { ${times(4, (index) => field(index + 3))} } }`;
    const answer = await server.send(query, { email: 'nobody@example.com' }, newAddress());
    expect(tally([answer])).toEqual({ UNAUTHENTICATED: 5, RATE_LIMITED: 2 });
  });

  it('counts no field that does not run', async () => {
    const wrong = `signIn(input: { email: "skipped@example.com", password: "${UNHASHED}" })`;
    const query = `mutation { ${times(6, (index) => `a${index}: ${wrong} @skip(if: ${index > 0}) { accessToken }`)} }`;
    const address = newAddress();
    const answers = await inParallel(6, () => server.send(query, {}, address));
    expect(tally(answers)).toEqual({ BAD_USER_INPUT: 5, RATE_LIMITED: 1 });
  });

  it('allows 50 failures for one account from all addresses', async () => {
    const answers = await inParallel(51, () => signIn(server, 'target@example.com', UNHASHED, newAddress()));
    expect(tally(answers)).toEqual({ BAD_USER_INPUT: 50, RATE_LIMITED: 1 });
  });

  it('allows 100 failures from one address for all accounts', async () => {
    const address = newAddress();
    const answers = await inParallel(101, () => signIn(server, `${unique('user')}@example.com`, UNHASHED, address));
    expect(tally(answers)).toEqual({ BAD_USER_INPUT: 100, RATE_LIMITED: 1 });
  });
});

describeWithRedis('sign-in on two instances', () => {
  it('evaluates exactly 5 of 50 parallel guesses that come by aliases and fragments', async () => {
    const redis = await startRedis();
    onTestFinished(() => redis.stop());
    const env = { REDIS_URL: redis.url, DATABASE_URL: server.databaseUrl, CATCHWORD_WORKER: 'off' };
    const instances = [await serverForTest(env), await serverForTest(env)];
    const user = await newUser();
    const guess = (alias: string) => `${alias}: signIn(input: { email: $email, password: "${alias}" }) { accessToken }`;
    const query = `mutation ($email: String!) { ${guess('a')} ${guess('b')} ... { ${guess('c')} } ...More ...More }
      fragment More on Mutation { ${guess('d')} ${guess('e')} }`;

    const answers = await inParallel(10, (index) => instances[index % 2]!.send(query, { email: user.email }));
    expect(tally(answers)).toEqual({ UNAUTHENTICATED: 5, RATE_LIMITED: 45 });
    expect(await passwordsChecked(server, user)).toBe(5);
  });
});

describe.each([
  ['signUp', `password: "${PASSWORD}"`, 2],
  ['passwordResetRequest', '', 3],
])('%s', (name, rest, perAddress) => {
  const call = (email: string, headers: Record<string, string>) =>
    server.send(`mutation { ${name}(input: { email: "${email}" ${rest} }) { __typename } }`, {}, headers);

  it('is limited for one email address', async () => {
    const email = `${unique('user')}@example.com`;
    expect(tally(await inParallel(6, () => call(email, newAddress())))).toEqual({ OK: 5, RATE_LIMITED: 1 });
  });

  it('is limited for one caller', async () => {
    const address = newAddress();
    const answers = await inParallel(perAddress + 1, () => call(`${unique('user')}@example.com`, address));
    expect(tally(answers)).toEqual({ OK: perAddress, RATE_LIMITED: 1 });
  });
});

it('keeps one count of wrong passwords for all the mutations that ask a signed-in user for one', async () => {
  const user = await newUser();
  const fields = [
    'accountDelete(input: { password: $wrong })',
    'emailChange(input: { password: $wrong, email: "new@example.com" })',
    `passwordChange(input: { currentPassword: $wrong, newPassword: "${PASSWORD}!" })`,
  ];
  const query = `mutation ($wrong: String!) { ${times(11, (index) => `a${index}: ${fields[index % 3]} { __typename }`)} }`;
  expect(tally([await user.send(query, { wrong: UNHASHED })])).toEqual({ BAD_USER_INPUT: 10, RATE_LIMITED: 1 });
});

it('limits the wrong codes that a signed-in user sends', async () => {
  const user = await seedUser(server);
  await user.data('mutation { secondFactorSetUp { secret } }');
  const confirm = (index: number) => `a${index}: secondFactorConfirm(input: { code: "wrong" }) { __typename }`;
  expect(tally([await user.send(`mutation { ${times(21, confirm)} }`)])).toEqual({
    BAD_USER_INPUT: 20,
    RATE_LIMITED: 1,
  });
});

it('limits the tokens that a mutation refuses', async () => {
  const [query, address] = ['mutation { tokenRefresh(input: { refreshToken: "a" }) { accessToken } }', newAddress()];
  const answers = await inParallel(101, () => server.send(query, {}, address));
  expect(tally(answers)).toEqual({ UNAUTHENTICATED: 100, RATE_LIMITED: 1 });
});

it("limits a user's comments, but not the ones that were filled in wrongly", async () => {
  const site = await seedPublication(server);
  const postId = encodeGlobalId('Post', (await site.post()).id);
  const [reader, other] = [await seedMember(server, site, 'READER'), await seedMember(server, site, 'READER')];
  const query = 'mutation ($input: CommentCreateInput!) { commentCreate(input: $input) { __typename } }';
  const comment = (user: typeof reader, text: string) => user.send(query, { input: { postId, text } }, newAddress());

  expect(tally(await inParallel(4, () => comment(reader, ' ')))).toEqual({ BAD_USER_INPUT: 4 });
  expect(tally(await inParallel(4, () => comment(reader, 'Hi')))).toEqual({ OK: 3, RATE_LIMITED: 1 });
  expect(await server.prisma.comment.count({ where: { publicationId: site.id } })).toBe(3);
  expect(codesOf(await comment(other, 'Hi'))).toEqual([]);
  clock.advance(60);
  expect(codesOf(await comment(reader, 'Hi'))).toEqual([]);
});

it('calls an endpoint for 30 webhook tests a minute, and not for the next', async () => {
  const [site, receiver] = [await seedSite(server), await startReceiver()];
  const { id } = await site.webhook(receiver.url);
  const test = () => site.owner.send(`mutation { webhookTest(input: { id: "${id}" }) { attempt { status } } }`);
  expect(tally(await inParallel(31, test))).toEqual({ OK: 30, RATE_LIMITED: 1 });
  expect(receiver.calls).toHaveLength(30);
  clock.advance(60);
  expect(codesOf(await test())).toEqual([]);
});

it('limits invalid credentials by address, stops looking them up, and goes on serving valid ones', async () => {
  const [user, address] = [await seedUser(server), newAddress()];
  const [key, expired] = [await user.key(), await user.expiredSession()];
  const statusOf = async (token: string, sender = address) =>
    (await server.send('{ __typename }', {}, { ...bearer(token), ...sender })).status;
  const guess = (count: number) => key.token.slice(0, -5) + String(count).repeat(5);

  const statuses = [await statusOf(key.token)];
  for (const token of [expired.token, guess(1), 'nonsense', guess(2), guess(3)]) statuses.push(await statusOf(token));
  expect(statuses).toEqual([200, 401, 401, 401, 401, 429]);
  expect(await statementsOf(server, async () => expect(await statusOf(guess(4))).toBe(429))).toEqual([]);
  expect([await statusOf(key.token), await statusOf(user.token), await statusOf(expired.token)]).toEqual([
    200, 200, 401,
  ]);
  expect(await statusOf(guess(5), newAddress())).toBe(401);
  clock.advance(60);
  expect(await statusOf(guess(6))).toBe(401);
});
