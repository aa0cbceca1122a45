import { expect, it } from 'vitest';
import { CAPS } from '../../scripts/cap-rows.js';
import { systemContext } from '../../src/core/context.js';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { FORMER_SLUGS_CAP } from '../../src/features/content/caps.js';
import { setPassword } from '../../src/features/identity/accounts/administer.js';
import { REFRESH_TOKENS_CAP, ROTATED_KEYS_CAP } from '../../src/features/identity/caps.js';
import { MAX_SESSIONS } from '../../src/features/identity/sessions/end.js';
import { compile, sql } from '../../src/platform/postgres/sql.js';
import { PASSWORD, refresh, signIn, statusOf } from '../accounts/support.js';
import { seedUser } from '../support/auth.js';
import { unique } from '../support/seed.js';
import { type Answer, type Client, codesOf, useServer } from '../support/server.js';
import { adjustableClock, attempt, DAY, documentOf, MINUTE, mutate, type Site, seedSite } from './support.js';

const clock = adjustableClock();
const server = useServer(
  {
    CATCHWORD_WORKER: 'off',
    CATCHWORD_MAX_KEYS: '3',
    CATCHWORD_MAX_POSTS: '3',
    CATCHWORD_MAX_COMMENTS: '3',
    CATCHWORD_MAX_TAGS: '3',
    CATCHWORD_MAX_AUTHORS: '3',
    CATCHWORD_MAX_MEMBERS: '2',
    CATCHWORD_MAX_INVITATIONS: '3',
    CATCHWORD_MAX_PUBLICATIONS: '3',
    CATCHWORD_MAX_IDEMPOTENCY_KEYS: '2',
    CATCHWORD_MAX_AUDITED_ACTIONS: '5',
  },
  { clock },
);

const KEY = { name: 'A key', scopes: ['posts:read'] };
const limitsOf = (answers: Answer[]) => answers.map(({ errors }) => errors?.[0].extensions.limit ?? 'made').sort();
const inParallel = (count: number, send: () => Promise<Answer>) => Promise.all(Array.from({ length: count }, send));
const query = (text: string, ...values: unknown[]) => server.platform.db.pool.query(text, values);

// First, while the server has no publication.
it('lets an admin make publications up to the cap', async () => {
  const admin = await seedUser(server, { isAdmin: true });
  const answers = await inParallel(4, () => attempt(admin, 'publicationCreate', { slug: unique('site'), title: 'A' }));
  expect(limitsOf(answers)).toEqual(['made', 'made', 'made', 'publications']);
});

it.each<[string, string, (site: Site) => object]>([
  ['keys', 'apiKeyCreate', () => KEY],
  ['posts', 'postCreate', ({ publicationId }) => ({ publicationId, title: unique('post'), markdown: '' })],
  ['tags', 'tagCreate', ({ publicationId }) => ({ publicationId, name: 'A', slug: unique('tag') })],
  ['authors', 'authorCreate', ({ publicationId }) => ({ publicationId, name: 'A', slug: unique('author') })],
  [
    'invitations',
    'invitationCreate',
    ({ publicationId }) => ({ publicationId, email: `${unique('guest')}@example.com`, role: 'READER' }),
  ],
])('makes exactly 3 of 8 parallel %s, and leaves others their room', async (cap, name, input) => {
  const [site, other] = [await seedSite(server), await seedSite(server)];
  const answers = await inParallel(8, () => attempt(site.owner, name, input(site)));
  expect(limitsOf(answers)).toEqual([...Array(3).fill('made'), ...Array(5).fill(cap)].sort());
  expect(codesOf(await attempt(other.owner, name, input(other)))).toEqual([]);
});

it('names the cap and the remedy, still rotates a key, and has room again after a revocation', async () => {
  const user = await seedUser(server);
  const ids = [];
  for (let count = 0; count < 3; count++) ids.push((await mutate(user, 'apiKeyCreate', KEY, 'apiKey { id }')).apiKey);
  await mutate(user, 'apiKeyRotate', ids[0]);
  expect((await attempt(user, 'apiKeyCreate', KEY)).errors).toMatchObject([
    {
      message: 'An account may have at most 3 API keys. Revoke one first.',
      extensions: { code: 'CONFLICT', limit: 'keys', maximum: 3 },
    },
  ]);
  await mutate(user, 'apiKeyRevoke', ids[1]);
  await mutate(user, 'apiKeyCreate', KEY);
});

it('does not count the imported posts that an account has been given', async () => {
  const site = await seedSite(server);
  for (const importKey of 'abcd') await site.post({ ownerId: site.owner.id, importKey });
  expect(await site.draft({}, 'slug')).toEqual({ slug: 'hello' });
});

it("caps an account's comments, and guests' until they are moderated", async () => {
  const site = await seedSite(server);
  await mutate(site.owner, 'publicationUpdate', { id: site.publicationId, commenting: 'ANYONE' });
  const post = await site.post();
  await site.comment(post, { status: 'PENDING', importKey: 'imported' });
  const comment = (client: Client) =>
    attempt(client, 'commentCreate', { postId: encodeGlobalId('Post', post.id), authorName: 'A', text: 'Hi' });
  const user = await seedUser(server);
  expect(limitsOf(await inParallel(4, () => comment(user)))).toEqual(['comments', 'made', 'made', 'made']);
  expect(limitsOf(await inParallel(4, () => comment(server)))).toEqual(['guestComments', 'made', 'made', 'made']);
  await server.prisma.comment.updateMany({ where: { postId: post.id }, data: { status: 'APPROVED' } });
  expect(codesOf(await comment(server))).toEqual([]);
});

