import { generateKeyPairSync } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import fc from 'fast-check';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { purgeNonces } from '../../src/features/identity/signatures/nonces.js';
import { mutate, useClock, VIEWER } from '../accounts/support.js';
import { SUBSCRIPTION, seedSite } from '../events/support.js';
import { bearer, type Caller, type SeededUser, seedUser } from '../support/auth.js';
import { runCli } from '../support/cli.js';
import { describeWithRedis, startRedis } from '../support/redis.js';
import { type Client, issuePathsOf, startServer, TEST_SECRET, useServer } from '../support/server.js';
import { digestOfBody, newSigner } from '../support/signing.js';

const clock = useClock();
const server = useServer({ CATCHWORD_WORKER: 'off' }, { clock });
const signer = newSigner();
const BODY = JSON.stringify({ query: VIEWER });
let user: SeededUser;
let key: Caller;

beforeAll(async () => {
  user = await seedUser(server);
  key = await user.key({ publicKey: signer.publicKey });
});

function post(headers: object, body: string | ReadableStream = BODY, url = server.url) {
  const init = { method: 'POST', headers: { 'Content-Type': 'application/json', ...key.headers, ...headers }, body };
  return fetch(url, { ...init, duplex: 'half' } as RequestInit);
}

/** `accepted`, or the status and the reason. */
async function outcomeOf(...request: Parameters<typeof post>) {
  const response = await post(...request);
  const { data, errors } = (await response.json()) as any;
  return data?.viewer?.id === user.globalId ? 'accepted' : `${response.status} ${errors[0].message}`;
}

const sign = (config = {}, headers = {}) => signer.sign(server.url, BODY, config, headers);
const secondsAgo = (seconds: number) => new Date(clock.now().getTime() - seconds * 1000);

function signing(token: string): Client {
  const send: Client['send'] = async (query, variables) =>
    server.send(query, variables, {
      ...bearer(token),
      ...(await signer.sign(server.url, JSON.stringify({ query, variables }))),
    });
  return { send, data: async (query, variables) => (await send(query, variables)).data };
}

it('serves the example client with a key from the command line', async () => {
  const cwd = mkdtempSync(join(tmpdir(), 'catchword-signing-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  writeFileSync(join(cwd, 'public.pem'), signer.publicKey);
  writeFileSync(join(cwd, 'private.pem'), signer.privateKey);
  const create = (file: string) =>
    runCli(['key', 'create', '--email', user.email, '--scopes', 'account:read', '--public-key', file], {
      cwd,
      env: { DATABASE_URL: server.databaseUrl, CATCHWORD_SECRET: TEST_SECRET },
    });
  const secret = (await create('public.pem')).stdout.trim();
  const env = { CATCHWORD_URL: server.url, CATCHWORD_KEY: secret };
  const { stdout } = await runCli(['private.pem', VIEWER], {
    cwd,
    env,
    script: resolve('examples/signed-request.mjs'),
  });
  expect(JSON.parse(stdout).data).toEqual({ viewer: { id: user.globalId } });

  const unsigned = await server.send(VIEWER, {}, bearer(secret));
  expect(unsigned.status).toBe(401);
  expect(unsigned.headers.get('accept-signature')).toBe('sig=("@method" "@target-uri" "content-digest");created');
  expect(await create('missing.pem')).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(/Cannot read/),
  });
});

it.each([
  ['ecdsa-p256-sha256', () => generateKeyPairSync('ec', { namedCurve: 'P-256' })],
  ['ecdsa-p384-sha384', () => generateKeyPairSync('ec', { namedCurve: 'P-384' })],
  ['rsa-pss-sha512', () => generateKeyPairSync('rsa', { modulusLength: 2048 })],
])('verifies %s', async (algorithm, generate) => {
  const other = newSigner(generate(), algorithm);
  const input = { name: 'Signing', scopes: ['account:read'], publicKey: other.publicKey.replaceAll('\n', '\r\n') };
  const { secret, apiKey } = (await mutate(user, 'apiKeyCreate', input, 'secret apiKey { publicKey }')).payload;
  expect(apiKey.publicKey).toBe(other.publicKey);
  const headers = { ...bearer(secret), ...(await other.sign(server.url, BODY)) };
  expect(await outcomeOf({ ...headers, Signature: 'sig=:AAAA:' })).toMatch(/^401 .*does not match/);
  expect(await outcomeOf(headers)).toBe('accepted');
});

it('takes no weak, private or unreadable key', async () => {
  const weak = newSigner(generateKeyPairSync('rsa', { modulusLength: 1024 })).publicKey;
  for (const publicKey of [weak, signer.privateKey, 'ssh-ed25519 AAAA', '']) {
    const answer = await mutate(user, 'apiKeyCreate', { name: 'Bad', scopes: ['posts:read'], publicKey }, 'secret');
    expect(issuePathsOf(answer)).toEqual(['input.publicKey']);
  }
});

