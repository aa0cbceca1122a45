import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { signKeyToken } from '../../src/features/identity/oauth/tokens.js';
import { MAX_STORED_BYTES } from '../../src/features/limits/idempotency/answers.js';
import { purgeClaims } from '../../src/features/limits/idempotency/claims.js';
import { seal } from '../../src/platform/sealing.js';
import { bearer, type Caller, seedMember, seedUser } from '../support/auth.js';
import { SCOPES } from '../support/permissions.js';
import { type Answer, type Client, codesOf, useServer } from '../support/server.js';
import { adjustableClock, DAY, documentOf, MINUTE, mutate, type Site, seedSite } from './support.js';

const clock = adjustableClock();
const server = useServer({ CATCHWORD_WORKER: 'off' }, { clock });

const CREATE = documentOf('postCreate', 'post { id slug }');

async function seedRetry() {
  const site = await seedSite(server);
  const apiKey = await site.owner.key();
  const headers = { 'Idempotency-Key': randomUUID() };
  return {
    site,
    headers,
    create: (input: object = {}, client: Client = apiKey) =>
      client.send(
        CREATE,
        { input: { publicationId: site.publicationId, title: 'Once', markdown: '', ...input } },
        headers,
      ),
    posts: () => server.prisma.post.count({ where: { publicationId: site.id } }),
  };
}

/** Stalls every new post of a publication for as long as some work takes. */
async function whileStalled<Result>(site: Site, work: () => Promise<Result>): Promise<Result> {
  const client = await server.platform.db.pool.connect();
  try {
    await client.query('BEGIN');
    await client.query('SELECT FROM publications WHERE id = $1 FOR UPDATE', [site.id]);
    return await work();
  } finally {
    await client.query('ROLLBACK');
    client.release();
  }
}

const stalledWrites = async () =>
  (
    await server.platform.db.pool.query(
      "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'",
    )
  ).rowCount;