it('bounds the former slugs of a post, which can still be edited', async () => {
  const site = await seedSite(server);
  const post = await site.post();
  await query(
    'INSERT INTO former_slugs (publication_id, post_id, slug) SELECT $1, $2, generate_series(1, $3)',
    site.id,
    post.id,
    FORMER_SLUGS_CAP.max as number,
  );
  const update = (input: object) =>
    attempt(site.owner, 'postUpdate', { id: encodeGlobalId('Post', post.id), ...input });
  expect(limitsOf([await update({ slug: 'new' })])).toEqual(['formerSlugs']);
  expect(codesOf(await update({ slug: post.slug, title: 'New' }))).toEqual([]);
});

it('bounds the keys that rotation leaves behind', async () => {
  const user = await seedUser(server);
  await query(
    `INSERT INTO api_keys (id, user_id, name, hash, hint, is_replaced)
     SELECT gen_random_uuid(), $1, 'Old', gen_random_uuid(), 'cwk_', TRUE FROM generate_series(1, $2)`,
    user.id,
    ROTATED_KEYS_CAP.max as number,
  );
  const id = encodeGlobalId('ApiKey', (await user.key()).credentialId);
  expect(limitsOf([await attempt(user, 'apiKeyRotate', { id })])).toEqual(['rotatedKeys']);
});

it('takes no member past the cap, and keeps the invitation', async () => {
  const site = await seedSite(server);
  const answers = [];
  for (const token of [unique('token'), unique('token')]) {
    const user = await seedUser(server);
    await site.invite(user.email, token);
    answers.push(await attempt(user, 'invitationAccept', { token }));
  }
  expect(limitsOf(answers)).toEqual(['made', 'members']);
  expect(await server.prisma.invitation.count({ where: { publicationId: site.id } })).toBe(1);
});

it('refuses a change whose idempotency key is one too many, and still answers a retry', async () => {
  const site = await seedSite(server);
  const input = { publicationId: site.publicationId, name: 'A' };
  const send = (key: string) =>
    site.owner.send(documentOf('tagCreate', 'tag { slug }'), { input }, { 'Idempotency-Key': key });
  const answers = await Promise.all(['0', '1', '2', '3'].map(send));
  expect(limitsOf(answers)).toEqual(['idempotencyKeys', 'idempotencyKeys', 'made', 'made']);
  const made = answers.findIndex(({ errors }) => !errors);
  expect((await send(String(made))).data).toEqual(answers[made]!.data);
  expect(await server.prisma.tag.count({ where: { publicationId: site.id } })).toBe(2);
});

it('ends the idlest sign-in to make room for a new one', async () => {
  const user = await seedUser(server);
  expect(await statusOf(user)).toBe(200);
  await query(
    `INSERT INTO sessions (id, user_id, signed_in_at, refreshed_at, expires_at)
     SELECT gen_random_uuid(), $1, now(), now(), now() + interval '1 day' FROM generate_series(2, $2)`,
    user.id,
    MAX_SESSIONS,
  );
  const newest = await Promise.all([user.session(), user.session(), user.session()]);
  expect(await Promise.all([user, ...newest].map(statusOf))).toEqual([401, 200, 200, 200]);
  expect(await server.prisma.session.count({ where: { userId: user.id } })).toBe(MAX_SESSIONS);
});

it('asks for a new sign-in once one has been refreshed too often', async () => {
  const user = await seedUser(server);
  await query(
    `INSERT INTO refresh_tokens (hash, session_id, used_at)
     SELECT gen_random_uuid(), $1, now() FROM generate_series(3, $2)`,
    user.credentialId,
    REFRESH_TOKENS_CAP.max as number,
  );
  const last = await refresh(server, user.refreshToken);
  const refused = await refresh(server, last.payload.refreshToken);
  expect([refused.codes, limitsOf([refused])]).toEqual([['UNAUTHENTICATED'], ['refreshTokens']]);
});

it('bounds what one account adds to the audit log in a day, but never refuses to take access away', async () => {
  const user = await seedUser(server);
  const answers = await inParallel(7, () => attempt(user, 'accountUpdate', { name: 'Again' }));
  expect(limitsOf(answers)).toEqual(['auditedActions', 'auditedActions', ...Array(5).fill('made')]);
  for (let count = 0; count < 7; count++) {
    await mutate(user, 'apiKeyRevoke', { id: encodeGlobalId('ApiKey', (await user.key()).credentialId) });
    await (await user.key()).send('{ users { totalCount } }');
  }
  expect(await server.prisma.auditEntry.count({ where: { actorId: user.id, action: 'access.denied' } })).toBe(5);
  await clock.ahead(DAY + MINUTE, async () => mutate(await user.session(), 'accountUpdate', { name: 'Later' }));
});

it("lets the user in with a new password after an intruder has used up the day's sign-ins", async () => {
  const { email } = await seedUser(server, { password: PASSWORD });
  expect(limitsOf(await inParallel(5, () => signIn(server, email)))).toContain('auditedActions');
  await setPassword(systemContext(server.platform), { email, password: 'another long password' });
  expect((await signIn(server, email, 'another long password')).codes).toEqual([]);
});

it.each(CAPS.map((cap) => [cap.name, cap] as const).filter(([name]) => name !== 'publications'))(
  "finds a holder's %s by an index",
  async (_name, { rows }) => {
    const { text, values } = compile(sql`EXPLAIN SELECT 1 FROM ${rows(crypto.randomUUID())}`);
    const plan = await server.prisma.$transaction(async (prisma) => {
      await prisma.$executeRaw`SET LOCAL enable_seqscan = off`;
      return prisma.$queryRawUnsafe(text, ...values);
    });
    expect(JSON.stringify(plan)).toContain('Index Cond');
  },
);