it('accepts a GET, a large or chunked body, more components and a second signature', async () => {
  const url = `${server.url}?query=${encodeURIComponent(VIEWER)}`;
  const got = await fetch(url, { headers: { ...key.headers, ...(await signer.sign(url)) } });
  expect(await got.text()).toContain(user.globalId);

  const large = `${BODY}${' '.repeat(150_000)}`;
  expect(await outcomeOf(await signer.sign(server.url, large), large)).toBe('accepted');
  expect(await outcomeOf(await sign(), new Blob([BODY]).stream())).toBe('accepted');
  expect(await outcomeOf(await sign({}, { 'Content-Digest': digestOfBody(BODY, 512) }))).toBe('accepted');
  const fields = ['authorization', '@authority', '@method', '@target-uri', 'content-digest'];
  expect(await outcomeOf(await sign({ fields }, key.headers))).toBe('accepted');
  const byProxy = await newSigner().sign(server.url, BODY, { name: 'proxy', fields: ['@method'] });
  expect(await outcomeOf(await sign({}, byProxy))).toBe('accepted');

  const tooLarge = ' '.repeat(server.platform.config.limits.maxBodyBytes + 1);
  expect(await outcomeOf(await signer.sign(server.url, tooLarge), tooLarge)).toMatch(/^413/);
});

it('refuses what the signature does not vouch for, and says why', async () => {
  const altered = JSON.stringify({ query: '{ viewer { id name } }' });
  const cases: [RegExp, ...Parameters<typeof post>][] = [
    [/does not match the body/, await sign(), altered],
    [/does not match the request/, { ...(await sign()), 'Content-Digest': digestOfBody(altered) }, altered],
    [/does not match the request/, await sign(), BODY, `${server.url}?more`],
    [/does not match the request/, await signer.sign('https://other.example.com/graphql', BODY)],
    [/does not match the request/, await newSigner().sign(server.url, BODY)],
    [/must cover/, await signer.sign(server.url)],
    [/must cover/, await sign({ fields: ['@method', 'content-digest'] })],
    [/must cover/, await sign({ fields: ['@method', '@target-uri', 'content-digest;key="sha-256"'] })],
    [/sha-256 or sha-512/, await sign({}, { 'Content-Digest': 'md5=:AAAA:' })],
    [/parameter nonce/, await sign({ params: ['created'] })],
    [/parameter created/, await sign({ params: ['nonce'] })],
    [/alg must be ed25519/, await sign({ paramValues: { alg: 'hmac-sha256' } })],
    [/seconds old/, await sign({ paramValues: { created: secondsAgo(302) } })],
    [/expired/, await sign({ params: ['created', 'nonce', 'expires'], paramValues: { expires: secondsAgo(2) } })],
    [/future/, await sign({ paramValues: { created: secondsAgo(-90) } })],
    [/over 2048/, { ...(await sign()), Signature: 'a'.repeat(2049) }],
  ];
  for (const [reason, ...request] of cases) {
    expect(await outcomeOf(...request)).toMatch(new RegExp(`^401 .*${reason.source}`));
  }
  expect(await outcomeOf(await sign({ paramValues: { created: secondsAgo(280) } }))).toBe('accepted');
});

it('answers 401 to any damage to the headers, and spends no nonce on it', async () => {
  const headers = await sign();
  const junk = fc.constantFrom('"', ';', '(', ')', ':', '=', ',x', '\\', 'é', '@1', '?1', '%"a"', '9'.repeat(20));
  const damage = fc.tuple(fc.constantFrom(...Object.keys(headers)), fc.nat(), junk);
  await fc.assert(
    fc.asyncProperty(damage, async ([name, place, text]) => {
      const value = headers[name]!;
      const at = place % (value.length - 4);
      fc.pre(value[at] !== text);
      expect(await outcomeOf({ ...headers, [name]: value.slice(0, at) + text + value.slice(at + 1) })).toMatch(/^401/);
    }),
    { seed: 9421, numRuns: 150 },
  );
  expect(await outcomeOf(headers)).toBe('accepted');
});

it('remembers a nonce for as long as its signature holds', async () => {
  const headers = await sign();
  const purge = () => purgeNonces.run(server.platform, undefined as never, new AbortController().signal);
  expect(await outcomeOf(headers)).toBe('accepted');
  clock.advance({ seconds: 290 });
  await purge();
  expect(await outcomeOf(headers)).toMatch(/nonce has been used/);
  clock.advance({ minutes: 10 });
  await purge();
  expect(await server.prisma.signatureNonce.count()).toBe(0);
  expect(await outcomeOf(headers)).toMatch(/seconds old/);
});