describe('a mutation with an Idempotency-Key', () => {
  it('happens once, and every retry gets the first answer, also those that overlap it', async () => {
    const { create, posts, site } = await seedRetry();
    const answers = [...(await Promise.all([create(), create(), create()])), await create()];
    expect(answers.map(({ data }) => data)).toEqual(
      Array(4).fill({ postCreate: { post: { id: answers[0]!.data.postCreate.post.id, slug: 'once' } } }),
    );
    expect(answers.filter(({ headers }) => headers.get('Idempotent-Replayed') === 'true')).toHaveLength(3);
    expect([await posts(), await site.eventTypes()]).toEqual([1, ['post.created']]);
  });

  it('is a CONFLICT if the key was used for another request', async () => {
    const { create, posts } = await seedRetry();
    await create();
    const answer = await create({ title: 'Another' });
    expect([answer.status, codesOf(answer), await posts()]).toEqual([409, ['CONFLICT'], 1]);
  });

  it('knows a request again whose variables come in another order', async () => {
    const { site, headers, posts } = await seedRetry();
    const fields = Object.entries({ publicationId: site.publicationId, title: 'Once', markdown: '' });
    const send = (entries: typeof fields) => site.owner.send(CREATE, { input: Object.fromEntries(entries) }, headers);
    expect((await send(fields)).data).toEqual((await send(fields.toReversed())).data);
    expect(await posts()).toBe(1);
  });

  it('leaves the key free if it changed nothing', async () => {
    const { create, posts } = await seedRetry();
    expect(codesOf(await create({ title: ' ' }))).toEqual(['BAD_USER_INPUT']);
    expect([codesOf(await create()), await posts()]).toEqual([[], 1]);
  });

  it('replays a half-done operation with its errors', async () => {
    const { site, headers } = await seedRetry();
    const tag = 'tagCreate(input: { publicationId: $id, name: "A", slug: "a" }) { tag { slug } }';
    const send = () =>
      site.owner.send(`mutation ($id: ID!) { one: ${tag} two: ${tag} }`, { id: site.publicationId }, headers);
    for (const answer of [await send(), await send()]) {
      expect(answer).toMatchObject({
        status: 200,
        data: { one: { tag: { slug: 'a' } }, two: null },
        errors: [{ path: ['two'], extensions: { code: 'CONFLICT', issues: [{ path: ['input', 'slug'] }] } }],
      });
    }
  });

  it("is shared by a user's sign-ins, and with no other caller", async () => {
    const { create, posts, site } = await seedRetry();
    await create({}, site.owner);
    await create({}, await site.owner.session());
    expect(await posts()).toBe(1);
    await create({}, await site.owner.key());
    await create({}, await seedMember(server, site, 'EDITOR'));
    expect(await posts()).toBe(3);
  });

  it('keeps a secret in its answer encrypted', async () => {
    const user = await seedUser(server);
    const input = { name: 'Once', scopes: ['posts:read'] };
    const send = async () =>
      (await user.send(documentOf('apiKeyCreate', 'secret'), { input }, { 'Idempotency-Key': '1' })).data.apiKeyCreate
        .secret;
    const secret = await send();
    expect(await send()).toBe(secret);
    expect(JSON.stringify(await server.prisma.idempotentRequest.findMany())).not.toContain(secret);
  });

  it('is taken over from a try that has hung, which then cannot commit', async () => {
    const { create, posts, site } = await seedRetry();
    const tries = await whileStalled(site, async () => {
      const hung = create();
      await expect.poll(stalledWrites).toBe(1);
      let retry!: typeof hung;
      await clock.ahead(2 * MINUTE, async () => {
        retry = create();
        await expect.poll(stalledWrites).toBe(2);
      });
      return [hung, retry];
    });
    expect((await Promise.all(tries)).map(codesOf)).toEqual([['CONFLICT'], []]);
    expect(await posts()).toBe(1);
  });

  it('is not made again if its answer could not be kept', async () => {
    const { create, posts } = await seedRetry();
    await create();
    // What a crash between the commit and the answer leaves behind.
    await server.prisma.idempotentRequest.updateMany({ data: { sealedResult: null } });
    await clock.ahead(2 * MINUTE, async () => expect((await create()).errors![0].message).toMatch(/answer was lost/));
    expect(await posts()).toBe(1);
  });

  it('is forgotten after a day, and then purged', async () => {
    const { create, posts } = await seedRetry();
    await create();
    await clock.ahead(DAY + 60 * MINUTE, async () => {
      await create();
      await purgeClaims.run(server.platform, undefined as never, new AbortController().signal);
    });
    expect([await posts(), await server.prisma.idempotentRequest.count()]).toEqual([2, 1]);
  });

  it('is refused if the key is too long', async () => {
    const { create, headers, posts } = await seedRetry();
    Object.assign(headers, { 'Idempotency-Key': 'k'.repeat(256) });
    const answer = await create();
    expect([answer.status, codesOf(answer), await posts()]).toEqual([400, ['BAD_REQUEST'], 0]);
  });
});

