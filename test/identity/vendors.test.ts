import { randomBytes, randomUUID } from 'node:crypto';
import { afterAll, describe, expect, it } from 'vitest';
import { bearer, seedUser } from '../support/auth.js';
import { CLIENT, listen, startProvider } from '../support/provider.js';
import { unique } from '../support/seed.js';
import { useServer } from '../support/server.js';
import { Visitor } from '../support/visitor.js';

const HOME = 'http://localhost/home';
const reserved = await listen();
const API = `http://localhost:${reserved.port}`;
const provider = await startProvider([`${API}/auth/callback`], ['email', 'ver', 'tid', 'oid', 'xms_edov']);
await reserved.close();
afterAll(() => provider.close());

const server = useServer({
  ...provider.env,
  PORT: String(reserved.port),
  CATCHWORD_PUBLIC_URL: API,
  CATCHWORD_OIDC_ISSUER: provider.issuer,
  CATCHWORD_OIDC_CLIENT_ID: CLIENT.client_id,
  CATCHWORD_OIDC_CLIENT_SECRET: CLIENT.client_secret,
  CATCHWORD_OIDC_RETURN_URLS: HOME,
});

const emailFor = async (headers: Record<string, string>) =>
  (await server.with(headers).send('{ viewer { email } }')).data?.viewer?.email;

/** The address that is then signed in, or the message of the refusal. */
async function signIn(login: string, claims: object) {
  provider.people.set(login, claims);
  const visitor = new Visitor();
  const { hash } = await visitor.follow(`${API}/auth/sign-in`, HOME, { login });
  return new URLSearchParams(hash.slice(1)).get('message') ?? emailFor(visitor.headers);
}

const asApp = async (claims: object) =>
  emailFor(bearer(await provider.token({ client_id: undefined, scp: 'account:read', ...claims })));

async function linkedAs(subject: string) {
  const { id, email } = await seedUser(server);
  await server.prisma.identity.create({ data: { userId: id, issuer: provider.issuer, subject } });
  return email;
}

describe("Entra's claims", () => {
  const tid = randomUUID();
  const newPerson = () => ({ ver: '2.0', tid, oid: randomUUID() });
  const pairwise = () => unique('pairwise');

  it.each([true, '1'])("link by xms_edov %j, and an app's token then works under another sub", async (xms_edov) => {
    const [{ email }, person] = [await seedUser(server), newPerson()];
    provider.requests.length = 0;
    expect(await signIn(pairwise(), { ...person, email, xms_edov })).toBe(email);
    // Entra's userinfo endpoint would not repeat the claim.
    expect(provider.requests).not.toContain('/me');
    expect(await asApp({ ...person, sub: pairwise(), azp: randomUUID() })).toBe(email);
    expect(await asApp({ ...newPerson(), sub: pairwise() })).toBeUndefined();
  });

  it.each([{}, { xms_edov: false }, { xms_edov: '0' }])('link no address with %j, and say why', async (claims) => {
    const { email } = await seedUser(server);
    expect(await signIn(pairwise(), { ...newPerson(), email, ...claims })).toContain('xms_edov');
  });

  it('need no optional claim once the object id is linked', async () => {
    const person = newPerson();
    const email = await linkedAs(person.oid);
    expect(await signIn(pairwise(), person)).toBe(email);
    expect(await asApp({ ...person, ver: '1.0', sub: pairwise(), appid: randomUUID() })).toBe(email);
  });

  it('still find a link by sub, which a sign-in extends to apps', async () => {
    const [person, sub] = [newPerson(), pairwise()];
    const email = await linkedAs(sub);
    expect(await asApp({ ...person, sub })).toBe(email);
    expect([await signIn(sub, person), await signIn(sub, person)]).toEqual([email, email]);
    expect(await asApp({ ...person, sub: pairwise() })).toBe(email);
  });
});

describe("Okta's claims", () => {
  const newId = () => `00u${randomBytes(9).toString('hex').slice(1)}`;
  const token = (uid: string, login: string) => ({ ver: 1, cid: '0oa1', uid, sub: login, scp: ['account:read'] });

  it("link by the userinfo's flag, and an app's token then works by uid", async () => {
    const [{ email }, uid] = [await seedUser(server), newId()];
    expect(await signIn(uid, { ver: 1, email, email_verified: true })).toBe(email);
    expect(await asApp(token(uid, email))).toBe(email);
  });

  it("still find a link by login, but prefer uid, and take no login for another's id", async () => {
    const [uid, login] = [newId(), `${unique('login')}@example.com`];
    const [byId, byLogin] = [await linkedAs(uid), await linkedAs(login)];
    expect(await asApp(token(newId(), login))).toBe(byLogin);
    expect(await asApp(token(uid, login))).toBe(byId);
    expect(await asApp(token(newId(), uid))).toBeUndefined();
  });
});

it("ignores another provider's uid and oid", async () => {
  const subject = randomUUID();
  await linkedAs(subject);
  expect(await asApp({ sub: unique('other'), uid: subject, oid: subject, tid: randomUUID() })).toBeUndefined();
});
