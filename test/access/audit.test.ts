import { describe, expect, it } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { purgeEntries } from '../../src/features/audit/log/store.js';
import { seedMember, seedUser } from '../support/auth.js';
import { useServer } from '../support/server.js';
import { attempt, DAY, mutate, type Site, seedSite } from '../writing/support.js';

const server = useServer({ CATCHWORD_WORKER: 'off', CATCHWORD_AUDIT_RETENTION_DAYS: '10' });

const entriesOf = async (site: Site, action: string, fields = 'reason') =>
  (await site.read(`auditLog(action: "${action}") { nodes { ${fields} } }`)).auditLog.nodes;

describe("a publication's audit log", () => {
  it('says who changed a role, whose, how and from where, also once that account is gone', async () => {
    const site = await seedSite(server);
    const [reader, second] = [
      await seedMember(server, site, 'READER'),
      await seedMember(server, site, 'OWNER', { name: 'Second' }),
    ];
    const [{ id }] = (await site.read('members(role: READER) { nodes { id } }')).members.nodes;
    const answer = await attempt(second, 'memberUpdate', { id, role: 'EDITOR' });
    const fields = 'actor { name } actorId user { id } subjectId reason address credential requestId';
    const entry = {
      actor: { name: 'Second' },
      actorId: second.globalId,
      user: { id: reader.globalId },
      subjectId: id,
      reason: 'From READER to EDITOR',
      address: '127.0.0.1',
      credential: `session:${second.credentialId}`,
      requestId: answer.headers.get('X-Request-Id'),
    };
    expect(await entriesOf(site, 'member.role_changed', fields)).toEqual([entry]);
    await mutate(await seedUser(server, { isAdmin: true }), 'userDelete', { id: second.globalId });
    expect(await entriesOf(site, 'member.role_changed', fields)).toEqual([{ ...entry, actor: null }]);
  });

  it('gives the old and new value of a setting, newest first, and nothing of a change that failed', async () => {
    const site = await seedSite(server);
    const id = site.publicationId;
    await mutate(site.owner, 'publicationUpdate', { id, title: 'A site', commenting: 'OFF' });
    await attempt(site.owner, 'publicationUpdate', { id, title: 'Late', expectedVersion: 1 });
    await mutate(site.owner, 'publicationUpdate', { id, language: 'de' });
    expect(await entriesOf(site, 'publication.updated')).toEqual([
      { reason: 'Changed language from null to "de"' },
      { reason: 'Changed commenting from "USERS" to "OFF"' },
    ]);
  });

  it("has its members' sign-ins, failures and keys, but no secret and nothing of others", async () => {
    const [site, other] = [await seedSite(server), await seedSite(server)];
    const password = 'a long password';
    const editor = await seedMember(server, site, 'EDITOR', { password });
    await attempt(server, 'signIn', { email: editor.email, password: 'a wrong password' });
    await mutate(server, 'signIn', { email: editor.email, password });
    const { secret } = await mutate(editor, 'apiKeyCreate', { name: 'CI', scopes: ['posts:read'] }, 'secret');
    const latest = 'auditLog(first: 3) { nodes { action user { id } } }';
    const actions = ['key.created', 'session.started', 'session.refused'];
    const expected = { auditLog: { nodes: actions.map((action) => ({ action, user: { id: editor.globalId } })) } };
    expect(await site.read(latest)).toEqual(expected);
    expect((await editor.data(`{ viewer { ${latest} } }`)).viewer).toEqual(expected);
    expect((await other.read(latest)).auditLog.nodes).toEqual([
      { action: 'session.started', user: { id: other.owner.globalId } },
    ]);
    // An admin gets each entry once, not once for each publication.
    expect(await server.prisma.auditEntry.count({ where: { userId: editor.id, action: 'session.refused' } })).toBe(2);
    const admin = await seedUser(server, { isAdmin: true });
    expect(await admin.data('{ auditLog(action: "session.refused") { totalCount } }')).toEqual({
      auditLog: { totalCount: 1 },
    });
    const stored = JSON.stringify(await server.prisma.auditEntry.findMany());
    for (const text of [secret, password, 'a wrong password']) expect(stored).not.toContain(text);
  });

  it('has each denial once, however often and under whatever alias it is repeated', async () => {
    const [site, other] = [await seedSite(server), await seedSite(server)];
    const reader = await seedMember(server, site, 'READER');
    const post = await site.post();
    await site.comment(post);
    const id = encodeGlobalId('Post', post.id);
    for (const alias of ['one', 'two']) {
      // Refused before the post is looked at, after it is, and at a field.
      await reader.send(`mutation { ${alias}: postDelete(input: { id: "${id}" }) { deletedId } }`);
      await other.owner.send(`mutation { ${alias}: postUnpublish(input: { id: "${id}" }) { __typename } }`);
      await server.send(`{ publication(slug: "${site.slug}") { comments { nodes { ${alias}: authorEmail } } } }`);
    }
    expect(await entriesOf(site, 'access.denied', 'actorId subjectId reason')).toEqual([
      { actorId: null, subjectId: null, reason: expect.stringMatching(/^authorEmail: .*comments:moderate/) },
      {
        actorId: other.owner.globalId,
        subjectId: id,
        reason: expect.stringMatching(/^postUnpublish: .*posts:publish/),
      },
      { actorId: reader.globalId, subjectId: id, reason: expect.stringMatching(/^postDelete: .*posts:write/) },
    ]);
    expect(await entriesOf(other, 'access.denied')).toEqual([]);
  });

  it('does not show a member the network address of whoever changed their role', async () => {
    const site = await seedSite(server);
    const reader = await seedMember(server, site, 'READER');
    const [{ id }] = (await site.read('members(role: READER) { nodes { id } }')).members.nodes;
    await mutate(site.owner, 'memberRemove', { id });
    expect((await reader.data('{ viewer { auditLog { nodes { action } } } }')).viewer.auditLog.nodes).toEqual([
      { action: 'session.started' },
    ]);
  });

  it('loses what is older than the retention setting, however much that is', async () => {
    const site = await seedSite(server);
    const insert = (count: number, days: number) =>
      server.platform.db.pool.query(
        `INSERT INTO audit_entries (id, publication_id, is_copy, action, reason, occurred_at)
         SELECT gen_random_uuid(), $1, FALSE, 'test.ran', $2, $3 FROM generate_series(1, $4)`,
        [site.id, `${days} days`, new Date(Date.now() - days * DAY), count],
      );
    await insert(5001, 11);
    await insert(1, 9);
    await purgeEntries.run(server.platform, undefined as never, new AbortController().signal);
    expect(await entriesOf(site, 'test.ran')).toEqual([{ reason: '9 days' }]);
  });
});