describe('a stored answer', () => {
  const retrier = (name: string, input: object, fields: string) => {
    const headers = { 'Idempotency-Key': randomUUID() };
    return (client: Client) => client.send(documentOf(name, fields), { input }, headers);
  };
  const outcome = (answer: Answer) => [answer.status, ...codesOf(answer), answer.data];
  const age = (user: Caller) =>
    server.prisma.session.update({
      where: { id: user.credentialId },
      data: { signedInAt: new Date(Date.now() - DAY) },
    });

  it('is not given to an old sign-in, if it took a recent one or another sign-in got it', async () => {
    const admin = await seedUser(server, { isAdmin: true, password: 'a long password' });
    const old = await admin.session();
    await age(old);
    for (const send of [
      retrier('apiKeyCreate', { name: 'Admin', scopes: ['instance:admin'] }, 'secret'),
      retrier('stepUp', { password: 'a long password' }, 'accessToken'),
    ]) {
      const first = await send(await admin.session());
      expect(outcome(await send(old))).toEqual([401, 'STEP_UP_REQUIRED', undefined]);
      expect(outcome(await send(await admin.session()))).toEqual([200, first.data]);
    }
  });

  it('needs a recent sign-in again, also from the one that got it', async () => {
    const { owner, publicationId } = await seedSite(server);
    const sensitive = retrier('apiKeyCreate', { name: 'Once', scopes: ['posts:read'] }, 'secret');
    const plain = retrier('tagCreate', { publicationId, name: 'A' }, 'tag { slug }');
    await Promise.all([sensitive(owner), plain(owner)]);
    await age(owner);
    await owner.revokedKey();
    expect([codesOf(await sensitive(owner)), codesOf(await plain(owner))]).toEqual([['STEP_UP_REQUIRED'], []]);
  });

  it.each([
    [null, false],
    ['AUTHOR', false],
    ['OWNER', true],
  ] as const)('of an editor whose role is now %s is given again: %s', async (role, isGiven) => {
    const site = await seedSite(server);
    const editor = await seedMember(server, site, 'EDITOR');
    const send = retrier('postUpdate', { id: (await site.draft()).id, title: 'New' }, 'post { markdown }');
    const clients = [editor, await editor.key()];
    for (const client of clients) await send(client);
    await editor.setRole(site.id, role);
    for (const client of clients) {
      const expected = isGiven ? [200, { postUpdate: { post: { markdown: 'Text' } } }] : [403, 'FORBIDDEN', undefined];
      expect(outcome(await send(client))).toEqual(expected);
    }
  });

  it("is not given to a key's token if the key itself got it", async () => {
    const key = await (await seedUser(server)).key();
    const claims = { keyId: key.credentialId, scopes: SCOPES, expiresAt: null };
    const token = server.with(bearer((await signKeyToken(server.platform, claims)).accessToken));
    const send = retrier('apiKeyCreate', { name: 'Once', scopes: ['posts:read'] }, 'secret');
    await send(key);
    expect(outcome(await send(token))).toEqual([403, 'FORBIDDEN', undefined]);
  });

  it('still confirms to a member that they have left', async () => {
    const site = await seedSite(server);
    const editor = await seedMember(server, site, 'EDITOR');
    const send = retrier('publicationLeave', { publicationId: site.publicationId }, 'deletedId');
    const first = await send(editor);
    expect(outcome(await send(editor))).toEqual([200, first.data]);
  });

  it('from an earlier release keeps its key spent, and is not given out unchecked', async () => {
    const { create, posts, site } = await seedRetry();
    const sealedResult = await seal(server.platform, 'idempotency', JSON.stringify({ data: (await create()).data }));
    const where = { userId: site.owner.id };
    await server.prisma.idempotentRequest.updateMany({ where, data: { userId: null, sealedResult } });
    expect([...outcome(await create()), await posts()]).toEqual([409, 'CONFLICT', undefined, 1]);
  });

  it('gives way to newer ones, or is not kept if it is too large, and its change is still made once', async () => {
    const site = await seedSite(server);
    const id = encodeGlobalId('Post', (await site.post({ markdown: 'x'.repeat(900_000) })).id);
    const update = (fields: string) => retrier('postUpdate', { id, title: 'New' }, `post { ${fields} }`);
    const [huge, sends] = [update('a: markdown b: markdown c: markdown'), Array(8).fill('markdown').map(update)];
    for (const send of [...sends, huge]) expect(codesOf(await send(site.owner))).toEqual([]);

    const stored = await server.prisma.idempotentRequest.findMany({ where: { userId: site.owner.id } });
    expect(stored.reduce((sum, row) => sum + row.sealedResult!.length, 0)).toBeLessThanOrEqual(MAX_STORED_BYTES);
    const retries = [await sends[0]!(site.owner), await huge(site.owner), await sends[7]!(site.owner)];
    const notKept = expect.stringMatching(/carried out, but its answer was not kept/);
    expect(retries.map(({ errors }) => errors?.[0].message)).toEqual([notKept, notKept, undefined]);
    expect(await site.eventTypes()).toHaveLength(9);
  });
});

describe('an anonymous caller with an Idempotency-Key', () => {
  const guest = () => server.with({ 'Idempotency-Key': '1' });

  it('comments once, and does not stand in the way of another with the same key', async () => {
    const site = await seedSite(server);
    await mutate(site.owner, 'publicationUpdate', { id: site.publicationId, commenting: 'ANYONE' });
    const postId = encodeGlobalId('Post', (await site.post()).id);
    for (const authorName of ['One', 'One', 'Two'])
      await mutate(guest(), 'commentCreate', { postId, authorName, text: 'Hi' });
    expect(await server.prisma.comment.count({ where: { publicationId: site.id } })).toBe(2);
  });

  it('is never given tokens that were stored', async () => {
    const user = await seedUser(server);
    const refresh = () =>
      guest().send(documentOf('tokenRefresh', 'accessToken'), { input: { refreshToken: user.refreshToken } });
    expect(codesOf(await refresh())).toEqual([]);
    await user.revoke();
    expect(codesOf(await refresh())).toEqual(['UNAUTHENTICATED']);
  });
});