describeWithRedis('several instances', () => {
  it('accept a request once between them: with Redis, without it, and while it is down', async () => {
    const redis = await startRedis();
    onTestFinished(redis.stop);
    const env = {
      DATABASE_URL: server.databaseUrl,
      CATCHWORD_PUBLIC_URL: 'http://api.example.com',
      CATCHWORD_WORKER: 'off',
    };
    const instances = [await startServer(env), await startServer({ ...env, REDIS_URL: redis.url })];
    onTestFinished(async () => void (await Promise.all(instances.map(({ close }) => close()))));
    const race = async (headers: object) => {
      const tries = instances.flatMap(({ url }) => Array.from({ length: 10 }, () => outcomeOf(headers, BODY, url)));
      const refusals = (await Promise.all(tries)).filter((outcome) => outcome !== 'accepted');
      for (const refusal of refusals) expect(refusal).toMatch(/^401 The nonce/);
      return tries.length - refusals.length;
    };
    const fresh = () => signer.sign('http://api.example.com/graphql', BODY);
    const first = await fresh();
    expect(await race(first)).toBe(1);
    await redis.stop();
    expect(await race(first)).toBe(0);
    expect(await race(await fresh())).toBe(1);
  });
});

it('passes the need to sign on to each key that it makes, and through rotation', async () => {
  const old = await user.key({ publicKey: signer.publicKey });
  const sibling = await user.key({ publicKey: signer.publicKey });
  const id = encodeGlobalId('ApiKey', old.credentialId);
  const create = (input: object) =>
    mutate(signing(old.token), 'apiKeyCreate', { name: 'Heir', scopes: ['account:read'], ...input }, 'secret');
  const spent = await sign();
  expect(await outcomeOf({ ...spent, ...old.headers })).toBe('accepted');
  const heirs = [
    await create({}),
    await create({ publicKey: null }),
    await mutate(signing(old.token), 'apiKeyRotate', { id }, 'secret'),
    await mutate(user, 'apiKeyRotate', { id: encodeGlobalId('ApiKey', sibling.credentialId) }, 'secret'),
  ];
  for (const { payload } of heirs) {
    expect(await outcomeOf(bearer(payload.secret))).toMatch(/^401 .*needs signed requests/);
    expect(await outcomeOf({ ...bearer(payload.secret), ...spent })).toMatch(/nonce has been used/);
    expect(await outcomeOf({ ...bearer(payload.secret), ...(await sign()) })).toBe('accepted');
  }
  expect((await create({ publicKey: newSigner().publicKey })).codes).toEqual(['FORBIDDEN']);
});

it('needs a signature at /oauth/token, and with the token from there', async () => {
  const url = `${server.origin}/oauth/token`;
  const client = { client_id: encodeGlobalId('ApiKey', key.credentialId), client_secret: key.token };
  const body = String(new URLSearchParams({ grant_type: 'client_credentials', ...client }));
  const trade = async (signature = {}): Promise<any> => {
    const headers = { 'Content-Type': 'application/x-www-form-urlencoded', ...signature };
    return (await fetch(url, { method: 'POST', headers, body })).json();
  };
  expect(await trade()).toEqual({
    error: 'invalid_client',
    error_description: expect.stringMatching(/signed requests/),
  });
  expect(await trade(await signer.sign(url, `${body}&scope=posts:read`))).toMatchObject({ error: 'invalid_client' });
  const token = bearer((await trade(await signer.sign(url, body))).access_token);
  expect(await outcomeOf(token)).toMatch(/^401 .*needs signed requests/);
  expect(await outcomeOf({ ...token, ...(await sign()) })).toBe('accepted');
});

it('is no way around signing to send the key as a cookie', async () => {
  const answer = await server.send(VIEWER, {}, { Cookie: `__Host-catchword_access=${key.token}` });
  expect([answer.status, answer.data]).toEqual([401, undefined]);
});

it('lets a signed subscription outlast its signature, but not its key, and opens no second one', async () => {
  const site = await seedSite(server);
  const own = await site.owner.key({ publicKey: signer.publicKey });
  const body = JSON.stringify({ query: SUBSCRIPTION, variables: { publicationId: site.publicationId } });
  const plain = { ...own.headers, Accept: 'text/event-stream' };
  const headers = { ...plain, ...(await signer.sign(server.url, body)) };
  let text = '';
  const stream = (await post(headers, body)).body!.pipeThrough(new TextDecoderStream());
  const ended = stream.pipeTo(
    new WritableStream({
      write: (chunk) => {
        text += chunk;
      },
    }),
  );
  for (const again of [plain, headers]) expect(await (await post(again, body)).text()).toContain('UNAUTHENTICATED');

  clock.advance({ minutes: 10 });
  // This makes the server load the key afresh.
  await site.owner.setRole(site.id, 'EDITOR');
  await site.draft();
  await vi.waitFor(() => expect(text).toContain('POST_CREATED'));
  await own.revoke();
  await ended;
  expect(text).toContain('UNAUTHENTICATED');
});
